"""The dates and numbers of an extract. A column that does not show how they are spelled follows the others."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time
from decimal import Decimal
from functools import cached_property
from typing import TypeAlias, get_args

from ocalign_core.formats.logs.extracts.loading import Loaded
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.options import DecimalMark, ReadOptions
from ocalign_core.formats.logs.placeholders import USUAL_YEARS, is_blank_date, is_nothing
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.spellings import times_of_day
from ocalign_core.formats.logs.tables.cells import read_numbers
from ocalign_core.formats.logs.times import AmbiguousDatesError, WholeDay, read_times

Number: TypeAlias = int | float
Column: TypeAlias = tuple[Loaded, str]
_PADDED = re.compile(r"^([-+]?)0*(?=\d)")
_BARE_FRACTION = re.compile(r"^([-+]?)(?=[.,]\d)")
_DECIMALS = re.compile(r"(?:-?\d{1,15}+\.\d++ )++", re.ASCII)
_FIRST_CELLS = 200


class Dates:
    """Reads the columns that date the steps."""

    def __init__(self, columns: Sequence[Column], options: ReadOptions, remarks: Remarks) -> None:
        self._columns, self._options, self._remarks = columns, options, remarks
        self._days: dict[Column, dict[str, datetime | None]] = {}
        self._times: dict[Column, dict[str, time | None]] = {}

    def moments(self, rows: Rows, date: str, time_of_day: str | None) -> list[datetime | str | None]:
        """For each joined row its time, or None if it gives none, or its text if that cannot be read."""
        column, cells = rows.locate(date)[:2], rows.cells(date)
        if column not in self._days:
            self._days[column] = self._read(column)
        days = self._days[column]
        if time_of_day is None or not rows:
            return list(map(days.get, cells, cells))
        clock, clocks = rows.locate(time_of_day)[:2], rows.cells(time_of_day)
        if clock not in self._times:
            self._times[clock] = times_of_day(_dated(clock, is_nothing), remarks=self._remarks)
        times = self._times[clock]
        pairs = list(zip(cells, clocks, strict=True))
        known = {(day, cell): _at(days.get(day, day), cell, times) for day, cell in set(pairs)}
        return list(map(known.__getitem__, pairs))

    def _read(self, column: Column) -> dict[str, datetime | None]:
        texts, from_1904 = _dated(column), any(sheet.counts_from_1904 for sheet in column[0].bound.sheets)
        settled = self._options.date_order, self._remarks, self._options.zones, from_1904
        try:
            times = read_times(texts, *settled)
        except AmbiguousDatesError:
            others = [text for other in self._columns for text in _dated(other) if not text.isdigit()]
            pooled = read_times(texts + others, *settled)
            times = {text: pooled[text] for text in texts if text in pooled}
        real = {text: moment for text, moment in times.items() if moment.year in USUAL_YEARS}
        if all(moment.time() == time.min for moment in real.values()):  # a database's way to hold bare dates
            real = {text: WholeDay.combine(moment, moment.timetz()) for text, moment in real.items()}
        return dict.fromkeys(set(column[0].cells(column[1])).difference(texts)) | real


def _dated(column: Column, is_blank: Callable[[str], bool] = is_blank_date) -> list[str]:
    table, name = column
    return [cell for cell in dict.fromkeys(table.cells(name)) if not is_blank(cell)]


def _at(day: datetime | str | None, cell: str, times: dict[str, time | None]) -> datetime | str | None:
    """SAP writes 00:00:00 where it has no time. The whole day is true either way."""
    if not isinstance(day, datetime) or cell not in times:
        return day
    if (clock := times[cell]) is None:
        return cell
    return day if clock == time.min else datetime.combine(day, clock, clock.tzinfo or day.tzinfo)


class Numbers:
    """Reads the columns of amounts and quantities."""

    def __init__(self, columns: Sequence[Column], options: ReadOptions, remarks: Remarks) -> None:
        self._remarks = remarks
        marks: tuple[DecimalMark, ...] = (options.decimal_mark,) if options.decimal_mark else get_args(DecimalMark)
        self._readings = {column: _readings(column, marks) for column in dict.fromkeys(columns)}
        self._settled: dict[Column, dict[str, Number]] = {}

    def of(self, column: Column) -> dict[str, Number]:
        """The number in each cell that holds one."""
        if column not in self._settled:
            self._settled[column] = self._settle(*column)
        return self._settled[column]

    def _settle(self, table: Loaded, name: str) -> dict[str, Number]:
        readings = self._readings[table, name]
        numbers, *rivals = readings.values()
        reason = f"{name} holds no number, so what it adds to is unknown"
        if rivals and rivals[0] != numbers:
            if mark := self._shown.get(table) or self._shown.get(None) or table.decimal_mark:
                numbers = readings[mark]
            else:
                numbers = {cell: number for cell, number in numbers.items() if rivals[0].get(cell) == number}
                reason = f"the numbers in {name} are ambiguous, and stay unknown. Settle them with --decimal-mark"
        cells = table.cells(name)
        if unread := set(cells).difference(numbers, [""]):
            rows = [n for n, cell in enumerate(cells) if cell in unread]
            table.remark(rows, reason, cells[rows[0]])
        return numbers

    @cached_property
    def _shown(self) -> dict[Loaded | None, DecimalMark]:
        """The one mark that the columns of a table prove, and under None the one that all tables prove."""
        marks: dict[Loaded | None, set[DecimalMark]] = {}
        for (table, _), readings in self._readings.items():
            if len(readings) == 1:
                for owner in table, None:
                    marks.setdefault(owner, set()).update(readings)
        return {owner: own.pop() for owner, own in marks.items() if len(own) == 1}


def _readings(column: Column, marks: Sequence[DecimalMark]) -> dict[DecimalMark, dict[str, Number]]:
    """The column's numbers under each decimal mark that fits best. The first cells mostly rule one of them out."""
    cells = [cell for cell in dict.fromkeys(column[0].cells(column[1])) if cell]
    first = {mark: len(_numbers(cells[:_FIRST_CELLS], mark)) for mark in marks}
    readings = {mark: _numbers(cells, mark) for mark in marks if 2 * first[mark] >= max(first.values())}
    most = max(map(len, readings.values()))
    return {mark: numbers for mark, numbers in readings.items() if len(numbers) == most}


def _numbers(cells: list[str], mark: DecimalMark) -> dict[str, Number]:
    """Databases also write 000012.50 and .50."""
    if mark == "." and _DECIMALS.fullmatch(" ".join(cells) + " ") and not any(" " in cell for cell in cells):
        return dict(zip(cells, map(float, cells), strict=True))
    numbers = read_numbers(cells, mark)
    odd = (cell for cell in cells if cell not in numbers and cell.lstrip("+-").startswith(("0", ".", ",")))
    plain = {cell: _BARE_FRACTION.sub(r"\g<1>0", _PADDED.sub(r"\1", cell)) for cell in odd}
    found = read_numbers(plain.values(), mark)
    return numbers | {cell: found[text] for cell, text in plain.items() if text in found}


def exact_sum(numbers: Sequence[Number | None]) -> Number | None:
    """As on paper: 0.1 and 0.2 make 0.3. It is unknown if a part is."""
    if len(numbers) == 1:
        return numbers[0]
    if None in numbers:
        return None
    total = sum(map(Decimal, map(repr, numbers)), Decimal())
    return int(total) if total == int(total) else float(total)
