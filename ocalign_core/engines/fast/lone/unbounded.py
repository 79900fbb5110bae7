"""A* for a net whose markings cannot be listed. The marking equation shows which tokens can never be used up."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from math import ceil, inf
from typing import Any, NamedTuple

from ocalign_core.engines.fast.lone.terms import LOG, Outcome, Path, Tariff, log_moves_then
from ocalign_core.net.object_net import ObjectNet, Tokens
from ocalign_core.support.deadline import Deadline, OutOfTime
from ocalign_core.support.linear_program import LinearProgram, SolverError

MARGIN = 0.05  # for rounding a floating-point bound up
MOST_NODES = 500_000


class Estimate(NamedTuple):
    """The least cost to come, and how often it takes each move: (step or LOG, activity or None)."""

    cost: float
    moves: dict[tuple[int, str | None], float]

    def after(self, move: tuple[int, str | None], price: int) -> "Estimate | None":
        """Where the solution holds the move, the rest of it is the next solution."""
        if self.moves.get(move, 0) < 1 - 1e-9:
            return None
        return Estimate(self.cost - price, {**self.moves, move: self.moves[move] - 1})


class MarkingEquation:
    """Rows say that the tokens add up to the final marking, and that each event to come has one move."""

    def __init__(self, net: ObjectNet, tariff: Tariff, trace: tuple[str, ...]) -> None:
        self._net, self._trace, self._program = net, trace, LinearProgram()
        activities = [activity for activity in dict.fromkeys(trace) if activity in tariff.log_costs]
        self._row_of = {activity: row for row, activity in enumerate(activities, net.places)}
        self._sides = [0] * (net.places + len(activities))
        self._moves: list[tuple[int, str | None]] = []
        for _ in self._sides:
            self._program.add_row(0, 0, {})
        for step, effect in enumerate(net.effects()):
            self._add((step, None), tariff.model_costs[step], effect)
            if (activity := tariff.activities[step]) in self._row_of:
                self._add((step, activity), 0, {**effect, self._row_of[activity]: 1})
        for activity, row in self._row_of.items():
            self._add((LOG, activity), tariff.log_costs[activity], {row: 1})

    def estimate(self, done: int, tokens: Tokens, deadline: Deadline) -> Estimate:
        lacking, to_come = Counter(self._net.final), Counter(self._trace[done:])
        lacking.subtract(tokens)
        sides = [*[lacking.get(place, 0) for place in range(self._net.places)], *map(to_come.__getitem__, self._row_of)]
        for row, (side, old) in enumerate(zip(sides, self._sides, strict=True)):
            if side != old:
                self._program.set_row_bounds(row, side, side)
        self._sides = sides
        if not self._program.solve(deadline):
            return Estimate(inf, {})
        return Estimate(self._program.value, {m: x for m, x in zip(self._moves, self._program.x, strict=True) if x})

    def _add(self, move: tuple[int, str | None], cost: int, entries: dict[int, float]) -> None:
        self._moves.append(move)
        self._program.add_column(cost, entries)


class UnboundedSearch:
    def __init__(self, net: ObjectNet, tariff: Tariff, time_limit: float) -> None:
        self._net, self._tariff, self._time_limit = net, tariff, time_limit
        self._steps = range(len(net.steps))
        run = net.any_run()
        assert run is not None, "the net has been checked"
        self._any_run = run

    def align(self, trace: tuple[str, ...]) -> Outcome:
        """A node inherits an estimate from its parent, and gets its own only when its turn comes."""
        equation, deadline = MarkingEquation(self._net, self._tariff, trace), Deadline(self._time_limit)
        most = self._tariff.of_log_moves(trace) + sum(self._tariff.model_costs[step] for step in self._any_run)
        bound, order, settled = 0, count(), set[tuple[int, Tokens]]()
        # (bound, whether it lacks an estimate, events left, order, cost, tokens, estimate, moves as a linked list)
        queue: list[tuple[int, bool, int, int, int, Tokens, Estimate | None, Any]] = []
        queue.append((0, True, len(trace), next(order), 0, self._net.initial, None, None))
        with suppress(OutOfTime, SolverError):
            while len(queue) + len(settled) < MOST_NODES:
                deadline.left()
                bound, _, left, _, cost, tokens, estimate, trail = heappop(queue)
                if not left and tokens == self._net.final:
                    return Outcome(_unwound(trail), cost, cost)
                if (left, tokens) in settled:
                    continue
                estimate = estimate or equation.estimate(len(trace) - left, tokens, deadline)
                if estimate.cost == inf:
                    settled.add((left, tokens))
                elif (own := cost + ceil(estimate.cost - MARGIN)) > bound:
                    heappush(queue, (own, False, left, next(order), cost, tokens, estimate, trail))
                else:
                    settled.add((left, tokens))
                    for move, price, after in self._moves(trace[-left] if left else None, tokens):
                        rest, known = left - (move[1] is not None), estimate.after(move, price)
                        priority = max(bound, cost + price), not known, rest, next(order)
                        heappush(queue, (*priority, cost + price, after, known, (move, trail)))
        return Outcome(log_moves_then(len(trace), self._any_run), most, bound)

    def least_in_any_order(self, trace: tuple[str, ...]) -> int:
        with suppress(OutOfTime, SolverError):
            equation = MarkingEquation(self._net, self._tariff, trace)
            return ceil(equation.estimate(0, self._net.initial, Deadline(self._time_limit)).cost - MARGIN)
        return 0

    def _moves(self, activity: str | None, tokens: Tokens) -> Iterator[tuple[tuple[int, str | None], int, Tokens]]:
        """Those that bring the next event, or the end, any nearer. All others can wait."""
        net, tariff = self._net, self._tariff
        if activity is None:
            goals = net.towards_final(tokens)
        else:
            goals = [step for step in self._steps if tariff.activities[step] == activity]
        for step in net.stubborn(tokens, goals, self._steps):
            after = net.fire(tokens, step)
            if activity is not None and step in goals:
                yield (step, activity), 0, after
            yield (step, None), tariff.model_costs[step], after
        if activity is not None:
            yield (LOG, activity), tariff.log_costs.get(activity, 0), tokens


def _unwound(trail: Any) -> Path:
    backwards: list[tuple[list[int], int]] = [([], LOG)]
    while trail:
        (step, activity), trail = trail
        if activity is None:
            backwards[-1][0].append(step)
        else:
            backwards.append(([], step))
    return [(tuple(steps[::-1]), taken) for steps, taken in backwards[::-1]]
