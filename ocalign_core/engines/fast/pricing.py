"""Column generation: under the program's dual prices, each object looks for a better path alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import END, GainingLoop, Path, Segment, StatePrice
from ocalign_core.engines.fast.master import Column, CountRow, Link, Master, Term
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Detour, LayerPrices, Offer, Quote, Trace
from ocalign_core.support.deadline import Deadline

GRID = 1 << 22  # duals are rounded to this, so that sums are exact and equal prices are equal keys
FEW_COLUMNS = 100  # new ones in a round
WORTHWHILE = 1e-4  # a gain below this is rounding


class Duals:
    """The duals of one solve, as the objects see them."""

    def __init__(self, master: Master) -> None:
        self.decisions: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.moves: defaultdict[int | str, list[tuple[Term, float]]] = defaultdict(list)
        self.of_states: defaultdict[Lifecycle, list[StatePrice]] = defaultdict(list)
        self.orders: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.present: defaultdict[int, float] = defaultdict(float)  # the price of what an object does now
        self._shared: dict[Lifecycle, LayerPrices] = {}
        for meaning, dual in zip(master.rows, master.program.duals, strict=False):
            price = dual and -round(dual * GRID) / GRID
            if not price:
                continue
            if type(meaning) is Link:
                self.decisions[meaning[0]].append((meaning[1], meaning[2], price))
            elif type(meaning) is int:
                self.present[meaning] -= price
            elif type(meaning) is CountRow:
                for term in meaning.terms:
                    self.moves[term.holder].append((term, term.weight * price))
                for o, earlier, later in meaning.precedences:
                    self.orders[o].append((earlier, later, price))
                if visits := meaning.visits:
                    self.of_states[visits.lifecycle].append(visits.steps._replace(price=price * visits.weight))

    def touch(self, lifecycle: Lifecycle) -> bool:
        """Whether all objects of the lifecycle have other prices than their costs."""
        return lifecycle.kind in self.moves or lifecycle in self.of_states

    def by_layer(self, lifecycle: Lifecycle, o: int | None = None) -> LayerPrices:
        """For one object, or for those that no row names."""
        if o is not None and o in self.moves:
            return self._layered(lifecycle, self.moves[o])
        if lifecycle not in self._shared:
            self._shared[lifecycle] = self._layered(lifecycle, ())
        return self._shared[lifecycle]

    def _layered(self, lifecycle: Lifecycle, own: Sequence[tuple[Term, float]]) -> LayerPrices:
        changes: defaultdict[int, list[tuple[int, float]]] = defaultdict(list, {0: []})
        for term, price in (*self.moves.get(lifecycle.kind, ()), *own):
            changes[term.first].append((term.transition, price))
            changes[term.last + 1].append((term.transition, -price))
        surcharges: defaultdict[int, float] = defaultdict(float)
        by_layer, of_states = [], tuple(self.of_states.get(lifecycle, ()))
        for layer in sorted(changes):
            for transition, price in changes[layer]:
                surcharges[transition] += price
            by_layer.append((layer, lifecycle.lattice.prices({t: p for t, p in surcharges.items() if p}, of_states)))
        return tuple(by_layer)


class Pricing:
    """One round. `bound` is the Lagrangian bound, which holds whatever columns are still lacking."""

    def __init__(self, master: Master, peers: Mapping[Trace, Sequence[int]], deadline: Deadline) -> None:
        self._master, self._duals, self._deadline = master, Duals(master), deadline
        self._parts: list[tuple[float, int, int, Path]] = []
        self.bound = master.constant + master.program.value
        priced = {trace: own for trace, own in peers.items() if self._duals.touch(master.lifecycles[own[0]])}
        # Loops and added objects are cheap to find, and cap prices that would otherwise move every object.
        unnamed = (next((o for o in objects if o not in self._duals.moves), None) for objects in priced.values())
        for lifecycle, o in {master.lifecycles[o]: o for o in unnamed if o is not None}.items():
            self._offer(o, lifecycle.traces.of((), deadline), Quote(self._duals.by_layer(lifecycle)[:1]))
        for o in range(master.logged, len(master.traces)):
            self._add_object(o)
        if self.bound > -inf:
            self._price_objects(priced)
            self._add_best_parts()

    def _price_objects(self, priced: Mapping[Trace, Sequence[int]]) -> None:
        master, duals = self._master, self._duals
        named = {*duals.decisions, *duals.orders, *(o for o in duals.moves if isinstance(o, int) and o < master.logged)}
        for trace, objects in priced.items():
            named.update(o for o in objects if o in master.disputed or o in duals.present)
            if others := [o for o in objects if o not in named]:
                offer = self._offer(others[0], trace, Quote(duals.by_layer(master.lifecycles[others[0]])))
                for o in others if offer and offer.parts else ():
                    self._take(o, offer)
        for o in sorted(named):
            disputed, surcharges = tuple(master.disputed.get(o, ())), tuple(duals.decisions.get(o, ()))
            quote = Quote(duals.by_layer(master.lifecycles[o], o), disputed, surcharges, tuple(duals.orders.get(o, ())))
            self._take(o, self._offer(o, master.traces[o], quote))

    def _offer(self, o: int, trace: Trace, quote: Quote) -> Offer | None:
        if quote.by_layer[-1][0] >= len(trace.path):
            quote = quote._replace(by_layer=tuple([entry for entry in quote.by_layer if entry[0] < len(trace.path)]))
        try:
            return trace.offer(quote, self._deadline)
        except GainingLoop as loop:
            self.bound = -inf
            self._add_run(o, loop.layer, (loop.moves, END, loop.state), loop.state)
            return None

    def _take(self, o: int, offer: Offer | None) -> None:
        if offer and (gain := offer.gain + self._duals.present.get(o, 0)) > WORTHWHILE:
            self.bound -= gain
            self._parts += [(part, o, start, segments) for part, start, segments in offer.parts]

    def _add_best_parts(self) -> None:
        """While prices are far off, everybody has something to offer. A few takers bring the prices down."""
        master, room = self._master, FEW_COLUMNS
        if len(self._parts) > room:
            self._parts.sort(key=lambda part: -part[0])
        for _, o, start, segments in self._parts:
            room -= master.add_column(Column(o, master.traces[o].detour(start, segments)))
            if not room:
                break

    def _add_object(self, o: int) -> None:
        by_layer = self._duals.by_layer(self._master.lifecycles[o], o)
        offer = self._offer(o, self._master.traces[o], Quote(by_layer))
        if offer and 1 + by_layer[0][1].of_step(None, START) + offer.price < -WORTHWHILE:
            self.bound = -inf
            self._add_run(o, 0, offer.path[0], None)

    def _add_run(self, o: int, layer: int, segment: Segment, loop: int | None) -> None:
        """A loop or, at 1 more, an added object."""
        cost = (loop is None) + sum(self._master.problem.model.costs[t] for t in segment[0])
        detour = Detour(layer, (segment,), cost, (), [(t, layer, 1) for t in segment[0]])
        self._master.add_column(Column(o, detour, loop))
