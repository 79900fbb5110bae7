"""Tables in which a row is not simply an event: reports that leave repeated values out, and a date for each step."""

import re
from collections.abc import Sequence
from itertools import compress, filterfalse

from msgspec.structs import replace

from ocalign_core.formats.logs.options import TableMapping
from ocalign_core.formats.logs.placeholders import PLACEHOLDERS, is_blank_date, is_nothing
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.stages import COMPLETE, RENAMED, START, stage_of
from ocalign_core.formats.logs.tables.cells import split_ids
from ocalign_core.formats.logs.tables.table import MAX_CELLS, Table
from ocalign_core.formats.logs.tables.vocabulary import is_total
from ocalign_core.support.errors import InputError

_CODE = re.compile(r"[^\s\d]*\d\S*")


def filled_down(table: Table, names: Sequence[str], remarks: Remarks) -> Table:
    """Blank cells repeat the one above, until a column further left starts something new."""
    columns = dict(table.columns)
    for name in names:
        table.column(name)
    starts = [False] * len(table.row_numbers)
    for name in filter({table.find(name) for name in names}.__contains__, table.columns):
        above, cells = "", []
        for n, cell in enumerate(table.columns[name]):
            if cell or starts[n]:
                above, starts[n] = cell, starts[n] or cell != above
            elif above:
                remarks.add("repaired", "row", f"“{name}” is blank; filled from above", f"row {table.row_numbers[n]}")
            cells.append(above)
        columns[name] = cells
    return replace(table, columns=columns)


def row_per_step(table: Table, mapping: TableMapping, remarks: Remarks) -> tuple[Table, TableMapping]:
    """A row for each date in the columns of `mapping.steps`, and the mapping that reads those rows."""
    no_clocks = [""] * len(table.row_numbers)
    steps = [
        (
            own.activity or own.column,
            table.column(own.column),
            table.column(own.time_of_day) if own.time_of_day else no_clocks,
        )
        for own in mapping.steps
    ]
    blank = {cell for _, days, _ in steps for cell in set(days) if is_blank_date(cell)}
    for cell in sorted(filterfalse(is_nothing, blank)):
        count = sum(days.count(cell) for _, days, _ in steps)
        remarks.add("noted", "cell", "placeholder in place of a date, so the step did not happen", cell, count)
    rows, activities, times, clocks = [], [], [], []
    for n, number in enumerate(table.row_numbers):
        done = [step for step in steps if step[1][n] not in blank]
        if not done:
            remarks.add("noted", "row", "has no date of any step; skipped", f"row {number}")
        for activity, days, own in done:
            rows.append(n)
            activities.append(activity)
            times.append(days[n])
            clocks.append(own[n])
    used = {table.find(name) for own in mapping.steps for name in (own.column, own.time_of_day) if name}
    if len(rows) * (len(table.columns) - len(used) + 3) > MAX_CELLS:
        raise InputError(f"with a row for each step, it has more than {MAX_CELLS:,} cells, the limit", table.file)
    if not rows:
        raise InputError("the log has no events: the columns of its steps hold no dates", table.file)
    remarks.add("noted", "file", f"each date of a step counts as a row, so {len(no_clocks):,} rows give {len(rows):,}")
    columns = {name: [cells[n] for n in rows] for name, cells in table.columns.items() if name not in used}
    # No header has a space in front.
    columns |= {" step": activities, " date of a step": times} | ({" time of day": clocks} if any(clocks) else {})
    clock = " time of day" if any(clocks) else None
    plain = replace(mapping, activity=" step", time=" date of a step", time_of_day=clock, steps=(), event_id=None)
    return replace(table, columns=columns, row_numbers=[table.row_numbers[n] for n in rows]), plain


def further_rows(table: Table, mapping: TableMapping, remarks: Remarks) -> dict[int, int]:
    """Rows that only add a document to the event above, each with the position of that event.

    A row with a document alone may also be a heading, a total or a footer. So it must name a further one of a kind that
    the event has, beside another that stays the same.
    """
    activities, times = table.column(mapping.activity), table.column(mapping.time)
    if "" not in activities or not activities[0]:
        return {}
    documents = [table.column(own.column) for own in mapping.objects]
    typed = any(own.type_column for own in mapping.objects)
    ids = table.column(mapping.event_id) if mapping.event_id else activities
    captions = [_captions(table.column(own.column), own.separator, activities) for own in mapping.objects]
    further: dict[int, int] = {}
    for n in [n for n, activity in enumerate(activities) if not activity]:
        event = further.get(n - 1, n - 1)
        if not activities[event] or times[n] not in ("", times[event]) or ids[n] not in ("", ids[event]):
            continue
        alone = sum(bool(cells[n]) for cells in table.columns.values()) == 1
        if alone and any(cells[n] in own for cells, own in zip(documents, captions, strict=True)):
            continue
        pairs = [(cells[event], cells[n]) for cells in documents]
        new = [(above, own) for above, own in pairs if own and own != above]
        kept = typed or any(above and own in ("", above) for above, own in pairs)
        if new and kept and all(above and not is_total(own) for above, own in new):
            further[n] = event
            example = f"row {table.row_numbers[n]}: {new[0][1]}"
            remarks.add("repaired", "row", "names only a further document; joined to the event above", example)
    return further


def _captions(cells: list[str], separator: str | None, activities: list[str]) -> set[str]:
    """Such as “End of report” or “Page 1 of 3”, in a column where the ids of all events are codes like PO-4501."""
    wordy = {cell for cell in set(cells) - PLACEHOLDERS if not all(map(_CODE.fullmatch, split_ids(cell, separator)))}
    return wordy if wordy.isdisjoint(compress(cells, activities)) else set()


def staged(
    table: Table, column: str, activities: list[str], objects: Sequence[tuple[str, ...]], remarks: Remarks
) -> tuple[list[str], dict[int, int]]:
    """The activities, and each row that starts a step with the row that completes it. Other stages are named."""
    stages = list(map(stage_of, table.column(column)))
    if len(set(stages)) < 2:
        return activities, {}
    rows: dict[tuple[str, tuple[str, ...], str], list[int]] = {}
    for n, own in enumerate(zip(activities, objects, stages, strict=True)):
        rows.setdefault(own, []).append(n)
    starts: dict[int, int] = {}
    for (activity, linked, stage), positions in rows.items():
        if activity and stage == START:
            starts.update(zip(positions, rows.get((activity, linked, COMPLETE), ()), strict=False))
    named = list(activities)
    for n, stage in enumerate(stages):
        if n in starts:
            reason = f"only starts a step, as “{column}” says; joined to the row that completes it"
            remarks.add("repaired", "row", reason, f"row {table.row_numbers[n]}")
        elif named[n] and stage != COMPLETE:
            named[n] = f"{named[n]} ({stage})"
            remarks.add("repaired", "event", f"{RENAMED} in “{column}”", named[n])
    return named, starts
