"""Column generation: under the program's dual prices, each object looks for a better path alone."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.bids import Bids, Scope
from ocalign_core.engines.fast.duals import Duals
from ocalign_core.engines.fast.fronts import END, GainingLoop, Moves, Path, Segment, Subsidies
from ocalign_core.engines.fast.master import WORTHWHILE, Column
from ocalign_core.engines.fast.meetings import Meetings
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.population import Population
from ocalign_core.engines.fast.traces import Detour, Offer, Quote, Trace, state_before
from ocalign_core.support.deadline import Deadline

if TYPE_CHECKING:
    from ocalign_core.engines.fast.screen import Prospect

GRID = 1 << 22  # steps to 1 of the duals
CLAIMS = 6  # on an event's regrets, where meetings bid now for this object and now for that
FEW_COLUMNS = 100  # new ones in a round


class Part(NamedTuple):
    """A stretch of an offer that gains."""

    gain: float
    object: int
    start: int
    segments: Path


class Pricing:
    """One round. `bound` is the Lagrangian bound, which holds whatever columns are still lacking.

    Where the round has `escalated`, another may find more, even if the program has not grown.
    """

    def __init__(
        self, meetings: Meetings, population: Population, deadline: Deadline, scope: Scope, grid: int = GRID
    ) -> None:
        master = meetings.master
        self._master, self._duals, self._deadline = master, Duals(master, grid), deadline
        self._bids, self._has_meetings = Bids(meetings, self._duals.of_rows, scope), bool(meetings.all)
        self._first_bids: dict[int, list[Subsidies]] = {}  # for each object, before any is answered
        self._looping: set[str] = set()  # types with loops that have answered bids, which then hold no longer
        self._is_taken: dict[tuple[Lifecycle, Moves], bool] = {}  # loops that have been offered
        self._parts: list[Part] = []
        self._prospects: list[Prospect] = []
        self._offered: set[tuple[int, str]] = set()
        self.bound, self.escalated = master.constant + master.program.value, False
        touch = self._duals.touch
        priced = {trace: own for trace, own in population.peers.items() if touch(master.lifecycles[own[0]])}
        # Loops and added objects are cheap to find, and cap prices that would otherwise move every object.
        unnamed = (next((o for o in objects if o not in self._duals.moves), None) for objects in priced.values())
        for lifecycle, o in {master.lifecycles[o]: o for o in unnamed if o is not None}.items():
            self._add_loops(o, lifecycle)
        for o in range(master.logged, len(master.traces)):
            self._add_object(o)
        self.reached_objects = self.bound > -inf
        if self.reached_objects:
            if self._has_meetings:
                self._first_bids = {o: own for o in range(master.logged) if (own := self._bids.to(o))}
            if scope == "needy":
                self._price_objects(population, {}, set(self._first_bids))
            else:
                self._price_objects(population, priced, self._duals.named | self._first_bids.keys())
            self._add_best_parts()
            self.escalated |= self._has_meetings and self._bids.escalate()
            if unanswered := [n for key, n in master.stand_ins.items() if key not in self._offered]:
                self.escalated |= master.bid_up(unanswered)
        if not self._bids.exact:
            self.bound = -inf

    def _add_loops(self, o: int, lifecycle: Lifecycle) -> None:
        """Those that gain at the prices of the whole type. A walk stops at the first, which then earns no more."""
        trace, prices = lifecycle.traces.of((), self._deadline), self._duals.shared(lifecycle)
        while True:
            try:
                trace.offer(Quote((prices,)), self._deadline)
                return
            except GainingLoop as loop:
                self._add_loop(o, loop)
                paid = tuple({t: prices.of_move[t] for t in loop.moves if prices.of_move[t] < -WORTHWHILE}.items())
                if not paid:
                    return
                prices = lifecycle.lattice.subsidised(prices, paid)

    def _price_objects(self, population: Population, priced: Mapping[Trace, Sequence[int]], named: set[int]) -> None:
        """`priced` are the peers whose prices differ from their costs, and `named` have prices of their own."""
        master, duals, screened = self._master, self._duals, set[int]()
        for screen in population.screens if self._has_meetings else ():
            is_concerned = master.traces[screen.objects[0]] in priced or not named.isdisjoint(screen.objects)
            if is_concerned and screen.lifecycle not in duals.of_states:
                screened.update(screen.objects)
                self._prospects += screen.prospects(duals, self._first_bids, self._deadline)
        self.bound -= sum([prospect.gain for prospect in self._prospects])
        for trace, objects in priced.items():
            named.update(o for o in objects if o in master.disputed or o in duals.present)
            if others := [o for o in objects if o not in named and o not in screened]:
                offer = self._offer(others[0], trace, duals.quote(others[0]))
                for o in others if offer and offer.parts else ():
                    self._take(o, offer)
        for o in sorted(named - screened):
            self._take(o, self._ask(o))

    def _ask(self, o: int) -> Offer | None:
        kind = self._master.lifecycles[o].kind
        bids = self._bids.to(o) if kind in self._looping else self._first_bids.get(o, [])
        while not (offer := self._offer(o, self._master.traces[o], self._duals.quote(o, bids))):
            self._looping.add(kind)
            bids, before = self._bids.to(o), bids
            if bids == before:
                break
        return offer

    def _offer(self, o: int, trace: Trace, quote: Quote) -> Offer | None:
        try:
            return trace.offer(quote, self._deadline)
        except GainingLoop as loop:
            self._add_loop(o, loop)
            return None

    def _add_loop(self, o: int, loop: GainingLoop) -> None:
        self.bound = -inf
        if o not in self._first_bids or not self._offer_loop(self._master.lifecycles[o], loop.moves):
            self._add_run(o, loop.layer, (loop.moves, END, loop.state), loop.state)

    def _offer_loop(self, lifecycle: Lifecycle, loop: Moves) -> bool:
        """A loop gains even where its object never comes, and such a member would miss its meeting. So those who
        pass it are asked first, once in a round. Returns whether any took it.
        """
        master, size = self._master, self._master.size
        if (lifecycle, loop) not in self._is_taken:
            for o in self._first_bids:
                if master.lifecycles[o] is lifecycle:
                    self._take_loop(o, loop)
            self._is_taken[lifecycle, loop] = master.size > size
        return self._is_taken[lifecycle, loop]

    def _take_loop(self, o: int, loop: Moves) -> None:
        trace, bids = self._master.traces[o], self._first_bids[o]
        wanted = {own for own in set(bids) if any(transition in loop for transition, _ in own)}
        layers = [layer for layer, own in enumerate(bids) if own in wanted and trace.passes(layer, loop)]
        by_layer = self._duals.quote(o, bids).by_layer if layers else ()
        for layer in layers:
            gains = sum([by_layer[layer].of_move[transition] for transition in loop]) < -WORTHWHILE
            if gains and not self._bids.are_sated(self._bids.bidders(o, [(t, layer) for t in loop])):
                state = state_before(trace.path, layer)
                self._add_run(o, layer, (loop, END, state), state)

    def _take(self, o: int, offer: Offer | None) -> None:
        if offer and (gain := offer.gain + self._duals.present.get(o, 0)) > WORTHWHILE:
            self.bound -= gain
            self._parts += [Part(part, o, start, segments) for part, start, segments in offer.parts]

    def _best_first(self) -> Iterator[Part]:
        """An object with a prospect is asked for its path only if a meeting still wants it when its turn comes."""
        found: list[Part | Prospect] = [*self._prospects, *self._parts]
        for own in sorted(found, key=attrgetter("gain"), reverse=True):
            if isinstance(own, Part):
                yield own
                continue
            bidders = self._bids.bidders(own.object, own.moves)
            if not self._bids.turn_down(bidders) and (offer := self._ask(own.object)):
                yield from (Part(gain, own.object, start, segments) for gain, start, segments in offer.parts)

    def _add_best_parts(self) -> None:
        """While prices are far off, everybody has something to offer. A few takers bring the prices down."""
        master, room = self._master, FEW_COLUMNS
        crowded = len(self._parts) > room or self._has_meetings or bool(master.charged)
        for gain, o, start, segments in self._best_first() if crowded else self._parts:
            detour = master.traces[o].detour(start, segments)
            if crowded and master.deter(o, detour, gain, CLAIMS if self._has_meetings else 1):
                self.escalated = True
                continue
            if self._has_meetings and (bidders := self._bids.bidders(o, detour.new_moves)):
                if not self._bids.turn_down(bidders):
                    self._bids.accept(bidders)
                    master.add_column(Column(o, detour))
            else:
                self._offered.update((t, master.lifecycles[o].kind) for t, _, change in detour.moves if change > 0)
                room -= bool(room) and master.add_column(Column(o, detour))

    def _add_object(self, o: int) -> None:
        quote = self._duals.quote(o, self._bids.to(o))
        offer = self._offer(o, self._master.traces[o], quote)
        if offer and 1 + quote.by_layer[0].of_step(None, START) + offer.price < -WORTHWHILE:
            self.bound = -inf
            self._add_run(o, 0, offer.path[0], None)

    def _add_run(self, o: int, layer: int, segment: Segment, loop: int | None) -> None:
        """A loop or, at 1 more, an added object."""
        cost = (loop is None) + sum(self._master.problem.model.costs[t] for t in segment[0])
        detour = Detour(layer, (segment,), cost, (), [(t, layer, 1) for t in segment[0]])
        self._bids.accept(self._bids.bidders(o, detour.new_moves))
        self._master.add_column(Column(o, detour, loop))
