"""How a whole log's alignments use the net."""

from collections import defaultdict
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.net.petri_net import Net, Transition

Kind: TypeAlias = Literal["sync", "model", "log"]


class Tally:
    """A number of moves, and the executions that have them."""

    def __init__(self) -> None:
        self.moves = 0
        self.executions: set[str] = set()


class Deviation(Struct, frozen=True):
    activity: str
    kind: Kind
    in_net: bool
    moves: int
    executions: set[str]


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

    def deviations(self, net: Net) -> list[Deviation]:
        """The log moves and the visible model moves of each activity, most frequent first."""
        labels = {transition.id: transition.label for transition in net.transitions}
        grouped: dict[tuple[str, Kind], list[Tally]] = {}
        for (kind, name), tally in self._tallies.items():
            activity = name if kind == "log" else labels[name or ""]
            if kind != "sync" and activity is not None:
                grouped.setdefault((activity, kind), []).append(tally)
        found = [
            Deviation(
                name,
                kind,
                name in labels.values(),
                sum(t.moves for t in own),
                set().union(*(t.executions for t in own)),
            )
            for (name, kind), own in sorted(grouped.items())
        ]
        return sorted(found, key=lambda deviation: -deviation.moves)
