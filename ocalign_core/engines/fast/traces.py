"""What all objects with the same trace have in common: their optimum alone, and their regret for leaving it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START, Automaton
from ocalign_core.engines.fast.crossing import OrderPrices, TooManyOrders, as_block
from ocalign_core.engines.fast.fronts import END, TOLERANCE, Choice, EventClass, Moves, Path, Play, Prices, Segment
from ocalign_core.engines.fast.lattice import Lattice, Priced
from ocalign_core.engines.fast.regrets import Regret, Regrets
from ocalign_core.engines.fast.ties import Blocks
from ocalign_core.support.deadline import Deadline

# (layer, index of a candidate, price)
Surcharges: TypeAlias = tuple[tuple[int, int, float], ...]

# Traces this long do not come again, so only their last offer is kept.
LONG = 200
# For not following a decision, in units of the dearest move. A beam would have to be as wide as the fine.
FINE, FINE_IN_BEAM = 32, 3


class Trace:
    """`cost` and `path` are the optimum alone. Where a block has too many orders, the trace is not `exact`: then `path`
    is a guess, and `cost` a lower bound.
    """

    def __init__(self, traces: "Traces", classes: Sequence[EventClass], blocks: Blocks, deadline: Deadline) -> None:
        self._traces, self.lattice, self.classes, self.blocks = traces, traces.lattice, classes, blocks
        self.own_choices = [traces.choices.get(own) or traces.choice(own) for own in classes]
        self.exact = True
        priced = Priced(self.own_choices, [self.lattice.plain] * (len(classes) + 1), blocks)
        cost, self.path = self._in_any_order(priced, deadline) if blocks else self.lattice.cheapest(priced, deadline)
        self.cost = round(cost)
        self.model_moves = model_moves(self.path)
        self.unusual = [n for n, own in enumerate(classes) if own.joint and self.path[n][1] != own.candidates[0]]
        self._insisting: list[Choice] = []  # on the path's own decisions
        self._routes: dict[object, Route] = {}
        self._offers: dict[object, Offer] = {}
        self._detours: dict[object, Detour] = {}

    def _in_any_order(self, priced: Priced, deadline: Deadline) -> tuple[float, Path]:
        """Most ties are harmless: taking whichever event fits is as cheap as can be."""
        lattice, least = self.lattice, sum([choice.least for choice in priced.choices])
        order, fits = _fitting_order(lattice.automaton, self.classes, self.blocks)

        def guess() -> tuple[float, Path]:
            cost, path = lattice.cheapest(Priced([priced.choices[n] for n in order], priced.by_layer), deadline)
            segments = list(path)
            for block in self.blocks:
                span = slice(block.first, block.end)
                segments[span] = as_block(tuple(zip(order[span], path[span], strict=True)))
            return cost, tuple(segments)

        guessed = guess() if fits or lattice.unfolded else None
        if guessed and guessed[0] == least:
            return guessed
        try:
            best = lattice.cheapest(priced, deadline)
        except TooManyOrders:
            self.exact = False
            return least, (guessed or guess())[1]
        return guessed if guessed and guessed[0] == best[0] else best

    @cached_property
    def regrets(self) -> Sequence[Regret | None]:
        """Per joint event, what each decision adds at least. They add up over events."""
        return self._taken_apart[0]

    @cached_property
    def choices(self) -> Sequence[Choice]:
        """The prices with the regrets taken out, under which no path is cheaper than `cost`."""
        return self._taken_apart[1]

    @cached_property
    def _taken_apart(self) -> tuple[Sequence[Regret | None], Sequence[Choice]]:
        choices, regrets = list(self.own_choices), self._traces.regrets
        if not regrets or (self.blocks and len(choices) < LONG):  # crossing the blocks again pays only on hubs
            return [None] * len(choices), choices
        return regrets.take_out(self.classes, self.blocks, choices), choices

    def offer(self, quote: "Quote", deadline: Deadline) -> "Offer":
        """The cheapest path under the duals."""
        offer = self._offers.get(quote) if self._offers else None
        if offer is None:
            by_layer, disputed, surcharges, orders = quote
            choices = list(self.own_choices)
            for layer in disputed:
                choices[layer] = self.choices[layer]
            for layer, candidate, surcharge in surcharges:
                choices[layer] = self.lattice.surcharged(choices[layer], candidate, surcharge)
            priced = Priced(choices, by_layer, self.blocks, orders)
            price, path = self.lattice.cheapest(priced, deadline)
            parts = [(self._gain(start, own, priced), start, own) for start, own in _differences(path, self.path)]
            gains = [part for part in parts if part[0] > TOLERANCE]
            offer = Offer(price, path, sum(gain for gain, _, _ in gains), gains)
            if len(self.path) >= LONG:
                self._offers.clear()
            self._offers[quote] = offer
        return offer

    def _gain(self, start: int, segments: Path, priced: Priced) -> float:
        """How much cheaper these segments are than the path's own."""
        gain, own, (choices, by_layer, _, orders) = 0.0, self.path[start : start + len(segments)], priced
        for earlier, later, price in orders:
            if start <= earlier < start + len(segments):
                gain += price * (comes_first(own, start, earlier, later) - comes_first(segments, start, earlier, later))
        for layer, (old, new) in enumerate(zip(own, segments, strict=True), start):
            if old[0] != new[0]:
                of_move = by_layer[layer].of_move.__getitem__
                gain += sum(map(of_move, old[0])) - sum(map(of_move, new[0]))
            if old[1] != new[1]:
                gain += choices[layer].price[old[1]] - choices[layer].price[new[1]]
        if by_layer[0].of_states:
            state, of_step = state_before(self.path, start), by_layer[0].of_step
            gain += sum(of_step(*step) for step in steps(self.lattice, state, own))
            gain -= sum(of_step(*step) for step in steps(self.lattice, state, segments))
        return gain

    def passes(self, layer: int, loop: Moves) -> bool:
        """Whether the path comes to this layer in a state to which these moves return."""
        state = self.path[layer - 1][2] if layer else START
        return type(state) is int and states_along(self.lattice.automaton, state, loop)[-1] == state

    def following(self, decisions: Mapping[int, int], unit: int, deadline: Deadline) -> "Route":
        """The cheapest path that takes these decisions, and its own at other joint events.

        Where it is dear to obey, the path does not, and its excess is above 0.
        """
        key = frozenset(decisions.items())
        route = self._routes.get(key)
        if route is None:
            fine = float(unit * (FINE if self.lattice.unfolded else FINE_IN_BEAM))
            if not self._insisting:
                self._insisting = [
                    self.lattice.insisting(choice, segment[1], fine) if own.joint else choice
                    for own, choice, segment in zip(self.classes, self.choices, self.path, strict=False)
                ]
            choices = self._insisting.copy()
            for layer, wanted in decisions.items():
                if self.classes[layer].joint:
                    choices[layer] = self.lattice.insisting(self.choices[layer], wanted, fine)
            priced = Priced(choices, [self.lattice.plain] * len(self.path), self.blocks)
            cost, path = self.lattice.cheapest(priced, deadline)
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

    @property
    def new_moves(self) -> list[tuple[int, int]]:
        return [(transition, layer) for transition, layer, change in self.moves if change > 0]


