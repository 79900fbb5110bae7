"""Plays the events in log order, and each binding's model move as soon as all of its objects can take it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count

from ocalign_core.engines.fast.bindings import Binding, Member, swap
from ocalign_core.engines.fast.fronts import LOG
from ocalign_core.engines.fast.problem import NO_EVENT, Firing, Problem
from ocalign_core.engines.fast.walker import REACH, Step, Walker
from ocalign_core.support.deadline import Deadline


class Schedule:
    """`firings` is an alignment where `blocked` is empty. Otherwise those members had to be passed over."""

    def __init__(
        self, problem: Problem, decisions: Sequence[int], walkers: Mapping[int, Walker], deadline: Deadline
    ) -> None:
        self.firings: list[Firing] = []
        self.blocked: list[Member] = []
        self._problem, self._decisions, self._walkers = problem, decisions, walkers
        self._events, self._traces = problem.events, problem.traces
        self._layers = [0] * len(self._traces)
        self._absent = list(map(len, self._events))  # per event, the objects that have not come to it
        self._ready: list[int] = []
        self._parked: dict[int, int] = {}  # a walker, and the event that it holds up
        # Per walker, the bindings that it holds up, each with the number of steps left at which to ask again.
        self._waiting: defaultdict[int, list[tuple[int, int, Binding]]] = defaultdict(list)
        self._asked = count()
        self._holdups: dict[Binding, Member] = {}
        self._left: dict[Binding, list[Member]] = {}  # the members of a binding that some have left
        self._moved = list(walkers)[::-1]
        for trace in self._traces:
            self._arrive(trace[0])
        self._play()
        for o in self._unfinished():
            deadline.left()
            self._break_deadlock(o)
            self._play()

    def _arrive(self, event: int) -> None:
        self._absent[event] -= 1
        if not self._absent[event]:
            heappush(self._ready, event)

    def _play(self) -> None:
        ready, moved, walkers, layers, traces = self._ready, self._moved, self._walkers, self._layers, self._traces
        events, decisions, firings = self._events, self._decisions, self.firings
        while True:
            while moved:
                self._look_ahead(moved.pop())
            if not ready:
                return
            event = heappop(ready)
            objects, decision = events[event], decisions[event]
            if decision != LOG:
                own = [o for o in objects if o in walkers]
                if own and not self._synchronise(event, own):
                    continue
            firings.append((event, decision, objects))
            for o in objects:
                layers[o] += 1
                if layers[o] < len(traces[o]):
                    self._arrive(traces[o][layers[o]])
                elif o in walkers:
                    moved.append(o)

    def _synchronise(self, event: int, objects: list[int]) -> bool:
        plans = []
        for o in objects:
            plan = self._walkers[o].reordered(event, None)
            if plan is None:
                self._parked[o] = event
                return False
            plans.append(plan)
        for o, plan in zip(objects, plans, strict=True):
            self._advance(o, *plan)
        return True

    def _advance(self, o: int, now: list[Step], later: list[Step]) -> None:
        if len(now) > 1:
            self.firings += [(NO_EVENT, step.transition, (o,)) for step in now[:-1]]
        self._walkers[o].take(now, later)
        self._moved.append(o)
        if o in self._parked:
            heappush(self._ready, self._parked.pop(o))

    def _look_ahead(self, o: int) -> None:
        """After an object has moved: its bindings may now be complete, or it may have only its own steps left."""
        walker = self._walkers[o]
        if waiting := self._waiting.get(o):
            due = []
            while waiting and -waiting[0][0] >= len(walker.steps):
                due.append(heappop(waiting)[2])
            for binding in due:
                if binding in self._holdups:
                    self._gather(binding)
        step = walker.next_step()
        if step is None:
            if o >= len(self._traces) or self._layers[o] == len(self._traces[o]):
                self.firings += [(NO_EVENT, step.transition, (o,)) for step in reversed(walker.steps)]
                walker.steps.clear()
        elif step.member and self._holdups.get(step.member.binding, step.member) is step.member:
            self._gather(step.member.binding)

    def _gather(self, binding: Binding) -> None:
        """Fire the binding, or let it wait for an object that cannot get to it yet."""
        members, plans = self._left.get(binding, binding.members), []
        last = self._holdups.get(binding)
        for member in members if last is None or last not in members else (last, *members):
            walker = self._walkers[member.object]
            plan = walker.reaching(member)
            if plan is None:
                self._holdups[binding] = member
                steps_left = min(walker.behind[member] + REACH, len(walker.steps) - 1)
                heappush(self._waiting[member.object], (-steps_left, next(self._asked), binding))
                return
            plans.append(plan)
        self._holdups.pop(binding, None)
        for member, plan in zip(members, plans[-len(members) :], strict=True):
            self._advance(member.object, *plan)
        self.firings.append((NO_EVENT, members[0].transition, sorted(member.object for member in members)))

    def _unfinished(self) -> Iterator[int]:
        """Objects that are stuck, again and again until they are through. Earlier events come first."""
        for event, objects in enumerate(self._events if self._holdups else ()):
            trace = self._traces[objects[0]]
            while self._layers[objects[0]] < len(trace) and trace[self._layers[objects[0]]] <= event:
                yield objects[0]
        for o, walker in self._walkers.items():
            while walker.steps:
                yield o

    def _break_deadlock(self, o: int) -> None:
        """Follow who waits for whom to a cycle, and take its least attached member out of its binding."""
        seen: dict[int, int] = {}
        chain: list[tuple[Member, ...]] = []
        while o not in seen:
            seen[o] = len(chain)
            o, members = self._waits_for(o)
            chain.append(members)
        cycle = [member for members in chain[seen[o] :] for member in members]
        rules = self._problem.model.rules
        cycle.sort(key=lambda member: (bool(rules[member.transition].fixed), member.affinity))
        member = cycle[0]
        if rules[member.transition].fixed:
            if any(map(self._swap_in_ready_partners, dict.fromkeys(member.binding for member in cycle))):
                return
            self.blocked.append(member)
        binding = member.binding
        self._left[binding] = [other for other in self._left.get(binding, binding.members) if other is not member]
        lone = Member(member.object, member.kind, member.transition, member.layer, member.opens, member.closes)
        Binding().add(lone, member.affinity)
        self._left[lone.binding] = [lone]
        walker = self._walkers[member.object]
        steps, walker.behind[lone] = walker.steps, walker.behind[member]
        at = next(n for n in reversed(range(len(steps))) if steps[n].member is member)
        steps[at] = Step(member.transition, NO_EVENT, lone)
        self._moved.append(member.object)
        self._gather(binding)

    def _swap_in_ready_partners(self, binding: Binding) -> bool:
        """Complete a binding with partners that wait in others. Returns whether that let it fire."""
        transition = binding.members[0].transition
        if binding in self._left:
            return False
        late = [member for member in binding.members if not self._walkers[member.object].reaching(member)]
        if any(member.kind not in self._problem.model.rules[transition].fixed for member in late):
            return False
        rivals = [p for p in self._holdups if p.members[0].transition == transition and p not in self._left]
        waiting = sorted((member for other in rivals for member in other.members), key=lambda member: member.affinity)
        swaps: dict[Member, Member] = {}
        for member in late:
            taken = {*binding.objects, *(other.object for other in swaps.values())}
            fitting = (s for s in waiting if s.kind == member.kind and s.object not in taken)
            fitting = (s for s in fitting if member.object not in s.binding.objects)
            stand_in = next((s for s in fitting if self._walkers[s.object].reaching(s)), None)
            if stand_in is None:
                return False
            swaps[member] = stand_in
        for member, stand_in in swaps.items():
            swap(member, stand_in)
        for changed in [binding, *(member.binding for member in late)]:
            if changed in self._holdups:
                self._gather(changed)
        return True

    def _waits_for(self, o: int) -> tuple[int, tuple[Member, ...]]:
        if o < len(self._traces) and self._layers[o] < len(self._traces[o]) and o not in self._parked:
            event = self._traces[o][self._layers[o]]
            walker = self._walkers.get(o)
            step = walker.next_step() if walker else None
            if not (walker and step and step.member) or self._decisions[event] == LOG or walker.reordered(event, None):
                objects = self._events[event]
                late = (p for p in objects if self._traces[p][self._layers[p]] != event)
                return next(late if self._absent[event] else (p for p in objects if p in self._parked)), ()
        step = self._walkers[o].next_step()
        assert step and step.member
        holdup = self._holdups[step.member.binding]
        return holdup.object, (step.member, holdup)
