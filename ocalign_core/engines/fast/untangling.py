"""An alignment near a solution with meetings. It proves nothing.

The meetings are first untangled within the program. Those that then fit are settled, and the rest is aligned anew.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from math import inf

from ocalign_core.engines.fast.greedy import greedy_solution
from ocalign_core.engines.fast.order import ATTEMPTS, Order
from ocalign_core.engines.fast.pressure import Pressure
from ocalign_core.engines.fast.problem import Solution
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.settling import Settled
from ocalign_core.support.deadline import Deadline

TURNS = 32  # what is left to align gets an eighth as many, and after that none
PATIENCE = 8  # turns without a better outlook
PRICED = 3  # one turn in so many; in the others, only stand-ins are replaced
ROUNDS = 12  # of pricing, for what is left to align
FLAW = 3  # what it is expected to cost if a knot or a fraction is left, in units of the dearest move


class Untangling:
    """Keeps the most promising state so far, which is there if the time runs out."""

    def __init__(self, relaxation: Relaxation, turns: int = TURNS) -> None:
        self._relaxation, self._turns = relaxation, turns
        self._best: Settled | None = None

    def solutions(self) -> Iterator[Solution | None]:
        """The first is mostly the best. Greedy does better where the program counts on a loop that nobody passes."""
        relaxation, self._best = self._relaxation, None
        self._untangle()
        settled = self._best or self._settled(relaxation.deadline)
        if self._turns and (relaxation.problem.ties or len(settled.order) > settled.known):
            yield self._anew(settled, relaxation.deadline)
        yield self._greedily(settled, relaxation.deadline)

    def as_it_stands(self, deadline: Deadline) -> Iterator[Solution | None]:
        """For a program that was cut short: a quick alignment, and then a better one."""
        settled = self._best or self._settled(deadline)
        yield self._greedily(settled, deadline)
        yield self._anew(settled, deadline)

    def _settled(self, deadline: Deadline) -> Settled:
        """The log moves are kept."""
        relaxation = self._relaxation
        easier = relaxation.problem.with_log_moves(relaxation.logged())
        return Settled.of(easier, relaxation.attendance().bindings(), relaxation.flow(), deadline)

    def _greedily(self, settled: Settled, deadline: Deadline) -> Solution | None:
        solution = greedy_solution(settled.problem, self._relaxation.addable, deadline, keen=True)
        return solution and settled.lifted(solution)

    def _anew(self, settled: Settled, deadline: Deadline) -> Solution | None:
        attempts = _attempts(Relaxation(settled.problem, self._relaxation.addable, deadline), self._turns // 8)
        solution = next(filter(None, attempts), None)
        return solution and settled.lifted(solution)

    def _untangle(self) -> None:
        relaxation, outlooks = self._relaxation, list[float]()
        with closing(Pressure(relaxation)) as pressure:
            for turn in range(self._turns):
                settled, value = self._settled(relaxation.deadline), pressure.value()
                flaws = pressure.against(settled.knots)
                outlooks.append(value + FLAW * relaxation.problem.model.unit * flaws)
                if outlooks[-1] == min(outlooks):
                    self._best = settled
                if not flaws or turn - outlooks.index(min(outlooks)) >= PATIENCE:
                    return
                pressure.apply()
                if turn % PRICED == 0:
                    relaxation.meetings.wide.clear()  # members from afar make most knots
                    relaxation.price_roughly("near")
                elif relaxation.uses_artificials():
                    relaxation.price_roughly("needy")


def _attempts(relaxation: Relaxation, turns: int) -> Iterator[Solution | None]:
    problem, deadline = relaxation.problem, relaxation.deadline
    if flow := relaxation.first_guess():
        yield Order(problem, flow, deadline).solution(1)
    list(relaxation.solve(inf))
    yield Order(problem, relaxation.flow(), deadline).solution(ATTEMPTS)
    relaxation.name_partners()
    any(relaxation.is_calm for _ in islice(relaxation.solve(inf, thorough=False), ROUNDS))
    yield from Untangling(relaxation, turns).solutions()
