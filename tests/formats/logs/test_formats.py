import csv
import gzip
import io
import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

from benchmarks.log_writers import WRITERS, generated_log, write_database
from ocalign_core.formats.logs import read_log
from ocalign_core.log.event_log import Attribute
from ocalign_core.support.errors import InputError
from tests.formats.logs.support import content, counts, event, ocel, remark, utc, values
from tests.support import PACKAGING, SHARED, needs_shared

LOG = generated_log(60)
SAMPLES = SHARED / "files" / "logs"


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/log", data)
        archive.writestr("__MACOSX/folder/._log", "hidden")
    return packed.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
@pytest.mark.parametrize("format", sorted(WRITERS.keys() - {"XES"}))
def test_every_format_gives_the_same_log(format, pack, tmp_path, read):
    WRITERS[format](LOG, tmp_path / "written")
    log = read(pack((tmp_path / "written").read_bytes()))
    assert content(log) == content(LOG)
    assert log.account.format == format
    assert counts(log) == (60, len(LOG.object_types), sum(len(own.objects) for own in LOG.events))


@pytest.mark.parametrize("format", WRITERS)
def test_progress_rises_and_can_cancel(format, tmp_path):
    WRITERS[format](generated_log(4200), path := tmp_path / "log")
    shares = []
    assert len(read_log(path, progress=shares.append).events) == 4200
    assert shares == sorted(shares) and shares[0] >= 0 and 0.5 < shares[-1] <= 1

    def cancel(_):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        read_log(path, progress=cancel)


