"""Which moves a view shows, and which it folds away."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.graph import Part, reduced_moves
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution

Stretch: TypeAlias = tuple[int, ...]

_FOLD_ABOVE = 40
_NEIGHBOURS = 3  # on each side; a move of fifty objects must not bring in a hundred more


class Options(Struct, frozen=True):
    """`events` is the process execution itself. Unless `folded` is set, size decides. `opened` moves never fold."""

    part: Part | Literal["events"] = "all"
    silent: bool = False
    folded: bool | None = None
    opened: frozenset[int] = frozenset()


class Outline:
    """The moves of one part, by their index in the alignment, and those of them that are `shown`.

    Moves in `focus` are shown for their own sake, and the others as their neighbours.
    Where there is no alignment, the events stand in for moves, under negative numbers.
    """

    def __init__(self, execution: Execution, alignment: Alignment | None, options: Options) -> None:
        self.execution, self.options = execution, options
        self.types = {**execution.object_types, **(alignment.added_objects if alignment else {})}
        self.aligned = bool(alignment and alignment.moves)
        self.part = options.part if self.aligned else "events"
        if alignment and self.aligned:
            numbered = reduced_moves(alignment, "log" if self.part == "events" else self.part)
            self.moves = {index: move for index, move in numbered if options.silent or not move.silent}
        else:
            events = enumerate(execution.events, -len(execution.events))
            self.moves = {n: Move("sync", e.id, None, e.activity, e.objects) for n, e in events}
        self.paths: dict[str, list[int]] = {}
        for index, move in self.moves.items():
            for o in move.objects:
                self.paths.setdefault(o, []).append(index)
        self.deviations = [index for index, move in self.moves.items() if move.deviates]
        self.foldable = len(self.moves) > _FOLD_ABOVE
        self.shown = self.focus = set(self.moves)
        if self.foldable and options.folded is not False:
            seeds = self.deviations or self.paths.get(execution.lead, list(self.moves))[:8]
            self.focus = {*seeds, *(options.opened & self.moves.keys())}
            self.shown = self.around(seeds) | self.focus
            self._show_lone_moves()

    @property
    def folded(self) -> bool:
        return len(self.shown) < len(self.moves)

    @property
    def noun(self) -> str:
        return "event" if self.part == "events" else "move"

    @cached_property
    def deviating_objects(self) -> set[str]:
        return {o for index in self.deviations for o in self.moves[index].objects}

    @cached_property
    def events(self) -> dict[str, Event]:
        return {event.id: event for event in self.execution.events}

    def around(self, seeds: Iterable[int]) -> set[int]:
        """These moves, with their nearest neighbours."""
        sides: dict[int, tuple[set[int], set[int]]] = {seed: (set(), set()) for seed in seeds}
        for o in {o for seed in sides for o in self.moves[seed].objects}:
            path = self.paths[o]
            for position, index in enumerate(path):
                if index in sides:
                    sides[index][0].update(path[max(0, position - 1) : position])
                    sides[index][1].update(path[position + 1 : position + 2])
        found = set(sides)
        for before, after in sides.values():
            found.update(sorted(before)[-_NEIGHBOURS:], sorted(after)[:_NEIGHBOURS])
        return found

    def objects_of(self, moves: Iterable[int]) -> list[str]:
        """The objects of these moves, ordered so that those which share a move lie close together."""
        waiting = set(moves)
        found: dict[str, None] = {}
        for start in sorted(waiting):
            stack = [start]
            while stack:
                if (index := stack.pop()) in waiting:
                    waiting.remove(index)
                    fresh = [o for o in by_rarity(self.moves[index].objects, self.types) if o not in found]
                    found.update(dict.fromkeys(fresh))
                    stack += [step for o in fresh for step in self.paths[o]][::-1]
        return list(found)

    def steps(self, o: str) -> Iterator[int | Stretch]:
        """An object's path: each shown move, and each stretch of folded ones."""
        for shown, run in groupby(self.paths[o], self.shown.__contains__):
            moves = tuple(run)
            yield from moves if shown else [moves]

    def _show_lone_moves(self) -> None:
        """A fold takes as much room as the one small move that it would hide."""
        objects = {o for index in self.shown for o in self.moves[index].objects}
        lone = [step[0] for o in objects for step in self.steps(o) if isinstance(step, tuple) and len(step) == 1]
        self.shown.update(index for index in lone if len(self.moves[index].objects) == 1)


def by_rarity(objects: Sequence[str], types: Mapping[str, str]) -> Sequence[str]:
    """The rarest types first, so that an order is not lost among its items."""
    if len(objects) == 1:
        return objects
    by_type: dict[str, list[str]] = {}
    for o in objects:
        by_type.setdefault(types[o], []).append(o)
    return [o for own in sorted(by_type.values(), key=len) for o in own]
