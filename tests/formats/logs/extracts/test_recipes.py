import gzip
import json
import random
import shutil
import zipfile

import pytest
from msgspec.structs import replace
from xlsxwriter import Workbook

from ocalign_core.cli import main
from ocalign_core.formats import source
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.logs.extracts import joins
from ocalign_core.formats.logs.extracts.evidence import SourcesUnavailableError, read_evidence
from ocalign_core.formats.logs.extracts.extract import open_extract
from ocalign_core.formats.logs.extracts.guessing import Guesser
from ocalign_core.formats.logs.extracts.keys import as_key
from ocalign_core.formats.logs.extracts.presets import preset_for
from ocalign_core.formats.logs.recipe import (
    Condition,
    Document,
    Field,
    Join,
    Recipe,
    Reference,
    Step,
    TableUse,
    read_recipe,
    write_recipe,
)
from ocalign_core.formats.logs.tables import extent
from ocalign_core.formats.logs.times import AmbiguousDatesError
from ocalign_core.support.errors import InputError
from tests.formats.logs.extracts.support import SAP, SHOP, attributes, join, lines, steps, table, write_tables
from tests.formats.logs.support import content, remark

ORDER = Reference("order", ("Order No",))
TO_LINES = Join("order_lines", {"Order No": "Order No"}, many=True)
DOCUMENT = Document("order", "orders", ORDER.key, joins=(TO_LINES,), attributes=(Field("amount", "Amount", "sum"),))
CREATE = Step("Create", "orders", "Created on", (ORDER,))
RECIPE = Recipe("Shop", (DOCUMENT,), (CREATE, replace(CREATE, name="Ship", date="Shipped on")))


@pytest.fixture
def read(tmp_path):
    def read(recipe=RECIPE, options=None, **changed):
        write_recipe(recipe, tmp_path / "recipe")
        folder = write_tables(tmp_path / "shop", SHOP | changed)
        return read_log(folder, recipe=tmp_path / "recipe", **options or {})

    return read


@pytest.mark.parametrize(
    ("cell", "key"),
    [
        ("000010", "10"),
        ("10.0", "10"),
        ("000", "0"),
        ("10.5", "10.5"),
        ("4,500,000,001", "4500000001"),
        ("4.500.000.001", "4500000001"),
        ("100.200", "100.200"),
        ("A-007", "A-007"),
        ("10.000", "10.000"),
        ("4.500000001E+09", "4500000001"),
        ("5.1056E+13", ""),
    ],
)
def test_keys_are_compared_by_meaning(cell, key):
    assert as_key(cell) == key


def test_each_date_column_is_a_step_and_a_blank_one_did_not_happen(read):
    log = read()
    assert steps(log) == [("Create", "1"), ("Create", "2"), ("Ship", "1")]
    assert attributes(log, "1") == {"amount": 30.5}
    assert (join(log, "orders", "order_lines").respelled, remark(log, "did not happen").count) == (2, 1)


def test_every_row_has_one_fate(read):
    orders = SHOP["orders"] + "3,2024-01-18,,cat,1\n4,2024-01-18,,test,1\n,2024-01-18,,cat,1\n5,soon,,cat,1"
    real = (Condition("Created by", none_of=("TEST",)),)
    recipe = Recipe("", (replace(DOCUMENT, where=real),), (replace(CREATE, where=real, key=ORDER.key),))
    log = read(recipe, orders=orders, order_lines=SHOP["order_lines"] + "4,10,cup,1\n9,10,cup,1")
    fates = [(t.rows, t.used, t.filtered, t.unmatched, t.faulty) for t in log.account.extract.tables]
    assert fates == [(6, 2, 1, 1, 2), (5, 3, 1, 1, 0)]
    assert (log.account.rows, log.account.rows_kept) == (11, 5)


def test_a_joined_row_without_its_own_key_leaves_a_gap_for_the_document_that_it_joins(read):
    ship = Step("Ship", "orders", "Sent", (ORDER,), joins=(Join("parcels", {"Order No": "Order No"}, optional=True),))
    recipe = Recipe("", (DOCUMENT,), (CREATE, ship), {"parcels": TableUse(key=("Parcel",))})
    log = read(recipe, parcels="Parcel,Order No,Sent\n7,1,2024-01-17\n,2,2024-01-18")
    assert [attributes(log, order)["history"] for order in "12"] == ["complete", "has a gap"]


@pytest.mark.parametrize(("key", "history"), [((), "has a gap"), (("Bill", "Order No"), "has a gap"), (("Id",), None)])
def test_a_blank_in_a_join_is_a_loss_unless_the_row_has_another_key(read, key, history):
    to_items = Join("items", {"Bill": "Bill"}, many=True)
    bill = Step("Bill", "bills", "Billed on", (ORDER,), joins=(to_items,))
    recipe = Recipe("", (DOCUMENT,), (CREATE, bill), {"items": TableUse(key=key)})
    log = read(recipe, bills="Bill,Billed on\n7,2024-01-17", items="Id,Bill,Order No\n1,7,1\n2,,2")
    assert (steps(log)[2:], attributes(log, "2").get("history")) == ([("Bill", "1")], history)