@needs_shared
def test_every_public_sample_gives_its_counts_or_has_no_events():
    with (SAMPLES / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert rows
    for row in rows:
        if row["events"] == "0":
            with pytest.raises(InputError, match="no events"):
                read_log(SAMPLES / row["file"])
            continue
        log = read_log(SAMPLES / row["file"])
        assert counts(log) == (int(row["events"]), int(row["objects"]), int(row["event_object_links"])), row["file"]
        assert log.account.rows_kept == len(log.events)


@needs_shared
def test_the_specifications_example_has_the_same_attributes_in_xml_and_sqlite():
    xml = read_log(SAMPLES / "w_spec_ocel20_example_object_tags.xmlocel")
    database = read_log(SAMPLES / "w_spec_ocel20_example.sqlite")
    assert [own.attributes for own in xml.events] == [own.attributes for own in database.events]
    assert [own.value for own in database.object_attributes["R3"]] == ["No", "Yes", "No"]
    assert [own.value for own in xml.object_attributes["R3"]] == ["No", "Yes", "No"]


def test_json_1_event_without_objects_is_read_and_reported(read):
    fields = {"ocel:activity": "wash", "ocel:timestamp": "2024-05-01T08:00:00Z"}
    events = {"e1": {**fields, "ocel:omap": [7]}, "e2": {**fields, "ocel:omap": []}}
    log = read(json.dumps({"ocel:events": events, "ocel:objects": {"7": {"ocel:type": "cup"}}}))
    assert [(own.time, own.objects) for own in log.events] == [(utc(2024, 5, 1, 8), ("7",)), (utc(2024, 5, 1, 8), ())]
    assert remark(log, "no object").examples == ("e2",)


def test_json_1_keeps_both_events_under_a_repeated_key(read):
    record = '"e1": {"ocel:activity": "%s", "ocel:timestamp": "2024-05-01T08:00:00", "ocel:omap": ["c"]}'
    log = read(
        f'{{"ocel:events": {{{record % "wash"}, {record % "dry"}}}, "ocel:objects": {{"c": {{"type": "cup"}}}}}}'
    )
    assert [(own.id, own.activity) for own in log.events] == [("e1", "wash"), ("e1~2", "dry")]


def test_odd_json_records_give_the_same_log_as_regular_ones(read):
    note = [{"name": "note", "value": 'NaN \\" Infinity'}]
    regular = ocel(event("1", ["7"], attributes=note), objects=["7"])
    nothing = [{"name": "x", "value": float("nan")}, {"name": "y", "value": float("-inf")}]
    odd = event(1, [7.0], time="2024-05-01T8:00:00 UTC", attributes=note + nothing)
    assert content(read(ocel(odd, objects=[{"id": 7, "type": "cup", "attributes": None}]))) == content(read(regular))


def test_declared_types_make_numbers_of_text_and_objects_keep_their_history(read):
    kinds = {"price": "float", "count": "integer", "paid": "boolean", "code": "string", "gap": "float"}
    texts = {"price": "2.5", "count": "3", "paid": "False", "code": "007", "gap": "null"}
    history = [{"name": "size", "time": "2024-01-01T00:00:00Z", "value": [1, 2]}]
    log = read(
        ocel(
            event(attributes=[{"name": name, "value": text} for name, text in texts.items()]),
            objects=[{"id": "c1", "type": "cup", "attributes": history}],
            eventTypes=[{"name": "wash", "attributes": [{"name": name, "type": t} for name, t in kinds.items()]}],
        )
    )
    assert [repr(own.value) for own in log.events[0].attributes] == ["2.5", "3", "False", "'007'"]
    assert log.object_attributes["c1"] == (Attribute("size", "[1,2]", utc(2024, 1, 1)),)


def test_xml_1_goes_by_the_keys_of_direct_children(read):
    log = read("""<log xmlns="urn:x"><events><event><list key="vmap"><int key="id" value="9"/></list>
        <list key="omap"><string key="object-id" value="c1"/></list><date key="timestamp" value="2024-05-01T08:00"/>
        <string key="activity" value="wash"/><string key="id" value="e1"/></event></events>
        <objects><object><string key="id" value="c1"/><string key="type" value="cup"/></object></objects></log>""")
    assert (log.events[0].id, log.events[0].time, values(log, "id")) == ("e1", utc(2024, 5, 1, 8), [9])


@pytest.mark.parametrize("tag", ["relationship", "object", "relobj"])
def test_xml_2_links_have_any_tag_and_declare_no_object(tag, read):
    link = f'<objects><{tag} object-id="c1"/></objects>'
    log = read(f"""<log><objects><object id="c1" type="cup">{link}</object></objects>
        <events><event id="e1" type="wash" time="2024-05-01T08:00:00">{link}</event></events></log>""")
    assert counts(log) == (1, 1, 1) and not log.account.remarks


def trace(name, *events):
    fields = [f'<string key="concept:name" value="{activity}"/>{rest}' for activity, rest in events]
    body = "".join(f"<event>{own}</event>" for own in fields)
    return f'<trace>{body}<string key="concept:name" value="{name}"/><int key="size" value="2"/></trace>'


def test_xes_is_a_log_of_one_object_type(read):
    time = '<date key="time:timestamp" value="2024-05-01T08:00:00.000+02:00"/>'
    text = f"<log>{trace('007', ('wash', time), ('dry', time))}{trace('007', ('wash', time))}</log>"
    log = read(text)
    assert log.object_types == {"007": "case", "007~2": "case"}
    assert [own.objects for own in log.events] == [("007",), ("007",), ("007~2",)]
    assert log.events[0].time == utc(2024, 5, 1, 6)
    assert log.object_attributes["007"] == (Attribute("size", 2),)
    assert set(read(text, object_types=["cup"]).object_types.values()) == {"cup"}


def test_xes_without_times_keeps_its_order_and_tells_starts_from_completions(read):
    stage = '<string key="lifecycle:transition" value="%s"/>'
    log = read(f"<log>{trace('c', ('wash', stage % 'start'), ('wash', stage % 'COMPLETE'), ('dry', ''))}</log>")
    assert [own.activity for own in log.events] == ["wash (start)", "wash", "dry"]
    assert remark(log, "no event has a time").count == 3


@pytest.mark.parametrize(
    ("name", "time", "words"),
    [("", "08:00:00Z", "no activity"), ("dry", "08:00:00", "has no zone"), ("dry", "noon?", "unreadable time")],
)
def test_one_flawed_xes_event_among_many_regular_ones_is_reported(name, time, words, read):
    date = '<date key="time:timestamp" value="2024-05-01T%s"/>'
    regular = [("wash", date % "07:00:00Z")] * 120
    log = read(f"<log>{trace('c', *regular)}{trace('d', *regular, (name, date % time), *regular)}</log>")
    assert remark(log, words).count == 1


def test_a_long_xes_trace_stays_one_object(read):
    log = read(f"<log>{trace('c', *[('wash', '')] * 5000)}</log>")
    assert counts(log) == (5000, 1, 5000)


def database(path, **changes):
    tables = {
        "event": ("ocel_id ocel_type", [(1, "wash")]),
        "object": ("ocel_id ocel_type", [("7", "cup")]),
        "event_map_type": ("ocel_type ocel_type_map", [("wash", "Wash")]),
        "object_map_type": ("ocel_type ocel_type_map", [("cup", "Cup")]),
        "event_Wash": ("ocel_id ocel_time", [("1", "2024-05-01 08:00:00")]),
        "event_object": ("ocel_event_id ocel_object_id", [(1.0, 7)]),
    }
    write_database(path, {name: table for name, table in (tables | changes).items() if table})
    return path


def test_sqlite_without_keys_and_with_mixed_id_types_has_its_one_link(tmp_path):
    path = database(tmp_path / "50% #1.sqlite")
    before = path.read_bytes()
    log = read_log(path)
    assert counts(log) == (1, 1, 1) and log.events[0].objects == ("7",)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_sqlite_event_type_that_the_map_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match="table event: event e1 has the type '1'"):
        read_log(database(tmp_path / "log", event=("ocel_id ocel_type", [("e1", "1")])))


