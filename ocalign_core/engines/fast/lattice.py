"""Stage 1: one object's cheapest path over (events done, state), under any prices.

The costs of all states after some events form a front. Fronts repeat, within a trace and between traces, so each
remembers its successors, and most events take two dictionary look-ups.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple, TypeAlias

from ocalign_core.deadline import Deadline
from ocalign_core.engines.fast.automaton import START, Automaton, LazyAutomaton

LOG, END = -1, -2
TOLERANCE = 1e-5
MAX_REMEMBERED = 1_500_000  # states, summed over fronts

# Model moves, then the decision on the next event (a transition, LOG or END), and the state after both.
Segment: TypeAlias = tuple[tuple[int, ...], int, int]
Path: TypeAlias = tuple[Segment, ...]


class Toll(NamedTuple):
    """A price on steps into `states`: on all of them, or only on those from outside.

    Adding an object is a step from nowhere to START. A toll without states is on just that step.
    """

    states: frozenset[int]
    from_outside: bool
    price: float

    def charges(self, source: int | None, target: int) -> bool:
        if not self.states:
            return source is None
        return target in self.states and not (self.from_outside and source in self.states)


class Tariff:
    """The price of a model move on each transition. Equal tariffs are one object."""

    def __init__(self, prices: Mapping[int, float], tolls: tuple[Toll, ...]) -> None:
        self.prices, self.tolls = prices, tolls

    def toll(self, source: int | None, target: int) -> float:
        return sum(toll.price for toll in self.tolls if toll.charges(source, target))


class Choice:
    """The price of each decision on an event: LOG first, then each candidate transition. Equal ones are one object."""

    def __init__(self, candidates: tuple[int, ...], prices: tuple[float, ...]) -> None:
        self.candidates, self.prices, self.least = candidates, prices, min(prices)
        self.price = dict(zip((LOG, *candidates), prices, strict=True))


class GainingLoop(Exception):
    """A cycle of model moves with a negative price: no path is cheapest."""

    def __init__(self, state: int, moves: tuple[int, ...]) -> None:
        self.state, self.moves, self.layer = state, moves, 0


class Front:
    """The cost of each state just after an event, above the cheapest."""

    __slots__ = ("closures", "costs")

    def __init__(self, costs: dict[int, float]) -> None:
        self.costs = costs
        self.closures: dict[object, Closure] = {}


class Closure:
    """A front after model moves. `cut` is the least cost that was left out for being beyond the beam."""

    __slots__ = ("costs", "cut", "exits", "routes", "tariff")

    def __init__(
        self, costs: dict[int, float], routes: dict[int, tuple[int, tuple[int, ...]]], cut: float, tariff: Tariff
    ) -> None:
        self.costs, self.routes, self.cut, self.tariff = costs, routes, cut, tariff
        self.exits: dict[Choice, Exit] = {}


class Exit(NamedTuple):
    """The front after the next event, what its cheapest state costs, and how each state was reached."""

    front: Front
    cost: float
    back: dict[int, tuple[int, Segment]]


class Lattice:
    """The paths of all objects that share an automaton."""

    def __init__(self, lazy: LazyAutomaton, model_costs: Sequence[int]) -> None:
        self.lazy, self.unfolded = lazy, lazy.unfolded
        self.automaton: Automaton = self.unfolded or lazy
        self._model_costs = {t: float(model_costs[t]) for t in lazy.step_of}
        self._tariffs: dict[object, Tariff] = {}
        self._choices: dict[object, Choice] = {}
        self._fronts: dict[object, Front] = {}
        self._remembered = 0
        self.plain = self.tariff({})

    def tariff(self, surcharges: Mapping[int, float], tolls: tuple[Toll, ...] = ()) -> Tariff:
        key = frozenset(surcharges.items()), tolls
        if key not in self._tariffs:
            prices = {t: cost + surcharges.get(t, 0) for t, cost in self._model_costs.items()}
            self._tariffs[key] = Tariff(prices, tolls)
        return self._tariffs[key]

    def choice(self, candidates: tuple[int, ...], prices: tuple[float, ...]) -> Choice:
        choice = self._choices.get((candidates, prices))
        if choice is None:
            choice = self._choices[candidates, prices] = Choice(candidates, prices)
        return choice

    def surcharged(self, choice: Choice, candidate: int, surcharge: float) -> Choice:
        found = self._choices.get((choice, candidate, surcharge))
        if found is None:
            prices = list(choice.prices)
            prices[candidate + 1] += surcharge
            found = self._choices[choice, candidate, surcharge] = self.choice(choice.candidates, tuple(prices))
        return found

    def insisting(self, choice: Choice, decision: int, fine: float) -> Choice:
        """The choice where any other decision is fined."""
        found = self._choices.get((choice, decision))
        if found is None:
            prices = tuple(price + fine * (other != decision) for other, price in choice.price.items())
            found = self._choices[choice, decision] = self.choice(choice.candidates, prices)
        return found

    def cheapest(self, choices: Sequence[Choice], tariffs: Sequence[Tariff], deadline: Deadline) -> tuple[float, Path]:
        """The cheapest path, given a tariff for each layer: before each event, and after the last."""
        if self.unfolded:
            return self._walk(choices, tariffs, inf, deadline)[:2]
        # A large automaton is searched within a beam, widened until nothing that was left out could win.
        beam, gain = 0.0, self._most_gain(set(tariffs))
        while True:
            cost, path, floor = self._walk(choices, tariffs, beam, deadline)
            if floor == inf or cost <= floor - gain + TOLERANCE:
                return cost, path
            beam = max(beam + 1, beam * 1.25)

    def start(self) -> Front:
        return self._front({START: 0.0})

    def close(self, front: Front, tariff: Tariff) -> Closure:
        """For unfolded automata, where neither a beam nor the next event limits the moves."""
        closure = front.closures.get(tariff)
        if closure is None:
            closure = front.closures[tariff] = self._close(front, tariff, None, inf, None)
        return closure

    def leave(self, closure: Closure, choice: Choice) -> Exit:
        found = closure.exits.get(choice)
        if found is None:
            found = closure.exits[choice] = self._leave(closure, choice)
        return found

    def _walk(
        self, choices: Sequence[Choice], tariffs: Sequence[Tariff], beam: float, deadline: Deadline
    ) -> tuple[float, Path, float]:
        """The best cost and path within the beam, and the least that a path outside it costs, gains aside."""
        front, total, backs, floor = self.start(), 0.0, [], inf
        try:
            if beam == inf:
                for choice, tariff in zip(choices, tariffs, strict=False):
                    closure = front.closures.get(tariff)
                    if closure is None:
                        deadline.left()
                        closure = self.close(front, tariff)
                    front, cost, back = closure.exits.get(choice) or self.leave(closure, choice)
                    total += cost
                    backs.append(back)
                closure = self.close(front, tariffs[-1])
            else:
                for next_choice, tariff in zip((*choices, None), tariffs, strict=True):
                    key = tariff, next_choice and next_choice.candidates, beam
                    closure = front.closures.get(key) or self._close(front, *key, deadline)
                    front.closures[key], floor = closure, min(floor, total + closure.cut)
                    if next_choice:
                        front, cost, back = self.leave(closure, next_choice)
                        total, floor = total + cost, floor + next_choice.least
                        backs.append(back)
        except GainingLoop as loop:
            loop.layer = len(backs)
            raise
        best, end = inf, None
        for state, cost in closure.costs.items():
            if cost < best and self.automaton.accepts(state):
                best, end = cost, state
        if end is None:
            return inf, (), floor
        state, moves = closure.routes[end]
        path = [(moves, END, end)]
        for back in reversed(backs):
            state, segment = back[state]
            path.append(segment)
        return total + best, tuple(reversed(path)), floor

    def _close(
        self, front: Front, tariff: Tariff, goals: tuple[int, ...] | None, beam: float, deadline: Deadline | None
    ) -> Closure:
        """Label correction, since prices can be negative."""
        cut = min((cost for cost in front.costs.values() if cost > beam), default=inf)
        costs = {state: cost for state, cost in front.costs.items() if cost <= beam}
        routes = {state: (state, tuple[int, ...]()) for state in costs}
        prices, tolls, moves = tariff.prices, tariff.tolls, self.automaton.moves
        may_gain = bool(tolls) or min(prices.values(), default=0) < 0
        queue = list(costs.items())
        for state, cost in queue:
            if cost > costs[state]:
                continue
            if deadline:
                deadline.left()
            origin, route = routes[state]
            for transition, target in moves(state, goals).items():
                reached = cost + prices[transition] + (tariff.toll(state, target) if tolls else 0)
                if reached < costs.get(target, inf) - TOLERANCE:
                    if reached > beam:
                        cut = min(cut, reached)
                        continue
                    if may_gain and target in costs:
                        self._refuse_loop(origin, (*route, transition), target)
                    costs[target], routes[target] = reached, (origin, (*route, transition))
                    queue.append((target, reached))
        self._remembered += len(costs)
        return Closure(costs, routes, cut, tariff)

    def _refuse_loop(self, origin: int, route: tuple[int, ...], target: int) -> None:
        """A route that improves on a state that it has passed went round a gaining loop."""
        state: int | None = origin
        for n, transition in enumerate(route):
            if state == target:
                raise GainingLoop(target, route[n:])
            state = self.automaton.step(state or START, transition)

    def _leave(self, closure: Closure, choice: Choice) -> Exit:
        costs: dict[int, float] = {}
        back: dict[int, tuple[int, Segment]] = {}
        step, tariff, routes = self.automaton.step, closure.tariff, closure.routes
        # Of two equal events, the later one is the repeat: a log move wins ties, unless model moves come with it.
        for state, cost in closure.costs.items():
            origin, moves = routes[state]
            costs[state], back[state] = cost + choice.prices[0], (origin, (moves, LOG, state))
        for transition, price in zip(choice.candidates, choice.prices[1:], strict=True):
            for state, cost in closure.costs.items():
                target = step(state, transition)
                if target is not None:
                    reached = cost + price + (tariff.toll(state, target) if tariff.tolls else 0)
                    known = costs.get(target, inf)
                    origin, moves = routes[state]
                    if reached < known or (reached == known < inf and len(moves) < len(back[target][1][0])):
                        costs[target], back[target] = reached, (origin, (moves, transition, target))
        least = min(costs.values())
        self._remembered += len(costs)
        order = sorted(costs, key=None if self.unfolded else self.automaton.rank)
        return Exit(self._front({state: costs[state] - least for state in order}), least, back)

    def _front(self, costs: dict[int, float]) -> Front:
        key = tuple(costs), tuple(costs.values())
        front = self._fronts.get(key)
        if front is None:
            if self._remembered > MAX_REMEMBERED:
                for old in self._fronts.values():
                    old.closures.clear()
                self._fronts, self._remembered = {}, 0
            front = self._fronts[key] = Front(costs)
        return front

    def _most_gain(self, tariffs: Iterable[Tariff]) -> float:
        """The most that negative prices can give back to one path."""
        lowest: dict[int, float] = {}
        for tariff in tariffs:
            if any(toll.price < 0 for toll in tariff.tolls):
                return inf
            for transition, price in tariff.prices.items():
                if price < lowest.get(transition, 0):
                    lowest[transition] = price
        return sum(-price * self.lazy.most_firings(transition) for transition, price in lowest.items())
