"""OCEL 1.0 and 2.0 in SQLite. The database is opened read-only, and only its plain tables are read."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ocalign_core.formats.logs.builder import AS_TABLE, LogBuilder
from ocalign_core.formats.logs.values import as_text, as_value
from ocalign_core.formats.source import Progress, Source
from ocalign_core.log.event_log import Attribute, EventLog
from ocalign_core.support.errors import InputError

_BATCH = 4096
_COMPUTED = 2
_Details = dict[str, list[tuple[str, tuple[Attribute, ...]]]]
"""By event id, the time and attributes in each of its rows."""


def read_sqlite(source: Source, builder: LogBuilder, progress: Progress) -> EventLog:
    try:
        with ExitStack() as stack:
            path = Path(source.name)
            if source.archives or not path.is_file():
                path = _unpacked_copy(source, stack)
            # Immutable leaves no files beside the database, but would miss changes that are still in its journal.
            journal = any(Path(f"{path}-{kind}").exists() for kind in ("wal", "journal"))
            address = path.absolute().as_uri().replace("file://", "file:////", bool(path.drive[2:]))  # a network share
            connection = sqlite3.connect(f"{address}?mode=ro{'' if journal else '&immutable=1'}", uri=True)
            database = _Database(stack.enter_context(closing(connection)), builder, progress)
            version = _read_any_version(database, builder)
    except (sqlite3.Error, UnicodeError) as error:
        raise source.error(f"the SQLite database cannot be read ({error}). Copy or export it again") from None
    return builder.finish(f"OCEL {version} SQLite")


def _unpacked_copy(source: Source, stack: ExitStack) -> Path:
    try:
        path = Path(stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)), "log.sqlite")
        path.write_bytes(source.data)
    except OSError as error:
        raise source.error(
            f"it cannot be unpacked to the temporary folder ({error.strerror}). Unpack it first"
        ) from None
    return path


class _Database:
    def __init__(self, connection: sqlite3.Connection, builder: LogBuilder, progress: Progress) -> None:
        self._connection, self._builder, self._progress = connection, builder, progress
        connection.execute("PRAGMA trusted_schema = OFF")
        names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
        self.tables = {as_text(name).lower(): quoted(as_text(name)) for (name,) in names}
        counts = [connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in self.tables.values()]
        self._done, self._total = 0, 1 + sum(counts)

    def columns(self, table: str) -> list[str]:
        if table.lower() not in self.tables:
            raise self.error("the table is missing. Export the log again", table)
        columns = self._connection.execute(f"PRAGMA table_xinfo({self.tables[table.lower()]})").fetchall()
        if computed := [name for _, name, *_, hidden in columns if hidden == _COMPUTED]:
            raise self.error(f"the column {computed[0]} is a formula, which is not run. Export its values", table)
        return [as_text(column[1]) for column in columns]

    def attribute_columns(self, table: str) -> list[str]:
        names = [name for name in self.columns(table) if not name.lower().startswith(("ocel_", "ocel:"))]
        return list(map(self._builder.names.setdefault, names, names))

    def rows(self, table: str, keys: Sequence[str], others: Sequence[str] = ()) -> Iterator[tuple[Any, ...]]:
        """In stored order: the `keys` as text, then the `others` as they are, or None where there is no such column."""
        present = {name.lower() for name in self.columns(table)}
        if missing := [key for key in keys if key not in present]:
            raise self.error(f"the column {missing[0]} is missing. Export the log again", table)
        # The number 7 may be 7, 7.0 or '7' in different tables.
        text = "CASE typeof({0}) WHEN 'text' THEN {0} WHEN 'null' THEN '' ELSE CAST(CASE WHEN {0} = CAST({0} AS INT) "
        text += "THEN CAST({0} AS INT) ELSE {0} END AS TEXT) END"
        selected = [text.format(quoted(key)) for key in keys]
        selected += [quoted(name) if name.lower() in present else "NULL" for name in others]
        cursor = self._connection.execute(f"SELECT {', '.join(selected)} FROM {self.tables[table.lower()]} NOT INDEXED")
        while batch := cursor.fetchmany(_BATCH):
            self._done += len(batch)
            self._progress(min(1.0, self._done / self._total))
            yield from batch

    def attributes(
        self, names: Sequence[str], values: Iterable[object], since: datetime | None = None
    ) -> tuple[Attribute, ...]:
        share, made = self._builder.names.setdefault, []
        for n, raw in enumerate(values):
            value = (share(raw, raw) or None) if type(raw) is str else None if raw is None else as_value(raw)
            if value is not None:
                made.append(Attribute(names[n], value, since))
        return tuple(made)

    def links(self, table: str, event: str, object_id: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for id, o in self.rows(table, (event, object_id)):
            found.setdefault(id, []).append(o)
        return found

    def error(self, cause: str, table: str | None = None) -> InputError:
        return InputError(cause, self._builder.remarks.file, table and f"table {table}")


def _read_any_version(database: _Database, builder: LogBuilder) -> str:
    # Drafts of OCEL 2.0 said "corr" for "map".
    for word in "map", "corr":
        if f"event_{word}_type" in database.tables:
            _read_objects_2(database, builder, _type_tables(database, "object", word))
            _read_events_2(database, builder, _type_tables(database, "event", word))
            return "2.0"
    if {"events", "objects", "relations"} <= database.tables.keys():
        _read_version_1(database, builder)
        return "1.0"
    raise database.error(
        "this SQLite database is not an OCEL log: it has neither the table event_map_type, "
        f"nor the tables EVENTS, OBJECTS and RELATIONS. {AS_TABLE}"
    )


def _read_version_1(database: _Database, builder: LogBuilder) -> None:
    names = database.attribute_columns("OBJECTS")
    for id, kind, *values in database.rows("OBJECTS", ("ocel:oid", "ocel:type"), names):
        builder.add_object(id, kind, database.attributes(names, values) if names else ())
    links, names = database.links("RELATIONS", "ocel:eid", "ocel:oid"), database.attribute_columns("EVENTS")
    rows = database.rows("EVENTS", ("ocel:eid", "ocel:activity", "ocel:timestamp"), names)
    _add_events(builder, links, ((*row[:3], database.attributes(names, row[3:])) for row in rows))


def _type_tables(database: _Database, prefix: str, word: str) -> dict[str, str]:
    """The table of each event type or object type."""
    if f"{prefix}_{word}_type" not in database.tables:
        return {}
    rows = database.rows(f"{prefix}_{word}_type", ("ocel_type", f"ocel_type_{word}"))
    return {kind: f"{prefix}_{suffix}" for kind, suffix in rows}


def _read_objects_2(database: _Database, builder: LogBuilder, tables: dict[str, str]) -> None:
    for id, kind in database.rows("object", ("ocel_id", "ocel_type")):
        builder.add_object(id, kind)
    if "object_object" in database.tables:
        links = database.rows("object_object", ("ocel_source_id", "ocel_target_id"), ["ocel_qualifier"])
        for source, target, qualifier in links:
            builder.add_link(source, target, as_text(qualifier))
    found: dict[str, list[Attribute]] = {}
    for table in dict.fromkeys(tables.values()):
        if table.lower() not in database.tables or not (names := database.attribute_columns(table)):
            continue
        for id, time, changed, *values in database.rows(
            table, ["ocel_id"], ["ocel_time", "ocel_changed_field", *names]
        ):
            own = database.attributes(names, values, builder.since(time))
            found.setdefault(id, []).extend([a for a in own if a.name == changed] if changed in names else own)
    builder.object_attributes.update((id, tuple(own)) for id, own in found.items() if own)


def _read_events_2(database: _Database, builder: LogBuilder, tables: dict[str, str]) -> None:
    details: dict[str, _Details] = {}
    by_table: dict[str, _Details] = {}

    def details_of(activity: str, id: str) -> _Details:
        if activity not in tables:
            cause = f"event {id} has the type {activity!r}, which event_map_type does not list, so it has no time"
            raise database.error(f"{cause}. Export the log again", "event")
        table = tables[activity].lower()
        if table in by_table:  # several types may name one table
            return details.setdefault(activity, by_table[table])
        names, found = database.attribute_columns(tables[activity]), details.setdefault(activity, {})
        by_table[table] = found
        for row in database.rows(tables[activity], ("ocel_id", "ocel_time"), names):
            found.setdefault(row[0], []).append((row[1], database.attributes(names, row[2:]) if names else ()))
        return found

    def events() -> Iterator[tuple[str, str, str, tuple[Attribute, ...]]]:
        for id, activity in database.rows("event", ("ocel_id", "ocel_type")):
            own = details[activity] if activity in details else details_of(activity, id) if activity else {}
            rows = own.get(id) or [("", ())]
            yield id, activity, *(rows.pop(0) if len(rows) > 1 else rows[0])  # a repeated id has a row each time

    _add_events(builder, database.links("event_object", "ocel_event_id", "ocel_object_id"), events())


def _add_events(builder: LogBuilder, links: dict[str, list[str]], events: Iterable[tuple[Any, ...]]) -> None:
    orphans = set(links)
    for id, activity, time, attributes in events:
        builder.add_event(id, activity, time, links.get(id, ()), attributes)
        orphans.discard(id)
    for id in sorted(orphans):
        for o in dict.fromkeys(links[id]):
            builder.drop_link(id, o)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
