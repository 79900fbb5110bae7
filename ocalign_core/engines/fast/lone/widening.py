"""Aligns traces in wider and wider beams, until nothing that was dropped could have been cheaper."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from ocalign_core.engines.fast.lone.beam import Beam
from ocalign_core.engines.fast.lone.paths import Paths
from ocalign_core.engines.fast.lone.terms import Outcome, Tariff, Trace, log_moves_then
from ocalign_core.engines.fast.lone.ways import Ways
from ocalign_core.net.regions import START, Region
from ocalign_core.support.deadline import Deadline, OutOfTime

# Costs are scaled, and each visible model move adds 1: of two optima, the one that claims fewer missing steps wins.
SCALE = 1 << 24
FIRST_WIDTH, GROWTH = 8, 4  # the first in typical moves
MAX_REMEMBERED = 1_500_000  # positions and events


class Widening:
    def __init__(self, region: Region, tariff: Tariff, time_limit: float) -> None:
        model_costs = [cost and cost * SCALE + 1 for cost in tariff.model_costs]
        log_costs = {activity: cost * SCALE for activity, cost in tariff.log_costs.items()}
        self._ways = Ways(region, Tariff(tariff.activities, model_costs, log_costs))
        self._tariff, self._time_limit = tariff, time_limit
        self._first_width = FIRST_WIDTH * _median([1, *filter(None, tariff.model_costs), *tariff.log_costs.values()])
        self._by_width: dict[int, Paths] = {}
        self._remembered = 0
        self._deadline = Deadline(time_limit)

    @property
    def can_finish(self) -> bool:
        return START in self._ways.to_end

    def align(self, trace: Trace) -> Outcome:
        self._deadline = Deadline(self._time_limit)
        self._remembered += len(trace)
        if self._remembered > MAX_REMEMBERED:
            self._by_width, self._remembered = {}, 0
        as_log_moves = self._tariff.of_log_moves(trace)
        best, cost = None, as_log_moves + int(self._ways.to_end[START]) // SCALE
        width, bound = self._first_width, 0
        with suppress(OutOfTime):
            while True:
                paths = self._paths(width)
                found = as_log_moves + paths.cost(trace) // SCALE
                if found <= cost:
                    best, cost = paths, found
                bound = min(cost, width)  # whatever was dropped had cost at least the width by then
                if cost < width:
                    break
                width *= GROWTH
        self._deadline = Deadline(inf)  # the path is read from fronts that are known by now
        path = best.path(trace) if best else log_moves_then(trace, self._ways.ending(START))
        return Outcome(path, cost, bound)

    def _paths(self, width: int) -> Paths:
        if width not in self._by_width:
            self._by_width[width] = Paths(Beam(self._ways, width * SCALE - 1, self._spend))
        return self._by_width[width]

    def _spend(self, positions: int) -> None:
        self._remembered += positions
        self._deadline.left()


def _median(costs: Sequence[int]) -> int:
    return sorted(costs)[len(costs) // 2]
