"""The cheapest model moves between the states of a region."""

from heapq import heappop, heappush
from itertools import chain
from math import inf
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.lone.terms import SCALE, Steps, Tariff
from ocalign_core.net.regions import END, FINISH, START, Region

ANYWHERE = -1  # the state of an object that may have started earlier, until an event is matched

# Per state, its (other end, cost, steps). A block that is passed by model moves alone is one such arc.
Arcs: TypeAlias = list[list[tuple[int, float, Steps]]]


class Tree(NamedTuple):
    """The cost of each state from one root, and the arc by which it is reached: (state before, steps)."""

    costs: dict[int, float]
    parents: dict[int, tuple[int, Steps]]

    def arcs_to_root(self, state: int) -> list[Steps]:
        arcs = []
        while state in self.parents:
            state, steps = self.parents[state]
            arcs.append(steps)
        return arcs


class Ways:
    """`to_end` lacks the states that cannot finish, and no way leads into one."""

    def __init__(self, region: Region, tariff: Tariff) -> None:
        self.region, self.tariff = region, tariff
        self.activities = {activity for step in region.steps if (activity := tariff.activities[step]) is not None}
        self.branches = {s: [Ways(own, tariff) for own in block.branches] for s, block in region.blocks.items()}
        forwards = [self._arcs(state) for state in range(len(region.arcs))]
        backwards: Arcs = [[] for _ in forwards]
        for source, arcs in enumerate(forwards):
            for target, cost, steps in arcs:
                backwards[target].append((source, cost, steps))
        self._from_end = _tree(backwards, END, inf)
        self.to_end = self._from_end.costs
        self.forwards = [[arc for arc in arcs if arc[0] in self.to_end] for arcs in forwards]
        self.to_end[ANYWHERE] = self.to_end.get(START, 0) % SCALE
        self._endings: dict[int, Steps] = {}

    def within(self, state: int, radius: float) -> Tree:
        if state != ANYWHERE:
            return _tree(self.forwards, state, radius)
        costs, parents = _tree(self.forwards, START, inf)
        earlier = {target: (source, _earlier(steps)) for target, (source, steps) in parents.items()}
        return Tree({ANYWHERE: 0} | {target: cost % SCALE for target, cost in costs.items()}, earlier)

    def ending(self, state: int) -> Steps:
        if state == ANYWHERE:
            return _earlier(self.ending(START))
        if state not in self._endings:
            self._endings[state] = tuple(chain(*self._from_end.arcs_to_root(state)))
        return self._endings[state]

    def _arcs(self, state: int) -> list[tuple[int, float, Steps]]:
        if state not in self.branches:
            arcs, costs = self.region.arcs[state], self.tariff.model_costs
            return [(to, 0, ()) if step == FINISH else (to, costs[step], (step,)) for step, to in arcs]
        branches = self.branches[state]
        if not all(START in own.to_end for own in branches):
            return []
        steps = tuple(chain(*[own.ending(START) for own in branches]))
        return [(self.region.blocks[state].exit, sum(own.to_end[START] for own in branches), steps)]


def _earlier(steps: Steps) -> Steps:
    return tuple([~step for step in steps])


def _tree(arcs: Arcs, root: int, radius: float) -> Tree:
    """Dijkstra's. Of equally cheap ways it takes one with the fewest steps."""
    tree = Tree({}, {})
    queue: list[tuple[float, int, int, int, Steps]] = [(0, 0, root, root, ())]
    while queue:
        cost, length, state, parent, steps = heappop(queue)
        if state in tree.costs:
            continue
        tree.costs[state] = cost
        if state != root:
            tree.parents[state] = parent, steps
        for target, price, steps in arcs[state]:
            if target not in tree.costs and cost + price <= radius:
                heappush(queue, (cost + price, length + len(steps), target, state, steps))
    return tree
