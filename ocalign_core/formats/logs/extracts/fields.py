"""The attributes of documents and events, from the joined rows that make each of them."""

from collections.abc import Collection, Iterator, Sequence
from itertools import repeat
from operator import eq

from ocalign_core.formats.logs.extracts.keys import as_key
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.extracts.values import Number, Numbers, exact_sum
from ocalign_core.formats.logs.recipe import Condition, Field, title
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.log.event_log import Attribute, Value

Groups = Collection[list[int]]
"""For each document or event, the joined rows that make it."""


def attributes(rows: Rows, groups: Groups, numbers: Numbers, remarks: Remarks) -> Iterator[tuple[Attribute, ...]]:
    """Those of each group in turn. Equal values share one attribute."""
    columns = []
    firsts = [group[0] for group in groups]
    further = [n for group in groups for n in group[1:]], [group[0] for group in groups for _ in group[1:]]
    for field in rows.scope.part.attributes:
        if field.kind == "sum":
            values: Sequence[Value | None] = sums(rows, groups, field.column, field.negative, numbers)
        else:
            own = _values(rows, field, numbers)
            agree = all(map(eq, *(map(own.__getitem__, side) for side in further)))
            values = list(map(own.__getitem__, firsts)) if agree else _firsts(rows, groups, field, own, remarks)
        shared = {
            value: None if value is None or value == "" else Attribute(field.name, value) for value in set(values)
        }
        columns.append(map(shared.__getitem__, values))
    if not columns:
        return repeat((), len(groups))
    return map(tuple, map(filter, repeat(None), zip(*columns, strict=True)))


def sums(
    rows: Rows, groups: Groups, column: str, negative: Sequence[Condition], numbers: Numbers
) -> list[Number | None]:
    """Each row counts once, however often joins repeat it. A cell that is no number leaves its sum unknown."""
    values = _signed(rows, column, negative, numbers)
    cells, positions = rows.cells(column), rows.locate(column)[2]

    def total(group: list[int]) -> Number | None:
        parts = {positions[n]: values[n] for n in group if cells[n]}
        return exact_sum(list(parts.values())) if parts else None

    return [values[group[0]] if len(group) == 1 else total(group) for group in groups]


def _signed(rows: Rows, column: str, negative: Sequence[Condition], numbers: Numbers) -> list[Number | None]:
    """Some exports have put the minus in already, so a flag sets the sign rather than turns it."""
    table, name, _ = rows.locate(column)
    values = list(map(numbers.of((table, name)).get, rows.cells(column)))
    if not negative:
        return values
    pairs = zip(values, rows.meeting(negative), strict=True)
    return [value and (-abs(value) if minus else abs(value)) for value, minus in pairs]


def _values(rows: Rows, field: Field, numbers: Numbers) -> Sequence[Value | None]:
    if field.kind == "number":
        return _signed(rows, field.column, field.negative, numbers)
    if field.words:
        cells = rows.cells(field.column)
        words = {as_key(code).casefold(): word for code, word in field.words.items()}
        meant = {cell: words.get(as_key(cell).casefold(), words.get("*", as_key(cell))) for cell in set(cells)}
        return list(map(meant.get, cells))
    return rows.keys(field.column) if field.kind == "code" else rows.cells(field.column)


def _firsts(
    rows: Rows, groups: Groups, field: Field, values: Sequence[Value | None], remarks: Remarks
) -> list[Value | None]:
    def first(group: list[int]) -> Value | None:
        own = [value for value in dict.fromkeys(map(values.__getitem__, group)) if value is not None and value != ""]
        if len(own) > 1 and field.kind == "code":
            return ", ".join(map(str, own))
        if len(own) > 1:
            reason = f"{title(rows.scope.part)}: its rows differ in “{field.name}”; the first value is kept"
            remarks.add("noted", "attribute", reason, rows.place(group[0]))
        return own[0] if own else None

    return [values[group[0]] if len(group) == 1 else first(group) for group in groups]
