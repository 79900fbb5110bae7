"""The attributes in a table's other columns. Whether a column holds numbers is decided from all its cells."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice, repeat
from typing import get_args

from ocalign_core.formats.logs.options import DecimalMark
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.cells import read_numbers
from ocalign_core.log.event_log import Attribute

_Numbers = dict[str, int | float]


def row_attributes(
    columns: Mapping[str, list[str]], given: DecimalMark | None, suggested: DecimalMark | None, remarks: Remarks
) -> Iterator[tuple[Attribute, ...]]:
    """The attributes of each row in turn. Equal cells share one attribute."""
    distinct = {name: [cell for cell in dict.fromkeys(cells) if cell] for name, cells in columns.items()}
    readings = {name: _readings(cells, given) for name, cells in distinct.items()}
    shown = {next(iter(own)) for own in readings.values() if len(own) == 1}
    usual = shown.pop() if len(shown) == 1 else suggested
    looked_up = []
    for name, own in readings.items():
        numbers = next(iter(own.values()), {})
        if len(own) == 2 and own["."] != own[","]:
            numbers = own[usual] if usual else {}
            if not usual:
                example = next(cell for cell in own["."] if own["."][cell] != own[","].get(cell))
                reason = "numbers are ambiguous and stay text; settle them under Numbers, or with --decimal-mark"
                remarks.add("noted", "column", reason, f"{name}: {example}")
        if numbers and len(numbers) < len(distinct[name]):
            example = next(cell for cell in distinct[name] if cell not in numbers)
            remarks.add("noted", "column", "holds text among its numbers, which stays text", f"{name}: {example}")
        attributes = {cell: Attribute(name, numbers.get(cell, cell)) for cell in distinct[name]}
        looked_up.append(map(attributes.get, columns[name]))
    if not looked_up:
        return repeat(())
    return (tuple(filter(None, row)) for row in zip(*looked_up, strict=True))


def _readings(cells: list[str], given: DecimalMark | None) -> dict[DecimalMark, _Numbers]:
    """The column's numbers under each decimal mark that fits best. None if it is text, or has codes such as 007."""
    marks: tuple[DecimalMark, ...] = (given,) if given else get_args(DecimalMark)
    first = {mark: len(read_numbers(islice(cells, 200), mark)) for mark in marks}
    if not any(first.values()) or any(map(re.compile(r"0\d+$").match, cells)):
        return {}
    readings = {mark: read_numbers(cells, mark) for mark in marks if 2 * first[mark] >= max(first.values())}
    most = max(map(len, readings.values()))
    return {mark: numbers for mark, numbers in readings.items() if len(numbers) == most and 2 * most >= len(cells)}
