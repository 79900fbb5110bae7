"""The rows that a log's events were made from, in a tenth of the memory that a dictionary would take."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import starmap

from ocalign_core.log.event_log import SourceRow


class Sources(Mapping[str, tuple[SourceRow, ...]]):
    """Three parallel lists with an entry for each row: its event's id, its table, and its number."""

    def __init__(self, events: list[str], tables: list[str], numbers: Iterable[int]) -> None:
        self.events, self.tables, self.numbers = events, tables, array("I", numbers)

    @classmethod
    def of(cls, sources: Mapping[str, tuple[SourceRow, ...]]) -> "Sources":
        if isinstance(sources, Sources):
            return sources
        events = [id for id, rows in sources.items() for _ in rows]
        rows = [row for own in sources.values() for row in own]
        return cls(events, [row.table for row in rows], [row.number for row in rows])

    def pairs(self, id: str) -> list[tuple[str, int]]:
        """An event's rows as bare (table, number), which is quicker. None of them for an unknown event."""
        first, further = self._positions
        if id in further:
            return [(self.tables[n], self.numbers[n]) for n in (first[id], *further[id])]
        return [] if (n := first.get(id)) is None else [(self.tables[n], self.numbers[n])]

    def __getitem__(self, id: str) -> tuple[SourceRow, ...]:
        if not (rows := self.pairs(id)):
            raise KeyError(id)
        return tuple(starmap(SourceRow, rows))

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions[0])

    def __len__(self) -> int:
        return len(self._positions[0])

    def __bool__(self) -> bool:
        return bool(self.events)

    @cached_property
    def _positions(self) -> tuple[dict[str, int], dict[str, list[int]]]:
        """Each event's first row, and its further ones. Most logs are never asked."""
        first: dict[str, int] = {}
        further: dict[str, list[int]] = {}
        for n, id in enumerate(self.events):
            if first.setdefault(id, n) != n:
                further.setdefault(id, []).append(n)
        return first, further