def test_a_join_that_doubles_rows_says_so_and_doubles_no_amount(read):
    products = Join("products", {"Product": "Product"})
    log = read(
        replace(RECIPE, documents=(replace(DOCUMENT, joins=(TO_LINES, products)),)),
        products="Product,Maker,Group\ncup,A,x\ncup,B,x\nmug,A,x",
    )
    assert attributes(log, "1") == {"amount": 30.5}
    assert (table(log, "order_lines").multiplied, join(log, "order_lines", "products").multiplied) == (2, 2)
    assert remark(log, "several partners").action == "repaired"


def test_a_join_on_half_a_key_is_refused_before_it_fills_the_memory(read, monkeypatch):
    monkeypatch.setattr(joins, "FEW_ROWS", 1000)
    with pytest.raises(InputError, match="gives more than"):
        read(
            orders=lines(SHOP["orders"])[0] + "\n1,2024-01-15,,ann,1" * 100,
            order_lines=lines(SHOP["order_lines"])[0] + "\n1,10,cup,1" * 100,
        )


def test_ambiguous_dates_follow_the_other_columns_or_are_asked_about(read):
    orders = SHOP["orders"].replace("2024-01-15", "01/02/2024").replace("2024-01-16", "03/02/2024")
    assert read(orders=orders.replace("2024-01-17", "17/02/2024")).events[0].time.month == 2
    with pytest.raises(AmbiguousDatesError):
        read(orders=orders)


def test_ambiguous_numbers_stay_unknown(read):
    amounts = "Order No;Line;Amount\n1;10;1.500\n2;10;7"
    assert "1" not in read(order_lines=amounts).object_attributes
    assert attributes(read(options={"decimal_mark": ","}, order_lines=amounts), "1") == {"amount": 1500}


def test_names_and_cells_stay_text(read):
    name = "x'); DROP TABLE r; --"
    recipe = Recipe(
        documents=(Document(name, "orders", (name,), joins=(Join(name, {name: name}),)),),
        steps=(Step(name, "orders", "Created on", (Reference(name, (name,)),)),),
    )
    rows = f"{name},Created on,By\n{name},2024-01-15,ann"
    assert steps(read(recipe, **{"orders": rows, name: rows})) == [(name, name)]


def test_a_recipe_reaches_no_file_outside_the_extract(read, tmp_path):
    write_tables(tmp_path / "other", {"secret": SHOP["orders"]})
    for name in "../other/secret.csv", str(tmp_path / "other" / "secret"):
        with pytest.raises(InputError, match="needs the table"):
            read(replace(RECIPE, steps=(replace(CREATE, table=name),)))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (replace(CREATE, date="Creatd on"), "column “Creatd on”, which is not in orders. Is it “Created on”"),
        (replace(CREATE, documents=(Reference("bill", ("Total",)),)), "names the document “bill”"),
        (replace(CREATE, documents=(Reference("order", ("Total", "Total")),)), "has 1 column, not 2"),
        (replace(CREATE, joins=(TO_LINES, TO_LINES)), "joins “order_lines” twice"),
        (replace(CREATE, joins=(TO_LINES,), where=(Condition("Product"),)), "belongs to the join"),
        (replace(CREATE, unless="Pay"), "no earlier step"),
    ],
)
def test_a_fault_in_a_recipe_is_named_with_its_step(read, step, message):
    with pytest.raises(InputError, match=f"shop: the recipe's step “Create”: .*{message}"):
        read(replace(RECIPE, steps=(step,)))


def test_a_saved_recipe_reads_next_year_s_files(tmp_path):
    this_year = write_tables(tmp_path / "a", {f"{name}_2024": text for name, text in SAP.items()})
    next_year = write_tables(tmp_path / "b", {f"{name}_2025": text for name, text in SAP.items()})
    recipe = preset_for(open_extract(str(this_year)))
    write_recipe(recipe, tmp_path / "recipe")
    assert read_recipe(tmp_path / "recipe") == recipe
    assert content(read_log(next_year, recipe=tmp_path / "recipe")) == content(read_log(this_year))


