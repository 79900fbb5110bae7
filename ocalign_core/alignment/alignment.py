"""Moves and alignments."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.alignment.settings import Settings

Status: TypeAlias = Literal["optimal", "bounded", "unsolved", "no-alignment"]
Standing: TypeAlias = Literal["conforming", "deviating", "still open", "undetermined", "without alignment"]


class Move(Struct, frozen=True, gc=False):
    """An event and a transition together (`sync`), or one of them alone. A silent move has no activity."""

    kind: Literal["sync", "log", "model"]
    event: str | None
    transition: str | None
    activity: str | None
    objects: tuple[str, ...]

    @property
    def silent(self) -> bool:
        return self.activity is None

    @property
    def deviates(self) -> bool:
        return self.kind != "sync" and self.activity is not None

    def cost(self, settings: Settings) -> int:
        if self.kind == "sync" or self.activity is None:
            return 0
        costs = settings.log_costs if self.kind == "log" else settings.model_costs
        return len(self.objects) * costs.get(self.activity, 1)


class Alignment(Struct, frozen=True):
    """The result for one execution. `moves` is in an order that can be replayed.

    `added_objects` maps each object that had to be added to its type. `earlier_steps` and `pending_steps` hold,
    per object, the transitions taken to lie before the extract and still to come. `reason` says in the user's terms
    why there are no moves.
    """

    execution: str
    status: Status
    cost: int | None = None
    lower_bound: int | None = None
    fitness: float | None = None
    moves: tuple[Move, ...] = ()
    added_objects: Mapping[str, str] = {}
    earlier_steps: Mapping[str, tuple[str, ...]] = {}
    pending_steps: Mapping[str, tuple[str, ...]] = {}
    reason: str | None = None

    @property
    def edges(self) -> list[tuple[int, int]]:
        """Index pairs of the moves that follow each other for some object."""
        objects = [move.objects for move in self.moves]
        if objects and objects.count(objects[0]) == len(objects):
            return list(_chain(len(objects)))
        edges: list[tuple[int, int]] = []
        following: dict[str, int] = {}
        for source in reversed(range(len(objects))):  # backwards, they come out sorted
            own = objects[source]
            if len(own) == 1:
                if target := following.get(own[0]):
                    edges.append((source, target))
            else:
                edges += [(source, target) for target in sorted(set(filter(None, map(following.get, own))))[::-1]]
            for o in own:
                following[o] = source
        return edges[::-1]

    @property
    def standing(self) -> Standing:
        """What may be said of the execution. Nothing unproven counts as conforming or as deviating."""
        if self.status == "no-alignment":
            return "without alignment"
        if self.status != "optimal":
            return "undetermined"
        return "deviating" if self.cost else "still open" if self.pending_steps else "conforming"


@lru_cache(maxsize=256)
def _chain(length: int) -> tuple[tuple[int, int], ...]:
    return tuple(pairwise(range(length)))


def standing_of(alignment: Alignment, accused: bool) -> Standing:
    """An execution that fits the net deviates all the same if a finding from another source names it."""
    return "deviating" if accused and alignment.standing in ("conforming", "still open") else alignment.standing


def successions(moves: Iterable[tuple[int, Move]]) -> list[tuple[int, int, str]]:
    """(earlier index, later index, object) for each two of these numbered moves that follow each other."""
    last: dict[str, int] = {}
    found = []
    for index, move in moves:
        for o in move.objects:
            if o in last:
                found.append((last[o], index, o))
            last[o] = index
    return found
