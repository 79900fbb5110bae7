"""Aligns traces in wider and wider beams, until nothing that was dropped could have been cheaper."""

from collections.abc import Sequence
from contextlib import suppress
from math import comb

from ocalign_core.engines.fast.lone.beam import Beam
from ocalign_core.engines.fast.lone.crossing import Crossings
from ocalign_core.engines.fast.lone.paths import Paths
from ocalign_core.engines.fast.lone.terms import SCALE, Leeway, Outcome, Tariff, Tie, Trace, log_moves_then
from ocalign_core.engines.fast.lone.ways import Ways
from ocalign_core.net.regions import START, Region
from ocalign_core.support.deadline import Deadline, OutOfTime

FIRST_WIDTH, GROWTH = 8, 4  # the first in typical moves
BREADTH = 32  # sets of a tie's events that a probe follows
RESCUE_SHARE = 0.2  # of the time limit, kept for a probe where a tie has too many orders
MAX_REMEMBERED = 1_500_000  # positions and events, from earlier traces
MOST_AT_ONCE = 3_000_000  # the same, with those of the present trace: about 600 MB


class _Contest:
    """The best reading so far. The file's order wins where it is as cheap, and then the least leeway."""

    def __init__(self, trace: Trace, leeway: Leeway, as_log_moves: int, ways: Ways) -> None:
        self._trace, self._as_log_moves, self._ways = trace, as_log_moves, ways
        starts, ends = (sorted({False, allowed}) for allowed in leeway)
        self._leeways = [Leeway(started, open) for open in ends for started in starts]
        self._best: tuple[Paths, Trace, Leeway] | None = None
        self._merit = as_log_moves + int(ways.to_end[START]) // SCALE, True, SCALE, 0
        self.bound = 0

    @property
    def cost(self) -> int:
        return self._merit[0]

    def enter(self, paths: Paths, trace: Trace) -> None:
        for n, leeway in enumerate(self._leeways):
            if self._best and not self.cost:
                return
            cost, missing = divmod(self._as_log_moves * SCALE + paths.cost(trace, leeway), SCALE)
            if (merit := (cost, trace is not self._trace, missing, n)) <= self._merit:
                self._best, self._merit = (paths, trace, leeway), merit

    def raise_bound(self, width: int) -> None:
        """After a beam that followed every order. Whatever it dropped had cost at least its width by then."""
        self.bound = min(self.cost, width)

    def outcome(self) -> Outcome:
        if not self._best:
            return Outcome(log_moves_then(len(self._trace), self._ways.ending(START)), self.cost, self.bound)
        paths, trace, leeway = self._best
        return Outcome(paths.path(trace, leeway), self.cost, self.bound, leeway.open, trace is not self._trace)


class Widening:
    def __init__(self, region: Region, tariff: Tariff, time_limit: float) -> None:
        model_costs = [cost and cost * SCALE + 1 for cost in tariff.model_costs]
        log_costs = {activity: cost * SCALE for activity, cost in tariff.log_costs.items()}
        self.ways = Ways(region, Tariff(tariff.activities, model_costs, log_costs))
        self._tariff, self._time_limit = tariff, time_limit
        self._unit = _median([1, *filter(None, tariff.model_costs), *tariff.log_costs.values()])
        self._first_width = FIRST_WIDTH * self._unit
        self._beams: dict[tuple[int, int | None], Paths] = {}
        self._remembered = 0
        self._deadline: Deadline | None = None

    @property
    def can_finish(self) -> bool:
        return START in self.ways.to_end

    def align(self, trace: tuple[str, ...], leeway: Leeway, tied: Trace | None = None) -> Outcome:
        """`tied` is the same trace with its ties."""
        deadline = self._deadline = Deadline(self._time_limit)
        self._remembered += len(trace)
        if self._remembered > MAX_REMEMBERED:
            self._forget()
        contest = _Contest(trace, leeway, self._tariff.of_log_moves(trace), self.ways)
        with suppress(OutOfTime):
            if tied and tied != trace:
                contest.enter(self._paths(self._first_width), trace)
                self._untie(contest, tied, deadline)
            width = self._first_width
            while True:
                contest.enter(self._paths(width), trace)
                if tied in (None, trace):
                    contest.raise_bound(width)
                if contest.cost < width:
                    break
                width *= GROWTH
        self._deadline = None  # reading a path takes few new fronts
        return contest.outcome()

    def _untie(self, contest: _Contest, tied: Trace, deadline: Deadline) -> None:
        """A narrow beam has far fewer sets of events to try, and a probe often leaves nothing to prove.

        Probes are for large ties, and for the two widths that allow no model move and one.
        """
        largest = max([len(letter.activities) for letter in tied if isinstance(letter, Tie)], default=0)
        width = self._unit if largest else self._first_width
        try:
            self._deadline = Deadline(deadline.left() * (1 - RESCUE_SHARE))
            while contest.bound < contest.cost:
                if comb(largest, largest // 2) > BREADTH and width <= 2 * self._unit:
                    contest.enter(self._paths(width, BREADTH), tied)
                if contest.bound < contest.cost:
                    contest.enter(self._paths(width), tied)
                    contest.raise_bound(width)
                width *= 2
        except OutOfTime:
            self._forget()
            self._deadline = deadline
            contest.enter(self._paths(max(width, self._first_width), BREADTH), tied)
        self._deadline = deadline

    def _forget(self) -> None:
        self._beams, self._remembered = {}, 0

    def _paths(self, width: int, breadth: int | None = None) -> Paths:
        if (width, breadth) not in self._beams:
            crossings = Crossings(breadth)
            beam = Beam(self.ways, width * SCALE - 1, crossings.after, self._spend)
            self._beams[width, breadth] = Paths(beam, crossings)
        return self._beams[width, breadth]

    def _spend(self, positions: int) -> None:
        self._remembered += positions
        if self._deadline:
            self._deadline.left()
            if self._remembered > MOST_AT_ONCE:
                raise OutOfTime


def _median(costs: Sequence[int]) -> int:
    return sorted(costs)[len(costs) // 2]
