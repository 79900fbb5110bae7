"""Executions that differ in nothing but ids and dates have one alignment, each under its own names."""

from collections.abc import Hashable
from itertools import chain
from operator import attrgetter, itemgetter

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import latest_time

MOST_EVENTS = 200  # a larger execution hardly ever has a twin
MOST_MOVES = 200_000  # that are remembered at once

_activity, _objects = attrgetter("activity"), attrgetter("objects")


def shape_of(execution: Execution, settings: Settings) -> Hashable | None:
    """All that an engine or the replay can tell of an execution, but for names. None for a large one."""
    events, types = execution.events, execution.object_types
    if len(events) > MOST_EVENTS:
        return None
    shape: list[Hashable] = [tuple(types.values()), tuple(map(_activity, events))]
    if len(types) > 1:
        number, objects = {o: n for n, o in enumerate(types)}.__getitem__, list(map(_objects, events))
        shape += tuple(map(len, objects)), tuple(map(number, chain.from_iterable(objects)))
    if settings.open_since or settings.started_before:
        shape.append(tuple([(settings.may_have_started(e.time), settings.may_be_open(e.time)) for e in events]))
    if settings.equal_times == "any-order":
        times = [*[event.time for event in events], *map(latest_time, events)]
        rank = {time: n for n, time in enumerate(sorted(set(times)))}
        shape += tuple(map(rank.__getitem__, times)), tuple([event.sequence for event in events])
    return tuple(shape)


class _Pattern:
    """An alignment whose events and objects are numbers."""

    def __init__(self, alignment: Alignment, execution: Execution) -> None:
        self._alignment, moves = alignment, alignment.moves
        self._number = {o: n for n, o in enumerate(execution.object_types)}
        position: dict[str | None, int] = {event.id: n for n, event in enumerate(execution.events)}
        bindings = {own: n for n, own in enumerate({m.objects: 0 for m in moves if m.event is None}, len(position))}
        self._bindings = [[self._number[o] for o in objects] for objects in bindings]
        # Per move, the position of its event or, counted on from there, that of its binding.
        sources = [bindings[move.objects] if move.event is None else position[move.event] for move in moves]
        self._pick = itemgetter(*sources, 0)  # of one alone, it would make no tuple
        self._kinds = [move.kind for move in moves]
        self._transitions = [move.transition for move in moves]
        self._activities = [move.activity for move in moves]

    def filled(self, execution: Execution) -> Alignment:
        first, names = self._alignment, list(execution.object_types)
        ids: list[str | None] = [event.id for event in execution.events]
        objects = [event.objects for event in execution.events]
        for binding in self._bindings:
            ids.append(None)
            objects.append(tuple(map(names.__getitem__, binding)))
        moves = tuple(map(Move, self._kinds, self._pick(ids), self._transitions, self._activities, self._pick(objects)))
        earlier = {names[self._number[o]]: own for o, own in first.earlier_steps.items()} if first.earlier_steps else {}
        pending = {names[self._number[o]]: own for o, own in first.pending_steps.items()} if first.pending_steps else {}
        return Alignment(execution.id, "optimal", first.cost, first.cost, first.fitness, moves, {}, earlier, pending)


class Twins:
    """Remembers by shape the alignments that are proven, and have been replayed."""

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[Alignment, Execution] | _Pattern] = {}
        self._moves = 0

    def remember(self, shape: Hashable, alignment: Alignment, execution: Execution) -> None:
        """The name of an added object may be taken in a twin."""
        if self._moves > MOST_MOVES:
            self._known, self._moves = {}, 0
        if alignment.status == "optimal" and not alignment.added_objects:
            self._known[shape] = alignment, execution
            self._moves += len(alignment.moves)

    def alignment(self, shape: Hashable, execution: Execution) -> Alignment | None:
        known = self._known.get(shape)
        if isinstance(known, tuple):  # most shapes occur once, so a pattern is made only for the second
            known = self._known[shape] = _Pattern(*known)
        return known.filled(execution) if known else None
