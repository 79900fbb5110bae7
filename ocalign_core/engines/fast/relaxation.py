"""Stage 2: a lower bound for all objects together, and a flow that meets it.

Rows and columns are added only where the present solution shows that they matter.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from math import ceil, inf

from ocalign_core.engines.fast.attendance import Attendance
from ocalign_core.engines.fast.bids import Scope
from ocalign_core.engines.fast.crossing import TooManyOrders
from ocalign_core.engines.fast.flow import Flow, Loop
from ocalign_core.engines.fast.fronts import LOG
from ocalign_core.engines.fast.master import BASE, WHOLE, Column, Condition, CountRow, Master, Term
from ocalign_core.engines.fast.meetings import Meetings
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.population import Population
from ocalign_core.engines.fast.pricing import Pricing
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.traces import Route
from ocalign_core.support.deadline import Deadline
from ocalign_core.support.linear_program import Simplex, SolverError

# Costs are whole, so a bound is rounded up, less this margin for the solver's rounding errors.
MARGIN = 0.05
ROUGH = 4  # steps to 1 of the duals, where it matters more that prices come again than that they are exact
MANY_MEETINGS, FEW_MEETINGS = 100, 0.03  # from which checking them is slow; new ones, as a share of all
BUSY = 100  # new rows and columns in a round, from which the solution is too far off to call meetings for it


def whole_bound(bound: float) -> int:
    return ceil(bound - MARGIN - 1e-9 * bound)


class Relaxation:
    def __init__(self, problem: Problem, addable: Sequence[Lifecycle], deadline: Deadline) -> None:
        self.problem, self.addable, self.deadline = problem, addable, deadline
        traces = list(problem.alone(deadline))
        if not all(trace.exact for trace in traces):
            raise TooManyOrders
        spares = [lifecycle.traces.of((), deadline) for lifecycle in addable]
        self.master = master = Master(problem, traces + spares, [*problem.lifecycles, *addable])
        self.meetings, self._population = Meetings(master), Population(master)
        self.value = 0  # of the last solution, rounded as a bound
        self.is_calm = False  # whether that solution is one for the meetings too
        self._busy = False
        self.decided: dict[int, int] = {}
        self._dissent: defaultdict[int, dict[int, int]] = defaultdict(dict)  # where events differ from an object's path
        self._unsettled: set[int] = set()
        # Objects that follow their events at no cost beyond their regrets, and so need no rows.
        self._followers: dict[int, Route] = {}
        self._capped: set[tuple[int, int]] = set()
        for event in sorted({problem.traces[o][layer] for o, trace in enumerate(traces) for layer in trace.unusual}):
            regrets = master.regrets(event)
            best = min(range(1, len(regrets)), key=regrets.__getitem__)
            self._decide(event, LOG if regrets[0] < regrets[best] else problem.classes[event].candidates[best - 1])
        self.bound = whole_bound(master.constant)

    def first_guess(self) -> Flow | None:
        """The flow that meets the first bound with no program at all, where there is one."""
        master, model = self.master, self.problem.model
        routes = {o: self._follow(o) for o in self._dissent}
        if any(route.excess > WHOLE for route in routes.values()):
            return None
        totals: Counter[tuple[int, str]] = Counter()
        most: Counter[int] = Counter()
        for o, lifecycle in enumerate(self.problem.lifecycles):
            moves = (routes.get(o) or master.traces[o]).model_moves
            if moves:
                for transition, number in self._shared(moves).items():
                    totals[transition, lifecycle.kind] += number
                    most[transition] = max(most[transition], number)
        for transition, number in most.items():
            firings = {totals[transition, kind] / weight for kind, weight in model.rules[transition].fixed.items()}
            if len(firings) > 1 or min(firings) < number or min(firings) % 1:
                return None
        paths = [(routes.get(o) or master.traces[o]).path for o in range(master.logged)]
        return Flow(paths, self.problem.lifecycles, [])

    def disputed(self) -> set[int]:
        """The events that must be log moves for all objects to agree, if nobody gives way to another."""
        problem, logged = self.problem, {event for event, decision in self.decided.items() if decision == LOG}
        unsettled = set(self._dissent)
        while unsettled:
            o = unsettled.pop()
            path, trace = self._follow(o).path, self.master.traces[o]
            for layer, event in enumerate(problem.traces[o]):
                wanted = self._dissent[o].get(layer, trace.path[layer][1])
                if trace.classes[layer].joint and path[layer][1] != wanted and event not in logged:
                    logged.add(event)
                    self._decide(event, LOG)
                    unsettled.update(problem.events[event])
        return logged

    def solve(self, cutoff: float, *, thorough: bool = True) -> Iterator[int]:
        """Yields a lower bound for the present branch after each round, until the program is complete or a bound
        reaches `cutoff`. Unless it is `thorough`, meetings are no longer checked once few of many were lacking.
        """
        master, meetings = self.master, self.meetings
        for _, transition in list(master.moves):
            master.firing_column(transition)
        self._settle()
        checking = bool(meetings.all)
        while True:
            size = master.size
            bound, has_more = self._price()
            priced, known = master.size, len(meetings.all)
            if checking and not self._busy and bound < cutoff:
                self.check_meetings()
                checking = thorough or known < MANY_MEETINGS or len(meetings.all) > known * (1 + FEW_MEETINGS)
            self.is_calm = bool(known) and not self._busy and master.size == priced and not self.uses_artificials()
            self._settle(master.program.x)
            yield bound
            if master.size == size and bound < cutoff:
                self._link_split_events()
            if bound >= cutoff or (master.size == size and not has_more):
                return

    def _price(self) -> tuple[int, bool]:
        """One round. Returns its bound, and whether another may find more even if the program has not grown."""
        master, size, was_busy = self.master, self.master.size, self._busy
        self.optimise()
        if self.meetings.all:
            self._ease_prices()
        self._cap_members()
        self.value = whole_bound(master.constant + master.program.value)
        pricing = Pricing(self.meetings, self._population, self.deadline, "near" if was_busy else "wide")
        self._busy = master.size - size >= BUSY or (was_busy and not pricing.reached_objects)
        held_back = was_busy and not self._busy and pricing.bound == -inf
        return whole_bound(max(pricing.bound, 0)), pricing.escalated or held_back

    def _ease_prices(self) -> None:
        """A price that is higher than it need be draws useless offers from a whole type, round after round."""
        if lowered := self.master.bid_down():
            self.optimise()
            while self.master.bid_up(lowered):
                self.optimise()

    def price_roughly(self, scope: Scope) -> None:
        """One quick round after a change that is not meant to last. It gives no bound."""
        size = self.master.size
        if Pricing(self.meetings, self._population, self.deadline, scope, ROUGH).escalated or self.master.size > size:
            self.optimise()

    def optimise(self, simplex: Simplex = "primal") -> None:
        if not self.master.program.solve(self.deadline, steady=simplex if self.meetings.all else None):
            raise SolverError("artificial columns keep the program feasible")
        x, classes, decided = self.master.program.x, self.problem.classes, self.decided
        for event, columns in self.master.decisions.items():
            decision = LOG
            for column in columns:
                if x[column] > 0.5:
                    decision = classes[event].candidates[column - columns[0]]
            if decided.get(event) != decision:
                self._decide(event, decision)

    def check_meetings(self) -> None:
        """Add the rows and meetings that the last solution shows to be lacking."""
        attendance = self.attendance()
        attendance.keep_apart()
        attendance.name_partners()
        self._settle(self.master.program.x)

    def attendance(self) -> Attendance:
        return Attendance(self.meetings, self._followers)

    def name_partners(self) -> bool:
        """Returns whether any shared model move of the last solution had no meeting yet."""
        known = len(self.meetings.all)
        self.attendance().name_partners()
        self._settle(self.master.program.x)
        self._busy |= not known
        return len(self.meetings.all) > known

    def logged(self) -> set[int]:
        """The events of several objects that are wholly log moves in the last solution."""
        x, columns = self.master.program.x, self.master.decisions
        logged = (event for event, decision in self.decided.items() if decision == LOG)
        return {event for event in logged if all(x[column] < WHOLE for column in columns.get(event, ()))}

    def uses_artificials(self, but: Container[int] = ()) -> bool:
        x = self.master.program.x
        return any(x[column] > WHOLE for column in self.master.artificials if column not in but)

    def flow(self) -> Flow:
        """The last solution. Where an object mixes paths, the weightiest detours are taken."""
        master, x = self.master, self.master.program.x
        paths = [trace.path for trace in master.traces[: master.logged]]
        for o, route in self._followers.items():
            paths[o] = route.path
        lifecycles, loops = list(self.problem.lifecycles), []
        changed: dict[int, tuple[list[tuple[tuple[int, ...], int, int]], set[int]]] = {}
        for number in sorted((n for n in master.columns if x[n] > WHOLE), key=lambda n: -x[n]):
            o, (start, segments, *_), loop = master.columns[number]
            if loop is not None:
                host = o if o < master.logged else -1
                loops += [Loop(master.lifecycles[o], host, start, loop, segments[0][0])] * round(x[number])
            elif o >= master.logged:
                paths += [segments] * round(x[number])
                lifecycles += [master.lifecycles[o]] * round(x[number])
            else:
                if o not in changed:
                    changed[o] = list(paths[o]), set()
                path, taken = changed[o]
                if taken.isdisjoint(span := range(start, start + len(segments))):
                    taken.update(span)
                    path[start : span.stop] = segments
        for o, (path, _) in changed.items():
            paths[o] = tuple(path)
        return Flow(paths, lifecycles, loops)

    def restrict(self, *conditions: Condition) -> list[CountRow]:
        """Add a row for each. The program then has to see what the objects that they name really do."""
        master = self.master
        rows = [master.require(condition) for condition in conditions]
        master.in_program.update(t.holder for c in conditions for t in c.terms if isinstance(t.holder, int))
        master.in_program.update(precedence.object for c in conditions for precedence in c.precedences)
        self._settle()
        return rows

    def _decide(self, event: int, decision: int) -> None:
        self.decided[event] = decision
        for o in self.problem.events[event]:
            layer = bisect_left(self.problem.traces[o], event)
            if self.master.traces[o].path[layer][1] != decision:
                self._dissent[o][layer] = decision
                self._unsettled.add(o)
            elif o in self._dissent and self._dissent[o].pop(layer, None) is not None:
                self._unsettled.add(o)

    def _follow(self, o: int) -> Route:
        """The object's cheapest path that takes the decisions of its events, or most of them."""
        return self.master.traces[o].following(self._dissent[o], self.problem.model.unit, self.deadline)

    def _settle(self, x: Sequence[float] | None = None) -> None:
        """Objects that differ from their events follow them for free, or get rows."""
        master, followers, rules = self.master, self._followers, self.problem.model.rules
        for o in self._unsettled:
            followers.pop(o, None)
            if self._dissent[o].keys() - master.links.get(o, {}).keys():
                followers[o] = self._follow(o)
        self._unsettled.clear()
        firings = {t: x[column] + WHOLE for t, column in master.firings.items()} if x else {}
        verdicts: dict[Route, bool] = {}

        def is_free(route: Route, kind: str) -> bool:
            if route.excess > WHOLE or master.visit_rows:
                return False
            new, old = self._shared(route.model_moves), self._shared(route.trace.model_moves)
            return all(
                (x is None or new[t] <= firings.get(t, 0)) if kind in rules[t].variable else new[t] == old[t]
                for t in (*new, *old)
            )

        for o in sorted(followers):
            route = followers[o]
            if route not in verdicts:
                verdicts[route] = is_free(route, master.lifecycles[o].kind)
            if o in master.in_program or not verdicts[route]:
                del followers[o]
                for layer in self._dissent[o]:
                    master.add_link(o, layer)
                for detour in route.detours:
                    master.add_column(Column(o, detour))

    def _cap_members(self) -> None:
        """An object is in each model move at most once."""
        master, x = self.master, self.master.program.x
        for (o, transition), moves in list(master.riders.items()):
            firings, taken = master.firings[transition], 0.0
            for column, _, change in moves:
                taken += change if column == BASE else change * x[column]
            if taken > x[firings] + WHOLE and (o, transition) not in self._capped:
                self._capped.add((o, transition))
                master.in_program.add(o)
                master.require(Condition(-inf, 0, [Term(o, transition)], {firings: -1}))

    def _link_split_events(self) -> None:
        """Objects cannot follow half a decision."""
        master, x = self.master, self.master.program.x
        for event, columns in master.decisions.items():
            if any(WHOLE < x[column] < 1 - WHOLE for column in columns):
                for o in self.problem.events[event]:
                    master.add_link(o, bisect_left(self.problem.traces[o], event))
        self._settle()

    def _shared(self, moves: Iterable[tuple[int, int]]) -> Counter[int]:
        shared = self.problem.model.shared
        return Counter([transition for transition, _ in moves if transition in shared])