def test_sqlite_views_are_never_run(tmp_path):
    with closing(sqlite3.connect(path := database(tmp_path / "log", event_object=None))) as connection:
        connection.execute(
            "CREATE VIEW event_object(ocel_event_id, ocel_object_id) AS "
            "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x, x FROM n"
        )
    with pytest.raises(InputError, match="table event_object: the table is missing"):
        read_log(path)


def test_sqlite_changes_that_are_still_in_the_journal_are_read(tmp_path):
    with closing(sqlite3.connect(path := database(tmp_path / "log"))) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        with connection:
            connection.execute("UPDATE object SET ocel_type = 'mug'")
        assert read_log(path).object_types == {"7": "mug"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((PACKAGING / "net.json").read_bytes(), "a Petri net, not an event log"),
        ("<pnml><net/></pnml>", "a Petri net, not an event log"),
        ('{"objectTypes": [], "eventTypes": [], "objects": [], "events": []}', "no events"),
        ("<log/>", "no events"),
        ("activity,time,order\n", "no events"),
        (" \n", "empty. Check that its export"),
        (b"\xef\xbb\xbf", "empty"),
        ('{"name": "x"}', "not an OCEL log"),
        ('[{"id": 1}]', "is a list"),
        ('{"events": 3}', "$.events"),
        ('{"events": [\n{"id": 1},\n}', "line 3: the JSON is malformed"),
        ('// exported\n{"events": []}', "line 1: the JSON is malformed"),
        ('{"events": [', "ends too early"),
        ("<log>\n<events></log>", "line 2: the XML is malformed"),
        ("<Workbook/>", "save it as .xlsx"),
        ("%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0", "export a log as CSV or Excel"),
        ("Dear auditor,\nthe log follows.", "not an event log"),
        (b"SQLite format 3\0" + bytes(200), "database cannot be read"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_no_log_is_refused_with_its_cause(text, words, refusal):
    assert words in refusal(text)
