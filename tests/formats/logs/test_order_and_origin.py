"""Links between objects, dates without a time, sequences, and the rows that events come from."""

import gc
import json
import sqlite3
from datetime import date, datetime

import pytest
from openpyxl import Workbook

from ocalign_core.formats.logs import ObjectColumn, TableMapping, read_log, read_mapping, write_mapping
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.log.event_log import Link, SourceRow
from ocalign_gui.dialogs.importing.reading import Assembly, Part, read_in_parts
from tests.formats.logs.support import event, ocel, remark, utc

LINKS = [("c1", "c2", "on"), ("c1", "c2", "on"), ("c1", "gone", ""), ("c2", "idle", "")]
CUPS = "c1", "c2", "idle"


def linked_json(_):
    own = {o: [{"objectId": b, "qualifier": q} for a, b, q in LINKS if a == o] for o in CUPS}
    own["c2"][0]["qualifier"] = None
    cups = [{"id": o, "type": "cup", "relationships": own[o]} for o in CUPS]
    return ocel(event(objects=("c1", "c2")), objects=cups)


def linked_json_1(_):
    own = {o: [{"ocel:oid": b, "ocel:qualifier": q} for a, b, q in LINKS if a == o] for o in CUPS}
    wash = {"ocel:activity": "wash", "ocel:timestamp": "2024-05-01", "ocel:omap": ["c1", "c2"]}
    cups = {o: {"ocel:type": "cup", "ocel:o2o": own[o]} for o in CUPS}
    return json.dumps({"ocel:events": {"e1": wash}, "ocel:objects": cups})


def linked_xml(_):
    own = {o: "".join(f'<relationship object-id="{b}" qualifier="{q}"/>' for a, b, q in LINKS if a == o) for o in CUPS}
    cups = "".join(f'<object id="{o}" type="cup"><objects>{own[o]}</objects></object>' for o in CUPS)
    links = '<objects><relationship object-id="c1"/><relationship object-id="c2"/></objects>'
    wash = f'<event id="e1" type="wash" time="2024-05-01">{links}</event>'
    return f"<log><objects>{cups}</objects><events>{wash}</events></log>"


def linked_sqlite(folder):
    database = sqlite3.connect(folder / "made")
    database.executescript(
        """CREATE TABLE event_map_type AS SELECT 'wash' ocel_type, 'wash' ocel_type_map;
        CREATE TABLE event AS SELECT 'e1' ocel_id, 'wash' ocel_type;
        CREATE TABLE event_wash AS SELECT 'e1' ocel_id, '2024-05-01' ocel_time;
        CREATE TABLE event_object AS SELECT 'e1' ocel_event_id, 'c1' ocel_object_id UNION SELECT 'e1', 'c2';
        CREATE TABLE object (ocel_id, ocel_type);
        CREATE TABLE object_object (ocel_source_id, ocel_target_id, ocel_qualifier);"""
    )
    database.executemany("INSERT INTO object VALUES (?, 'cup')", [[o] for o in CUPS])
    database.executemany("INSERT INTO object_object VALUES (?, ?, ?)", LINKS)
    database.commit()
    database.close()
    return (folder / "made").read_bytes()


def linked_csv(_):
    return "id,activity,timestamp,ot:cup\ne1,wash,2024-05-01,c1/c2\nc1,o2o,,c2#on/c2#on\ngone,o2o,,c1\nc2,o2o,,idle\n"


@pytest.mark.parametrize("made", [linked_json, linked_json_1, linked_xml, linked_sqlite, linked_csv])
def test_links_between_objects_are_kept_or_accounted_for(read, tmp_path, made):
    log = read(made(tmp_path))
    assert log.links == (Link("c1", "c2", "on"), Link("c2", "idle", log.links[1].qualifier))
    assert remark(log, "one of them is not declared").count == 1
    assert "idle" not in log.object_types
    assert log.events[0].whole_day == (made is not linked_json)


