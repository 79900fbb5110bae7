"""The rows that a document or a step is made from, each with its partners in the joined tables."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import compress
from operator import and_

from ocalign_core.formats.logs.extracts.binding import Scope
from ocalign_core.formats.logs.extracts.keys import as_key, compound
from ocalign_core.formats.logs.extracts.loading import Fate, Loaded
from ocalign_core.formats.logs.recipe import Condition

_COMPARISONS: dict[str, Callable[[str, str], bool]] = {
    "same as": str.__eq__,
    "other than": str.__ne__,
    "longer than": lambda one, other: len(one) > len(other),
}


class Rows:
    """`positions` has, for each alias, the row of that table in each joined row.

    `lost` joined rows lack their key or a needed partner. They make nothing, but show whose history has a gap.
    """

    def __init__(
        self, scope: Scope, tables: Mapping[str, Loaded], alias: str, rows: Collection[int], lost: Collection[int] = ()
    ) -> None:
        self.scope, self.all_tables = scope, tables
        self.positions = {alias: [*rows, *lost]}
        self.lost = [False] * len(rows) + [True] * len(lost)

    def __len__(self) -> int:
        return len(self.lost)

    def table(self, alias: str) -> Loaded:
        return self.all_tables[self.scope.tables[alias].name]

    def locate(self, column: str) -> tuple[Loaded, str, list[int]]:
        """A column's table, its name there, and its row in each joined row."""
        alias, name = self.scope.locate(column)
        if alias not in self.positions:
            raise self.scope.error(f"a condition on “{column}” belongs to the join of “{alias}”")
        return self.table(alias), name, self.positions[alias]

    def cells(self, column: str) -> list[str]:
        table, name, rows = self.locate(column)
        return list(map(table.cells(name).__getitem__, rows))

    def keys(self, column: str) -> list[str]:
        table, name, rows = self.locate(column)
        return list(map(table.keys(name).__getitem__, rows))

    def is_plain(self, column: str) -> bool:
        table, name, _ = self.locate(column)
        return table.is_plain(name)

    def compound_keys(self, columns: Sequence[str]) -> list[str]:
        located = list(map(self.scope.locate, columns))
        if len({alias for alias, _ in located}) > 1:
            return compound([self.keys(column) for column in columns])
        table, _, rows = self.locate(columns[0])
        return list(map(table.compound_keys(name for _, name in located).__getitem__, rows))

    def meeting(self, conditions: Sequence[Condition]) -> list[bool]:
        """Whether each joined row meets all the conditions."""
        met = [True] * len(self)
        for condition in conditions:
            met = list(map(and_, met, self._meeting(condition)))
        return met

    def where(self, conditions: Sequence[Condition]) -> "Rows":
        for condition in conditions:
            self.keep(list(compress(range(len(self)), self._meeting(condition))))
        return self

    def keep(self, kept: Sequence[int]) -> None:
        """Keep these joined rows, some of them perhaps several times."""
        self.positions = {alias: list(map(rows.__getitem__, kept)) for alias, rows in self.positions.items()}
        self.lost = list(map(self.lost.__getitem__, kept))

    def add_lost(self, positions: Mapping[str, list[int]]) -> None:
        for alias, rows in positions.items():
            self.positions[alias] += rows
        self.lost += [True] * len(next(iter(positions.values()), ()))

    def meet(self, members: Sequence[int], fate: Fate) -> None:
        """Record the fate of the rows behind these joined rows."""
        for alias, rows in self.positions.items():
            self.table(alias).meet(map(rows.__getitem__, members), fate)

    def place(self, member: int) -> str:
        alias, rows = next(iter(self.positions.items()))
        return self.table(alias).place(rows[member])

    def _meeting(self, condition: Condition) -> list[bool]:
        table, name, rows = self.locate(condition.column)
        cells = map(table.cells(name).__getitem__, rows)
        allowed, barred = _codes(condition.one_of), _codes(condition.none_of)
        codes = table.codes(name) if rows else {}
        passing = {cell for cell, code in codes.items() if code not in barred and (not allowed or code in allowed)}
        if condition.to:
            holds = _COMPARISONS[condition.compared]
            triples = zip(cells, self.keys(condition.column), self.keys(condition.to), strict=True)
            return [cell in passing and holds(own.casefold(), other.casefold()) for cell, own, other in triples]
        return list(map(passing.__contains__, cells)) if passing else [False] * len(rows)


def _codes(values: Iterable[str]) -> set[str]:
    return {as_key(value.strip()).casefold() for value in values}
