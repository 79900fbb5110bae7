"""What all objects with the same trace have in common: their optimum alone, and their regret for leaving it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import END, TOLERANCE, Choice, Closure, Path, Prices, Segment
from ocalign_core.engines.fast.lattice import NO_BEAM, Lattice
from ocalign_core.support.deadline import Deadline

# Per state of an unfolded automaton, the cost of finishing alone, above the cheapest state's.
CostToGo: TypeAlias = tuple[float, ...]
Layers: TypeAlias = tuple[int, ...]
# (layer, index of a candidate, price)
Surcharges: TypeAlias = tuple[tuple[int, int, float], ...]
# (first layer, prices), from layer 0 on
LayerPrices: TypeAlias = tuple[tuple[int, Prices], ...]

# Traces this long do not come again, so nothing is kept about them.
LONG = 200
# Stands in for the regret of a decision that no path can take. Any finite value is a valid one.
IMPOSSIBLE = 1000.0
# For not following a decision, in units of the dearest move. A beam would have to be as wide as the fine.
FINE, FINE_IN_BEAM = 32, 3


class EventClass:
    """An event as one object sees it. Equal classes are one object."""

    __slots__ = ("candidates", "joint", "log_cost", "namesakes")

    def __init__(self, namesakes: tuple[int, ...], candidates: tuple[int, ...], log_cost: int, joint: bool) -> None:
        self.namesakes = namesakes  # the transitions with its activity
        self.candidates = candidates  # those of them that can bind its objects
        self.log_cost = log_cost
        self.joint = joint  # whether several objects must agree on a decision


class Trace:
    """`cost` and `path` are the optimum alone.

    `regrets` holds, per joint event, what each decision adds at least; they add up over events. `choices` are the
    prices with the regrets taken out, under which no path is cheaper than `cost`.
    """

    def __init__(self, lattice: Lattice, classes: Sequence[EventClass], choices: list[Choice], limit: Deadline) -> None:
        self.lattice, self.classes, self.choices = lattice, classes, choices
        cost, self.path = lattice.cheapest(choices, [lattice.plain] * (len(classes) + 1), limit)
        self.cost = round(cost)
        self.regrets: list[tuple[float, ...] | None] = [None] * len(classes)
        self.model_moves = model_moves(self.path)
        self.unusual = [n for n, own in enumerate(classes) if own.joint and self.path[n][1] != own.candidates[0]]
        self._own_choices = tuple(choices)
        self._routes: dict[object, Route] = {}
        self._offers: dict[object, Offer] = {}
        self._detours: dict[object, Detour] = {}

    def offer(self, disputed: Layers, surcharges: Surcharges, by_layer: LayerPrices, deadline: Deadline) -> "Offer":
        """The cheapest path where decisions cost extra, and model moves have other prices.

        The regrets at the `disputed` layers are paid by their events. Elsewhere the object pays them itself.
        """
        key = disputed, surcharges, by_layer
        offer = self._offers.get(key)
        if offer is None:
            choices, layered = list(self._own_choices), [by_layer[0][1]] * len(self.path)
            for layer in disputed:
                choices[layer] = self.choices[layer]
            for layer, candidate, surcharge in surcharges:
                choices[layer] = self.lattice.surcharged(choices[layer], candidate, surcharge)
            for (first, prices), (end, _) in pairwise((*by_layer[1:], (len(layered), by_layer[0][1]))):
                layered[first:end] = [prices] * (end - first)
            price, path = self.lattice.cheapest(choices, layered, deadline)
            gains = []
            for start, segments in _differences(path, self.path):
                own = self.path[start : start + len(segments)]
                gain = self._price(start, own, choices, layered) - self._price(start, segments, choices, layered)
                if gain > TOLERANCE:
                    gains.append((gain, start, segments))
            offer = Offer(price, path, sum(gain for gain, _, _ in gains), gains)
            if len(self.path) < LONG:
                self._offers[key] = offer
        return offer

    def _price(self, start: int, segments: Path, choices: Sequence[Choice], by_layer: Sequence[Prices]) -> float:
        price = 0.0
        for layer, (moves, decision, _) in enumerate(segments, start):
            for transition in moves:
                price += by_layer[layer].of_move[transition]
            if decision != END:
                price += choices[layer].price[decision]
        if by_layer[0].of_states:
            state = state_before(self.path, start)
            price += sum(by_layer[0].of_step(*step) for step in steps(self.lattice, state, segments))
        return price

    def following(self, decisions: Mapping[int, int], unit: int, deadline: Deadline) -> "Route":
        """The cheapest path that takes these decisions, and its own at other joint events.

        Where it is dear to obey, the path does not, and its excess is above 0.
        """
        key = frozenset(decisions.items())
        route = self._routes.get(key)
        if route is None:
            fine, choices = float(unit * (FINE if self.lattice.unfolded else FINE_IN_BEAM)), list(self.choices)
            for layer, event_class in enumerate(self.classes):
                if event_class.joint:
                    wanted = decisions.get(layer, self.path[layer][1])
                    choices[layer] = self.lattice.insisting(choices[layer], wanted, fine)
            cost, path = self.lattice.cheapest(choices, [self.lattice.plain] * len(self.path), deadline)
            route = Route(self, cost - self.cost, path)
            if len(self.path) < LONG:
                self._routes[key] = route
        return route

    def detour(self, start: int, segments: Path) -> "Detour":
        """What changes where these segments replace the path's own."""
        detour = self._detours.get((start, segments))
        if detour is None:
            detour = self._detours[start, segments] = self._detour(start, segments)
        return detour

    def _detour(self, start: int, segments: Path) -> "Detour":
        cost, prices, decisions = 0.0, self.lattice.plain.of_move, []
        moves: dict[tuple[int, int], int] = {}
        for layer, (new, old) in enumerate(zip(segments, self.path[start : start + len(segments)], strict=True), start):
            for sign, transitions in ((1, new[0]), (-1, old[0])):
                for t in transitions:
                    cost += sign * prices[t]
                    moves[t, layer] = moves.get((t, layer), 0) + sign
            if new[1] != old[1]:
                cost += self.choices[layer].price[new[1]] - self.choices[layer].price[old[1]]
                if self.classes[layer].joint:
                    decisions.append((layer, old[1], new[1]))
        return Detour(start, segments, cost, decisions, [(t, layer, n) for (t, layer), n in moves.items() if n])


