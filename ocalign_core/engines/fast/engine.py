"""Runs the stages, cheapest first, until one of them proves the result."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, islice, pairwise
from math import inf

from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.fast.branching import BranchAndPrice
from ocalign_core.engines.fast.existence import Existence
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.greedy import greedy_solution
from ocalign_core.engines.fast.model import Lifecycle, Model
from ocalign_core.engines.fast.moves import alignment_of
from ocalign_core.engines.fast.problem import NO_EVENT, Problem, Solution
from ocalign_core.engines.fast.progress import Progress
from ocalign_core.engines.fast.reasons import why_no_alignment
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.search import Search
from ocalign_core.engines.fast.sequencing import Sequencing
from ocalign_core.engines.fast.traces import Trace
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Net
from ocalign_core.support.deadline import Alarm, Deadline, OutOfTime
from ocalign_core.support.linear_program import SolverError

PATIENCE = 6  # branches before the other proofs join in
RESCUE_SHARE = 0.15  # of the time limit, kept for finding some alignment where the best one is out of reach
GUESS_SHARE = 0.2  # the most that an early guess may take
SMALL, REMEMBERED = 100, 50_000  # executions of up to so many events are remembered, and so many of them


class FastEngine:
    """Aligns executions with one applied net. What it remembers saves time, and never changes a result."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self._model, self._settings = Model(net, settings), settings
        self._solved: dict[object, Progress] = {}

    def solve(self, execution: Execution) -> Alignment:
        last_deadline = Deadline(self._settings.time_limit)
        try:
            with self._model.watch.until(last_deadline):
                problem = Problem.of(execution, self._model)
                progress = self._remembered(problem, last_deadline)
        except OutOfTime:
            reason = "The time ran out while the net was being analysed. A higher time limit may be enough."
            return Alignment(execution.id, "unsolved", lower_bound=0, reason=reason)
        if progress.impossible:
            return Alignment(execution.id, "no-alignment", reason=why_no_alignment(execution, problem))
        if progress.solution:
            alignment = alignment_of(execution, problem, progress.solution, progress.bound)
            if alignment.standing == "still open" and (finished := self._finished(problem)):
                return alignment_of(execution, problem, finished, 0)
            return alignment
        reason = "No alignment was found within the limits of time and memory. A higher time limit may find one."
        return Alignment(execution.id, "unsolved", lower_bound=progress.bound, reason=reason)

    def _remembered(self, problem: Problem, deadline: Deadline) -> Progress:
        is_small = len(problem.events) <= SMALL
        shape = (*problem.classes, *problem.events, *problem.lifecycles, problem.ties) if is_small else None
        progress = self._solved.get(shape) or self._solve(problem, deadline)
        if shape and progress.proven and len(self._solved) < REMEMBERED:
            self._solved[shape] = progress
        return progress

    def _finished(self, problem: Problem) -> Solution | None:
        """An execution that can be read as finished at no cost is conforming, not open."""
        closed = [self._model.lifecycle(own.kind, own.earlier) for own in problem.lifecycles]
        progress = Progress(replace(problem, lifecycles=closed))
        progress.cost = 1
        with suppress(OutOfTime):
            _prove(progress, (), Deadline(self._settings.time_limit * RESCUE_SHARE))
        return progress.solution

    def _solve(self, problem: Problem, last_deadline: Deadline) -> Progress:
        model, limit, progress = self._model, self._settings.time_limit, Progress(problem)
        if solution := problem.replay():
            progress.offer(solution)
            return progress
        addable: list[Lifecycle] = []
        guesses: list[Solution | None] = []  # kept aside, so that a proven result does not depend on the clock

        def guess(deadline: Deadline) -> Solution | None:
            if not guesses:
                guesses.append(_guess(problem, addable, deadline))
            return guesses[0]

        def guess_early() -> None:
            with suppress(OutOfTime):  # where one pass takes so long, it would starve the proof
                if not progress.solution:
                    guess(Deadline(limit * GUESS_SHARE))

        deadline = Deadline(limit * (1 - RESCUE_SHARE))
        if problem.is_large:  # the time kept for the end may not be enough
            deadline = Alarm(limit * (1 - RESCUE_SHARE), limit * RESCUE_SHARE, guess_early)
        with suppress(OutOfTime):
            _prove(progress, addable, deadline)
            if progress.impossible and self._settings.missing_objects == "if-needed":
                progress, addable = Progress(problem), [model.lifecycle(kind) for kind in model.kinds]
                progress.raise_bound(1)
                guesses.clear()
                _prove(progress, addable, deadline)
        if problem.ties and progress.solution and progress.proven:
            with suppress(OutOfTime):
                _prefer_file_order(progress, addable, deadline)
        if not progress.proven:
            with suppress(OutOfTime):
                progress.offer(guess(last_deadline) if guesses or not progress.last_resort else None)
                _rescue(progress, addable, last_deadline)
            if not progress.solution and not addable and self._settings.missing_objects == "if-needed":
                progress.bound = progress.bound_without_partners  # objects may yet have to be added
        progress.last_resort = None  # it holds the whole program, and results are remembered
        return progress


