"""An easier problem, in which some shared model moves are settled: each has become an event, with its place in time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import Automaton
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.fronts import LOG, Path, Segment
from ocalign_core.engines.fast.meetings import Slot
from ocalign_core.engines.fast.problem import NO_EVENT, Problem, Solution
from ocalign_core.engines.fast.sequencing import Sequencing
from ocalign_core.engines.fast.traces import leeway, state_before, states_along
from ocalign_core.support.deadline import Deadline


class Date(NamedTuple):
    """An object's part in a settled move, which is due in a range of its layers."""

    event: int
    transition: int
    first: int
    last: int


# Settled moves that wait for each other: bindings, each with the objects through which it waits and is waited for.
Knot: TypeAlias = list[tuple[Sequence[Slot], set[int]]]


class Settled(NamedTuple):
    """`order` gives the number that each event of `problem` had. Those from `known` on are settled moves."""

    problem: Problem
    order: Sequence[int]
    known: int
    knots: Sequence[Knot]

    @classmethod
    def of(cls, problem: Problem, bindings: Sequence[Sequence[Slot]], flow: Flow, deadline: Deadline) -> "Settled":
        """One of each knot is left out. Tied events are put in one order that suits the flow."""
        known, model = len(problem.events), problem.model
        times = {n: problem.between(*members[0][1:])[1] for n, members in enumerate(bindings, known)}
        dates: defaultdict[int, list[Date]] = defaultdict(list)
        for event, members in enumerate(bindings, known):
            for transition, o, first, last in members:
                layers = _layers(problem, o, first, last)
                dates[o].append(Date(event, transition, layers[0], layers[-1]))
        loops = [(loop, _layers(problem, loop.object, loop.layer, loop.layer)) for loop in flow.loops]
        sequence, paths = list(range(known)), list[Sequence[Segment]](flow.paths)
        if problem.ties:
            sequencing = Sequencing(problem, problem.ties, flow, deadline)
            sequence, paths = sequencing.order, list(sequencing.paths)
            problem = problem.in_order(sequence)
        for loop, layers in loops:
            loop.insert(paths, loop.object, layers)
        diaries = {}
        for o, own in dates.items():
            automaton, path = problem.lifecycles[o].lattice.automaton, tuple(paths[o])
            diaries[o] = list(_in_turn(automaton, path, _narrowed(automaton, path, own), times))
        events = [*problem.events, *(tuple(sorted(slot.object for slot in members)) for members in bindings)]
        classes = [*problem.classes, *(model.settled(members[0].transition) for members in bindings)]
        play = _Play(problem, events, diaries)
        knots = [[(bindings[event - known], objects) for event, objects in knot.items()] for knot in play.knots]
        order = [sequence[event] if event < known else event for event in play.order]
        return cls(Problem(model, classes, events, problem.lifecycles).in_order(play.order), order, known, knots)

    def lifted(self, solution: Solution) -> Solution:
        """From a solution of the easier problem, that of the first."""
        firings = solution.renumbered(self.order).firings
        kept = [(e if e < self.known else NO_EVENT, t, own) for e, t, own in firings if e < self.known or t != LOG]
        return solution._replace(firings=kept)


def _layers(problem: Problem, o: int, first: int, last: int) -> range:
    """A move at a block can be anywhere in it."""
    start, end = problem.block_at(o, first), problem.block_at(o, last)
    return range(start.first if start else first, (end.end if end else last) + 1)


def _narrowed(automaton: Automaton, path: Path, dates: Iterable[Date]) -> Iterator[Date]:
    """A leader's layers were chosen for another path. This one may leave its move less room."""
    taken = Counter[tuple[int, int]]()
    for date in dates:
        t, layers = date.transition, range(date.first, date.last + 1) if date.first < date.last else ()
        layer = next((n for n in layers if path[n][0].count(t) > taken[t, n]), None)
        if layer is None:
            yield date
        else:
            taken[t, layer] += 1
            first, last = leeway(automaton, path, layer)
            yield date._replace(first=max(first, date.first), last=min(last, date.last))


def _in_turn(automaton: Automaton, path: Path, dates: Iterable[Date], times: Mapping[int, int]) -> Iterator[Date]:
    """The moves of one layer come as their leaders do if that leads where the path does, and else as in the path."""
    for layer, group in groupby(sorted(dates, key=attrgetter("last")), key=attrgetter("last")):
        timed, moves = sorted(group, key=lambda date: times[date.event]), path[layer][0]
        if len(timed) > 1:
            state, transitions = state_before(path, layer), [date.transition for date in timed]
            if states_along(automaton, state, transitions)[-1] != states_along(automaton, state, moves)[-1]:
                timed.sort(key=lambda date: (*moves, date.transition).index(date.transition))
        yield from timed


class _Play:
    """An order near the file's, with each move as early as can be. Of moves that wait for each other, the last goes."""

    def __init__(self, problem: Problem, events: Sequence[Sequence[int]], diaries: Mapping[int, list[Date]]) -> None:
        self._events, self._traces, self._known = events, problem.traces, len(problem.events)
        self._dates = {o: own[::-1] for o, own in diaries.items()}
        self._layers, self._absent = [0] * len(self._traces), list(map(len, events))
        # Per object: the event and the date that it is ready for, and the layer in which its next date is due.
        self._at_event, self._at_date, self._due = ([NO_EVENT] * len(self._traces) for _ in range(3))
        self._ready: list[tuple[int, int]] = []
        self._done: set[int] = set()
        self.order: list[int] = []
        self.knots: list[dict[int, set[int]]] = []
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
        layers, absent, is_logged = self._layers, self._absent, event < self._known
        for o in self._events[event]:
            layer = layers[o] = layers[o] + is_logged
            if is_logged and layer < self._due[o]:  # by far the most frequent case
                following = self._at_event[o] = self._traces[o][layer]
                absent[following] -= 1
                if not absent[following]:
                    heappush(self._ready, (following, following))
            else:
                self._arrive(o)

    def _next_date(self, o: int) -> Date | None:
        dates = self._dates.get(o)
        while dates and dates[-1].event in self._done:
            dates.pop()
        return dates[-1] if dates else None

    def _arrive(self, o: int) -> None:
        date, layer, trace = self._next_date(o), self._layers[o], self._traces[o]
        self._due[o] = date.first if date else len(trace)
        if date and date.first <= layer:
            self._come(o, date.event, self._at_date)
        if layer < (date.last if date else len(trace)):
            self._come(o, trace[layer], self._at_event)

    def _come(self, o: int, event: int, places: list[int]) -> None:
        if places[o] != event:
            places[o] = event
            self._absent[event] -= 1
            if not self._absent[event]:
                heappush(self._ready, (event if event < self._known else -1, event))

    def _deadlock(self, event: int) -> int:
        """The move to leave out."""
        awaited: dict[int, int] = {}
        while event not in awaited:
            o = awaited[event] = next(
                o for o in self._events[event] if event not in (self._at_event[o], self._at_date[o])
            )
            date, layer = self._next_date(o), self._layers[o]
            event = date.event if date and date.last <= layer else self._traces[o][layer]
        cycle = list(awaited)[list(awaited).index(event) :]
        moves = [(before, own) for before, own in pairwise([cycle[-1], *cycle]) if own >= self._known]
        self.knots.append({own: {awaited[before], awaited[own]} for before, own in moves})
        return max(cycle)
