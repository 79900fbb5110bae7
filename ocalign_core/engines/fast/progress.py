"""What is known about one problem so far."""

from collections.abc import Callable, Iterable
from math import inf

from ocalign_core.engines.fast.problem import Problem, Solution
from ocalign_core.support.deadline import Deadline


class Progress:
    """The best solution and the best lower bound. Every stage adds to it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.solution: Solution | None = None
        self.cost: float = inf
        self.bound = 0
        self.bound_without_partners = 0  # holds whatever objects are added
        self.impossible = False
        self.last_resort: Callable[[Deadline], Iterable[Solution | None]] | None = (
            None  # from a stage that was cut short
        )

    @property
    def proven(self) -> bool:
        return self.impossible or self.cost <= self.bound

    def offer(self, solution: Solution | None) -> None:
        if solution and (cost := self.problem.cost(solution)) < self.cost:
            self.solution, self.cost = solution, cost

    def raise_bound(self, bound: float) -> None:
        if bound == inf:
            self.impossible = True
        else:
            self.bound = max(self.bound, int(bound))
