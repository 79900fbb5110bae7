"""Column generation: under the program's dual prices, each object looks for a better path alone."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress, count
from math import inf

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.bids import Bids, Subsidies
from ocalign_core.engines.fast.fronts import END, GainingLoop, Path, Segment, StatePrice
from ocalign_core.engines.fast.master import LAST_LAYER, WORTHWHILE, Column, CountRow, Link, Master, Term
from ocalign_core.engines.fast.meetings import Meetings
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Detour, LayerPrices, Offer, Quote, Trace
from ocalign_core.support.deadline import Deadline

GRID = 1 << 22  # duals are rounded to this, so that sums are exact and equal prices are equal keys
CLAIMS = 6  # on an event's regrets, where meetings bid now for this object and now for that
FEW_COLUMNS = 100  # new ones in a round


class Duals:
    """The duals of one solve, as the objects see them."""

    def __init__(self, master: Master, grid: int) -> None:
        self.decisions: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.charges: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)  # for others' regrets
        self.moves: defaultdict[int | str, list[tuple[Term, float]]] = defaultdict(list)
        self.of_states: defaultdict[Lifecycle, list[StatePrice]] = defaultdict(list)
        self.orders: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.present: defaultdict[int, float] = defaultdict(float)  # the price of what an object does now
        self._shared: dict[Lifecycle, LayerPrices] = {}
        duals = master.program.duals
        self.of_rows = {n: round(duals[n] * grid) / grid for n in compress(count(), duals)}  # those that are not 0
        for row, dual in self.of_rows.items():
            meaning, price = master.rows[row], -dual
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
        for event, o in master.charged.items():
            as_log, *as_sync = master.regrets(event)
            layer = bisect_left(master.problem.traces[o], event)
            self.charges[o] += [(layer, n, regret - as_log) for n, regret in enumerate(as_sync)]

    def touch(self, lifecycle: Lifecycle) -> bool:
        """Whether all objects of the lifecycle have other prices than their costs."""
        return lifecycle.kind in self.moves or lifecycle in self.of_states

    def by_layer(self, lifecycle: Lifecycle, o: int = -1, bids: Sequence[tuple[int, Subsidies]] = ()) -> LayerPrices:
        """For one object, or for those that no row names."""
        if lifecycle not in self._shared:
            self._shared[lifecycle] = self._layered(lifecycle, ())
        plain = self._layered(lifecycle, self.moves[o]) if o in self.moves else self._shared[lifecycle]
        if not bids:
            return plain
        by_layer, firsts = dict(plain), [first for first, _ in plain]
        for layer, subsidies in bids:
            prices = plain[bisect_right(firsts, layer) - 1][1]
            by_layer[layer] = lifecycle.lattice.subsidised(prices, subsidies)
            by_layer.setdefault(layer + 1, prices)
        return tuple(sorted(by_layer.items()))

    def _layered(self, lifecycle: Lifecycle, own: Sequence[tuple[Term, float]]) -> LayerPrices:
        changes: defaultdict[int, list[tuple[int, float]]] = defaultdict(list, {0: []})
        for term, price in (*self.moves.get(lifecycle.kind, ()), *own):
            changes[term.first].append((term.transition, -price))
            if term.last != LAST_LAYER:
                changes[term.last + 1].append((term.transition, price))
        lattice, of_states, by_layer = lifecycle.lattice, self.of_states.get(lifecycle), []
        prices = lattice.prices({}, tuple(of_states)) if of_states else lattice.plain
        for layer in sorted(changes):
            prices = lattice.subsidised(prices, tuple(changes[layer]))
            by_layer.append((layer, prices))
        return tuple(by_layer)


class Pricing:
    """One round. `bound` is the Lagrangian bound, which holds whatever columns are still lacking.

    Where the round has `escalated`, another may find more, even if the program has not grown.
    """

    def __init__(
        self,
        meetings: Meetings,
        peers: Mapping[Trace, Sequence[int]],
        deadline: Deadline,
        *,
        wide: bool,
        grid: int = GRID,
    ) -> None:
        master = meetings.master
        self._master, self._duals, self._deadline = master, Duals(master, grid), deadline
        self._bids = Bids(meetings, self._duals.of_rows, wide=wide)
        self._has_meetings, self._rough = bool(meetings.all), grid != GRID
        self._parts: list[tuple[float, int, int, Path]] = []
        self._offered: set[tuple[int, str]] = set()
        self.bound, self.escalated = master.constant + master.program.value, False
        priced = {trace: own for trace, own in peers.items() if self._duals.touch(master.lifecycles[own[0]])}
        # Loops and added objects are cheap to find, and cap prices that would otherwise move every object.
        unnamed = (next((o for o in objects if o not in self._duals.moves), None) for objects in priced.values())
        for lifecycle, o in {master.lifecycles[o]: o for o in unnamed if o is not None}.items():
            self._offer(o, lifecycle.traces.of((), deadline), Quote(self._duals.by_layer(lifecycle)[:1]))
        for o in range(master.logged, len(master.traces)):
            self._add_object(o)
        self.reached_objects = self.bound > -inf
        if self.reached_objects:
            self._price_objects(priced)
            self._add_best_parts()
            self.escalated |= self._has_meetings and self._bids.escalate()
            if unanswered := [n for key, n in master.stand_ins.items() if key not in self._offered]:
                self.escalated |= master.bid_up(unanswered)
        if not self._bids.exact:
            self.bound = -inf

    def _price_objects(self, priced: Mapping[Trace, Sequence[int]]) -> None:
        master, duals = self._master, self._duals
        named = {*duals.decisions, *duals.orders, *(o for o in duals.moves if isinstance(o, int) and o < master.logged)}
        bids = {o: own for o in range(master.logged if self._has_meetings else 0) if (own := self._bids.to(o))}
        named.update(bids)
        if self._rough:  # before its first event and after its last, an object is in reach of all, and seldom of use
            traces = master.problem.traces
            priced, named = {}, {o for o, own in bids.items() if any(0 < layer < len(traces[o]) for layer, _ in own)}
        for trace, objects in priced.items():
            named.update(o for o in objects if o in master.disputed or o in duals.present)
            if others := [o for o in objects if o not in named]:
                offer = self._offer(others[0], trace, Quote(duals.by_layer(master.lifecycles[others[0]])))
                for o in others if offer and offer.parts else ():
                    self._take(o, offer)
        looping = set[str]()  # types with loops that have answered bids, which then hold no longer
        for o in sorted(named):
            lifecycle, surcharges = master.lifecycles[o], (*duals.decisions.get(o, ()), *duals.charges.get(o, ()))
            rest = tuple(master.disputed.get(o, ())), surcharges, tuple(duals.orders.get(o, ()))
            own = self._bids.to(o) if looping and lifecycle.kind in looping else bids.get(o, [])
            while not (offer := self._offer(o, master.traces[o], Quote(duals.by_layer(lifecycle, o, own), *rest))):
                looping.add(lifecycle.kind)
                own, before = self._bids.to(o), own
                if own == before:
                    break
            self._take(o, offer)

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
        crowded = len(self._parts) > room or self._has_meetings or bool(master.charged)
        if crowded:
            self._parts.sort(key=lambda part: -part[0])
        for gain, o, start, segments in self._parts:
            detour = master.traces[o].detour(start, segments)
            if crowded and master.deter(o, detour, gain, CLAIMS if self._has_meetings else 1):
                self.escalated = True
                continue
            if self._has_meetings and (bidders := self._bids.bidders(o, detour.moves)):
                if not self._bids.are_sated(bidders):
                    self._bids.accept(bidders)
                    master.add_column(Column(o, detour))
            else:
                self._offered.update((t, master.lifecycles[o].kind) for t, _, change in detour.moves if change > 0)
                room -= bool(room) and master.add_column(Column(o, detour))

    def _add_object(self, o: int) -> None:
        by_layer = self._duals.by_layer(self._master.lifecycles[o], o, self._bids.to(o))
        offer = self._offer(o, self._master.traces[o], Quote(by_layer))
        if offer and 1 + by_layer[0][1].of_step(None, START) + offer.price < -WORTHWHILE:
            self.bound = -inf
            self._add_run(o, 0, offer.path[0], None)

    def _add_run(self, o: int, layer: int, segment: Segment, loop: int | None) -> None:
        """A loop or, at 1 more, an added object."""
        cost = (loop is None) + sum(self._master.problem.model.costs[t] for t in segment[0])
        detour = Detour(layer, (segment,), cost, (), [(t, layer, 1) for t in segment[0]])
        self._bids.accept(self._bids.bidders(o, detour.moves))
        self._master.add_column(Column(o, detour, loop))
