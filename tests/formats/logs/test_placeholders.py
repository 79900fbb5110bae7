"""Every reader takes the same cells for “no date”."""

import pytest

from ocalign_core.formats.logs import read_log
from ocalign_core.formats.logs.placeholders import is_blank_date
from ocalign_core.formats.logs.recipe import write_recipe
from tests.formats.logs.extracts.support import SHOP, steps, write_tables
from tests.formats.logs.extracts.test_recipes import RECIPE
from tests.formats.logs.support import event, ocel, remark

NO_DATES = ["1900-01-01", "1/1/1900 12:00 AM", "30.12.1899", "12/31/9999", "99991231", "99991231235959"]
NO_DATES += ["1753-01-01 00:00:00.000", "0001-01-01T00:00:00Z", "31-DEC-4712", "2999-12-31", "2958465"]


@pytest.mark.parametrize("cell", NO_DATES)
def test_a_placeholder_is_no_step_in_a_table_or_in_an_extract(tmp_path, cell):
    folder = write_tables(tmp_path / "shop", SHOP | {"orders": SHOP["orders"].replace(",,", f",{cell},")})
    write_recipe(RECIPE, tmp_path / "recipe")
    for log in read_log(folder / "orders.csv"), read_log(folder, recipe=tmp_path / "recipe"):
        assert (len(steps(log)), remark(log, "did not happen").count) == (3, 1)


@pytest.mark.parametrize("cell", ["1901-01-01", "2199-12-31", "31.12.99", "01/01/00", "45292", "2204-01-17", "soon"])
def test_other_cells_are_not_blank(cell):
    assert not is_blank_date(cell)


def test_an_event_stays_whatever_its_year_but_a_slip_is_told_from_a_placeholder(read):
    log = read(ocel(event("a", time="1753-01-01"), event("b"), event("c", time="2204-01-17")))
    assert remark(log, "placeholder").examples == ("a: 1753-01-01",)
    assert remark(log, "mistyped").examples == ("c: 2204-01-17",)