@pytest.mark.parametrize(
    ("text", "whole_day"),
    [
        *((text, True) for text in ("2024-01-15", "15.01.2024", "15 Jan 2024", "20240115", "45306")),
        *((text, False) for text in ("2024-01-15T00:00:00Z", "15.01.2024 00:00", "20240115000000", "1705276800")),
    ],
)
def test_a_bare_date_is_a_whole_day_and_midnight_is_an_instant(read, text, whole_day):
    for content in f"Order,Activity,Timestamp\n1,a,{text}\n", ocel(event(time=text)):
        (made,) = read(content).events
        assert (made.time, type(made.time), made.whole_day) == (utc(2024, 1, 15), datetime, whole_day)


def test_a_blank_time_of_day_leaves_the_whole_day(read):
    log = read("Order,Activity,Date,Time\n1,a,2024-01-15,00:00:00\n1,b,2024-01-16,\n1,c,2024-01-17,08:30\n")
    assert [made.whole_day for made in log.events] == [False, True, False]


def test_a_workbook_gives_whole_days_and_names_its_sheet(tmp_path):
    book = Workbook()
    book.active.title = "Steps"
    for row in (
        ["Title"],
        ["Order", "Activity", "Date"],
        [1, "a", date(2024, 1, 15)],
        [1, "b", datetime(2024, 1, 15, 8)],
    ):
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    log = read_log(tmp_path / "log.xlsx")
    assert [made.whole_day for made in log.events] == [True, False]
    assert log.sources == {"e1": (SourceRow("Steps", 3),), "e2": (SourceRow("Steps", 4),)}


def test_every_event_knows_its_rows_also_when_merged_or_renamed(read):
    rows = "7,b,2024-01-16,1", "7,a,2024-01-15,1", "", "8,,2024-01-15,1", "7,b,2024-01-16,2", "7,a,2024-01-15,3"
    mapping = TableMapping("Activity", "Date", (ObjectColumn("Order"),), "Id")
    log = read("\n".join(["Id,Activity,Date,Order", *rows]), mapping=mapping)
    assert {id: [row.number for row in own] for id, own in log.sources.items()} == {"7": [2, 6], "7~2": [3, 7]}
    assert log.sources["7"][0].table == "export"


def steps(column, *numbers):
    rows = zip("bac", ("2024-01-15", "2024-01-15", "2024-01-16"), numbers, strict=True)
    return f"Order,Activity,Date,{column}\n" + "".join(f"1,{a},{day},{n}\n" for a, day, n in rows)


@pytest.mark.parametrize(
    ("table", "order"),
    [
        (steps("_SORTING", 20, 10, 5), "abc"),
        (steps("Sequence No", "010", "009", "011"), "abc"),
        (steps("Sequence No", 2, 1, 1), "bac"),
        (steps("Quantity", 2, 1, 3), "bac"),
    ],
)
def test_a_sequence_is_proposed_only_beyond_doubt(read, table, order):
    log = read(table)
    assert "".join(made.activity for made in log.events) == order
    assert any("same time" in own.reason for own in log.account.remarks) == (order == "bac")
    assert set(log.object_types.values()) == {"order"}


def test_a_mapping_names_the_sequence_and_only_then_needs_version_2(read, tmp_path):
    for sequence, version in (None, 1), ("n", 2):
        mapping = TableMapping("Activity", "Date", (ObjectColumn("Order"),), sequence=sequence)
        write_mapping(mapping, tmp_path / "mapping")
        assert json.loads((tmp_path / "mapping").read_text())["version"] == version
        assert read_mapping(tmp_path / "mapping") == mapping
    log = read(steps("n", 1.5, 1.25, "x"), mapping=mapping)
    assert [(made.activity, made.sequence) for made in log.events] == [("a", 0), ("b", 1), ("c", None)]
    assert remark(log, "sequence is no number").examples == ("row 4: x",)


@pytest.mark.parametrize("content", [linked_csv(None), linked_json(None), steps("_SORTING", 2, 1, 3)])
def test_the_window_gets_the_whole_log(saved, content):
    path, assembly, news = saved(content), Assembly(), []
    account = read_in_parts(str(path), ReadOptions(), False, news.append)
    gc.enable()  # which the worker turns off for good
    assembly.waiting.extend(part for part in news if isinstance(part, Part))
    while assembly.waiting:
        assembly.step()
    assert assembly.log(account) == read_log(path)
