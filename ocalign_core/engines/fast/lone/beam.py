"""Where an object may be in a region after some events, as far as that is not much dearer than the best.

Costs count from the alignment that has only log moves. So a log move is free, a synchronous move gains, and an event
changes nothing in a branch that lacks its activity.
"""

from collections.abc import Callable
from math import inf
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.engines.fast.lone.ways import Tree, Ways
from ocalign_core.net.regions import FINISH, START

ENTER = -2

# Model moves lead from one state to another, where a step takes the event or, for ENTER, a block does.
Advance: TypeAlias = tuple[int, int, int]
# The index of the position before the event. Without an advance it is a log move, or one inside the block.
Origin: TypeAlias = tuple[int, Advance | None]
# The front after an event, the change in the least cost, and the origin of each position.
Successor: TypeAlias = tuple["Front", float, list[Origin]]
# An advance with its cost, and the state after the step, or that at which the block begins.
_Option: TypeAlias = tuple[float, Advance, int]


class Position(Struct, frozen=True, gc=False):
    """In a block, `state` is where that begins, and `parts` has each branch's front. Elsewhere `exit` is `state`."""

    state: int
    cost: float
    parts: tuple["Front", ...]
    exit: int
    exit_cost: float


class Front:
    """Positions of which none makes another needless, the cheapest at cost 0. Equal fronts are one object."""

    __slots__ = ("beam", "best", "handicaps", "positions", "successors", "to_end")

    def __init__(self, beam: "Beam", positions: tuple[Position, ...]) -> None:
        self.beam, self.positions = beam, positions
        to_end = beam.ways.to_end
        ends = [position.exit_cost + to_end[position.exit] for position in positions]
        self.to_end = min(ends)
        self.best = ends.index(self.to_end)
        self.successors: dict[str, Successor] = {}
        self.handicaps: dict[Front, float] = {self: 0}

    def after(self, activity: str) -> Successor:
        found = self.successors.get(activity)
        if found is None:
            found = self.successors[activity] = self.beam.successor(self, activity)
        return found

    def handicap(self, other: "Front") -> float:
        """How much cheaper this front must be to do all that the other does."""
        found = self.handicaps.get(other)
        if found is None:
            matching = self.beam.matching
            needs = [min([matching(own, their) for own in self.positions]) - their.cost for their in other.positions]
            found = self.handicaps[other] = max(needs)
        return found


class Beam:
    """What falls more than `width` behind is dropped. `spend` is told how much work each new front takes."""

    def __init__(self, ways: Ways, width: float, spend: Callable[[int], None]) -> None:
        self.ways, self._width, self._spend = ways, width, spend
        self.branches = {
            block: [Beam(own, width, spend) for own in branches]
            for block, branches in ways.branches.items()
            if block in ways.to_end
        }
        self.branch_of = {
            block: {activity: n for n, own in enumerate(branches) for activity in own.ways.activities}
            for block, branches in self.branches.items()
        }
        self.trees: dict[int, Tree] = {}
        self._starts = {block: tuple([own.start for own in branches]) for block, branches in self.branches.items()}
        self._options: dict[int, dict[str | None, list[_Option]]] = {}
        self._fronts: dict[tuple[Position, ...], Front] = {}
        self.start: Front = self._front((Position(START, 0, (), START, 0),))

    def successor(self, front: Front, activity: str) -> Successor:
        self._spend(len(front.positions))
        width, branch_of = self._width, self.branch_of
        kept: list[tuple[Position, Origin]] = []
        fresh: list[tuple[Position, Origin]] = []
        arrivals: dict[tuple[int, bool], tuple[float, Origin]] = {}
        for index, position in enumerate(front.positions):
            if position.parts and activity in branch_of[position.state]:
                fresh.append((self._inside(position.state, position.cost, position.parts, activity), (index, None)))
            else:
                kept.append((position, (index, None)))
            for distance, advance, target in self._options_from(position.exit).get(activity, ()):
                cost, key = position.exit_cost + distance, (target, advance[2] == ENTER)
                if cost <= width and (key not in arrivals or cost < arrivals[key][0]):
                    arrivals[key] = cost, (index, advance)
        for (target, enters), (cost, origin) in arrivals.items():
            if enters:
                fresh.append((self._inside(target, cost, self._starts[target], activity), origin))
            else:
                cost -= self.ways.tariff.log_costs[activity]
                fresh.append((Position(target, cost, (), target, cost), origin))
        return self._merged(kept, fresh) if fresh else (front, 0, [origin for _, origin in kept])

    def matching(self, one: Position, other: Position) -> float:
        """A cost for `other` from which on `one` does all that it does, at least as cheaply."""
        cost = one.exit_cost + (self.trees.get(one.exit) or self._tree(one.exit)).costs.get(other.state, inf)
        if other.parts:
            if cost < inf:
                cost += sum(map(Front.handicap, self._starts[other.state], other.parts))
            if one.parts and one.state == other.state:
                return min(cost, one.cost + sum(map(Front.handicap, one.parts, other.parts)))
        return cost

    def _merged(self, kept: list[tuple[Position, Origin]], fresh: list[tuple[Position, Origin]]) -> Successor:
        """The older of two equal positions stays, so that of two equal events the later is the repeat."""
        least = min([position.cost for position, _ in fresh + kept])
        limit, matching = least + self._width, self.matching
        kept = [own for own in kept if own[0].cost <= limit]
        for new, origin in fresh:
            cost = new.cost
            if cost > limit:
                continue
            for old, _ in kept:
                if old.cost <= cost and matching(old, new) <= cost:
                    break
            else:
                kept = [own for own in kept if own[0].cost < cost or matching(new, own[0]) > own[0].cost]
                kept.append((new, origin))
        kept.sort(key=lambda own: own[0].state)
        positions = [Position(p.state, p.cost - least, p.parts, p.exit, p.exit_cost - least) for p, _ in kept]
        return self._front(tuple(positions)), least, [origin for _, origin in kept]

    def _inside(self, block: int, cost: float, parts: tuple[Front, ...], activity: str) -> Position:
        n = self.branch_of[block][activity]
        part, change, _ = parts[n].after(activity)
        parts = (*parts[:n], part, *parts[n + 1 :])
        exit_cost = cost = cost + change
        for part in parts:
            exit_cost += part.to_end
        return Position(block, cost, parts, self.ways.region.blocks[block].exit, exit_cost)

    def _tree(self, state: int) -> Tree:
        if state not in self.trees:
            self.trees[state] = self.ways.within(state, self._width)
            self._spend(len(self.trees[state].costs))
        return self.trees[state]

    def _options_from(self, state: int) -> dict[str | None, list[_Option]]:
        options = self._options.get(state)
        if options is None:
            ways, options = self.ways, {}
            for source, cost in self._tree(state).costs.items():
                for activity in self.branch_of.get(source, ()):
                    options.setdefault(activity, []).append((cost, (state, source, ENTER), source))
                for step, target in ways.region.arcs[source]:
                    if step != FINISH and target in ways.to_end:
                        option = cost, (state, source, step), target
                        options.setdefault(ways.tariff.activities[step], []).append(option)
            self._options[state] = options
        return options

    def _front(self, positions: tuple[Position, ...]) -> Front:
        front = self._fronts.get(positions)
        if front is None:
            front = self._fronts[positions] = Front(self, positions)
        return front
