"""How a whole log's alignments use the net."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, TypeAlias

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.net.petri_net import Transition

Kind: TypeAlias = Literal["sync", "model", "log"]


class Tally:
    """A number of moves, and the executions that have them."""

    def __init__(self) -> None:
        self.moves = 0
        self.executions: set[str] = set()


class Usage:
    """Counts the moves of optimal alignments. Others prove no deviation, and are only counted in `left_out`."""

    def __init__(self) -> None:
        self.counted = self.left_out = 0
        self._tallies: defaultdict[tuple[Kind, str | None], Tally] = defaultdict(Tally)

    def add(self, alignment: Alignment) -> None:
        if alignment.status != "optimal":
            self.left_out += 1
            return
        self.counted += 1
        for move in alignment.moves:
            tally = self._tallies[move.kind, move.activity if move.kind == "log" else move.transition]
            tally.moves += 1
            tally.executions.add(alignment.execution)

    def at(self, transition: Transition, kind: Kind) -> Tally:
        """A log move has no transition, so it shows at each one that has its activity."""
        return self._tallies.get((kind, transition.label if kind == "log" else transition.id)) or Tally()

    def outside(self, activities: Iterable[str]) -> dict[str, Tally]:
        """The log moves of activities other than these, most frequent first."""
        known = set(activities)
        found = [(name, t) for (kind, name), t in self._tallies.items() if kind == "log" and name not in known]
        return {name or "": tally for name, tally in sorted(found, key=lambda item: (-item[1].moves, item[0]))}
