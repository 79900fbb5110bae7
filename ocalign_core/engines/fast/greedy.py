"""Some alignment in one pass over the events. It proves nothing, but is there when the time runs out.

Each event takes the decision that leaves the least to pay, by the objects' costs to go. Model moves are made only
when an event or the end needs them, with the partners that lose least by them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import chain, count
from math import inf
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.bindings import NEARBY
from ocalign_core.engines.fast.fronts import END, LOG, Moves
from ocalign_core.engines.fast.lattice import Lattice
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.problem import NO_EVENT, Firing, Problem, Solution
from ocalign_core.engines.fast.regrets import Ahead, Regrets
from ocalign_core.support.deadline import Deadline

PASSES = 4
CAUTION = 1_000  # in units of the dearest move
KEENNESS = 4
DEPTH = 4  # of partners that first need partners of their own
STATES = 200  # looked at for one object's way to an event


class Stuck(Exception):
    """A model move has no partners."""


class Way(NamedTuple):
    """Model moves, and the state after them and the goal."""

    price: float
    moves: Moves
    state: int


def greedy_solution(
    problem: Problem, addable: Sequence[Lifecycle], deadline: Deadline, *, keen: bool
) -> Solution | None:
    """`keen` is for a problem whose log moves are already chosen: the other events synchronise if they can."""
    cautious: set[int] = set()
    for _ in range(PASSES):
        greedy = Greedy(problem, addable, deadline, KEENNESS if keen else 1, cautious)
        if not greedy.unfinished:
            return greedy.solution
        if cautious >= greedy.unfinished:
            break
        cautious |= greedy.unfinished
    return None


class Greedy:
    """One pass. `solution` is valid unless objects are `unfinished`.

    An object expects to pay for all who are in a move with it. `keenness` makes log moves seem dearer than they are.
    The `cautious` objects have been left without partners before, and do not count on shared model moves.
    """

    def __init__(
        self, problem: Problem, addable: Sequence[Lifecycle], deadline: Deadline, keenness: int, cautious: set[int]
    ) -> None:
        self._problem, self._addable, self._deadline, model = problem, addable, deadline, problem.model
        self._cautious = cautious
        sizes = [max(1, sum(rule.fixed.values())) for rule in model.rules]
        self._whole = [cost * size for cost, size in zip(model.costs, sizes, strict=True)]
        self._feared = [cost + CAUTION * model.unit * (t in model.shared) for t, cost in enumerate(self._whole)]
        pairs = zip(problem.classes, problem.events, strict=True)
        self._classes = [model.dearer(own, keenness * len(objects)) for own, objects in pairs]
        self._regrets: dict[tuple[Lifecycle, bool], Regrets | None] = {}
        self._ways: dict[tuple[Lifecycle, int, int], list[Way]] = {}
        self._lifecycles: list[Lifecycle] = []
        # Per type, the objects that would lose the same by any move. They are sorted in when a partner is sought.
        self._alike: defaultdict[str, dict[object, set[int]]] = defaultdict(dict)
        self._likeness: dict[int, object] = {}
        self._moved: set[int] = set()
        self._states, self._layers, self._ahead = list[int](), list[int](), list[Sequence[Ahead]]()
        self._firings: list[Firing] = []
        for lifecycle, trace in zip(problem.lifecycles, problem.traces, strict=True):
            self._enter(lifecycle, trace)
        for event in range(len(problem.events)):
            self._decide(event)
        for _ in range(DEPTH):  # finishing one object can leave its partners unfinished
            for o in range(len(self._lifecycles)):
                self._finish(o)
        self.unfinished = {o for o in range(len(self._lifecycles)) if not self._accepts(o)}
        self.solution = Solution(self._firings, self._lifecycles[len(problem.lifecycles) :])

    def _finish(self, o: int) -> None:
        if not self._accepts(o):
            with suppress(Stuck):
                self._reach(o, END, frozenset())

    def _enter(self, lifecycle: Lifecycle, trace: Sequence[int]) -> int:
        self._deadline.left()
        key = lifecycle, len(self._lifecycles) in self._cautious
        if key not in self._regrets:
            lattice = Lattice(lifecycle.lazy, self._feared if key[1] else self._whole)
            self._regrets[key] = Regrets(lattice, lattice.unfolded.accepting) if lattice.unfolded else None
        regrets = self._regrets[key]
        self._ahead.append(regrets.costs_to_go([self._classes[e] for e in trace], ()) if regrets else ())
        self._moved.add(len(self._lifecycles))
        self._lifecycles.append(lifecycle)
        self._states.append(START)
        self._layers.append(0)
        return len(self._lifecycles) - 1

    def _decide(self, event: int) -> None:
        objects, own, decision = self._problem.events[event], self._classes[event], LOG
        least = own.log_cost + sum([self._to_go(o, self._states[o], 1) for o in objects])
        for transition in own.candidates:
            if (cost := self._cost_of(transition, objects)) <= least:
                decision, least = transition, cost
        if decision != LOG and not self._enable(decision, objects):
            decision = LOG
        self._fire(event, decision, objects)
        for o in objects:
            self._layers[o] += 1
        for o in objects:
            if self._layers[o] == len(self._problem.traces[o]):
                self._finish(o)  # later there may be no partners left

    def _cost_of(self, transition: int, objects: Sequence[int]) -> float:
        """Objects that lack the same shared move can take it together."""
        cost, costs, lacking = 0.0, self._problem.model.costs, Counter[int]()
        for o in objects:
            way = self._best_way(o, transition)
            if way is None:
                return inf
            cost += self._to_go(o, way.state, 1)
            if way.moves:
                cost += sum([self._feared[t] if o in self._cautious else costs[t] for t in way.moves])
                lacking.update(way.moves)
        return cost + sum([max(0, self._whole[t] - costs[t] * members) for t, members in lacking.items()])

    def _enable(self, transition: int, objects: Sequence[int]) -> bool:
        try:
            for o in objects:
                self._reach(o, transition, frozenset())
        except Stuck:
            return False
        return all(self._step(o, transition) is not None for o in objects)

    def _reach(self, o: int, goal: int, busy: frozenset[int]) -> None:
        """Make the model moves that come before a transition, or before the END."""
        way = self._best_way(o, goal, is_event=not busy)
        if way is None:
            raise Stuck
        for transition in way.moves:
            members, model = [o], self._problem.model
            for kind, weight in model.rules[transition].fixed.items():
                for _ in range(weight - (kind == self._lifecycles[o].kind)):
                    members.append(self._partner(o, kind, transition, busy.union(members), len(busy)))
            for kind in model.rules[transition].variable if transition in model.shared else ():
                relatives = {other for member in members for other in self._relatives(member, kind)}
                members += [other for other in relatives - busy - set(members) if self._gains(other, transition)]
            self._fire(NO_EVENT, transition, sorted(members))

    def _gains(self, o: int, transition: int) -> bool:
        """Whether the move is on one of the object's cheapest ways."""
        target, price = self._step(o, transition), self._whole[transition]
        return target is not None and self._to_go(o, target) + price <= self._to_go(o, self._states[o]) and price > 0

    def _partner(self, o: int, kind: str, transition: int, busy: frozenset[int], depth: int) -> int:
        """Of those that lose least, the one nearest to the object in the log."""
        self._deadline.left()
        losses: dict[int, float] = {}
        for other in chain(self._relatives(o, kind), self._strangers(kind, busy)):
            if other not in busy and other not in losses:
                way = self._best_way(other, transition, is_event=False)
                if way and (depth < DEPTH or not way.moves):
                    extra = sum([self._whole[t] for t in way.moves])
                    losses[other] = extra + self._to_go(other, way.state) - self._to_go(other, self._states[other])
        addable = [lifecycle for lifecycle in self._addable if lifecycle.kind == kind]
        if not losses and not (addable and depth < DEPTH):
            raise Stuck
        partner = min(losses, key=losses.__getitem__) if losses else self._enter(addable[0], ())
        self._reach(partner, transition, busy)
        return partner

    def _strangers(self, kind: str, busy: frozenset[int]) -> list[int]:
        """The first of each group of objects that are alike."""
        for o in self._moved:
            groups, ahead = self._alike[self._lifecycles[o].kind], self._ahead[o]
            if (old := self._likeness.get(o)) in groups:
                groups[old].remove(o)
                if not groups[old]:
                    del groups[old]
            new = self._likeness[o] = self._lifecycles[o], self._states[o], ahead and id(ahead[self._layers[o]][0])
            groups.setdefault(new, set()).add(o)
        self._moved.clear()
        return sorted([min(free) for group in self._alike[kind].values() if (free := group - busy)])

    def _relatives(self, o: int, kind: str) -> Iterator[int]:
        trace, layer = self._problem.traces[o] if o < len(self._problem.traces) else (), self._layers[o]
        for event in chain(trace[layer : layer + NEARBY], reversed(trace[max(0, layer - NEARBY) : layer])):
            yield from (other for other in self._problem.events[event] if self._lifecycles[other].kind == kind)

    def _best_way(self, o: int, goal: int, is_event: bool = True) -> Way | None:
        key = self._lifecycles[o], self._states[o], goal
        if key not in self._ways:
            self._ways[key] = list(self._search(*key))
        ways = self._ways[key]
        if len(ways) < 2:
            return ways[0] if ways else None
        return min(ways, key=lambda way: way.price + self._to_go(o, way.state, is_event))

    def _search(self, lifecycle: Lifecycle, start: int, goal: int) -> Iterator[Way]:
        """Dijkstra. Without costs to go, there is nothing to choose but the nearest way."""
        automaton, order, settled = lifecycle.lattice.automaton, count(), set[int]()
        queue: list[tuple[float, int, int, Moves]] = [(0, next(order), start, ())]
        targets = set[int]()
        while queue and (goal == END or len(settled) < STATES):
            price, _, state, moves = heappop(queue)
            if state in settled:
                continue
            self._deadline.left()
            settled.add(state)
            target = (state if automaton.accepts(state) else None) if goal == END else automaton.step(state, goal)
            if target is not None and target not in targets:
                targets.add(target)
                yield Way(price, moves, target)
                if goal == END or not lifecycle.lattice.unfolded:
                    return
            for transition, after in automaton.moves(state, None if goal == END else (goal,), frozenset()).items():
                heappush(queue, (price + self._whole[transition], next(order), after, (*moves, transition)))

    def _to_go(self, o: int, state: int, events_on: int = 0) -> float:
        if not self._ahead[o]:
            return 0
        to_go, rest = self._ahead[o][self._layers[o] + events_on]
        return to_go[state] + rest

    def _accepts(self, o: int) -> bool:
        return self._lifecycles[o].lattice.automaton.accepts(self._states[o])

    def _step(self, o: int, transition: int) -> int | None:
        return self._lifecycles[o].lattice.automaton.step(self._states[o], transition)

    def _fire(self, event: int, decision: int, objects: Sequence[int]) -> None:
        self._firings.append((event, decision, objects))
        self._moved.update(objects)
        for o in objects if decision != LOG else ():
            self._states[o] = self._step(o, decision) or START