class Detour(NamedTuple):
    """Leaves a trace's path at layer `start`, and rejoins it after `segments`.

    `decisions` are (layer, old, new) at joint events, and `moves` are (transition, layer, change in number).
    """

    start: int
    segments: Path
    cost: float
    decisions: Sequence[tuple[int, int, int]]
    moves: Sequence[tuple[int, int, int]]


class Offer(NamedTuple):
    """A cheapest path and its price. It gains on the trace's own path, in parts: (gain, first layer, segments)."""

    price: float
    path: Path
    gain: float
    parts: list[tuple[float, int, Path]]


class Route:
    """A path, and by how much its cost is above that of the trace's own, regrets aside."""

    def __init__(self, trace: Trace, excess: float, path: Path) -> None:
        self.trace, self.excess, self.path = trace, excess, path

    @cached_property
    def detours(self) -> list[Detour]:
        return [self.trace.detour(*difference) for difference in _differences(self.path, self.trace.path)]

    @cached_property
    def model_moves(self) -> list[tuple[int, int]]:
        return model_moves(self.path)


def _differences(path: Path, own: Path) -> Iterator[tuple[int, Path]]:
    """The stretches from where a path leaves another to where it is back in the same state."""
    start = None
    for layer, (new, old) in enumerate(zip(path, own, strict=True) if path != own else ()):
        if start is None and new != old:
            start = layer
        if start is not None and (new[2] == old[2] or new[1] == END):
            yield start, path[start : layer + 1]
            start = None


def state_before(path: Sequence[Segment], layer: int) -> int:
    return path[layer - 1][2] if layer else START


def model_moves(path: Path) -> list[tuple[int, int]]:
    """(transition, layer) for each."""
    return [(t, layer) for layer, (moves, _, _) in enumerate(path) if moves for t in moves]


def steps(lattice: Lattice, state: int, segments: Path) -> Iterator[tuple[int, int]]:
    """The (source, target) states of the model moves and synchronous moves."""
    for moves, decision, _ in segments:
        for transition in moves if decision < 0 else (*moves, decision):
            source, state = state, lattice.automaton.step(state, transition) or START
            yield source, state