def test_unknown_tables_get_a_guess_that_is_not_used_unseen(tmp_path, capsys):
    folder, saved = write_tables(tmp_path / "shop", SHOP), tmp_path / "recipe"
    assert main(["info", str(folder)]) == 2
    assert "--save-recipe" in capsys.readouterr().err
    assert main(["info", str(folder), "--save-recipe", str(saved)]) == 0
    assert read_recipe(saved) == Guesser(open_extract(str(folder)).sample()).recipe()
    assert main(["info", str(folder), "--recipe", str(saved), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["object_types"] == {"order line": 3, "order": 2}
    assert facts["activities"] == {"Create order": 2, "Shipped order": 1}
    assert [len(file["sha256"]) for file in facts["files"]] == [64, 64]


def test_no_output_overwrites_a_table(tmp_path, capsys):
    folder = write_tables(tmp_path / "sap", SAP)
    assert main(["info", str(folder), "--save-recipe", str(folder / "EKKO.csv")]) == 2
    assert "would overwrite" in capsys.readouterr().err


@pytest.mark.parametrize("packed", [False, True])
def test_the_limit_counts_all_files_together(tmp_path, monkeypatch, packed):
    monkeypatch.setattr(source, "SMALL_BYTES", 250_000)
    monkeypatch.setattr(source, "MAX_RATIO", 2)
    one = gzip.compress(b"aa,bb,cc\n" + b"1,2,3\n" * 30_000)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        (tmp_path / "all").mkdir()
        for name in "a.csv.gz", "b.csv.gz":
            archive.writestr(name, one)
            (tmp_path / "all" / name).write_bytes(one)
    assert len(open_extract(str(tmp_path / "all" / "a.csv.gz")).sheets) == 1
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_log(tmp_path / ("all.zip" if packed else "all"))


def test_workbooks_in_one_folder_share_the_limit_on_empty_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(extent, "MAX_EMPTY_CELLS", 15_000)
    for name in "a.xlsx", "b.xlsx":
        with Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["aa", "bb", "cc"])
            sheet.write(99, 99, "stray")
    assert len(open_extract(str(tmp_path / "a.xlsx")).sheets) == 1
    with pytest.raises(InputError, match=r"b\.xlsx: .*over the limit"):
        open_extract(str(tmp_path))


def test_progress_rises_and_cancels(tmp_path):
    folder, seen = write_tables(tmp_path / "sap", SAP), []
    read_log(folder, progress=seen.append)
    assert seen == sorted(seen) and 0.9 < seen[-1] <= 1
    with pytest.raises(ZeroDivisionError):
        read_log(folder, progress=lambda done: 1 / (done < 0.7))


def test_mutated_tables_and_recipes_give_a_log_or_a_named_error(tmp_path):
    folder, saved, chance = write_tables(tmp_path / "sap", SAP), tmp_path / "recipe", random.Random(15)
    write_recipe(preset_for(open_extract(str(folder))), saved)
    originals, outcomes = {file: file.read_text() for file in [saved, *sorted(folder.iterdir())]}, set()
    for _ in range(60):
        file = chance.choice([saved, chance.choice(list(originals))])
        mark = '"' if file == saved else ","
        parts = originals[file].split(mark)
        for _ in range(2):
            parts[chance.randrange(1, len(parts) - 1, 2)] = chance.choice([*parts[1::2], "", "1e999", "-0"])
        file.write_text(mark.join(parts))
        try:
            outcomes.add(bool(read_log(folder, recipe=saved if file == saved else None).events))
        except InputError as error:
            outcomes.add(not error.file)
        file.write_text(originals[file])
    assert outcomes == {True, False}


def shown(log, event, *places):
    excerpts = read_evidence(log.account, log.sources[event], list(map(str, places)))
    return {(e.table, n): dict(zip(e.headers, row, strict=True)) for e in excerpts for n, row in e.rows.items()}


def test_source_rows_are_shown_only_from_unchanged_files(tmp_path):
    folder, event = write_tables(tmp_path / "sap", SAP), "Reverse receipt 5000000002"
    log = read_log(folder)
    rows = shown(log, event)
    assert (rows["MSEG.csv", 4]["EBELP"], rows["MKPF.csv", 3]["CPUTM"]) == ("00020", "090000")
    archive = shutil.make_archive(str(tmp_path / "kept"), "zip", tmp_path, "sap")
    write_tables(folder, {"MSEG": SAP["MSEG"].replace("102", "122")})
    with pytest.raises(SourcesUnavailableError, match=r"MSEG\.csv: the file has changed"):
        shown(log, event)
    shutil.rmtree(folder)
    with pytest.raises(SourcesUnavailableError, match="is not in"):
        shown(log, event)
    assert shown(log, event, archive) == rows


def test_a_single_table_shows_its_rows_too_after_it_was_renamed(tmp_path):
    text = "Отчёт\n\nactivity;time;order\nСоздать;2024-01-15 08:00;o1\n\nОплатить;2024-01-16 08:00;o1\n"
    (tmp_path / "log.csv").write_bytes(text.encode("cp1251"))
    log = read_log(tmp_path / "log.csv", encoding="cp1251")
    moved = (tmp_path / "log.csv").rename(tmp_path / "last year.csv")
    assert shown(log, log.events[1].id, moved) == {
        ("log.csv", 6): {"activity": "Оплатить", "time": "2024-01-16 08:00", "order": "o1"}
    }


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_a_table_of_two_columns_is_read(tmp_path, delimiter):
    (folder := tmp_path / "tables").mkdir()
    (folder / "orders.csv").write_text(f"Order No{delimiter}Created on\n1{delimiter}2024-01-25\n", encoding="utf-8")
    write_recipe(Recipe("Shop", (Document("order", "orders", ORDER.key),), (CREATE,)), tmp_path / "recipe")
    assert [event.activity for event in read_log(folder, recipe=tmp_path / "recipe").events] == ["Create"]
