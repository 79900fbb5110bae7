"""When each row of a table happened: from its date, time of day, zone and sequence."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import repeat

import msgspec

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.options import TableMapping
from ocalign_core.formats.logs.placeholders import PLACEHOLDERS, is_blank_date
from ocalign_core.formats.logs.spellings import MIDNIGHT, times_of_day
from ocalign_core.formats.logs.tables.cells import read_ranks
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.times import AmbiguousDatesError, WholeDay, nanoseconds, read_times
from ocalign_core.formats.logs.zones import in_zone, unknown_zone, zone_named

Times = list[datetime | str]
"""Each row's time, or its text where that is none."""
_SAMPLE = 1000


def row_times(table: Table, mapping: TableMapping, builder: LogBuilder) -> Times:
    cells = table.column(mapping.time)
    if mapping.start_time:
        cells = _or_start(table, cells, mapping.start_time, builder)
    times: Times
    try:
        times = msgspec.convert(cells, list[datetime])
    except msgspec.ValidationError:
        with _placed(table, mapping.time, cells):
            read = read_times(cells, builder.date_order, builder.remarks, builder.zones, table.counts_from_1904)
        times = list(map(read.get, cells, cells))
    if mapping.time_of_day:
        _add_clocks(table, mapping, times, cells, builder)
    if mapping.time_zone:
        _add_zones(table, mapping.time_zone, times, builder)
    return times


def row_sequences(table: Table, mapping: TableMapping, builder: LogBuilder) -> Iterable[int | None]:
    """From the mapping's column, or else from the digits that are too fine for a time."""
    if not mapping.sequence:
        cells = table.column(mapping.time_of_day or mapping.time)
        return map(nanoseconds, cells) if any(map(nanoseconds, cells[:_SAMPLE])) else repeat(None)
    cells = table.column(mapping.sequence)
    ranks = read_ranks(cells)
    for row, cell in zip(table.row_numbers, cells, strict=True):
        if cell not in ranks:
            reason = "sequence is no number; sorted as 0 among equal times"
            builder.remark("noted", "row", reason, f"row {row}: {cell or 'empty'}")
    return map(ranks.get, cells)


@contextmanager
def _placed(table: Table, column: str, cells: list[str]) -> Iterator[None]:
    """Adds the row to a question."""
    try:
        yield
    except (AmbiguousDatesError, OpenChoiceError) as error:
        error.place = f"row {table.row_numbers[cells.index(error.example)]}, column “{column.strip()}”"
        error.args = error.cause, error.file, error.place
        raise


def _or_start(table: Table, ends: list[str], column: str, builder: LogBuilder) -> list[str]:
    cells = list(ends)
    for n, start in enumerate(table.column(column)):
        if is_blank_date(ends[n]) and not is_blank_date(start):
            cells[n] = start
            reason = f"has not ended; its time is taken from “{column}”"
            builder.remark("repaired", "row", reason, f"row {table.row_numbers[n]}")
    return cells


def _add_clocks(table: Table, mapping: TableMapping, times: Times, days: list[str], builder: LogBuilder) -> None:
    texts = table.column(mapping.time_of_day or "")
    clocks = times_of_day(texts, mapping.clock_unit, builder.remarks)
    for n, (day, text) in enumerate(zip(times, texts, strict=True)):
        if isinstance(day, str):
            continue
        if clock := clocks[text]:
            times[n] = datetime.combine(day, clock, clock.tzinfo or day.tzinfo)
        elif text and text not in PLACEHOLDERS and text.lower() not in ("null", "nan", "nat", "none"):
            times[n] = f"{days[n]} {text}"
        elif day.time() == MIDNIGHT:
            times[n] = WholeDay.combine(day, day.timetz())


def _add_zones(table: Table, column: str, times: Times, builder: LogBuilder) -> None:
    """A time that has an offset of its own keeps it."""
    cells = table.column(column)
    names = {cell: cell.lower() for cell in dict.fromkeys(cells) if cell and cell not in PLACEHOLDERS}
    beside = set(names.values())
    zones = {cell: zone_named(name, beside, builder.zones) for cell, name in names.items()}
    for cell in [cell for cell, zone in zones.items() if zone is None]:
        if len(set(cells)) > 1:
            with _placed(table, column, cells):
                raise unknown_zone(names[cell], cell, table.file)
        builder.remark("noted", "file", "all times are in one zone that is not known; they are taken as UTC", cell)
    for n, (time, cell) in enumerate(zip(times, cells, strict=True)):
        if isinstance(time, datetime) and not time.tzinfo and (zone := zones.get(cell)):
            times[n] = in_zone(time, zone)
