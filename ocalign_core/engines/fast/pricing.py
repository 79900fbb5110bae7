"""Column generation: under the program's dual prices, each object looks for a better path alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import END, GainingLoop, Path, Segment, Toll
from ocalign_core.engines.fast.master import Column, Link, Master, Tally, Term
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Detour, Offer, Surcharges, Tariffs, Trace
from ocalign_core.support.deadline import Deadline

GRID = 1 << 22  # duals are rounded to this, so that sums are exact and equal prices are equal keys
WORTHWHILE = 1e-4
FEW_COLUMNS = 100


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
                    self.tolls[meaning.visits.lifecycle].append(
                        meaning.visits.toll._replace(price=price * meaning.visits.weight)
                    )

    def touch(self, lifecycle: Lifecycle) -> bool:
        """Whether all objects of the lifecycle have other prices than their costs."""
        return lifecycle.kind in self.moves or lifecycle in self.tolls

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


class Pricing:
    """One round. `bound` is the Lagrangian bound, which holds whatever columns are still lacking."""

    def __init__(self, master: Master, peers: Mapping[Trace, Sequence[int]], deadline: Deadline) -> None:
        self._master, self._prices, self._deadline = master, Prices(master), deadline
        self._parts: list[tuple[float, int, int, Path]] = []
        self.bound = master.constant + master.program.value
        priced = {
            trace: objects for trace, objects in peers.items() if self._prices.touch(master.lifecycles[objects[0]])
        }
        # Loops and added objects are cheap to find, and cap prices that would otherwise move every object.
        unnamed = (next((o for o in objects if o not in self._prices.moves), None) for objects in priced.values())
        for lifecycle, o in {master.lifecycles[o]: o for o in unnamed if o is not None}.items():
            self._offer(o, lifecycle.traces.of((), deadline), (), (), self._prices.tariffs(lifecycle)[:1])
        for o in range(master.logged, len(master.traces)):
            self._add_object(o)
        if self.bound > -inf:
            self._price_objects(priced)
            self._add_best_parts()

    def _price_objects(self, priced: Mapping[Trace, Sequence[int]]) -> None:
        master, prices = self._master, self._prices
        named = {*prices.decisions, *(o for o in prices.moves if isinstance(o, int) and o < master.logged)}
        for trace, objects in priced.items():
            named.update(o for o in objects if o in master.disputed or o in prices.present)
            if others := [o for o in objects if o not in named]:
                offer = self._offer(others[0], trace, (), (), prices.tariffs(master.lifecycles[others[0]]))
                for o in others if offer and offer.parts else ():
                    self._take(o, offer)
        for o in sorted(named):
            disputed, surcharges = tuple(master.disputed.get(o, ())), tuple(prices.decisions.get(o, ()))
            self._take(
                o, self._offer(o, master.traces[o], disputed, surcharges, prices.tariffs(master.lifecycles[o], o))
            )

    def _offer(
        self, o: int, trace: Trace, disputed: tuple[int, ...], surcharges: Surcharges, tariffs: Tariffs
    ) -> Offer | None:
        if tariffs[-1][0] >= len(trace.path):
            tariffs = tuple([entry for entry in tariffs if entry[0] < len(trace.path)])
        try:
            return trace.offer(disputed, surcharges, tariffs, self._deadline)
        except GainingLoop as loop:
            self.bound = -inf
            self._add_run(o, loop.layer, (loop.moves, END, loop.state), loop.state)
            return None

    def _take(self, o: int, offer: Offer | None) -> None:
        if offer and (gain := offer.gain + self._prices.present.get(o, 0)) > WORTHWHILE:
            self.bound -= gain
            self._parts += [(-part, o, start, segments) for part, start, segments in offer.parts]

    def _add_best_parts(self) -> None:
        """While prices are far off, everybody has something to offer. A few takers bring the prices down."""
        master, room = self._master, FEW_COLUMNS + self._master.program.rows
        if len(self._parts) > room:
            self._parts.sort(key=lambda part: part[0])
        for _, o, start, segments in self._parts:
            room -= master.add_column(Column(o, master.traces[o].detour(start, segments)))
            if not room:
                break

    def _add_object(self, o: int) -> None:
        tariffs = self._prices.tariffs(self._master.lifecycles[o], o)
        offer = self._offer(o, self._master.traces[o], (), (), tariffs)
        if offer and 1 + tariffs[0][1].toll(None, START) + offer.price < -WORTHWHILE:
            self.bound = -inf
            self._add_run(o, 0, offer.path[0], None)

    def _add_run(self, o: int, layer: int, segment: Segment, loop: int | None) -> None:
        """A loop or, at 1 more, an added object."""
        cost = (loop is None) + sum(self._master.problem.model.costs[t] for t in segment[0])
        self._master.add_column(
            Column(o, Detour(layer, (segment,), cost, (), [(t, layer, 1) for t in segment[0]]), loop)
        )
