"""An easier problem, in which some shared model moves are settled: each has become an event, with its place in time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.fronts import LOG, Path
from ocalign_core.engines.fast.meetings import Slot
from ocalign_core.engines.fast.problem import NO_EVENT, Problem, Solution
from ocalign_core.engines.fast.traces import state_before


class Date(NamedTuple):
    """An object's part in a settled move, which is due in a range of its layers."""

    event: int
    transition: int
    first: int
    last: int


# Settled moves that wait for each other: per binding, the objects through which it waits and is waited for.
Knot: TypeAlias = dict[int, set[int]]


class Settled(NamedTuple):
    """`order` gives the number that each event of `problem` had. Those from `known` on are settled moves."""

    problem: Problem
    order: Sequence[int]
    known: int
    knots: Sequence[Knot] = ()

    @classmethod
    def in_order(cls, problem: Problem, order: Sequence[int]) -> "Settled":
        return cls(problem.in_order(order), order, len(order))

    @classmethod
    def with_moves(cls, problem: Problem, bindings: Sequence[Sequence[Slot]], paths: Sequence[Path]) -> "Settled":
        """One of each knot is left out. `paths` say in which order an object takes the moves of one layer."""
        known, model = len(problem.events), problem.model
        events = [*problem.events, *(tuple(sorted(slot.object for slot in members)) for members in bindings)]
        classes = [*problem.classes, *(model.settled(members[0].transition) for members in bindings)]
        times = {n: problem.between(*members[0][1:])[1] for n, members in enumerate(bindings, known)}
        dates: defaultdict[int, list[Date]] = defaultdict(list)
        for event, members in enumerate(bindings, known):
            for transition, o, first, last in members:
                dates[o].append(Date(event, transition, first, last))
        play = _Play(problem, events, {o: list(_in_turn(problem, o, own, paths[o], times)) for o, own in dates.items()})
        return cls(
            Problem(model, classes, events, problem.lifecycles).in_order(play.order), play.order, known, play.knots
        )

    def lifted(self, solution: Solution) -> Solution:
        """From a solution of the easier problem, that of the first."""
        firings = solution.renumbered(self.order).firings
        kept = [(e if e < self.known else NO_EVENT, t, own) for e, t, own in firings if e < self.known or t != LOG]
        return solution._replace(firings=kept)


def _in_turn(problem: Problem, o: int, dates: list[Date], path: Path, times: Mapping[int, int]) -> Iterator[Date]:
    """The moves of one layer come as their leaders do, if the object can take them so, and else as in its path."""
    step = problem.lifecycles[o].lattice.automaton.step

    def outcome(layer: int, own: list[Date]) -> int | None:
        state: int | None = state_before(path, layer)
        for date in own:
            state = None if state is None else step(state, date.transition)
        return state

    for layer, group in groupby(sorted(dates, key=attrgetter("last")), key=attrgetter("last")):
        timed = sorted(group, key=lambda date: times[date.event])
        planned = sorted(timed, key=lambda date: (*path[date.last][0], date.transition).index(date.transition))
        yield from timed if outcome(layer, planned) in (None, outcome(layer, timed)) else planned


class _Play:
    """An order near the file's, with each move as early as can be. Of moves that wait for each other, the last goes."""

    def __init__(self, problem: Problem, events: Sequence[Sequence[int]], diaries: Mapping[int, list[Date]]) -> None:
        self._events, self._traces, self._known = events, problem.traces, len(problem.events)
        self._dates = {o: own[::-1] for o, own in diaries.items()}
        self._layers, self._present = [0] * len(self._traces), [set[int]() for _ in events]
        self._ready: list[tuple[int, int]] = []
        self._done: set[int] = set()
        self.order: list[int] = []
        self.knots: list[Knot] = []
        for o in range(len(self._traces)):
            self._arrive(o)
        for first in range(len(events)):
            while first not in self._done:
                if self._ready:
                    self.order.append(heappop(self._ready)[1])
                    self._pass(self.order[-1])
                else:
                    self._pass(self._deadlock(first))

    def _pass(self, event: int) -> None:
        self._done.add(event)
        for o in self._events[event]:
            self._layers[o] += event < self._known
            self._arrive(o)

    def _next_date(self, o: int) -> Date | None:
        dates = self._dates.get(o)
        while dates and dates[-1].event in self._done:
            dates.pop()
        return dates[-1] if dates else None

    def _arrive(self, o: int) -> None:
        date, layer = self._next_date(o), self._layers[o]
        options = [date.event] if date and date.first <= layer else []
        if layer < len(self._traces[o]) and not (date and date.last <= layer):
            options.append(self._traces[o][layer])
        for event in options:
            if o not in self._present[event]:
                self._present[event].add(o)
                if len(self._present[event]) == len(self._events[event]):
                    heappush(self._ready, (event if event < self._known else -1, event))

    def _deadlock(self, event: int) -> int:
        """The move to leave out."""
        awaited: dict[int, int] = {}
        while event not in awaited:
            o = awaited[event] = next(o for o in self._events[event] if o not in self._present[event])
            date, layer = self._next_date(o), self._layers[o]
            event = date.event if date and date.last <= layer else self._traces[o][layer]
        cycle = list(awaited)[list(awaited).index(event) :]
        moves = [(before, own) for before, own in pairwise([cycle[-1], *cycle]) if own >= self._known]
        self.knots.append({own - self._known: {awaited[before], awaited[own]} for before, own in moves})
        return max(cycle)
