"""Column generation: under the program's dual prices, each object looks for a better path alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from ocalign_core.deadline import Deadline
from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.lattice import END, GainingLoop, Toll
from ocalign_core.engines.fast.master import Column, Link, Master, Tally, Term
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Detour, Route, Surcharges, Tariffs, Trace

GRID = 1 << 22  # duals are rounded to this, so that sums are exact and equal prices are equal keys
WORTHWHILE = 1e-4


class Prices:
    """The duals of one solve, as the objects see them."""

    def __init__(self, master: Master) -> None:
        self.decisions: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        self.moves: defaultdict[int | str, list[tuple[Term, float]]] = defaultdict(list)
        self.tolls: defaultdict[Lifecycle, list[Toll]] = defaultdict(list)
        self.present: defaultdict[int, float] = defaultdict(float)  # the price of what an object does now
        self._tariffs: dict[Lifecycle, Tariffs] = {}
        for meaning, dual in zip(master.rows, master.program.duals, strict=False):
            if not dual or not (price := -round(dual * GRID) / GRID):
                continue
            if type(meaning) is Link:
                self.decisions[meaning[0]].append((meaning[1], meaning[2], price))
            elif type(meaning) is int:
                self.present[meaning] -= price
            elif type(meaning) is Tally:
                for term in meaning.terms:
                    self.moves[term.holder].append((term, term.weight * price))
                if meaning.visits:
                    self.tolls[meaning.visits.lifecycle].append(meaning.visits.toll._replace(price=price))

    def tariffs(self, lifecycle: Lifecycle, o: int | None = None) -> Tariffs:
        """For one object, or for those that no row names."""
        if o is not None and o in self.moves:
            return self._layered(lifecycle, self.moves[o])
        if lifecycle not in self._tariffs:
            self._tariffs[lifecycle] = self._layered(lifecycle, ())
        return self._tariffs[lifecycle]

    def _layered(self, lifecycle: Lifecycle, own: Sequence[tuple[Term, float]]) -> Tariffs:
        changes: defaultdict[int, list[tuple[int, float]]] = defaultdict(list, {0: []})
        for term, price in (*self.moves.get(lifecycle.kind, ()), *own):
            changes[term.first].append((term.transition, price))
            changes[term.last + 1].append((term.transition, -price))
        surcharges: defaultdict[int, float] = defaultdict(float)
        tariffs, tolls = [], tuple(self.tolls.get(lifecycle, ()))
        for layer in sorted(changes):
            for transition, price in changes[layer]:
                surcharges[transition] += price
            tariffs.append((layer, lifecycle.lattice.tariff({t: p for t, p in surcharges.items() if p}, tolls)))
        return tuple(tariffs)


def add_better_paths(master: Master, peers: Mapping[Trace, Sequence[int]], deadline: Deadline) -> float:
    """Returns the Lagrangian bound, which holds whatever columns are still lacking."""
    prices = Prices(master)
    bound = master.constant + master.program.value
    looping: set[object] = set()

    def route(o: int, surcharges: Surcharges, tariffs: Tariffs) -> Route | None:
        nonlocal bound
        trace = master.traces[o]
        tariffs = tuple([entry for entry in tariffs if entry[0] < len(trace.path)])
        if tariffs in looping:
            return None
        try:
            return trace.route(surcharges, tariffs, deadline)
        except GainingLoop as loop:
            bound = -inf
            cost = sum(trace.lattice.plain.prices[t] for t in loop.moves)
            moves = [(t, loop.layer, 1) for t in loop.moves]
            cycle = Detour(loop.layer, ((loop.moves, END, loop.state),), cost, (), moves)
            master.add_column(Column(o, cycle, loop.state))
            if o not in prices.moves:  # the same prices would give the same loop
                looping.add(tariffs)
            return None

    def take(o: int, found: Route | None) -> None:
        nonlocal bound
        if found and (gain := prices.present.get(o, 0) - found.excess) > WORTHWHILE:
            bound -= gain
            for detour in found.detours:
                master.add_column(Column(o, detour))

    named = {*prices.decisions, *(o for o in prices.moves if isinstance(o, int) and o < master.logged)}
    for o in sorted(named):
        take(o, route(o, tuple(prices.decisions.get(o, ())), prices.tariffs(master.lifecycles[o], o)))
    for objects in peers.values():
        lifecycle = master.lifecycles[objects[0]]
        if lifecycle.kind in prices.moves or lifecycle in prices.tolls:
            unnamed = [o for o in objects if o not in named]
            found = route(unnamed[0], (), prices.tariffs(lifecycle)) if unnamed else None
            if found and found.excess < -WORTHWHILE:
                for o in unnamed:
                    take(o, found)
    for o in range(master.logged, len(master.traces)):
        trace, tariffs = master.traces[o], prices.tariffs(master.lifecycles[o], o)
        if found := route(o, (), tariffs):
            tariff, moves = tariffs[0][1], found.path[0][0]
            entry = 1 + tariff.toll(None, START)
            if entry + found.price < -WORTHWHILE:
                bound = -inf
                cost = 1 + sum(trace.lattice.plain.prices[t] for t in moves)
                master.add_column(Column(o, Detour(0, found.path, cost, (), [(t, 0, 1) for t in moves])))
    return bound
