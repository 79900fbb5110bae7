"""Stage 3: one firing order for a flow, which shows that its cost can be reached. A failure proves nothing."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter

from ocalign_core.engines.fast.bindings import NEARBY, Binding, Matching, Member
from ocalign_core.engines.fast.flow import Flow, Loop
from ocalign_core.engines.fast.fronts import LOG, Segment
from ocalign_core.engines.fast.problem import NO_EVENT, Problem, Solution
from ocalign_core.engines.fast.schedule import Schedule
from ocalign_core.engines.fast.sequencing import Sequencing, Timing
from ocalign_core.engines.fast.ties import Precedence
from ocalign_core.engines.fast.walker import REACH, Step, Walker
from ocalign_core.support.deadline import Deadline

NO_DECISION = -3
ATTEMPTS = 5  # that are worth making


class Order:
    """Each attempt after the first exchanges the partners that blocked the one before.

    `blocked` holds the members that stood in the way of the last attempt, `detached` the loops that nobody passes, and
    `strangers` the bindings, as first matched, whose members have nothing to do with each other in the log.
    Where events are tied, `sequence` is the order chosen for them, and `conflicts` says why none suits the flow.
    """

    def __init__(
        self,
        problem: Problem,
        flow: Flow,
        deadline: Deadline,
        *,
        loops_in_place: bool = False,
        log_moves: Timing = None,
    ) -> None:
        self._problem, self._lifecycles, self._deadline = problem, flow.lifecycles, deadline
        self._paths: list[Sequence[Segment]] = list(flow.paths)
        self.sequence, self.conflicts = list[int](), list[list[Precedence]]()
        if problem.ties:
            sequencing = Sequencing(problem, problem.ties, flow, deadline, log_moves)
            self.sequence, self.conflicts = sequencing.order, sequencing.conflicts
            self._problem = problem.in_order(self.sequence)
            self._paths = [] if self.conflicts else list(sequencing.paths)
        self.blocked: list[Member] = []
        self._tried = False
        self.detached = [] if self.conflicts else list(flow.loops)
        if loops_in_place:
            self.detached = [loop for loop in self.detached if not loop.insert(self._paths, loop.object, [loop.layer])]
        self._match_all()
        while self.detached and self._place_loops():
            self._match_all()
        bindings = (binding for matching in self._matchings.values() for binding in matching.bindings)
        self.strangers = [
            list(binding.members)
            for binding in bindings
            if any(not member.affinity or binding.distance(member) for member in binding.members)
        ]

    def solution(self, attempts: int) -> Solution | None:
        for _ in range(0 if self.conflicts else attempts):
            if self._tried and not self._rematch():
                break
            if solution := self._attempt():
                return solution.renumbered(self.sequence) if self.sequence else solution
        return None

    def _attempt(self) -> Solution | None:
        self._tried = True
        matchings = self._matchings.values()
        self.blocked = [member for matching in matchings for member in matching.unmatched]
        self.blocked += [binding.members[0] for matching in matchings for binding, _ in matching.vacancies()]
        decisions = self._decisions()
        if self.blocked or decisions is None:
            return None
        walkers = {o: Walker(self._lifecycles[o].lattice.automaton, steps) for o, steps in self._steps.items()}
        schedule = Schedule(self._problem, decisions, walkers, self._deadline)
        self.blocked = schedule.blocked
        return None if self.blocked else Solution(schedule.firings, self._lifecycles[len(self._problem.lifecycles) :])

    def _rematch(self) -> bool:
        members: defaultdict[int, list[Member]] = defaultdict(list)
        for member in self.blocked:
            if member.binding.members:
                members[member.transition].append(member)
        return sum(self._matchings[transition].rematch(own, self._deadline) for transition, own in members.items()) > 0

    def _decisions(self) -> list[int] | None:
        """None where rounding has left objects at odds."""
        decisions = [NO_DECISION] * len(self._problem.events)
        for trace, path in zip(self._problem.traces, self._paths, strict=False):
            for event, segment in zip(trace, path, strict=False):
                if decisions[event] != segment[1]:
                    if decisions[event] != NO_DECISION:
                        return None
                    decisions[event] = segment[1]
        return decisions

    def _trace(self, o: int) -> Sequence[int]:
        return self._problem.traces[o] if o < len(self._problem.traces) else ()

    def _match_all(self) -> None:
        model, end = self._problem.model, len(self._problem.events)
        members: defaultdict[int, list[Member]] = defaultdict(list)
        self._steps: dict[int, list[Step]] = {}
        for o, path in enumerate(self._paths):
            if not any(map(itemgetter(0), path)):
                continue
            steps, trace, kind, opens = [], self._trace(o), self._lifecycles[o].kind, -1
            waiting: list[Member] = []
            for layer, (moves, decision, _) in enumerate(path):
                for transition in moves:
                    member = None
                    if transition in model.gathering:
                        member = Member(o, kind, transition, layer, opens, end)
                        members[transition].append(member)
                        waiting.append(member)
                    steps.append(Step(transition, NO_EVENT, member))
                if decision > LOG:
                    opens = trace[layer]
                    steps.append(Step(decision, opens))
                    while waiting:
                        waiting.pop().closes = opens
            self._steps[o] = steps
        supply = Counter((t, loop.lifecycle.kind) for loop in self.detached for t in loop.moves)
        self._matchings: dict[int, Matching] = {}
        for transition, own in sorted(members.items()):
            self._deadline.left()
            kind, weight = next(iter(model.rules[transition].fixed.items()), ("", 1))
            firings = (sum(member.kind == kind for member in own) + supply[transition, kind]) // weight
            self._matchings[transition] = Matching(self._problem, self._paths, own, firings)

    def _place_loops(self) -> bool:
        """Give loops to objects near the bindings that lack a member, one transition at a time."""
        spare = Counter(self.detached)
        for transition, matching in self._matchings.items():
            for binding, kind in matching.vacancies():
                for loop in spare:
                    if loop.lifecycle.kind == kind and transition in loop.moves and self._host(loop, binding):
                        spare[loop] -= 1
                        if not spare[loop]:
                            del spare[loop]
                        break
            if spare.total() < len(self.detached):
                self.detached = list(spare.elements())
                return True
        return False

    def _host(self, loop: Loop, binding: Binding) -> bool:
        self._deadline.left()
        member = binding.members[0]
        trace = self._trace(member.object)
        layers = (layer for layer in _outwards(member.layer, NEARBY) if 0 <= layer < len(trace))
        relatives = (o for layer in layers for o in self._problem.events[trace[layer]])
        alike = (o for o, lifecycle in enumerate(self._lifecycles) if lifecycle is loop.lifecycle)
        hosts = dict.fromkeys(o for o in relatives if self._lifecycles[o] is loop.lifecycle)
        for o in chain(hosts, alike):
            if o not in binding.objects:
                own = self._trace(o)
                at = bisect_left(own, member.closes) if member.opens < 0 else bisect_left(own, member.opens + 1)
                if loop.insert(self._paths, o, _outwards(at, REACH)):
                    binding.objects.add(o)
                    return True
        return False


def _outwards(centre: int, reach: int) -> Iterator[int]:
    return islice((centre + sign * n for n in range(reach) for sign in (1, -1)), 1, None)