class Traces:
    """The traces of one lattice."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self._known: dict[tuple[EventClass, ...], Trace] = {}
        self._choices: dict[EventClass, Choice] = {}
        self._costs_to_go: dict[CostToGo, CostToGo] = {}
        self._earlier: dict[tuple[int, EventClass], tuple[CostToGo, float]] = {}
        self._regrets: dict[tuple[Closure, EventClass, int], tuple[tuple[float, ...], Choice]] = {}
        if lattice.unfolded:
            self._last = self._settled([0.0 if accepts else inf for accepts in lattice.unfolded.accepting])

    def of(self, classes: tuple[EventClass, ...], deadline: Deadline) -> Trace:
        trace = self._known.get(classes)
        if trace is None:
            choices = [self._choices.get(event_class) or self._choice(event_class) for event_class in classes]
            trace = Trace(self.lattice, classes, choices, deadline)
            if self.lattice.unfolded:
                self._take_out_regrets(trace, deadline)
            if len(classes) < LONG:
                self._known[classes] = trace
        return trace

    def costs_to_go(self, classes: Sequence[EventClass]) -> list[tuple[CostToGo, float]]:
        """Per layer, the cost of finishing from each state, as a CostToGo and the cost to add to it."""
        found = [self._last]
        to_go, total = self._last
        for event_class in reversed(classes):
            to_go, cost = self._earlier.get((id(to_go), event_class)) or self._before(to_go, event_class)
            total += cost
            found.append((to_go, total))
        return found[::-1]

    def _choice(self, event_class: EventClass) -> Choice:
        prices = (float(event_class.log_cost), *[0.0] * len(event_class.candidates))
        return self._choices.setdefault(event_class, self.lattice.choice(event_class.candidates, prices))

    def _take_out_regrets(self, trace: Trace, deadline: Deadline) -> None:
        """Event by event, move each decision's excess over the optimum out of the object's own prices."""
        lattice, choices, costs_to_go = self.lattice, trace.choices, self.costs_to_go(trace.classes)
        front, plain = lattice.start(), lattice.plain
        for n, event_class in enumerate(trace.classes):
            closure = front.closures.get(plain) or lattice.close(front, plain, NO_BEAM, deadline)
            if event_class.joint:
                ahead = costs_to_go[n + 1][0]
                key = closure, event_class, id(ahead)
                if key not in self._regrets:
                    self._regrets[key] = self._regret(closure.costs, choices[n], ahead)
                trace.regrets[n], choices[n] = self._regrets[key]
            front = (closure.exits.get(choices[n]) or lattice.leave(closure, choices[n]))[0]

    def _regret(self, costs: Mapping[int, float], choice: Choice, ahead: CostToGo) -> tuple[tuple[float, ...], Choice]:
        best = [choice.prices[0] + min([cost + ahead[state] for state, cost in costs.items()])]
        for t in choice.candidates:
            ways = [costs[state] + ahead[target] for state, target in self.lattice.automaton.arcs_on(t, costs)]
            best.append(min(ways, default=inf))
        least = min(best)
        regret = tuple(IMPOSSIBLE if cost == inf else cost - least for cost in best)
        rest = tuple(price - part for price, part in zip(choice.prices, regret, strict=True))
        return regret, self.lattice.choice(choice.candidates, rest)

    def _before(self, after: CostToGo, event_class: EventClass) -> tuple[CostToGo, float]:
        costs, step = [cost + event_class.log_cost for cost in after], self.lattice.automaton.step
        for transition in event_class.candidates:
            for state in range(len(costs)):
                if (target := step(state, transition)) is not None:
                    costs[state] = min(costs[state], after[target])
        return self._earlier.setdefault((id(after), event_class), self._settled(costs))

    def _settled(self, costs: list[float]) -> tuple[CostToGo, float]:
        """Add model moves in front. Costs to go are interned and kept, so their ids can serve as keys."""
        prices, moves, changed = self.lattice.plain.of_move, self.lattice.automaton.moves, True
        while changed:
            changed = False
            for state in reversed(range(len(costs))):
                for transition, target in moves(state, None, frozenset()).items():
                    if costs[target] + prices[transition] < costs[state]:
                        costs[state], changed = costs[target] + prices[transition], True
        least = min(costs)
        to_go = tuple([cost - least for cost in costs])
        return self._costs_to_go.setdefault(to_go, to_go), least
