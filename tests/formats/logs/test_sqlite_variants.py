"""One small log, as different programs and settings write it to SQLite."""

import sqlite3
from contextlib import closing

import pytest

from ocalign_core.formats.logs import read_log
from tests.formats.logs.support import utc, values

SCRIPT = """
CREATE TABLE event (ocel_id, ocel_type);
CREATE TABLE object (ocel_id, ocel_type);
CREATE TABLE event_map_type (ocel_type, ocel_type_map);
CREATE TABLE event_Wash (ocel_id, ocel_time, "Maß");
CREATE TABLE event_object (ocel_event_id, ocel_object_id);
INSERT INTO event VALUES ('e1', 'spülen');
INSERT INTO object VALUES ('007', 'cup');
INSERT INTO event_map_type VALUES ('spülen', 'Wash');
INSERT INTO event_Wash VALUES ('e1', '2024-05-13 08:30:00', 2.5);
INSERT INTO event_object VALUES ('e1', '007');
"""
TIME = "'2024-05-13 08:30:00'"
FORMS = {
    "plain": SCRIPT,
    "UTF-16": f"PRAGMA encoding = 'UTF-16be'; {SCRIPT}",
    "write-ahead log": f"PRAGMA journal_mode = WAL; {SCRIPT}",
    "names in capitals": SCRIPT.replace("ocel_", "OCEL_").replace("event", "EVENT").replace("object", "OBJECT"),
    "ids as bytes": SCRIPT.replace("'007'", "CAST('007' AS BLOB)"),
    "no row ids": SCRIPT.replace("event (ocel_id, ocel_type)", "event (ocel_id PRIMARY KEY, ocel_type) WITHOUT ROWID"),
    "local date": SCRIPT.replace(TIME, "'13.05.2024 08:30'"),
    "time in spaces": SCRIPT.replace(TIME, "' 2024-05-13T10:30:00+02:00 '"),
    "seconds": SCRIPT.replace(TIME, "1715589000"),
    "milliseconds": SCRIPT.replace(TIME, "1715589000000.0"),
    "Julian day": SCRIPT.replace(TIME, f"julianday({TIME})"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_to_write_a_database_gives_the_same_log(form, tmp_path):
    with closing(sqlite3.connect(tmp_path / "log")) as database:
        database.executescript(FORMS[form])
    log = read_log(tmp_path / "log")
    assert [(e.id, e.activity, e.time, e.objects) for e in log.events] == [
        ("e1", "spülen", utc(2024, 5, 13, 8, 30), ("007",))
    ]
    assert values(log, "Maß") == [2.5]
