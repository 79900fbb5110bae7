"""What each of many objects could gain under the duals, all at once. Few then have to be asked for their path.

Tables have a row for each transition or state, and a column for each layer of each object.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.duals import Duals
from ocalign_core.engines.fast.fronts import END, LOG, TOLERANCE, Choice, Subsidies
from ocalign_core.engines.fast.master import WORTHWHILE, Master
from ocalign_core.support.deadline import Deadline

Table: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
STAY = 0  # the row for no model move, and for a log move


class Prospect(NamedTuple):
    """With a loop that gains, `gain` is infinite. `moves` are those with a bid that it may come from, by layer."""

    gain: float
    object: int
    moves: list[tuple[int, int]]


class Arcs:
    """Each is a source, a row and a target. Those into each state are made equally many by staying there."""

    def __init__(self, states: int, arcs: Sequence[tuple[int, int, int]]) -> None:
        entering: list[list[tuple[int, int]]] = [[] for _ in range(states)]
        for source, row, target in arcs:
            entering[target].append((source, row))
        most = 1 + max(map(len, entering))
        padded = [own + [(state, STAY)] * (most - len(own)) for state, own in enumerate(entering)]
        self._sources: NDArray[np.int_] = np.array(padded).T[0].copy()
        self._rows: NDArray[np.int_] = np.array(padded).T[1].copy()

    def step(self, costs: Table, prices: Table) -> Table:
        return self._step(costs, prices.take(self._rows, 0))

    def close(self, costs: Table, prices: Table) -> tuple[Table, Mask | bool]:
        """The costs after any number of steps, and the columns in which they would fall for ever."""
        by_arc = prices.take(self._rows, 0)
        for _ in range(len(costs)):
            before, costs = costs, self._step(costs, by_arc)
            if not np.count_nonzero(costs < before):
                return costs, False
        return costs, np.logical_or.reduce(costs < before - TOLERANCE)

    def _step(self, costs: Table, by_arc: Table) -> Table:
        reached = costs.take(self._sources, 0)
        reached += by_arc
        least: Table = np.minimum.reduce(reached)
        return least


class Screen:
    """For objects of one unfolded lifecycle, without blocks. The longest traces come first."""

    def __init__(self, master: Master, objects: Sequence[int]) -> None:
        self._master, self.objects, self.lifecycle = master, objects, master.lifecycles[objects[0]]
        traces, lattice = [master.traces[o] for o in objects], self.lifecycle.lattice
        assert lattice.unfolded
        self._transitions = [LOG, *lattice.plain.of_move]
        self._row = {END: STAY} | {t: row for row, t in enumerate(self._transitions)}
        self._costs = np.array([0.0, *lattice.plain.of_move.values()])[:, None]
        self._ends = np.where(lattice.unfolded.accepting, 0, inf)[:, None]
        self._arcs = [(s, self._row[t], target) for s, own in enumerate(lattice.unfolded.leaving) for t, target in own]
        self._forwards = Arcs(len(self._ends), self._arcs)
        self._backwards = Arcs(len(self._ends), [arc[::-1] for arc in self._arcs])

        lengths = [len(trace.path) for trace in traces]
        self._start = dict(zip(objects, accumulate(lengths, initial=0), strict=False))
        self._starts, self._owners = np.array([*self._start.values()]), np.repeat(range(len(objects)), lengths)
        longer = len(objects) - np.bincount(lengths).cumsum()[:-1]
        self._layers = [self._starts[:count] + layer for layer, count in enumerate(longer)]  # the columns of each

        segments = list(chain.from_iterable(trace.path for trace in traces))
        self._decided = np.array([self._row[decision] for _, decision, _ in segments]), np.arange(len(segments))
        self._moved = np.zeros((len(self._transitions), len(segments)))
        for column, (moves, _, _) in enumerate(segments):
            for transition in moves:
                self._moved[self._row[transition], column] += 1
        choices = [choice for trace in traces for choice in (*trace.own_choices, lattice.choice((), (0.0,)))]
        prices = {choice: self._prices_of(choice) for choice in set(choices)}
        self._choices = np.array([prices[choice] for choice in choices]).T.copy()
        self._disputed = Counter[int]()  # how many of each object's disputed layers are in `_choices`

    def prospects(self, duals: Duals, bids: Mapping[int, Sequence[Subsidies]], deadline: Deadline) -> list[Prospect]:
        """Those of the objects that would gain."""
        subsidies, choices = self._subsidies(bids), self._decision_prices(duals)
        moves = self._move_prices(duals) - subsidies
        to_go, looping = self._costs_to_go(moves, choices, deadline)
        least, own = to_go[START, self._starts], (moves * self._moved).sum(axis=0) + choices[self._decided]
        gains = np.add.reduceat(own, self._starts) - least + [duals.present.get(o, 0) for o in self.objects]
        gains[self._owners[looping]] = inf
        found = {n: Prospect(float(gains[n]), self.objects[n], []) for n in np.flatnonzero(gains > WORTHWHILE).tolist()}
        wanted = (subsidies > 0) & (gains > WORTHWHILE)[self._owners]
        if wanted.any():
            so_far, taken = self._costs_so_far(moves, choices, deadline), looping & (moves < 0)
            limit = np.where(gains < inf, least + TOLERANCE, -inf)[self._owners]
            for source, row, target in self._arcs:
                taken[row] |= so_far[source] + moves[row] + to_go[target] <= limit
            rows, columns = np.nonzero(taken & wanted)
            owners = self._owners[columns]
            for n, row, layer in np.array([owners, rows, columns - self._starts[owners]]).T.tolist():
                found[n].moves.append((self._transitions[row], layer))
        return list(found.values())

    def _costs_to_go(self, moves: Table, choices: Table, deadline: Deadline) -> tuple[Table, Mask]:
        """Also the columns with a loop that gains."""
        to_go, looping = np.empty((len(self._ends), len(self._owners))), np.empty(len(self._owners), bool)
        costs = self._ends.repeat(len(self.objects), axis=1)
        for columns in reversed(self._layers):
            deadline.left()
            stepped = self._backwards.step(costs[:, : len(columns)], choices.take(columns, 1))
            closed, looping[columns] = self._backwards.close(stepped, moves.take(columns, 1))
            to_go[:, columns] = costs[:, : len(columns)] = closed
        return to_go, looping

    def _costs_so_far(self, moves: Table, choices: Table, deadline: Deadline) -> Table:
        so_far = np.empty((len(self._ends), len(self._owners)))
        costs = np.full((len(self._ends), len(self.objects)), inf)
        costs[START] = 0
        for columns in self._layers:
            deadline.left()
            so_far[:, columns] = closed = self._forwards.close(costs[:, : len(columns)], moves.take(columns, 1))[0]
            costs = self._forwards.step(closed, choices.take(columns, 1))
        return so_far

    def _prices_of(self, choice: Choice) -> list[float]:
        return [choice.price.get(transition, inf) for transition in self._transitions]

    def _subsidies(self, bids: Mapping[int, Sequence[Subsidies]]) -> Table:
        traces, numbers = self._master.traces, dict[Subsidies, int]()
        each = chain.from_iterable(bids.get(o) or [()] * len(traces[o].path) for o in self.objects)
        columns = [numbers.setdefault(own, len(numbers)) for own in each]
        table = np.zeros((len(self._transitions), len(numbers)))
        for n, own in enumerate(numbers):
            for transition, bid in own:
                table[self._row[transition], n] = bid
        return table.take(columns, 1)

    def _move_prices(self, duals: Duals) -> Table:
        prices = self._costs.repeat(len(self._owners), axis=1)
        for term, price in duals.moves.get(self.lifecycle.kind, ()):
            prices[self._row[term.transition]] += price
        for o in self._start.keys() & duals.moves.keys():
            own = prices[:, self._start[o] : self._start[o] + len(self._master.traces[o].path)]
            for term, price in duals.moves[o]:
                own[self._row[term.transition], term.first : term.last + 1] += price
        return prices

    def _decision_prices(self, duals: Duals) -> Table:
        master = self._master
        for o in self._start.keys() & master.disputed.keys():
            for layer in master.disputed[o][self._disputed[o] :]:
                self._choices[:, self._start[o] + layer] = self._prices_of(master.traces[o].choices[layer])
                self._disputed[o] += 1
        prices = self._choices.copy()
        for o in self._start.keys() & duals.surcharges.keys():
            for layer, n, price in duals.surcharges[o]:
                prices[self._row[master.traces[o].classes[layer].candidates[n]], self._start[o] + layer] += price
        return prices
