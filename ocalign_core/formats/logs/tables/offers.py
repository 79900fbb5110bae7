"""Further ways to read a table that its cells speak for. A mapping takes each or leaves it."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import compress, pairwise
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.options import TableMapping
from ocalign_core.formats.logs.placeholders import PLACEHOLDERS
from ocalign_core.formats.logs.spellings import rival_clock_unit
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.formats.logs.tables.vocabulary import SAP_CLOCKS, SAP_KEYS, SCOPES, key
from ocalign_core.formats.logs.values import NO_ID

Kind: TypeAlias = Literal["fill_down", "per", "empty", "clock_unit"]
"""The key of the mapping."""
_SENTENCES: dict[Kind, str] = {
    "fill_down": "blank cells in “{column}” repeat the cell above",
    "per": "the numbers in “{column}” start again for each “{value}”",
    "empty": "“{value}” in “{column}” means no document",
    "clock_unit": "“{column}” counts {value} since midnight",
}
_MOST_MARKERS = 3


class Offer(Struct, frozen=True):
    kind: Kind
    column: str
    value: str = ""

    def __str__(self) -> str:
        return _SENTENCES[self.kind].format(column=self.column, value=self.value)

    def applied(self, mapping: TableMapping) -> TableMapping:
        if self.kind == "fill_down":
            return replace(mapping, fill_down=(*mapping.fill_down, self.column))
        if self.kind == "clock_unit":
            return replace(mapping, clock_unit=self.value) if mapping.time_of_day == self.column else mapping
        objects = [
            replace(own, **{self.kind: (*getattr(own, self.kind), self.value)}) if own.column == self.column else own
            for own in mapping.objects
        ]
        return replace(mapping, objects=tuple(objects))


class Grounds(Struct, frozen=True):
    """What speaks for an offer. A `certain` one is proposed, and an `open` one must be settled by the user."""

    weight: Literal["certain", "open", "possible"]
    evidence: str


def taken_by(mapping: TableMapping, table: Table) -> list[Offer]:
    def named(column: str) -> str:
        return table.find(column) or column

    taken = [Offer("fill_down", named(column)) for column in mapping.fill_down]
    for own in mapping.objects:
        taken += [Offer("per", named(own.column), named(part)) for part in own.per]
        taken += [Offer("empty", named(own.column), marker) for marker in own.empty]
    if mapping.time_of_day and mapping.clock_unit:
        taken.append(Offer("clock_unit", named(mapping.time_of_day), mapping.clock_unit))
    return taken


def offers(table: Table, mapping: TableMapping) -> dict[Offer, Grounds]:
    found = dict(_blanks(table, mapping))
    for own in mapping.objects:
        if name := table.find(own.column):
            found |= _markers(table, name, len(mapping.objects) == 1)
            found |= () if own.within else _scopes(table, name)
    if mapping.time_of_day and (name := table.find(mapping.time_of_day)) and key(name) not in SAP_CLOCKS:
        found |= _clock(table, name)
    return found


def _first_row(table: Table, column: str, cell: str) -> str:
    return f"row {table.row_numbers[table.columns[column].index(cell)]}"


def _blanks(table: Table, mapping: TableMapping) -> Iterator[tuple[Offer, Grounds]]:
    """Reports print a value only where it changes. Then it never stands in two rows that follow each other."""
    documents = [name for own in mapping.objects if (name := table.find(own.column))]
    others = [name for own in mapping.objects if own.type_column and (name := table.find(own.type_column))]
    others += [
        name for own in (not mapping.start_time and mapping.time, mapping.activity) if own and (name := table.find(own))
    ]
    gaps = [name for name in documents + others if table.columns[name][0] and "" in table.columns[name]]
    if not gaps:
        return
    dated = [name for own in (mapping.activity, *(s.column for s in mapping.steps)) if (name := table.find(own))]
    is_event = list(map(any, zip(*map(table.columns.__getitem__, dated), strict=True))) or [False]
    has_document = list(compress(map(any, zip(*map(table.columns.__getitem__, documents), strict=True)), is_event))
    for name in gaps:
        cells = list(compress(table.columns[name], is_event))
        lacking = has_document.count(False) if name in documents else cells.count("")
        if not lacking or 5 * lacking < len(cells) or any(a and a == b for a, b in pairwise(cells)):
            continue
        filled = list(filter(None, table.columns[name]))
        weight: Literal["certain", "open", "possible"] = "possible"
        if name in documents and len(set(filled)) == len(filled):
            weight = "certain" if documents == [name] else "open"
        yield Offer("fill_down", name), Grounds(weight, f"{_first_row(table, name, '')} is the first blank one")


def _markers(table: Table, column: str, alone: bool) -> Iterator[tuple[Offer, Grounds]]:
    """A word or a zero among ids that are numbered would join all its rows into one execution."""
    ids = set(table.columns[column]) - PLACEHOLDERS - {""}
    unnumbered = re.findall(r"(?m)^(?:[^\d\n\[({]+|0+(?:[.,]0+)?|-1|9{6,})$", "\n".join(ids))
    odd = ids.intersection(unnumbered)
    if not odd or (len(odd) > _MOST_MARKERS and not any(map(NO_ID.fullmatch, odd))):
        return
    numbered, counts = ids - odd, Counter(filter(odd.__contains__, table.columns[column]))
    counted_from_zero = any(id.lstrip("0") in ("1", "2", "1.0") for id in numbered)
    for marker in sorted(odd):
        usual = NO_ID.fullmatch(marker) and not (counted_from_zero and marker.startswith("0"))
        among_numbers = numbered and len(odd) <= _MOST_MARKERS
        certain = usual and (among_numbers or not (numbered or alone)) and marker.upper() != "NA"
        if certain or (counts[marker] > 1 and (usual or (among_numbers and not marker.startswith("0")))):
            evidence = f"it joins all its rows, from {_first_row(table, column, marker)}"
            yield Offer("empty", column, marker), Grounds("certain" if certain else "possible", evidence)


def _scopes(table: Table, column: str) -> Iterator[tuple[Offer, Grounds]]:
    """An order may well span two companies or years. Only SAP's keys are known to start again."""
    for scope in [name for name in table.columns if key(name) in SCOPES and name != column]:
        parts = table.columns[scope]
        if len(set(parts) - {""}) < 2:
            continue
        first: dict[str, str] = {}
        pairs = zip(table.columns[column], parts, strict=True)
        if clash := next(((o, part) for o, part in pairs if o and part and first.setdefault(o, part) != part), None):
            known = key(scope) in ("mandt", *SAP_KEYS.get(key(column), ()))
            complete = all(compress(parts, table.columns[column]))
            evidence = f"{clash[0]} occurs with {first[clash[0]]} and with {clash[1]}"
            yield Offer("per", column, scope), Grounds("certain" if known and complete else "possible", evidence)


def _clock(table: Table, column: str) -> Iterator[tuple[Offer, Grounds]]:
    cells = table.columns[column]
    if unit := rival_clock_unit(cells):
        example = max(filter(str.isdecimal, set(cells)), key=int)
        digits = ":".join(re.findall("..", example.zfill(6 if unit == "seconds" else 4)))
        minutes = int(example) // (60 if unit == "seconds" else 1)
        evidence = f"{example} in {_first_row(table, column, example)} is then {minutes // 60:02}:{minutes % 60:02}"
        weight: Literal["open", "possible"] = "open" if unit == "seconds" else "possible"
        yield Offer("clock_unit", column, unit), Grounds(weight, f"{evidence}, and otherwise {digits}")
