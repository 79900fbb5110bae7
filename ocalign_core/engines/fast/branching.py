"""Stages 2 to 4 in a loop: bound, order, cut, and branch where the bound is not met."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, islice
from math import inf
from typing import TYPE_CHECKING

from ocalign_core.engines.fast import splits
from ocalign_core.engines.fast.cuts import hall_cuts
from ocalign_core.engines.fast.diving import dive
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.greedy import greedy_solution
from ocalign_core.engines.fast.master import Condition, CountRow, Visits
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.order import ATTEMPTS, Order
from ocalign_core.engines.fast.progress import Progress
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.search import search_with
from ocalign_core.engines.fast.splits import Split
from ocalign_core.engines.fast.ties import Precedence
from ocalign_core.engines.fast.traces import comes_first

if TYPE_CHECKING:
    from ocalign_core.engines.fast.untangling import Untangling

MAX_PENALTY = 1 << 18  # in units of the dearest move; beyond it the solver's precision suffers
DIVES = 3
PASSES = 2  # greedy ones near flows that cannot be ordered
FRACTIONS = 4  # fractional solutions, after which meetings do not wait for a whole one
IDLE_ROUNDS = 16  # with one value above the bound, after which meetings start; they take about as many themselves
ROUNDS = 30  # of pricing with meetings, after which a dive does not wait for the program to be complete
SEARCHES, FEW_OBJECTS = 3, 60  # short searches with the objects that a flow adds, and up to which size
DEADLOCK_BRANCHES = 200  # opened in all beside flows that cannot be ordered


class Branch:
    """The alignments that meet a condition and those of its parent."""

    def __init__(self, parent: "Branch | None", condition: Condition | None, bound: int) -> None:
        self.parent, self.condition, self.bound = parent, condition, bound
        self.row: CountRow | None = None

    def lineage(self) -> Iterator["Branch"]:
        branch = self
        while branch.parent:
            yield branch
            branch = branch.parent


class BranchAndPrice:
    """A branch that can be neither ordered nor split keeps its bound, and is left to the exact search."""

    def __init__(self, relaxation: Relaxation, progress: Progress, needed: Sequence[Lifecycle]) -> None:
        self._relaxation, self._master, self._progress = relaxation, relaxation.master, progress
        self._problem, self._deadline, self._needed = relaxation.problem, relaxation.deadline, needed
        self._queue: list[tuple[int, int, Branch]] = []
        self._newest = count(0, -1)
        self._active: dict[Branch, None] = {}
        self._stuck, self._fractions, self._passes = inf, 0, PASSES
        self._searched: set[object] = set()
        self._cycles: set[frozenset[Precedence]] = set()
        self._escapes, self._dives, self._sequences = DEADLOCK_BRANCHES, DIVES, DIVES

    def run(self) -> Iterator[None]:
        """Yields after each branch that did not end the search."""
        relaxation, progress = self._relaxation, self._progress
        progress.bound_without_partners = relaxation.bound
        progress.raise_bound(relaxation.bound)
        if not self._needed and (guess := relaxation.first_guess()):
            progress.offer(Order(self._problem, guess, self._deadline).solution(1))
        for lifecycle in self._needed:
            self._master.require(Condition(1, inf, visits=Visits.additions(lifecycle)))
        self._push(Branch(None, None, progress.bound))
        while self._queue and not progress.proven:
            branch = heappop(self._queue)[2]
            if branch.bound < progress.cost:
                self._activate(branch)
                self._explore(branch)
            progress.raise_bound(min(self._stuck, progress.cost, self._queue[0][0] if self._queue else inf))
            if not progress.proven:
                yield

    @cached_property
    def _untangling(self) -> "Untangling":
        from ocalign_core.engines.fast.untangling import Untangling  # few runs need it

        return Untangling(self._relaxation)

    def _push(self, branch: Branch) -> None:
        heappush(self._queue, (branch.bound, next(self._newest), branch))

    def _activate(self, branch: Branch) -> None:
        master, wanted = self._master, dict.fromkeys(branch.lineage())
        for old in self._active:
            if old not in wanted and old.row:
                master.program.set_row_bounds(old.row.number, -inf, inf)
        for new in wanted:
            if new not in self._active and new.condition:
                lower, upper = new.condition[:2]
                if new.row:
                    master.program.set_row_bounds(new.row.number, lower - new.row.base, upper - new.row.base)
                else:
                    [new.row] = self._relaxation.restrict(new.condition)
        self._active = wanted

    def _explore(self, branch: Branch) -> None:
        master, progress, dived = self._master, self._progress, False
        while branch.bound < progress.cost:
            diving = bool(self._relaxation.meetings.all and self._dives and not dived)
            if not self._bound(branch, until_calm=diving):
                return
            if diving:
                self._dives, dived = self._dives - 1, True
                for solution in self._untangling.solutions():
                    progress.offer(solution)
                    if progress.cost <= branch.bound:
                        break
                continue
            if not self._relaxation.uses_artificials():
                if split := splits.on_fraction(master) or splits.on_added_objects(master):
                    self._fractions += 1
                    if self._fractions != FRACTIONS or progress.solution or not self._start_meetings():
                        self._split(branch, split)
                elif not self._order(branch, self._relaxation.flow()):
                    continue
            elif master.penalty < MAX_PENALTY * self._problem.model.unit:
                master.raise_penalty(4)
                self._push(branch)
            else:
                self._give_up(branch, [])
            return

    def _bound(self, branch: Branch, *, until_calm: bool) -> bool:
        """Returns whether the branch is still of use."""
        relaxation, progress, idle = self._relaxation, self._progress, Counter[int]()
        for bound in islice(relaxation.solve(progress.cost, thorough=not until_calm), ROUNDS if until_calm else None):
            branch.bound = max(branch.bound, bound)
            others = self._queue[0][0] if self._queue else inf
            progress.raise_bound(min(branch.bound, others, self._stuck, progress.cost))
            if until_calm and relaxation.is_calm and branch.bound >= relaxation.value:
                break
            idle[relaxation.value] += branch.bound < relaxation.value
            if idle[relaxation.value] == IDLE_ROUNDS and not progress.solution and self._start_meetings():
                return False
        return branch.bound < progress.cost

    def _order(self, branch: Branch, flow: Flow) -> bool:
        """Whether that settles the branch. If not, the flow has been cut off."""
        order, x = Order(self._problem, flow, self._deadline), self._master.program.x
        if order.conflicts:
            if cuts := self._against(order.conflicts, flow):
                self._relaxation.restrict(*cuts)
                return False
            self._align_in(order.sequence)
        elif not self._try(order, 1):
            if self._play(flow, order) <= branch.bound:
                return True
            if order.detached and (split := splits.on_detached_loop(flow, order.detached[0])):
                self._split(branch, split)
                return True
            if self._start_meetings():
                return True
            if self._cut_off(flow, order):
                return False
            if not self._persist(branch, flow, order) and order.blocked:
                self._give_up(branch, splits.around_deadlock(self._master, x, flow, order.blocked[0]))
                return True
        if self._progress.cost > branch.bound:
            self._give_up(branch, [])
        return True

    def _cut_off(self, flow: Flow, order: Order) -> bool:
        if self._relaxation.meetings.all:
            return self._relaxation.name_partners()
        sums = list(hall_cuts(self._problem, flow, order.blocked, self._deadline))
        return bool(sums and self._relaxation.restrict(*(Condition(-inf, 0, terms) for terms in sums)))

    def _start_meetings(self) -> bool:
        """Where a large execution has crowds on variable arcs, Hall's condition would take a row for each way to
        split them. Meetings change the program so much that the branches so far are of no use.
        """
        relaxation, rules = self._relaxation, self._problem.model.rules
        if relaxation.meetings.all or not (self._problem.is_large and self._problem.model.has_crowds):
            return False
        moves, shared = relaxation.flow().model_moves(), self._problem.model.shared
        if (
            not any(t in shared and own.kind in rules[t].variable for _, own, t, _ in moves)
            or not relaxation.name_partners()
        ):
            return False
        self._queue, self._stuck = [], inf
        self._push(Branch(None, None, self._progress.bound))
        self._progress.last_resort = self._untangling.as_it_stands
        return True

    def _play(self, flow: Flow, order: Order) -> float:
        """On a large execution, one greedy pass takes less time than cuts or retries. Returns the best cost so far."""
        problem, addable = self._problem, self._relaxation.addable
        if problem.is_large and self._passes and not self._relaxation.meetings.all:
            self._passes -= 1
            sequence = order.sequence or range(len(problem.events))
            easier = problem.with_log_moves(flow.log_moves(problem.traces)).in_order(sequence)
            solution = greedy_solution(easier, addable, self._deadline, keen=True)
            self._progress.offer(solution and solution.renumbered(sequence))
        return self._progress.cost

    def _against(self, conflicts: list[list[Precedence]], flow: Flow) -> list[Condition]:
        """A row for each new cycle that the flow itself has: one of its precedences must go."""
        cuts = []
        for cycle in conflicts:
            if frozenset(cycle) not in self._cycles and all(comes_first(flow.paths[o], 0, *pair) for o, *pair in cycle):
                self._cycles.add(frozenset(cycle))
                cuts.append(Condition(-inf, len(cycle) - 1, precedences=cycle))
        return cuts

    def _align_in(self, sequence: list[int]) -> None:
        """Any order of the events, aligned as if it were known, is an upper bound."""
        if not self._sequences:
            return
        self._sequences -= 1
        fixed = Progress(self._problem.in_order(sequence))
        fixed.cost, fixed.bound = self._progress.cost, self._progress.bound
        addable = self._relaxation.addable
        next(BranchAndPrice(Relaxation(fixed.problem, addable, self._deadline), fixed, self._needed).run(), None)
        self._progress.offer(fixed.solution and fixed.solution.renumbered(sequence))

    def _persist(self, branch: Branch, flow: Flow, order: Order) -> bool:
        """The dearer ways to an alignment that is as good as the flow."""
        if self._try(order, ATTEMPTS):
            return True
        for timing in ("last", "first") if self._problem.ties else ():
            if self._try(Order(self._problem, flow, self._deadline, log_moves=timing), ATTEMPTS):
                return True
        progress, helpless = self._progress, not self._progress.solution
        if len(flow.lifecycles) <= FEW_OBJECTS:
            self._search_once(flow.lifecycles[len(self._problem.lifecycles) :])
        if helpless and self._dives and progress.cost > branch.bound:
            self._dives -= 1
            progress.offer(dive(self._relaxation, flow, order))
        if progress.cost <= branch.bound:
            return True
        return bool(flow.loops) and self._try(Order(self._problem, flow, self._deadline, loops_in_place=True), 1)

    def _search_once(self, added: Sequence[Lifecycle]) -> None:
        kinds = frozenset(Counter(added).items())
        if added and len(self._searched) < SEARCHES and kinds not in self._searched:
            self._searched.add(kinds)
            search_with(self._progress, added, self._deadline)

    def _try(self, order: Order, attempts: int) -> bool:
        solution = order.solution(attempts)
        self._progress.offer(solution)
        return solution is not None

    def _split(self, branch: Branch, split: Split) -> None:
        for conditions in split:
            part = branch
            for condition in conditions:
                part = Branch(part, condition, branch.bound)
            self._push(part)

    def _give_up(self, branch: Branch, ways_round: Split) -> None:
        self._stuck = min(self._stuck, branch.bound)
        if self._escapes > 0:
            self._escapes -= len(ways_round)
            self._split(branch, ways_round)
