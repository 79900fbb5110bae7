"""Stages 2 to 4 in a loop: bound, order, cut, and branch where the bound is not met."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from math import floor, inf
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.cuts import hall_cuts
from ocalign_core.engines.fast.flow import Flow, Loop
from ocalign_core.engines.fast.fronts import Toll
from ocalign_core.engines.fast.master import BASE, Tally, Term, Visits
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.order import Order
from ocalign_core.engines.fast.parties import Seat
from ocalign_core.engines.fast.progress import Progress
from ocalign_core.engines.fast.relaxation import WHOLE, Relaxation
from ocalign_core.engines.fast.traces import steps

MAX_PENALTY = 1 << 18  # in units of the dearest move; beyond it the solver's precision suffers
ATTEMPTS = 16
DETOURS_AROUND_DEADLOCKS = 200


class Condition(NamedTuple):
    lower: float
    upper: float
    terms: Sequence[Term] = ()
    columns: Mapping[int, float] | None = None
    visits: Visits | None = None


class Branch:
    """The alignments that meet a condition and those of its parent."""

    def __init__(self, parent: "Branch | None", condition: Condition | None, bound: int) -> None:
        self.parent, self.condition, self.bound = parent, condition, bound
        self.tally: Tally | None = None

    def lineage(self) -> Iterator["Branch"]:
        branch = self
        while branch.parent:
            yield branch
            branch = branch.parent


class BranchAndPrice:
    """A branch that can be neither ordered nor split keeps its bound, and is left to the exact search."""

    def __init__(self, relaxation: Relaxation, progress: Progress, needed: Sequence[Lifecycle]) -> None:
        self._relaxation, self._master, self._progress = relaxation, relaxation.master, progress
        self._problem, self._needed = relaxation.problem, needed
        self._queue: list[tuple[int, int, Branch]] = []
        self._newest = count(0, -1)
        self._active: dict[Branch, None] = {}
        self._stuck = inf
        self._escapes = DETOURS_AROUND_DEADLOCKS

    def run(self) -> Iterator[None]:
        """Yields after each branch that did not end the search."""
        relaxation, progress = self._relaxation, self._progress
        progress.raise_bound(relaxation.bound)
        if not self._needed and (guess := relaxation.first_guess()):
            progress.offer(Order(self._problem, guess).attempt())
        for lifecycle in self._needed:
            self._master.add_tally((), 1, inf, visits=Visits.additions(lifecycle))
        self._push(Branch(None, None, progress.bound))
        while self._queue and not progress.proven:
            branch = heappop(self._queue)[2]
            if branch.bound < progress.cost:
                self._activate(branch)
                self._explore(branch)
            progress.raise_bound(min(self._stuck, progress.cost, self._queue[0][0] if self._queue else inf))
            if not progress.proven:
                yield

    def _push(self, branch: Branch) -> None:
        heappush(self._queue, (branch.bound, next(self._newest), branch))

    def _activate(self, branch: Branch) -> None:
        master, wanted = self._master, dict.fromkeys(branch.lineage())
        for old in self._active:
            if old not in wanted and old.tally:
                master.program.set_row_bounds(old.tally.row, -inf, inf)
        for new in wanted:
            if new not in self._active and new.condition:
                lower, upper, terms, columns, visits = new.condition
                if new.tally:
                    master.program.set_row_bounds(new.tally.row, lower - new.tally.base, upper - new.tally.base)
                else:
                    new.tally = master.add_tally(terms, lower, upper, columns, visits)
                    self._relaxation.enrol(term.holder for term in terms if isinstance(term.holder, int))
        self._active = wanted

    def _explore(self, branch: Branch) -> None:
        relaxation, master, progress = self._relaxation, self._master, self._progress
        while True:
            for bound in relaxation.solve(progress.cost):
                branch.bound = max(branch.bound, bound)
                others = self._queue[0][0] if self._queue else inf
                progress.raise_bound(min(branch.bound, others, self._stuck, progress.cost))
            if branch.bound >= progress.cost:
                return None
            if relaxation.uses_phantoms():
                if master.penalty < MAX_PENALTY * self._problem.model.unit:
                    master.raise_penalty(4)
                    return self._push(branch)
                return self._give_up(branch, ())
            if fraction := self._fraction():
                value, condition = fraction
                halves = [condition._replace(upper=floor(value)), condition._replace(lower=floor(value) + 1)]
                return self._split(branch, halves[:: 1 if value % 1 >= 0.5 else -1])
            flow = relaxation.flow()
            if self._cap_added_objects(branch, flow):
                return None
            order = Order(self._problem, flow)
            if self._try(order, 2):
                return None if progress.cost <= branch.bound else self._give_up(branch, ())
            if order.detached and (conditions := self._enter_or_avoid(flow, order.detached[0])):
                return self._split(branch, conditions)
            cuts = list(hall_cuts(self._problem, flow, order.blocked))
            for terms in cuts:
                master.add_tally(terms, -inf, 0)
            relaxation.enrol(term.holder for terms in cuts for term in terms if isinstance(term.holder, int))
            if not cuts:
                found = order.reseat() and self._try(order, ATTEMPTS)
                found = found or (bool(flow.loops) and self._try(Order(self._problem, flow, loops_in_place=True), 3))
                if progress.cost > branch.bound:
                    self._give_up(branch, () if found else self._ways_round(flow, order.blocked))
                return None

    def _try(self, order: Order, attempts: int) -> bool:
        for attempt in range(attempts):
            if attempt and not order.reseat():
                break
            self._relaxation.deadline.left()
            if solution := order.attempt():
                self._progress.offer(solution)
                return True
        return False

    def _split(self, branch: Branch, conditions: Sequence[Condition]) -> None:
        """The last one is explored first."""
        for condition in conditions:
            self._push(Branch(branch, condition, branch.bound))

    def _give_up(self, branch: Branch, ways_round: Sequence[Condition]) -> None:
        self._stuck = min(self._stuck, branch.bound)
        if self._escapes > 0:
            self._escapes -= len(ways_round)
            self._split(branch, ways_round)

    def _ways_round(self, flow: Flow, blocked: Sequence[Seat]) -> list[Condition]:
        """Parts of a branch that avoid its deadlock. They may hold an alignment, but do not cover the branch."""
        if not blocked:
            return []
        seat, master = blocked[0], self._master
        firings = master.firings[seat.transition]
        conditions = [Condition(round(master.program.x[firings]) + 1, inf, (), {firings: 1})]
        for member in (*seat.party.seats[:2], seat):
            o, transition, layer = member.object, member.transition, member.layer
            if o < master.logged and (layers := flow.layers_of(o, transition)):
                conditions.append(Condition(-inf, layers.total() - 1, [Term(o, transition)]))
                if member is seat and layers[layer]:
                    conditions.append(Condition(-inf, layers[layer] - 1, [Term(o, transition, 1, layer, layer)]))
        return conditions

    def _cap_added_objects(self, branch: Branch, flow: Flow) -> bool:
        """Added objects share their rows, so nothing has kept them from riding on more moves than happen.

        Either there are more of those moves, or each added object is in at most as many as there are now.
        """
        master = self._master
        added = Counter(flow.lifecycles[master.logged :])
        for o in range(master.logged, len(master.lifecycles)):
            lifecycle, x = master.lifecycles[o], master.program.x
            for transition, column in master.firings.items():
                rides = sum(change * x[n] for n, _, change in master.moves.get((o, transition), ()))
                if round(rides) > (firings := round(x[column])) * added[lifecycle]:
                    no_more = Branch(branch, Condition(-inf, firings, (), {column: 1}), branch.bound)
                    cap = Condition(-inf, 0, [Term(o, transition)], None, Visits.additions(lifecycle, -firings))
                    self._split(branch, [Condition(firings + 1, inf, (), {column: 1})])
                    self._split(no_more, [cap])
                    return True
        return False

    def _enter_or_avoid(self, flow: Flow, loop: Loop) -> list[Condition]:
        """For a loop that no path touches: either some object enters the unvisited states, or none steps in them."""
        lattice, visited = loop.lifecycle.lattice, set()
        for path, lifecycle in zip(flow.paths, flow.lifecycles, strict=True):
            if lifecycle is loop.lifecycle:
                visited.update([START, *(target for _, target in steps(lattice, START, path))])
        cycles = [
            {target for _, target in steps(lattice, other.state, ((other.moves, -1, other.state),))}
            for other in set(flow.loops)
            if other.lifecycle is loop.lifecycle
        ]
        while touching := [cycle for cycle in cycles if cycle & visited and not cycle <= visited]:
            visited.update(*touching)
        if loop.state in visited:
            return []
        known = range(len(lattice.unfolded.arcs)) if lattice.unfolded else set[int]().union(*cycles)
        states = frozenset(known) - visited
        return [
            Condition(1, inf, visits=Visits(loop.lifecycle, Toll(states, True, 0))),
            Condition(-inf, 0, visits=Visits(loop.lifecycle, Toll(states, False, 0))),
        ]

    def _fraction(self) -> tuple[float, Condition] | None:
        """Something that is whole in every alignment but not in the solution: its value, and how to count it."""
        master, x = self._master, self._master.program.x

        def splits(value: float) -> bool:
            return WHOLE < value % 1 < 1 - WHOLE

        for column in (*master.firings.values(), *(c for columns in master.decisions.values() for c in columns)):
            if splits(x[column]):
                return x[column], Condition(-inf, inf, (), {column: 1})
        mixed = [master.columns[number] for number in master.columns if splits(x[number])]
        for o in dict.fromkeys(column.object for column in mixed if column.object >= master.logged):
            added = sum(x[n] for n, column in master.columns.items() if column.object == o and column.loop is None)
            if splits(added):
                return added, Condition(-inf, inf, visits=Visits.additions(master.lifecycles[o]))
        for o, transition in dict.fromkeys((c.object, move[0]) for c in mixed for move in c.detour.moves):
            layers: defaultdict[int, float] = defaultdict(float)
            for column, layer, change in master.moves.get((o, transition), ()):
                layers[layer] += change * (1 if column == BASE else x[column])
            total = sum(layers.values())
            for first in sorted(layers):
                if splits(total):
                    return total, Condition(-inf, inf, [Term(o, transition, 1, first)])
                total -= layers[first]
        return None
