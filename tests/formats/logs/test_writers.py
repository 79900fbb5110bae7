from datetime import datetime, timedelta, timezone

import pytest
from msgspec.structs import replace

from ocalign_core.cli import main
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.logs.writers import write_log
from ocalign_core.formats.logs.writers.content import START
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link
from ocalign_core.support.errors import InputError
from tests.formats.logs.extracts.support import SAP, write_tables
from tests.formats.logs.support import counts, utc, values

NAMES = ["log.json", "log.xml", "log.sqlite", "log.xml.gz"]
ODD = 'a "b" <c> & \'); DROP TABLE event; -- ü'
DAY = datetime(2024, 5, 1, tzinfo=timezone(timedelta(hours=2)))
LOG = EventLog(
    (
        Event(
            "e1", ODD, DAY, (ODD, "o1"), (Attribute(ODD, ODD + "\r\n."), Attribute("n", 3)), whole_day=True, sequence=7
        ),
        Event("e2", "object", utc(2024, 5, 2), ("o1",), (Attribute("n", 2.5),)),
        Event("e3", "Object", utc(2024, 5, 3, 8, 0, 0, 125), ("o1",)),
    ),
    {ODD: ODD, "o1": "order"},
    {"o1": (Attribute("price", 1.5, START), Attribute("price", 2.0, utc(2024, 5, 2)))},
    links=(Link("o1", ODD, "holds"),),
)


@pytest.mark.parametrize("name", NAMES)
def test_a_log_comes_back_as_it_was(tmp_path, name):
    assert write_log(LOG, tmp_path / name) == ()
    back = read_log(tmp_path / name)
    assert replace(back, account=LOG.account) == LOG
    assert back.events[0].time.utcoffset() == DAY.utcoffset()


@pytest.mark.parametrize("name", NAMES[:3])
def test_convert_writes_an_extract_with_its_whole_days_and_rows(tmp_path, name):
    folder = write_tables(tmp_path / "sap", SAP)
    assert main(["convert", str(folder), "--out", str(tmp_path / name)]) == 0
    log, back = read_log(folder), read_log(tmp_path / name)
    assert (counts(back), set(back.links)) == (counts(log), set(log.links))
    assert [event.whole_day for event in back.events] == [True, True, *[False] * 5]
    assert values(back, "ocalign_source")[0] == "EKKO.csv, row 2; EKPO.csv, rows 2 3"


def test_what_a_format_cannot_hold_is_said(tmp_path):
    event = Event("e\x01", "pay", DAY, ("o1",), (Attribute("n", 1), Attribute("N", 2), Attribute("n", 3)))
    log = EventLog((event,), {"o1": "order"})
    assert [remark.action for remark in write_log(log, tmp_path / "log.sqlite")] == ["dropped", "repaired"]
    for name, cause in ("log.xml", "control character"), ("log.csv", "written as OCEL 2.0"):
        with pytest.raises(InputError, match=cause):
            write_log(log, tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == ["log.sqlite"]