class Quote(NamedTuple):
    """The duals as one object sees them: other prices for model moves, and extra ones for decisions and orders.

    The regrets at the `disputed` layers are paid by their events. Elsewhere the object pays them itself.
    """

    by_layer: tuple[Prices, ...]
    disputed: tuple[int, ...] = ()
    surcharges: Surcharges = ()
    orders: OrderPrices = ()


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
        if start is not None and (new[1] == END or (new[2] == old[2] and type(new[2]) is int)):
            yield start, path[start : layer + 1]
            start = None


def state_before(path: Sequence[Segment], layer: int) -> int:
    return int(path[layer - 1][2]) if layer else START


def states_along(automaton: Automaton, state: int, transitions: Iterable[int]) -> list[int | None]:
    """The first state, and that after each transition. From one that cannot be taken, they are None."""
    states: list[int | None] = [state]
    for transition in transitions:
        states.append(None if states[-1] is None else automaton.step(states[-1], transition))
    return states


def leeway(automaton: Automaton, path: Path, layer: int) -> tuple[int, int]:
    """The first and last layer to which a layer's only model move can be shifted, with nothing else changed."""

    def commutes(n: int, state: int | None) -> int | None:
        """The state after event n without the move, if the two may come in either order from this one."""
        moves, decision, after = path[n]
        if state is None or decision == END or type(after) is not int or (moves and n != layer):
            return None
        moved, passed = automaton.step(state, move), state if decision < 0 else automaton.step(state, decision)
        if moved is None or passed is None:
            return None
        both = moved if decision < 0 else automaton.step(moved, decision)
        return passed if both is not None and both == automaton.step(passed, move) else None

    first = last = layer
    if len(path[layer][0]) == 1 and all(type(segment[2]) is int for segment in path[max(0, layer - 1) : layer + 1]):
        [move] = path[layer][0]
        while first and (first == 1 or type(path[first - 2][2]) is int):
            if commutes(first - 1, state_before(path, first - 1)) is None:
                break
            first -= 1
        state = commutes(last, state_before(path, layer))
        while state is not None:
            last += 1
            state = commutes(last, state)
    return first, last


