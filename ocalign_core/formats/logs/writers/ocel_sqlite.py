"""OCEL 2.0 in SQLite. The standard makes tables of types and columns of attributes, so names must stay text."""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from ocalign_core.formats.logs.ocel_sqlite import quoted
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.writers.content import START, Content
from ocalign_core.log.event_log import Attribute, Value
from ocalign_core.support.errors import InputError

_SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE event_map_type (ocel_type TEXT PRIMARY KEY, ocel_type_map TEXT);
CREATE TABLE object_map_type (ocel_type TEXT PRIMARY KEY, ocel_type_map TEXT);
CREATE TABLE event (ocel_id TEXT PRIMARY KEY, ocel_type TEXT REFERENCES event_map_type (ocel_type));
CREATE TABLE object (ocel_id TEXT PRIMARY KEY, ocel_type TEXT REFERENCES object_map_type (ocel_type));
CREATE TABLE event_object (
    ocel_event_id TEXT REFERENCES event (ocel_id), ocel_object_id TEXT REFERENCES object (ocel_id), ocel_qualifier TEXT,
    PRIMARY KEY (ocel_event_id, ocel_object_id, ocel_qualifier));
CREATE TABLE object_object (
    ocel_source_id TEXT REFERENCES object (ocel_id), ocel_target_id TEXT REFERENCES object (ocel_id),
    ocel_qualifier TEXT, PRIMARY KEY (ocel_source_id, ocel_target_id, ocel_qualifier));
"""
_AFFINITIES = {"boolean": "BOOLEAN", "integer": "INTEGER", "float": "REAL", "string": "TEXT"}
_OWN_COLUMNS = {
    "event": "ocel_id TEXT PRIMARY KEY REFERENCES event (ocel_id), ocel_time TIMESTAMP",
    "object": "ocel_id TEXT REFERENCES object (ocel_id), ocel_time TIMESTAMP, ocel_changed_field TEXT",
}


def write_sqlite(content: Content, path: Path, remarks: Remarks) -> None:
    log = content.log
    try:
        with closing(sqlite3.connect(path)) as database:
            database.executescript(_SCHEMA)
            events = _TypeTables(database, "event", content.event_types, remarks)
            objects = _TypeTables(database, "object", content.object_types, remarks)
            _insert(database, "event", 2, ((event.id, event.activity) for event in log.events))
            _insert(database, "object", 2, log.object_types.items())
            _insert(
                database, "event_object", 3, ((e.id, o, log.object_types[o]) for e in log.events for o in e.objects)
            )
            _insert(database, "object_object", 3, ((link.source, link.target, link.qualifier) for link in log.links))
            for event in content.events:
                if len({own.name for own in event.attributes}) < len(event.attributes):
                    remarks.add("dropped", "attribute", "SQLite holds one value of an event's attribute", event.id)
                events.add(event.activity, (event.id, event.time.isoformat()), event.attributes)
            for id, type, attributes, _ in content.objects():
                for since, changed, own in _history(attributes):
                    objects.add(type, (id, since, changed and objects.columns[type][changed]), own)
            database.commit()
    except (sqlite3.Error, OverflowError) as error:
        raise InputError(f"it cannot be written as SQLite ({error}). Write JSON", remarks.file) from None


class _TypeTables:
    """The table of each event type, or of each object type."""

    def __init__(
        self, database: sqlite3.Connection, prefix: str, declared: dict[str, dict[str, str]], remarks: Remarks
    ) -> None:
        self._database, self._statements = database, dict[str, str]()
        self.columns: dict[str, dict[str, str]] = {}
        taken = {"object"}
        for type, kinds in declared.items():
            suffix = _unique(re.sub(r"[^A-Za-z0-9]", "", type.title())[:60] or "Type", taken)
            self.columns[type] = columns = dict(_column_names(kinds, remarks))
            own = "".join(f", {quoted(columns[name])} {_AFFINITIES[kind]}" for name, kind in kinds.items())
            database.execute(f"CREATE TABLE {prefix}_{suffix} ({_OWN_COLUMNS[prefix]}{own})")
            _insert(database, f"{prefix}_map_type", 2, [(type, suffix)])
            self._statements[type] = _insertion(f"{prefix}_{suffix}", _OWN_COLUMNS[prefix].count(",") + 1 + len(kinds))

    def add(self, type: str, first: Sequence[str | None], attributes: Iterable[Attribute]) -> None:
        values: dict[str, Value] = {own.name: own.value for own in attributes}
        self._database.execute(self._statements[type], (*first, *map(values.get, self.columns[type])))


def _history(attributes: Sequence[Attribute]) -> Iterator[tuple[str, str | None, Sequence[Attribute]]]:
    """The row of the first values, then one for each change."""
    first: dict[str, Attribute] = {}
    changes = [own for own in attributes if own.time not in (None, START) or first.setdefault(own.name, own) is not own]
    yield START.isoformat(), None, list(first.values())
    for own in changes:
        yield (own.time or START).isoformat(), own.name, [own]


def _column_names(names: Iterable[str], remarks: Remarks) -> Iterator[tuple[str, str]]:
    """SQLite takes `Amount` for `amount`, and readers take `ocel_…` for their own."""
    taken: set[str] = set()
    for name in names:
        column = _unique(re.sub(r"(?i)^(?=ocel[_:])|\0|^$", "_", name), taken)
        if column != name:
            remarks.add("repaired", "column", "SQLite cannot hold the attribute's name; renamed", f"{name}: {column}")
        yield name, column


def _unique(name: str, taken: set[str]) -> str:
    free, n = name, 1
    while free.lower() in taken:
        free = f"{name}{(n := n + 1)}"
    taken.add(free.lower())
    return free


def _insert(database: sqlite3.Connection, table: str, width: int, rows: Iterable[Sequence[str]]) -> None:
    database.executemany(_insertion(table, width), rows)


def _insertion(table: str, width: int) -> str:
    return f"INSERT INTO {table} VALUES ({', '.join('?' * width)})"
