"""Finds the columns that say when: the time, its clock and zone, the dates of steps, and the sequence."""

import re
from collections.abc import Callable
from itertools import pairwise

from ocalign_core.formats.logs.options import StepColumn, TableMapping
from ocalign_core.formats.logs.placeholders import is_blank_date
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.spellings import MIDNIGHT, split_moment, times_of_day
from ocalign_core.formats.logs.tables import vocabulary as names
from ocalign_core.formats.logs.tables.candidates import SAMPLE, Candidates, first_distinct
from ocalign_core.formats.logs.tables.cells import read_ranks
from ocalign_core.formats.logs.tables.vocabulary import is_date, key, mentions, words
from ocalign_core.formats.logs.times import read_times
from ocalign_core.formats.logs.zones import zone_named
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed

_FEW_COLUMNS = 15
_PROOF_ROWS = 20_000
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_SERIAL_DATE = re.compile(r"[34]\d{4}(?:[.,]\d+)?")
_DUMMY_DATE = re.compile("1899|1900|1970|0001")
_DATE_WORDS = frozenset({"date", "datum", "on", "at", "am"})
_CLOCK_WORDS = "time", "zeit", "heure", "hora", "tijd", "cputm", "erzet", "aezet"
_CLOCK_NAMES = frozenset(
    {*_CLOCK_WORDS, *names.SAP_CLOCKS, "timeofday", "hour", "stunde", "uhrzeit", "entrytime", "timeofentry"}
)


def time_column(columns: Candidates) -> str:
    dates = [name for name in columns.free if columns.most(name, is_date)]
    named = columns.ranked(names.TIME, columns.free)
    numbers = [name for name in named if columns.most(name, re.compile(r"[1-9]\d*(?:[.,]\d+)?").fullmatch)]
    usable = [name for name in named if name in dates or (name in numbers and names.TIME[key(name)] > 3)]
    hinted = [name for name in columns.free if mentions(name, frozenset(names.TIME))]
    serial = [name for name in hinted if columns.most(name, re.compile(r"\d{5,}(?:[.,]\d+)?").fullmatch)]
    numbers.sort(key=lambda name: any(word in key(name) for word in _CLOCK_WORDS))  # a date before its time
    if usable and not _has_clocks(columns, usable[0]):  # a date beside the full time
        usable = [name for name in dates if _extends(columns, name, usable[0])] + usable
    return columns.only(usable[:1] or dates or numbers[:1] or serial or named[:1], "time")


def _has_clocks(columns: Candidates, name: str) -> bool:
    """A time that is the same in every row says nothing."""
    cells = first_distinct(columns.table.columns[name])
    clocks = {found[1] for cell in cells if (found := split_moment(cell))} - {None}
    plain = {clock.replace(tzinfo=None) for clock in clocks if clock}
    numbers = any(re.fullmatch(r"\d{10,}|\d+[.,]\d*[1-9]\d*", cell) for cell in cells)
    return numbers or len(plain) > 1 or (len(columns.table.row_numbers) == 1 and not plain <= {MIDNIGHT})


def _extends(columns: Candidates, name: str, day: str) -> bool:
    pairs = zip(columns.table.columns[name][:SAMPLE], columns.table.columns[day], strict=False)
    return _has_clocks(columns, name) and all(full.startswith(own) and full != own for full, own in pairs)


def clock_column(columns: Candidates, time: str) -> str | None:
    if not time:
        return None
    clocks = [name for name in columns.free if _is_clock(columns, name)]
    if _has_clocks(columns, time):
        rivals = [name for name in clocks if key(name) in _CLOCK_NAMES and _contradicts(columns, name, time)]
        columns.doubts.extend(f"“{name}” and “{time}” give different times of day" for name in rivals)
        return None
    for name in () if clocks else [name for name in columns.free if key(name) in _CLOCK_NAMES and columns.free[name]]:
        row = columns.table.row_numbers[columns.table.columns[name].index(columns.free[name][0])]
        columns.doubts.append(f"“{name}” may be the time of day, but “{columns.free[name][0]}” in row {row} is none")
    order = list(columns.table.columns)
    clocks.sort(key=lambda name: abs(order.index(name) - order.index(time) - 0.1))
    return columns.take(clocks[0]) if clocks else None