def model_moves(path: Path) -> list[tuple[int, int]]:
    """(transition, layer) for each."""
    return [(t, layer) for layer, (moves, _, _) in enumerate(path) if moves for t in moves]


def steps(lattice: Lattice, state: int, segments: Path) -> Iterator[tuple[int, int]]:
    """The (source, target) states of the model moves and synchronous moves."""
    for moves, decision, _ in _as_taken(segments):
        for transition in moves if decision < 0 else (*moves, decision):
            source, state = state, lattice.automaton.step(state, transition) or START
            yield source, state


def _as_taken(segments: Path) -> Iterator[Segment]:
    layer = 0
    while layer < len(segments):
        taken = [segments[layer]] if type(segments[layer][2]) is int else [own for _, own in play_of(segments, layer)]
        yield from taken
        layer += len(taken)


def play_of(path: Path, layer: int) -> Play:
    """That of the block whose first event is at this place of a path."""
    play: Play = path[layer][2]
    return play


def comes_first(path: Path, start: int, earlier: int, later: int) -> bool:
    """For two events of a block, in the part of a path that begins at layer `start`."""
    return next(n for n, _ in play_of(path, min(earlier, later) - start) if n in (earlier, later)) == earlier


def _fitting_order(automaton: Automaton, classes: Sequence[EventClass], blocks: Blocks) -> tuple[list[int], bool]:
    """In each block, the first event that fits comes next. Also whether the object gets to its end that way."""
    order, state, fits, starting = list[int](), START, True, {block.first: block for block in blocks}
    while len(order) < len(classes):
        first = len(order)
        block, done = starting.get(first), 0
        left = list(range(len(block.needs))) if block else [0]
        while left:
            options = [n for n in left if not block.needs[n] & ~done] if block and any(block.needs) else left
            steps = ((n, automaton.step(state, t)) for n in options for t in classes[first + n].candidates)
            n, target = next((step for step in steps if step[1] is not None), (options[0], None))
            state, fits = (state, False) if target is None else (target, fits)
            order.append(first + n)
            left.remove(n)
            done |= 1 << n
    return order, fits and automaton.accepts(state)


class Traces:
    """The traces of one lattice."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self.choices: dict[EventClass, Choice] = {}
        self.regrets = Regrets(lattice, lattice.unfolded.accepting) if lattice.unfolded else None
        self._known: dict[tuple[tuple[EventClass, ...], Blocks], Trace] = {}

    def of(self, classes: tuple[EventClass, ...], deadline: Deadline, blocks: Blocks = ()) -> Trace:
        trace = self._known.get((classes, blocks))
        if trace is None:
            trace = Trace(self, classes, blocks, deadline)
            if len(classes) < LONG or not trace.exact:
                self._known[classes, blocks] = trace
        return trace

    def choice(self, event_class: EventClass) -> Choice:
        prices = (float(event_class.log_cost), *[0.0] * len(event_class.candidates))
        return self.choices.setdefault(event_class, self.lattice.choice(event_class.candidates, prices))
