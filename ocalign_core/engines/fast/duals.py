"""The dual prices of one solve, as the objects see them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress, count

from ocalign_core.engines.fast.fronts import Prices, StatePrice, Subsidies
from ocalign_core.engines.fast.master import CountRow, Link, Master, Term
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Quote


class Duals:
    """They are rounded to `grid` steps in 1, so that sums are exact and equal prices are equal keys."""

    def __init__(self, master: Master, grid: int) -> None:
        self._master = master
        self.surcharges: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.moves: defaultdict[int | str, list[tuple[Term, float]]] = defaultdict(list)
        self.of_states: defaultdict[Lifecycle, list[StatePrice]] = defaultdict(list)
        self.orders: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.present: defaultdict[int, float] = defaultdict(float)  # the price of what an object does now
        self._shared: dict[Lifecycle, Prices] = {}
        duals = master.program.duals
        rounded = {dual: round(dual * grid) / grid for dual in set(duals)}
        self.of_rows = {n: rounded[duals[n]] for n in compress(count(), duals)}  # those that are not 0
        for row, dual in self.of_rows.items():
            meaning, price = master.rows[row], -dual
            if not price:
                continue
            if type(meaning) is Link:
                self.surcharges[meaning[0]].append((meaning[1], meaning[2], price))
            elif type(meaning) is int:
                self.present[meaning] -= price
            elif type(meaning) is CountRow:
                for term in meaning.terms:
                    self.moves[term.holder].append((term, term.weight * price))
                for o, earlier, later in meaning.precedences:
                    self.orders[o].append((earlier, later, price))
                if visits := meaning.visits:
                    self.of_states[visits.lifecycle].append(visits.steps._replace(price=price * visits.weight))
        # The logged objects with prices of their own.
        self.named = {*self.surcharges, *self.orders, *(o for o in self.moves if type(o) is int and o < master.logged)}
        for event, o in master.charged.items():
            as_log, *as_sync = master.regrets(event)
            layer = bisect_left(master.problem.traces[o], event)
            self.surcharges[o] += [(layer, n, regret - as_log) for n, regret in enumerate(as_sync)]

    def touch(self, lifecycle: Lifecycle) -> bool:
        """Whether all objects of the lifecycle have other prices than their costs."""
        return lifecycle.kind in self.moves or lifecycle in self.of_states

    def shared(self, lifecycle: Lifecycle) -> Prices:
        """For objects that no row names."""
        if lifecycle not in self._shared:
            lattice, of_states = lifecycle.lattice, self.of_states.get(lifecycle)
            prices = lattice.prices({}, tuple(of_states)) if of_states else lattice.plain
            subsidies = tuple([(term.transition, -price) for term, price in self.moves.get(lifecycle.kind, ())])
            self._shared[lifecycle] = lattice.subsidised(prices, subsidies)
        return self._shared[lifecycle]

    def quote(self, o: int, bids: Sequence[Subsidies] = ()) -> Quote:
        master = self._master
        trace = master.traces[o]
        by_layer, subsidised = [self.shared(master.lifecycles[o])] * len(trace.path), trace.lattice.subsidised
        for term, price in self.moves.get(o, ()):
            span, subsidy = slice(term.first, term.last + 1), ((term.transition, -price),)
            changed = {prices: subsidised(prices, subsidy) for prices in set(by_layer[span])}
            by_layer[span] = map(changed.__getitem__, by_layer[span])
        if bids:
            by_layer = [subsidised(prices, own) if own else prices for prices, own in zip(by_layer, bids, strict=True)]
        disputed, surcharges, orders = master.disputed.get(o, ()), self.surcharges.get(o, ()), self.orders.get(o, ())
        return Quote(tuple(by_layer), tuple(disputed), tuple(surcharges), tuple(orders))
