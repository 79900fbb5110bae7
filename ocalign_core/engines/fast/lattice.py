"""Stage 1: one object's cheapest path over (events done, state), under any prices."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from operator import itemgetter
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START, Automaton, LazyAutomaton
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
    Tariff,
    Toll,
    Via,
)
from ocalign_core.support.deadline import Deadline

MAX_REMEMBERED = 1_500_000  # states, summed over fronts


class Beam(NamedTuple):
    """How far above its cheapest state a front is followed, and which model moves are tried: see `Automaton.moves`."""

    width: float
    goals: tuple[int, ...] | None
    eager: frozenset[int]


NO_BEAM = Beam(inf, None, frozenset())


class Lattice:
    """The paths of all objects that share an automaton."""

    def __init__(self, lazy: LazyAutomaton, model_costs: Sequence[int]) -> None:
        self.lazy, self.unfolded = lazy, lazy.unfolded
        self.automaton: Automaton = self.unfolded or lazy
        self._model_costs = {t: float(model_costs[t]) for t in lazy.step_of}
        self._tariffs: dict[object, Tariff] = {}
        self._choices: dict[object, Choice] = {}
        self._fronts: dict[object, Front] = {}
        self._remembered = 0
        self.plain = self.tariff({})

    def tariff(self, surcharges: Mapping[int, float], tolls: tuple[Toll, ...] = ()) -> Tariff:
        key = frozenset(surcharges.items()), tolls
        if key not in self._tariffs:
            prices = {t: cost + surcharges.get(t, 0) for t, cost in self._model_costs.items()}
            self._tariffs[key] = Tariff(prices, tolls)
        return self._tariffs[key]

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

    def insisting(self, choice: Choice, decision: int, fine: float) -> Choice:
        """The choice where any other decision is fined."""
        found = self._choices.get((choice, decision))
        if found is None:
            prices = tuple(price + fine * (other != decision) for other, price in choice.price.items())
            found = self._choices[choice, decision] = self.choice(choice.candidates, prices)
        return found

    def cheapest(self, choices: Sequence[Choice], tariffs: Sequence[Tariff], deadline: Deadline) -> tuple[float, Path]:
        """The cheapest path, given a tariff for each layer: before each event, and after the last."""
        if self.unfolded:
            return self._walk(choices, tariffs, deadline)
        # A large automaton is searched within a beam, widened until nothing that was left out could win.
        beam, gain, eager = 0.0, self._most_gain(set(tariffs)), self._eager(set(tariffs))
        while True:
            cost, path, floor = self._walk_beam(choices, tariffs, beam, eager, deadline)
            if floor == inf or cost <= floor - gain + TOLERANCE:
                return cost, path
            beam = max(beam + 1, beam * 1.25)

    def start(self) -> Front:
        return self._front({START: 0.0})

    def close(self, front: Front, tariff: Tariff) -> Closure:
        """For unfolded automata, where neither a beam nor the next event limits the moves."""
        closure = front.closures.get(tariff)
        if closure is None:
            closure = front.closures[tariff] = self._close(front, tariff)
        return closure

    def leave(self, closure: Closure, choice: Choice) -> Exit:
        found = closure.exits.get(choice)
        if found is None:
            found = closure.exits[choice] = self._leave(closure, choice)
        return found

    def _walk(self, choices: Sequence[Choice], tariffs: Sequence[Tariff], deadline: Deadline) -> tuple[float, Path]:
        front, total, backs = self.start(), 0.0, list[Back]()
        try:
            for choice, tariff in zip(choices, tariffs, strict=False):
                closure = front.closures.get(tariff)
                if closure is None:
                    deadline.left()
                    closure = self.close(front, tariff)
                front, cost, back = closure.exits.get(choice) or self.leave(closure, choice)
                total += cost
                backs.append(back)
            return self._finish(self.close(front, tariffs[-1]), total, backs)
        except GainingLoop as loop:
            loop.layer = len(backs)
            raise

    def _walk_beam(
        self,
        choices: Sequence[Choice],
        tariffs: Sequence[Tariff],
        beam: float,
        eager: frozenset[int],
        deadline: Deadline,
    ) -> tuple[float, Path, float]:
        """The best cost and path within the beam, and the least that a path outside it costs, gains aside."""
        front, total, backs, floor = self.start(), 0.0, list[Back](), inf
        try:
            for choice, tariff in zip((*choices, None), tariffs, strict=True):
                key = tariff, Beam(beam, choice.candidates if choice else None, eager)
                closure = front.closures[key] = front.closures.get(key) or self._close(front, *key, deadline)
                floor = min(floor, total + closure.cut)
                if choice:
                    front, cost, back = self.leave(closure, choice)
                    total, floor = total + cost, floor + choice.least
                    backs.append(back)
        except GainingLoop as loop:
            loop.layer = len(backs)
            raise
        return *self._finish(closure, total, backs), floor

    def _finish(self, closure: Closure, total: float, backs: list[Back]) -> tuple[float, Path]:
        via, accepts = closure.via, self.automaton.accepts
        ends = [(cost, via[s][2] if s in via else 0, s) for s, cost in closure.costs.items() if accepts(s)]
        if not ends:
            return inf, ()
        best, _, end = min(ends, key=itemgetter(0, 1))
        state, segment = Back(closure.via, {end: (end, END)})[end]
        path = [segment]
        for back in reversed(backs):
            state, segment = back[state]
            path.append(segment)
        return total + best, tuple(reversed(path))

    def _close(self, front: Front, tariff: Tariff, beam: Beam = NO_BEAM, deadline: Deadline | None = None) -> Closure:
        """Label correction, since prices can be negative."""
        costs, cut, (width, goals, eager) = dict(front.costs), inf, beam
        if width < inf:
            cut = min((cost for cost in costs.values() if cost > width), default=inf)
            costs = {state: cost for state, cost in costs.items() if cost <= width}
        via: Via = {}
        prices, tolls, moves = tariff.prices, tariff.tolls, self.automaton.moves
        queue, arcs = list(costs.items()), self.unfolded and self.unfolded.arcs
        for state, cost in queue:
            if cost > costs[state]:
                continue
            if deadline:
                deadline.left()
            for transition, target in (arcs[state] if arcs else moves(state, goals, eager)).items():
                reached = cost + prices[transition]
                if tolls:
                    reached += tariff.toll(state, target)
                if target not in costs or reached < costs[target] - TOLERANCE:
                    if reached > width:
                        cut = min(cut, reached)
                        continue
                    if tariff.may_gain:
                        _refuse_loop(via, state, transition, target)
                    costs[target] = reached
                    via[target] = state, transition, via[state][2] + 1 if state in via else 1
                    queue.append((target, reached))
        self._remembered += len(costs)
        return Closure(costs, via, cut, tariff)

    def _leave(self, closure: Closure, choice: Choice) -> Exit:
        before, via, tariff, as_log = closure.costs, closure.via, closure.tariff, choice.prices[0]
        costs = {state: cost + as_log for state, cost in before.items()}
        synchronised: dict[int, tuple[int, int]] = {}
        for transition in choice.candidates:
            for state, target in self.automaton.arcs_on(transition, before):
                reached = before[state] + choice.price[transition]
                if tariff.tolls:
                    reached += tariff.toll(state, target)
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
                self._fronts, self._remembered = {}, 0
            front = self._fronts[key] = Front(costs)
        return front

    def _eager(self, tariffs: Collection[Tariff]) -> frozenset[int]:
        """The transitions whose model moves gain, or change their price on the way."""
        prices = {t: {tariff.prices[t] for tariff in tariffs} for t in self.plain.prices}
        tolled = any(toll.states for tariff in tariffs for toll in tariff.tolls)
        return frozenset(t for t, own in prices.items() if tolled or len(own) > 1 or min(own) < 0)

    def _most_gain(self, tariffs: Iterable[Tariff]) -> float:
        """The most that negative prices can give back to one path."""
        lowest: dict[int, float] = {}
        for tariff in tariffs:
            if any(toll.price < 0 and toll.states for toll in tariff.tolls):
                return inf
            for transition, price in tariff.prices.items():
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
