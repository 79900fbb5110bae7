"""Stage 1: one object's cheapest path over (events done, state), under any prices."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

from ocalign_core.engines.fast.automaton import START, Automaton, LazyAutomaton
from ocalign_core.engines.fast.crossing import Crossing, Label, OrderPrices, Task, rank, way_back
from ocalign_core.engines.fast.fronts import (
    END,
    TOLERANCE,
    Back,
    Choice,
    Closure,
    Exit,
    Front,
    GainingLoop,
    Path,
    Prices,
    StatePrice,
    Via,
)
from ocalign_core.engines.fast.ties import Block, Blocks
from ocalign_core.support.deadline import Deadline

HUB = 50  # events, from which an object's fronts are pruned
CAP = 12  # on how far a hub's state seems to fall behind, in units of the dearest model move
MAX_REMEMBERED = 1_500_000  # states, summed over fronts


class Beam(NamedTuple):
    """How far above its cheapest state a front is followed, and which model moves are tried: see `Automaton.moves`."""

    width: float
    goals: tuple[int, ...] | None
    eager: frozenset[int]


NO_BEAM = Beam(inf, None, frozenset())
# The best cost and path within a beam, and the least that a path outside it costs above the cheapest decisions.
Walk = tuple[float, Path, float]


class Priced(NamedTuple):
    """A trace and all that a path through it pays. `by_layer` is for before each event, and after the last."""

    choices: Sequence[Choice]
    by_layer: Sequence[Prices]
    blocks: Blocks = ()
    orders: OrderPrices = ()

    @property
    def is_hub(self) -> bool:
        """Whether its fronts are pruned. Under prices on states, no state can stand for another."""
        return len(self.choices) >= HUB and not self.by_layer[0].of_states

    def price_of(self, path: Path) -> float:
        """For a trace without blocks, under no prices on states."""
        price = sum([choice.price[segment[1]] for choice, segment in zip(self.choices, path, strict=False)])
        return price + sum([self.by_layer[layer].of_move[t] for layer, segment in enumerate(path) for t in segment[0]])


class Crossed(NamedTuple):
    """The front after a block, what its cheapest state costs, and how each state was reached. See `Crossing`."""

    layers: Sequence[int]
    front: Front | None
    cost: float
    cut: float
    labels: Mapping[int, Label]


class Lattice:
    """The paths of all objects that share an automaton."""

    def __init__(self, lazy: LazyAutomaton, model_costs: Sequence[int]) -> None:
        self.lazy, self.unfolded = lazy, lazy.unfolded
        self.automaton: Automaton = self.unfolded or lazy
        self._model_costs = {t: float(model_costs[t]) for t in lazy.step_of}
        self._prices: dict[object, Prices] = {}
        self._choices: dict[object, Choice] = {}
        self._fronts: dict[object, Front] = {}
        self._remembered = 0
        self._cap, self._has_capped = CAP * max([1.0, *self._model_costs.values()]), False
        self.plain = self.prices({})

    def prices(self, surcharges: Mapping[int, float], of_states: tuple[StatePrice, ...] = ()) -> Prices:
        key = frozenset(surcharges.items()), of_states
        if key not in self._prices:
            of_move = {t: cost + surcharges.get(t, 0) for t, cost in self._model_costs.items()}
            self._prices[key] = Prices(of_move, of_states)
        return self._prices[key]

    def subsidised(self, prices: Prices, subsidies: tuple[tuple[int, float], ...]) -> Prices:
        found = self._prices.get((prices, subsidies))
        if found is None:
            surcharges = {t: price - self._model_costs[t] for t, price in prices.of_move.items()}
            for transition, subsidy in subsidies:
                surcharges[transition] = surcharges.get(transition, 0) - subsidy
            found = self.prices({t: price for t, price in surcharges.items() if price}, prices.of_states)
            self._prices[prices, subsidies] = found
        return found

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

    def reduced(self, choice: Choice, parts: tuple[float, ...]) -> Choice:
        found = self._choices.get((choice, parts))
        if found is None:
            prices = tuple(price - part for price, part in zip(choice.prices, parts, strict=True))
            found = self._choices[choice, parts] = self.choice(choice.candidates, prices)
        return found

    def insisting(self, choice: Choice, decision: int, fine: float) -> Choice:
        """The choice where any other decision is fined."""
        found = self._choices.get((choice, decision))
        if found is None:
            prices = tuple(price + fine * (other != decision) for other, price in choice.price.items())
            found = self._choices[choice, decision] = self.choice(choice.candidates, prices)
        return found

    def cheapest(self, priced: Priced, deadline: Deadline) -> tuple[float, Path]:
        if self.unfolded:
            capping = priced.is_hub and not priced.blocks
            cost, path, _ = self._walk(priced, NO_BEAM, deadline, capping)
            if capping and self._has_capped and priced.price_of(path) > cost + TOLERANCE:
                return self._walk(priced, NO_BEAM, deadline)[:2]
            return cost, path
        # A large automaton is searched within a beam, widened until nothing that was left out could win.
        by_layer = set(priced.by_layer)
        beam, gain = Beam(0, None, self._eager(by_layer)), self._most_gain(by_layer)
        least = sum(choice.least for choice in priced.choices) + sum(min(0, price) for *_, price in priced.orders)
        while True:
            cost, path, cut = self._walk(priced, beam, deadline)
            if cut == inf or cost <= least + cut - gain + TOLERANCE:
                return cost, path
            beam = beam._replace(width=beam.width + max(1, beam.width / 4))

    def start(self) -> Front:
        return self._front({START: 0.0})

    def close(self, front: Front, prices: Prices, beam: Beam, deadline: Deadline) -> Closure:
        key = prices if beam is NO_BEAM else (prices, beam)
        if key not in front.closures:
            front.closures[key] = self._close(front, prices, beam, deadline)
        return front.closures[key]

    def leave(self, closure: Closure, choice: Choice) -> Exit:
        found = closure.exits.get(choice)
        if found is None:
            found = closure.exits[choice] = self._leave(closure, choice)
        return found

    def pruned(self, front: Front) -> Front:
        """On a hub, states that were left behind grow dearer for ever, and no front would come again. So a state goes
        where a cheaper one can do all that it can.
        """
        if front.pruned is None:
            costs = front.costs
            if self.unfolded:
                includes, kept = self.unfolded.includes, dict[int, float]()
                for state, cost in sorted(costs.items(), key=itemgetter(1)):
                    for other, lower in kept.items():
                        if lower < cost and includes(other, state):
                            break
                    else:
                        kept[state] = cost
                costs = {state: cost for state, cost in costs.items() if state in kept}
            front.pruned = self._front(costs)
        return front.pruned

    def _capped(self, front: Front) -> Front:
        """Other states that fall far behind stop growing dearer. That only lowers costs, so a path that really has the
        least one is still the cheapest.
        """
        capped = self.pruned(front)
        if max(capped.costs.values()) > self._cap:
            self._has_capped = True
            capped = self._front({state: min(cost, self._cap) for state, cost in capped.costs.items()})
        front.capped = capped
        return capped

    def cross(self, front: Front, priced: Priced, block: Block, beam: Beam, deadline: Deadline) -> Crossed:
        """Blocks with the same events in another order share the work."""
        first, choices, prices = block.first, priced.choices, priced.by_layer[block.first]
        layers, pinned = list(range(first, block.end)), block.ordered()
        orders = [(earlier, later, price) for earlier, later, price in priced.orders if first <= earlier < block.end]
        for earlier, later, _ in orders:
            pinned |= 1 << earlier - first | 1 << later - first
        # Pinned events keep their places, which `needs` refers to.
        free = iter(sorted([n for n in layers if not pinned >> n - first & 1], key=lambda n: rank(choices[n])))
        layers = [n if pinned >> n - first & 1 else next(free) for n in layers]
        own_orders = tuple([(earlier - first, later - first, price) for earlier, later, price in orders])
        task = Task(tuple([choices[n] for n in layers]), block.needs, pinned, own_orders)
        key = task, prices, beam
        if key not in front.crossings:
            front.crossings[key] = self._cross(front, task, prices, beam, deadline)
        return Crossed(layers, *front.crossings[key])

    def _cross(self, front: Front, task: Task, prices: Prices, beam: Beam, deadline: Deadline) -> tuple[Any, ...]:
        if beam is not NO_BEAM:
            beam = beam._replace(goals=tuple(sorted({t for choice in task.choices for t in choice.candidates})))
        crossing = Crossing(self.automaton, task, beam.width)
        crossing.search(front.costs, lambda costs: self.close(self._front(costs), prices, beam, deadline), deadline)
        labels = crossing.labels
        if not labels:
            return None, inf, crossing.cut, labels
        least = min([label[0] for label in labels.values()])
        states = sorted(labels) if self.unfolded else sorted(labels, key=self.lazy.rank)
        self._remembered += 4 * len(labels)
        front = self._front({state: labels[state][0] - least for state in states})
        return (front if prices.of_states else self.pruned(front)), least, crossing.cut, labels

    def _walk(self, priced: Priced, beam: Beam, deadline: Deadline, capping: bool = False) -> Walk:
        choices, by_layer, blocks, _ = priced
        front, total, backs, cut, least, layer = self.start(), 0.0, list[Back | Crossed](), inf, 0.0, 0
        is_hub = priced.is_hub
        try:
            for block in (*blocks, None):
                first, end = layer, block.first if block else len(choices)
                for layer in range(first, end):
                    choice, prices = choices[layer], by_layer[layer]
                    if beam is NO_BEAM:
                        closure = front.closures.get(prices) or self.close(front, prices, beam, deadline)
                    else:
                        closure = self.close(front, prices, Beam(beam.width, choice.candidates, beam.eager), deadline)
                        cut = min(cut, total - least + closure.cut)
                        least += choice.least
                    front, cost, back = closure.exits.get(choice) or self.leave(closure, choice)
                    if capping:
                        front = front.capped or self._capped(front)
                    elif is_hub:
                        front = front.pruned or self.pruned(front)
                    total += cost
                    backs.append(back)
                layer = end
                if block:
                    crossed = self.cross(front, priced, block, beam, deadline)
                    cut = min(cut, total - least + crossed.cut)
                    if not crossed.front:
                        return inf, (), cut
                    own = sum([choice.least for choice in choices[layer : block.end]])
                    front, total, least, layer = crossed.front, total + crossed.cost + own, least + own, block.end
                    backs.append(crossed)
            closure = self.close(front, by_layer[-1], beam, deadline)
        except GainingLoop as loop:
            loop.layer = layer
            raise
        return *self._finish(closure, total, backs), min(cut, total - least + closure.cut)

    def _finish(self, closure: Closure, total: float, backs: list[Back | Crossed]) -> tuple[float, Path]:
        if closure.end is None:
            via, accepts = closure.via, self.automaton.accepts
            ends = [(cost, via[s][2] if s in via else 0, s) for s, cost in closure.costs.items() if accepts(s)]
            if not ends:
                return inf, ()
            best, _, end = min(ends, key=itemgetter(0, 1))
            closure.end = best, *Back(via, {end: (end, END)})[end]
        best, state, segment = closure.end
        path = [segment]
        for back in reversed(backs):
            if type(back) is Back:
                state, segment = back[state]
                path.append(segment)
            elif isinstance(back, Crossed):
                state, segments = way_back(back.labels[state], back.layers)
                path += reversed(segments)
        return total + best, tuple(reversed(path))

    def _close(self, front: Front, prices: Prices, beam: Beam, deadline: Deadline) -> Closure:
        """Label correction, since prices can be negative."""
        deadline.left()
        costs, cut, (width, goals, eager) = dict(front.costs), inf, beam
        if width < inf:
            cut = min((cost for cost in costs.values() if cost > width), default=inf)
            costs = {state: cost for state, cost in costs.items() if cost <= width}
        via: Via = {}
        of_move, of_states, moves = prices.of_move, prices.of_states, self.automaton.moves
        queue, arcs = list(costs.items()), self.unfolded and self.unfolded.leaving
        may_gain = prices.may_gain
        for state, cost in queue:
            if cost > costs[state]:
                continue
            if not arcs:
                deadline.left()
            for transition, target in arcs[state] if arcs else moves(state, goals, eager).items():
                reached = cost + of_move[transition]
                if of_states:
                    reached += prices.of_step(state, target)
                if target not in costs or reached < costs[target] - TOLERANCE:
                    if reached > width:
                        cut = min(cut, reached)
                        continue
                    if may_gain:
                        _refuse_loop(via, state, transition, target)
                    costs[target] = reached
                    via[target] = state, transition, via[state][2] + 1 if state in via else 1
                    queue.append((target, reached))
        self._remembered += len(costs)
        return Closure(costs, via, cut, prices)

    def _leave(self, closure: Closure, choice: Choice) -> Exit:
        before, via, prices, as_log = closure.costs, closure.via, closure.prices, choice.prices[0]
        costs = {state: cost + as_log for state, cost in before.items()} if as_log else before.copy()
        synchronised: dict[int, tuple[int, int]] = {}
        for transition in choice.candidates:
            for state, target in self.automaton.arcs_on(transition, before):
                reached = before[state] + choice.price[transition]
                if prices.of_states:
                    reached += prices.of_step(state, target)
                known = costs.get(target, inf)
                if reached == known:
                    # Of two equal events, the later is the repeat: a log move wins ties, unless it takes more moves.
                    rival = synchronised[target][0] if target in synchronised else target
                    if rival not in via or (state in via and via[state][2] >= via[rival][2]):
                        continue
                if reached <= known:
                    costs[target], synchronised[target] = reached, (state, transition)
        least = min(costs.values())
        self._remembered += len(costs)
        if not self.unfolded:
            costs = {state: costs[state] for state in sorted(costs, key=self.lazy.rank)}
        if least:
            costs = {state: cost - least for state, cost in costs.items()}
        return self._front(costs), least, Back(via, synchronised)

    def _front(self, costs: dict[int, float]) -> Front:
        key = tuple(costs), tuple(costs.values())
        front = self._fronts.get(key)
        if front is None:
            if self._remembered > MAX_REMEMBERED:
                for old in self._fronts.values():
                    old.closures.clear()
                    old.crossings.clear()
                    old.pruned = old.capped = None
                self._fronts, self._remembered = {}, 0
            front = self._fronts[key] = Front(costs)
        return front

    def _eager(self, by_layer: Collection[Prices]) -> frozenset[int]:
        """The transitions whose model moves gain, or change their price on the way."""
        seen = {t: {prices.of_move[t] for prices in by_layer} for t in self.plain.of_move}
        by_state = any(own.states for prices in by_layer for own in prices.of_states)
        return frozenset(t for t, own in seen.items() if by_state or len(own) > 1 or min(own) < 0)

    def _most_gain(self, by_layer: Iterable[Prices]) -> float:
        """The most that negative prices can give back to one path."""
        lowest: dict[int, float] = {}
        for prices in by_layer:
            if any(own.price < 0 and own.states for own in prices.of_states):
                return inf
            for transition, price in prices.of_move.items():
                if price < lowest.get(transition, 0):
                    lowest[transition] = price
        return sum(-price * self.lazy.most_firings(transition) for transition, price in lowest.items())


def _refuse_loop(via: Via, state: int, transition: int, target: int) -> None:
    """A step that improves on a state that its own route has passed closes a gaining loop."""
    moves = [transition]
    while state != target:
        if state not in via:
            return
        state, transition, _ = via[state]
        moves.append(transition)
    raise GainingLoop(target, tuple(moves[::-1]))
