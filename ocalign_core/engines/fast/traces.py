"""What all objects with the same trace have in common: their optimum alone, and their regret for leaving it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import END, TOLERANCE, Choice, Closure, Path, Tariff
from ocalign_core.engines.fast.lattice import Lattice
from ocalign_core.support.deadline import Deadline

# Per state of an unfolded automaton, the cost of finishing alone, above the cheapest state's.
Outlook: TypeAlias = tuple[float, ...]
# (layer, index of a candidate, price)
Surcharges: TypeAlias = tuple[tuple[int, int, float], ...]
# (first layer, tariff), from layer 0 on
Tariffs: TypeAlias = tuple[tuple[int, Tariff], ...]

# Traces this long do not come again, so nothing is kept about them.
LONG = 200
# Stands in for the regret of a decision that no path can take. Any finite value is a valid one.
IMPOSSIBLE = 1000.0


class Letter:
    """An event as one object sees it. Equal letters are one object."""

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

    def __init__(
        self, lattice: Lattice, letters: tuple[Letter, ...], choices: list[Choice], deadline: Deadline
    ) -> None:
        self.lattice, self.letters, self.choices = lattice, letters, choices
        cost, self.path = lattice.cheapest(choices, [lattice.plain] * (len(letters) + 1), deadline)
        self.cost = round(cost)
        self.regrets: list[tuple[float, ...] | None] = [None] * len(letters)
        self.model_moves = model_moves(self.path)
        self.unusual = [
            n for n, letter in enumerate(letters) if letter.joint and self.path[n][1] != letter.candidates[0]
        ]
        self._own_choices = tuple(choices)
        self._routes: dict[object, Route] = {}
        self._offers: dict[object, Offer] = {}
        self._detours: dict[object, Detour] = {}

    def offer(self, disputed: tuple[int, ...], surcharges: Surcharges, tariffs: Tariffs, deadline: Deadline) -> "Offer":
        """The cheapest path where decisions cost extra, and model moves have other prices.

        The regrets at the `disputed` layers are paid by their events. Elsewhere the object pays them itself.
        """
        key = disputed, surcharges, tariffs
        offer = self._offers.get(key)
        if offer is None:
            choices, layered = list(self._own_choices), [tariffs[0][1]] * len(self.path)
            for layer in disputed:
                choices[layer] = self.choices[layer]
            for layer, candidate, surcharge in surcharges:
                choices[layer] = self.lattice.surcharged(choices[layer], candidate, surcharge)
            for (first, tariff), (end, _) in pairwise((*tariffs[1:], (len(layered), tariffs[0][1]))):
                layered[first:end] = [tariff] * (end - first)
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

    def _price(self, start: int, segments: Path, choices: Sequence[Choice], tariffs: Sequence[Tariff]) -> float:
        price = 0.0
        for layer, (moves, decision, _) in enumerate(segments, start):
            for transition in moves:
                price += tariffs[layer].prices[transition]
            if decision != END:
                price += choices[layer].price[decision]
        if tariffs[0].tolls:
            state = self.path[start - 1][2] if start else START
            price += sum(tariffs[0].toll(*step) for step in steps(self.lattice, state, segments))
        return price

    def following(self, decisions: Mapping[int, int], unit: int, deadline: Deadline) -> "Route":
        """The cheapest path that takes these decisions, and its own at other joint events.

        Where it is dear to obey, the path does not, and its excess is above 0.
        """
        key = frozenset(decisions.items())
        route = self._routes.get(key)
        if route is None:
            fine, choices = float(unit * (32 if self.lattice.unfolded else 3)), list(self.choices)
            for layer, letter in enumerate(self.letters):
                if letter.joint:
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
        cost, prices, decisions = 0.0, self.lattice.plain.prices, []
        moves: dict[tuple[int, int], int] = {}
        for layer, (new, old) in enumerate(zip(segments, self.path[start : start + len(segments)], strict=True), start):
            for sign, transitions in ((1, new[0]), (-1, old[0])):
                for t in transitions:
                    cost += sign * prices[t]
                    moves[t, layer] = moves.get((t, layer), 0) + sign
            if new[1] != old[1]:
                cost += self.choices[layer].price[new[1]] - self.choices[layer].price[old[1]]
                if self.letters[layer].joint:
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
        self._known: dict[tuple[Letter, ...], Trace] = {}
        self._choices: dict[Letter, Choice] = {}
        self._outlooks: dict[Outlook, Outlook] = {}
        self._earlier: dict[tuple[int, Letter], tuple[Outlook, float]] = {}
        self._regrets: dict[tuple[Closure, Letter, int], tuple[tuple[float, ...], Choice]] = {}
        if lattice.unfolded:
            self._last = self._settled([0.0 if accepts else inf for accepts in lattice.unfolded.accepting])

    def of(self, letters: tuple[Letter, ...], deadline: Deadline) -> Trace:
        trace = self._known.get(letters)
        if trace is None:
            choices = [self._choices.get(letter) or self._choice(letter) for letter in letters]
            trace = Trace(self.lattice, letters, choices, deadline)
            if self.lattice.unfolded:
                self._take_out_regrets(letters, trace.choices, trace.regrets)
            if len(letters) < LONG:
                self._known[letters] = trace
        return trace

    def outlooks(self, letters: Sequence[Letter]) -> list[tuple[Outlook, float]]:
        """Per layer, the cost of finishing from each state, as an outlook and the cost to add to it."""
        found = [self._last]
        outlook, total = self._last
        for letter in reversed(letters):
            outlook, cost = self._earlier.get((id(outlook), letter)) or self._before(outlook, letter)
            total += cost
            found.append((outlook, total))
        return found[::-1]

    def _choice(self, letter: Letter) -> Choice:
        prices = (float(letter.log_cost), *[0.0] * len(letter.candidates))
        return self._choices.setdefault(letter, self.lattice.choice(letter.candidates, prices))

    def _take_out_regrets(
        self, letters: Sequence[Letter], choices: list[Choice], regrets: list[tuple[float, ...] | None]
    ) -> None:
        """Event by event, move each decision's excess over the optimum out of the object's own prices."""
        lattice, outlooks = self.lattice, self.outlooks(letters)
        front, plain = lattice.start(), lattice.plain
        for n, letter in enumerate(letters):
            closure = front.closures.get(plain) or lattice.close(front, plain)
            if letter.joint:
                ahead = outlooks[n + 1][0]
                key = closure, letter, id(ahead)
                if key not in self._regrets:
                    self._regrets[key] = self._regret(closure.costs, choices[n], ahead)
                regrets[n], choices[n] = self._regrets[key]
            front = (closure.exits.get(choices[n]) or lattice.leave(closure, choices[n]))[0]

    def _regret(self, costs: Mapping[int, float], choice: Choice, ahead: Outlook) -> tuple[tuple[float, ...], Choice]:
        best = [choice.prices[0] + min([cost + ahead[state] for state, cost in costs.items()])]
        for t in choice.candidates:
            ways = [costs[state] + ahead[target] for state, target in self.lattice.automaton.arcs_on(t, costs)]
            best.append(min(ways, default=inf))
        least = min(best)
        regret = tuple(IMPOSSIBLE if cost == inf else cost - least for cost in best)
        rest = tuple(price - part for price, part in zip(choice.prices, regret, strict=True))
        return regret, self.lattice.choice(choice.candidates, rest)

    def _before(self, after: Outlook, letter: Letter) -> tuple[Outlook, float]:
        costs, step = [cost + letter.log_cost for cost in after], self.lattice.automaton.step
        for transition in letter.candidates:
            for state in range(len(costs)):
                if (target := step(state, transition)) is not None:
                    costs[state] = min(costs[state], after[target])
        return self._earlier.setdefault((id(after), letter), self._settled(costs))

    def _settled(self, costs: list[float]) -> tuple[Outlook, float]:
        """Add model moves in front. Outlooks are interned and kept, so their ids can serve as keys."""
        prices, moves, changed = self.lattice.plain.prices, self.lattice.automaton.moves, True
        while changed:
            changed = False
            for state in reversed(range(len(costs))):
                for transition, target in moves(state, None, frozenset()).items():
                    if costs[target] + prices[transition] < costs[state]:
                        costs[state], changed = costs[target] + prices[transition], True
        least = min(costs)
        outlook = tuple([cost - least for cost in costs])
        return self._outlooks.setdefault(outlook, outlook), least