def _prove(progress: Progress, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
    """Stages take turns by counts, not by the clock, so that the same one wins on every machine."""
    problem = progress.problem
    existence = Existence(problem.model, problem.lifecycles, addable)
    if not existence.may_finish():
        progress.impossible = True
        return
    stages = [_flows(progress, addable, deadline)]
    list(islice(stages[0], PATIENCE))
    if progress.proven:
        return
    if not progress.solution:
        progress.impossible = not existence.may_finish_in_numbers(deadline)
        if not addable:
            stages.append(_any_run(progress, deadline))
    stages.append(Search(problem, addable, deadline).run(progress))
    while stages and not progress.proven:
        stage = stages.pop(0)
        if list(islice(stage, 1)):  # it has taken its turn, and has more to do
            stages.append(stage)


def _prefer_file_order(progress: Progress, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
    """Mostly the objects alone show that the file's order is dearer."""
    problem = progress.problem
    taken = [event for event, _, _ in progress.solution.firings if event != NO_EVENT] if progress.solution else []
    position = {event: n for n, event in enumerate(taken)}
    if all(position[a] < position[b] for trace in problem.traces for a, b in pairwise(trace)):
        return
    as_filed = Progress(replace(problem, ties=None))
    as_filed.cost, as_filed.bound = progress.cost + 1, progress.bound
    bounds = accumulate(trace.cost for trace in as_filed.problem.alone(deadline))
    if all(bound <= progress.cost for bound in bounds):
        _prove(as_filed, addable, deadline)
        progress.solution = as_filed.solution or progress.solution


def _flows(progress: Progress, addable: Sequence[Lifecycle], deadline: Deadline) -> Iterator[None]:
    problem = progress.problem
    needed = [
        lifecycle
        for lifecycle in addable
        if not Existence(problem.model, problem.lifecycles, [a for a in addable if a is not lifecycle]).may_finish()
    ]
    with suppress(SolverError):  # where the solver fails, the bounds so far still hold, and the search goes on
        yield from BranchAndPrice(Relaxation(problem, addable, deadline), progress, needed).run()


def _any_run(progress: Progress, deadline: Deadline) -> Iterator[None]:
    """Without its events an execution has far fewer states, so a deadlock is proven sooner."""
    bare = Progress(Problem(progress.problem.model, [], [], progress.problem.lifecycles))
    yield from Search(bare.problem, (), deadline).run(bare, any_run=True)
    progress.impossible |= bare.impossible


def _guess(problem: Problem, addable: Sequence[Lifecycle], deadline: Deadline) -> Solution | None:
    order = (
        _liked_order(problem, list(problem.alone(deadline)), deadline) if problem.ties else range(len(problem.events))
    )
    solution = greedy_solution(problem.in_order(order), addable, deadline, keen=False)
    return solution and solution.renumbered(order)


def _liked_order(problem: Problem, alone: Sequence[Trace], deadline: Deadline) -> list[int]:
    """An order of tied events that suits what the objects would do alone, as far as they agree."""
    assert problem.ties
    return Sequencing(
        problem, problem.ties, Flow([trace.path for trace in alone], problem.lifecycles, []), deadline
    ).order


def _rescue(progress: Progress, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
    """Some valid alignment, from easier problems in which the disputed events, or all, are log moves."""
    problem = progress.problem
    if progress.last_resort:
        with suppress(SolverError):
            for solution in progress.last_resort(deadline):
                progress.offer(solution)
        if progress.solution:
            return
    if problem.ties:
        _rescue_in_one_order(progress, addable, deadline)
        return
    for events in (Relaxation(problem, addable, deadline).disputed(), range(len(problem.events))):
        easier = Progress(problem.with_log_moves(events))
        share = Deadline(deadline.left() / (1 if progress.solution or isinstance(events, range) else 2))
        with suppress(OutOfTime):
            for _ in _flows(easier, addable, share):
                if easier.solution:
                    break
        progress.offer(easier.solution)
        if progress.solution:
            return


def _rescue_in_one_order(progress: Progress, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
    """The order that the objects would like alone, aligned as if it were known."""
    problem = progress.problem
    alone = list(problem.alone(deadline))
    progress.bound_without_partners = max(progress.bound_without_partners, sum(trace.cost for trace in alone))
    progress.raise_bound(progress.bound_without_partners)
    order = _liked_order(problem, alone, deadline)
    fixed = Progress(problem.in_order(order))
    fixed.cost = progress.cost
    try:
        with suppress(OutOfTime):
            _prove(fixed, addable, Deadline(deadline.left() / 2))
        if fixed.cost == inf:
            _rescue(fixed, addable, deadline)
    finally:
        progress.offer(fixed.solution and fixed.solution.renumbered(order))
