"""Makes the log of a table, as a mapping says."""

import re
from array import array
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import compress

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.options import TableMapping
from ocalign_core.formats.logs.placeholders import PLACEHOLDERS
from ocalign_core.formats.logs.tables.attributes import row_attributes
from ocalign_core.formats.logs.tables.layouts import filled_down, further_rows, row_per_step, staged
from ocalign_core.formats.logs.tables.objects import RowObjects
from ocalign_core.formats.logs.tables.offers import offers, taken_by
from ocalign_core.formats.logs.tables.proposal import convention
from ocalign_core.formats.logs.tables.row_times import row_sequences, row_times
from ocalign_core.formats.logs.tables.rows import second_header
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.vocabulary import ACTIVITY, OBJECT_ID, OBJECT_TYPE, TIME, is_total, key
from ocalign_core.formats.source import Progress
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError

SPLIT_EVENTS = "rows that share activity, time and a document are read as separate events"
_ATTRIBUTE_PREFIXES = {"OCEL 2.0 CSV": "ea:", "ocpa CSV": "event_"}


def table_log(
    table: Table,
    mapping: TableMapping,
    builder: LogBuilder,
    progress: Progress,
    object_types: Sequence[str] = (),
    object_table: Table | None = None,
) -> EventLog:
    needed = () if mapping.steps else (("activity", mapping.activity), ("time", mapping.time))
    for role, given in (*needed, ("objects", mapping.objects)):
        if not given:
            raise InputError(f"the mapping names no column for the {role}", table.file)
    kind, described = convention(table), str(mapping)
    builder.events_span_rows = kind is None
    _note_offers(table, mapping, builder)
    parts = {} if kind or mapping.steps else further_rows(table, mapping, builder.remarks)
    if mapping.fill_down:
        table = filled_down(table, mapping.fill_down, builder.remarks)
    if mapping.steps:
        table, mapping = row_per_step(table, mapping, builder.remarks)
    activities, times = builder.plain_activities(table.column(mapping.activity)), row_times(table, mapping, builder)
    progress(0.2)
    objects = RowObjects(table, mapping.objects, builder, object_types)
    if kind == "OCEL 2.0 CSV":
        objects.add_attributes(table.column(mapping.time))
        objects.add_links(_event_ids(table, mapping, activities, times, None), activities)
    if object_table:
        _add_object_table(object_table, objects, builder)
    linked = objects.by_row()
    del objects
    if mapping.lifecycle:
        activities, starts = staged(table, mapping.lifecycle, activities, linked, builder.remarks)
        parts |= starts
    ids = _event_ids(table, mapping, activities, times, first=0 if kind == "ocpa CSV" else None)
    activities = activities.copy() if parts else activities
    for part, whole in sorted(parts.items()):
        ids[part], activities[part], times[part] = ids[whole], activities[whole], times[whole]
        builder.joined.add(ids[whole])
    progress(0.4)
    used = {table.find(name) for name in (*mapping.columns, *mapping.ignored)}
    others = _without_prefix(
        {n: c for n, c in table.columns.items() if n not in used}, _ATTRIBUTE_PREFIXES.get(kind or "")
    )
    attributes = row_attributes(others, mapping.decimal_mark, table.decimal_mark, builder.remarks)
    sequences = row_sequences(table, mapping, builder)
    rows = zip(table.row_numbers, ids, activities, times, linked, attributes, sequences, strict=False)
    kept = array("I")
    for n, (row, id, activity, time, own, values, sequence) in enumerate(rows):
        if not n % 4096:
            progress(0.5 + 0.5 * n / len(linked))
        if kind == "OCEL 2.0 CSV" and (activity.lower() == "o2o" or not (id or activity)):
            builder.remark("noted", "row", "describes objects, and is no event", f"row {row}")
        elif not (activity or time or own):
            builder.drop_row("no activity, time or object, as in a line of totals", f"row {row}")
        elif not own and is_total(activity):
            builder.drop_row("a line of totals", f"row {row}: {activity}")
        elif not activity:
            builder.drop_event(id, own, "no activity", f"row {row}")
        elif isinstance(time, str):
            if key(activity) in ACTIVITY and key(time) in TIME:
                raise second_header(table.file, row)
            builder.drop_untimed(id, own, time, f"row {row}")
        else:
            builder.add_event(id, activity, time, own, values, sequence)
            kept.append(row)
    if not (kind or mapping.event_id or mapping.merge_rows):
        whole_rows = (n not in parts for n in range(len(linked)))
        _note_split_events(
            compress(zip(table.row_numbers, activities, times, linked, strict=True), whole_rows), builder
        )
    del linked, rows, attributes, times
    return builder.finish(kind or table.format, described, table.name, kept)


def _note_offers(table: Table, mapping: TableMapping, builder: LogBuilder) -> None:
    taken = taken_by(mapping, table)
    for offer, grounds in offers(table, mapping).items():
        if offer not in taken:
            reason = f"perhaps {offer}, but it is not read so. If it should be, set “{offer.kind}” in the mapping"
            builder.remark("noted", "file", reason, grounds.evidence)


def _event_ids(
    table: Table, mapping: TableMapping, activities: list[str], times: list[datetime | str], first: int | None
) -> list[str]:
    """Without a column for them, ids count the rows: from `first` as ocpa does, or else as e1, e2 and so on."""
    if mapping.event_id:
        return ["" if cell in PLACEHOLDERS else cell for cell in table.column(mapping.event_id)]
    if mapping.merge_rows:
        ids: dict[tuple[str, datetime | str], str] = {}
        return [ids.setdefault(event, f"e{len(ids) + 1}") for event in zip(activities, times, strict=True)]
    return [f"e{n + 1}" if first is None else str(first + n) for n in range(len(times))]


def _note_split_events(rows: Iterable[tuple[int, str, datetime | str, tuple[str, ...]]], builder: LogBuilder) -> None:
    """An export may repeat an order's step for each of its items. Unmerged, such rows become findings."""
    reason = f"{SPLIT_EVENTS}. If they are one, let the mapping name an event id or merge rows"
    first_row: dict[tuple[str, datetime, str], int] = {}
    for row, activity, time, own in rows:
        if own and activity and isinstance(time, datetime):
            first = min([first_row.setdefault((activity, time, o), row) for o in own])
            if first < row:
                builder.remark("noted", "file", reason, f"rows {first} and {row}")


def _without_prefix(columns: dict[str, list[str]], prefix: str | None) -> dict[str, list[str]]:
    short = {re.sub(f"(?i)^{prefix}(?=.)", "", name) if prefix else name: cells for name, cells in columns.items()}
    return short if len(short) == len(columns) else columns


def _add_object_table(table: Table, objects: RowObjects, builder: LogBuilder) -> None:
    """The second file of pm4py and ocpa: one row per object, with its id, its type and its attributes."""
    found = [next((name for name in table.columns if key(name) in names), None) for names in (OBJECT_ID, OBJECT_TYPE)]
    if not (found[0] and found[1]):
        raise InputError("a table of objects needs the columns ocel:oid and ocel:type", table.file)
    others = {name: cells for name, cells in table.columns.items() if name not in found}
    attributes = row_attributes(others, None, table.decimal_mark, builder.remarks)
    for id, kind, own in zip(table.columns[found[0]], table.columns[found[1]], attributes, strict=False):
        id = objects.id_of(kind, id)
        if builder.object_types.get(id) != kind:
            builder.add_object(id, kind, own)
        elif own:
            builder.object_attributes[id] = builder.object_attributes.get(id, ()) + own
