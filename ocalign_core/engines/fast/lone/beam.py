"""Where an object may be in a region after some events, as far as that is not much dearer than the best.

Costs count from the alignment that has only log moves. So a log move is free, a synchronous move gains, and an event
changes nothing in a branch that lacks its activity.
"""

from collections.abc import Callable
from math import inf
from operator import add, itemgetter
from typing import TypeAlias

from ocalign_core.engines.fast.lone.terms import SCALE, Letter, Tie
from ocalign_core.engines.fast.lone.ways import ANYWHERE, Tree, Ways
from ocalign_core.net.regions import FINISH, START

ENTER, RESUME = -2, -3  # a block, with its branches at their start or anywhere

# Model moves lead from one state to another, where a step takes the event or, for ENTER and RESUME, a block does.
Advance: TypeAlias = tuple[int, int, int]
# The index of the position before the event. Without an advance it is a log move, or one inside the block.
Origin: TypeAlias = tuple[int, Advance | None]
# The front after an event, the change in the least cost, and the origin of each position. A tie leaves none.
Successor: TypeAlias = tuple["Front", float, list[Origin]]
_Candidate: TypeAlias = tuple["Position", float, Origin]


class Position:
    """In a block, `state` is where that begins, and `parts` has each branch's front. Equal positions are one object.

    It costs `to_exit` to get to the state `exit`, where the block ends. Outside blocks, `exit` is `state`.
    """

    __slots__ = ("exit", "handicaps", "inside", "parts", "state", "to_end", "to_exit")

    def __init__(self, ways: Ways, state: int, parts: tuple["Front", ...]) -> None:
        self.state, self.parts = state, parts
        self.exit = ways.region.blocks[state].exit if parts else state
        self.to_exit: float = sum([part.to_end for part in parts])
        self.to_end = self.to_exit + ways.to_end[self.exit]
        self.inside: dict[Letter, tuple[Position, float]] = {}
        self.handicaps: dict[Position, float] = {self: 0}


class Front:
    """Positions of which none makes another needless, the cheapest at cost 0. Equal fronts are one object."""

    __slots__ = ("beam", "costs", "handicaps", "positions", "successors", "to_end")

    def __init__(self, beam: "Beam", positions: tuple[Position, ...], costs: tuple[float, ...]) -> None:
        self.beam, self.positions, self.costs = beam, positions, costs
        self.to_end: float = min([cost + position.to_end for position, cost in zip(positions, costs, strict=True)])
        self.successors: dict[Letter, Successor] = {}
        self.handicaps: dict[Front, float] = {self: 0}

    def after(self, letter: Letter) -> Successor:
        found = self.successors.get(letter)
        if found is None:
            found = self.successors[letter] = self.beam.successor(self, letter)
        return found

    def endings(self, open: bool) -> list[float]:
        """The cost of each position and the way to the end, which is only counted where the object is open."""
        ways = self.beam.ways
        rests = [
            sum([min(part.endings(open)) for part in own.parts]) + ways.to_end[own.exit] % SCALE if open else own.to_end
            for own in self.positions
        ]
        return list(map(add, self.costs, rests))

    def best(self, open: bool) -> int:
        endings = self.endings(open)
        return endings.index(min(endings))

    def handicap(self, other: "Front") -> float:
        """How much cheaper this front must be to do all that the other does."""
        found = self.handicaps.get(other)
        if found is None:
            handicap, own = self.beam.handicap, list(zip(self.positions, self.costs, strict=True))
            needs = [
                min([cost + handicap(position, their) for position, cost in own]) - their_cost
                for their, their_cost in zip(other.positions, other.costs, strict=True)
            ]
            found = self.handicaps[other] = max(needs)
        return found