def _is_clock(columns: Candidates, name: str) -> bool:
    """A date in front of the time of day is a dummy, if it is long ago."""
    if name not in columns.free or mentions(name, names.DURATIONS):
        return False
    named = key(name) in _CLOCK_NAMES or any(word in key(name) for word in _CLOCK_WORDS)
    clocks = times_of_day(columns.free[name])
    if not columns.most(name, lambda cell: clocks[cell] and (not is_date(cell) or _DUMMY_DATE.search(cell))):
        return False
    return named or columns.most(name, re.compile(r"\d\d?:\d\d|PT\d").match)


def _contradicts(columns: Candidates, clock: str, time: str) -> bool:
    """Whether a column that is named as a mere date has other hours than the clock beside it."""
    pairs = list(zip(columns.table.columns[clock][:SAMPLE], columns.table.columns[time], strict=False))
    clocks = times_of_day(cell for cell, _ in pairs)
    both = [(clocks[cell], found[1]) for cell, text in pairs if (found := split_moment(text))]
    return bool({"date", "datum"} & set(words(time))) and all(a.hour != b.hour for a, b in both if a and b)


def zone_column(columns: Candidates, time: str) -> str | None:
    """A mere `Zone` may be part of a warehouse. Beside a time in UTC, a zone only says where the user sat."""
    if {"utc", "gmt"} & set(words(time)):
        return None
    for name in columns.ranked(names.ZONES, columns.free):
        if names.ZONES[key(name)] > 1 or columns.most(name, _is_zone):
            return columns.take(name)
    return None


def step_columns(columns: Candidates, is_document: Callable[[str], bool]) -> tuple[StepColumn, ...]:
    """Without a column of activities, one row for each document has a date for each of its steps."""
    if any(key(name) in names.ACTIVITY for name in columns.free):
        return ()
    dates = [name for name in columns.free if _is_step(columns, name)]
    keys = [name for name in columns.free if name not in dates and is_document(name)]
    rows = len(columns.table.row_numbers)
    if len(dates) < 2 or not keys or len(set(zip(*map(columns.table.column, keys), strict=True))) < 0.9 * rows:
        return ()
    if any(mentions(name, frozenset(names.ACTIVITY)) for name in columns.free if name not in dates + keys):
        return ()
    if len(columns.free) > len(dates) + _FEW_COLUMNS:
        quoted = [f"“{name}”" for name in dates]
        columns.doubts.append(f"the dates in {listed(quoted)} may be steps, or mere attributes")
    following = dict(pairwise(columns.table.columns))
    clocks = [own if (own := following.get(name)) and _is_clock(columns, own) else None for name in dates]
    return tuple(
        StepColumn(columns.take(name), None, clock and columns.take(clock))
        for name, clock in zip(dates, clocks, strict=True)
    )


def _is_step(columns: Candidates, name: str) -> bool:
    cells = [cell for cell in columns.free[name] if not is_blank_date(cell)]
    numbered = not names.ID_WORDS.isdisjoint(words(name))
    dates = [cell for cell in cells if is_date(cell) or (not numbered and _COMPACT_DATE.fullmatch(cell))]
    if not dates and mentions(name, _DATE_WORDS):
        dates = list(filter(_SERIAL_DATE.fullmatch, cells))
    return 2 * len(dates) > len(cells) and not mentions(name, names.PLANS) and not _is_clock(columns, name)


def is_sequence(columns: Candidates, name: str, mapping: TableMapping) -> bool:
    """A vague name might number anything, so the column must also rise with the times of each document."""
    ranks = read_ranks(cells := columns.table.columns[name])
    if not (mapping.time and mapping.objects) or not all(cell in ranks for cell in set(cells)):
        return False
    if names.SEQUENCE.get(key(name), 0) > 1:
        return True
    texts = columns.table.columns[mapping.time][:_PROOF_ROWS]
    try:
        times = read_times(texts, None, Remarks(""))
    except InputError:
        return False
    rows = zip(columns.table.columns[mapping.objects[0].column], cells, texts, strict=False)
    steps = sorted({(o, ranks[cell], times[t].replace(tzinfo=None)) for o, cell, t in rows if o and t in times})
    pairs = [(a, b) for a, b in pairwise(steps) if a[0] == b[0]]
    return bool(pairs) and all(a[1] < b[1] and a[2] <= b[2] for a, b in pairs)


def _is_zone(cell: str) -> bool:
    return not cell.lstrip("+-").isdigit() and zone_named(cell.lower(), (), ()) is not None