class Beam:
    """What falls more than `width` behind is dropped. `spend` is told how much work each new front takes.

    `cross` gives the front after a tie that this region decides, and the change in the least cost.
    """

    def __init__(
        self,
        ways: Ways,
        width: float,
        cross: Callable[[Front, Tie], tuple[Front, float]],
        spend: Callable[[int], None],
        depth: int = 0,
    ) -> None:
        self.ways, self.width, self._cross, self.spend, self.depth = ways, width, cross, spend, depth
        self.branches = {
            block: [Beam(own, width, cross, spend, depth + 1) for own in branches]
            for block, branches in ways.branches.items()
            if block in ways.to_end
        }
        self.branch_of = {
            block: {activity: n for n, own in enumerate(branches) for activity in own.ways.activities}
            for block, branches in self.branches.items()
        }
        self.trees: dict[int, Tree] = {}
        self._advances: dict[int, dict[str | None, list[tuple[float, Advance, int]]]] = {}
        self._arrivals: dict[tuple[int, Letter], list[tuple[Position, float, Advance]]] = {}
        self._positions: dict[tuple[int, tuple[Front, ...]], Position] = {}
        self._fronts: dict[object, Front] = {}
        self._joins: dict[tuple[Front, Front, float], Successor] = {}
        # By whether the object may have started earlier.
        self.starts: list[Front] = [self._front((self._position(state, ()),), (0,)) for state in (START, ANYWHERE)]

    def successor(self, front: Front, letter: Letter) -> Successor:
        """A tie that lies deeper goes to its branch, as each of its events would."""
        if isinstance(letter, Tie) and letter.depth == self.depth:
            return *self._cross(front, letter), []
        self.spend(len(front.positions))
        activity, branch_of, known = first_activity(letter), self.branch_of, self._arrivals
        kept: list[_Candidate] = []
        fresh: list[_Candidate] = []
        arrivals: dict[Position, _Candidate] = {}
        for index, position in enumerate(front.positions):
            cost = front.costs[index]
            if position.parts and activity in branch_of[position.state]:
                after, change = position.inside.get(letter) or self._inside(position, letter)
                fresh.append((after, cost + change, (index, None)))
            else:
                kept.append((position, cost, (index, None)))
            cost += position.to_exit
            options = known.get((position.exit, letter))
            for after, change, advance in self._arrivals_from(position.exit, letter) if options is None else options:
                if after not in arrivals or cost + change < arrivals[after][1]:
                    arrivals[after] = after, cost + change, (index, advance)
        fresh += arrivals.values()
        return self._merged(kept, fresh) if fresh else (front, 0, [origin for _, _, origin in kept])

    def joined(self, one: Front, cost: float, other: Front, other_cost: float) -> tuple[Front, float]:
        """The positions of two fronts that have the same events behind them."""
        if one is other:
            return one, min(cost, other_cost)
        lead = other_cost - cost
        found = self._joins.get((one, other, lead))
        if found is None:
            self.spend(len(other.positions))
            found = self._joins[one, other, lead] = self._merged(_candidates(one, 0), _candidates(other, lead))
        return found[0], cost + found[1]

    def handicap(self, one: Position, other: Position) -> float:
        """How much cheaper one position must be to do all that the other does."""
        cost = one.handicaps.get(other)
        if cost is None:
            cost = one.to_exit + (self.trees.get(one.exit) or self._tree(one.exit)).costs.get(other.state, inf)
            if other.parts and cost < inf:
                cost += sum(map(Front.handicap, self._entry(other.state, one.exit == ANYWHERE), other.parts))
            if one.parts and other.parts and one.state == other.state:
                cost = min(cost, sum(map(Front.handicap, one.parts, other.parts)))
            one.handicaps[other] = cost
        return cost

    def _merged(self, kept: list[_Candidate], fresh: list[_Candidate]) -> Successor:
        """The older of two equal positions stays, so that of two equal events the later is the repeat."""
        least = min(map(itemgetter(1), fresh + kept))
        limit, handicap = least + self.width, self.handicap
        kept = [own for own in kept if own[1] <= limit]
        for candidate in fresh:
            new, cost, _ = candidate
            if cost > limit:
                continue
            for old, old_cost, _ in kept:
                if old_cost <= cost and old_cost + handicap(old, new) <= cost:
                    break
            else:
                kept = [own for own in kept if own[1] < cost or cost + handicap(new, own[0]) > own[1]]
                kept.append(candidate)
        kept.sort(key=lambda own: own[0].state)
        positions, costs, origins = zip(*kept, strict=True)
        return self._front(positions, tuple([cost - least for cost in costs])), least, list(origins)

    def _inside(self, position: Position, letter: Letter) -> tuple[Position, float]:
        n, parts = self.branch_of[position.state][first_activity(letter)], position.parts
        part, change, _ = parts[n].after(letter)
        found = position.inside[letter] = self._position(position.state, (*parts[:n], part, *parts[n + 1 :])), change
        return found

    def _arrivals_from(self, state: int, letter: Letter) -> list[tuple[Position, float, Advance]]:
        """Where model moves and then this event lead, and the change in cost."""
        activity, arrivals = first_activity(letter), []
        for distance, advance, target in (self._advances.get(state) or self._advances_from(state)).get(activity, ()):
            if advance[2] <= ENTER:
                entry = self._position(target, self._entry(target, advance[2] == RESUME))
                after, change = entry.inside.get(letter) or self._inside(entry, letter)
            else:
                after, change = self._position(target, ()), -self.ways.tariff.log_costs[activity]
            arrivals.append((after, distance + change, advance))
        self._arrivals[state, letter] = arrivals
        return arrivals

    def _advances_from(self, state: int) -> dict[str | None, list[tuple[float, Advance, int]]]:
        """By activity, each with its cost, and the state after the step or that at which the block begins."""
        ways, how = self.ways, RESUME if state == ANYWHERE else ENTER
        advances = self._advances[state] = {}
        for source, cost in self._tree(state).costs.items():
            for activity in self.branch_of.get(source, ()):
                advances.setdefault(activity, []).append((cost, (state, source, how), source))
            for step, target in () if source == ANYWHERE else ways.region.arcs[source]:
                if step != FINISH and target in ways.to_end:
                    advances.setdefault(ways.tariff.activities[step], []).append((cost, (state, source, step), target))
        return advances

    def _entry(self, block: int, anywhere: bool) -> tuple[Front, ...]:
        return tuple([branch.starts[anywhere] for branch in self.branches[block]])

    def _tree(self, state: int) -> Tree:
        if state not in self.trees:
            self.trees[state] = self.ways.within(state, self.width)
            self.spend(len(self.trees[state].costs))
        return self.trees[state]

    def _position(self, state: int, parts: tuple[Front, ...]) -> Position:
        position = self._positions.get((state, parts))
        if position is None:
            position = self._positions[state, parts] = Position(self.ways, state, parts)
        return position

    def _front(self, positions: tuple[Position, ...], costs: tuple[float, ...]) -> Front:
        front = self._fronts.get((positions, costs))
        if front is None:
            front = self._fronts[positions, costs] = Front(self, positions, costs)
        return front


def first_activity(letter: Letter) -> str:
    return letter.activities[0] if isinstance(letter, Tie) else letter


def _candidates(front: Front, lead: float) -> list[_Candidate]:
    return [(position, cost + lead, (0, None)) for position, cost in zip(front.positions, front.costs, strict=True)]
