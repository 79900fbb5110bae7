"""Plays the events in log order, and each party's model move as soon as all of its objects can take it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count

from ocalign_core.engines.fast.fronts import LOG
from ocalign_core.engines.fast.parties import Party, Seat, swap
from ocalign_core.engines.fast.problem import NO_EVENT, Firing, Problem
from ocalign_core.engines.fast.walker import REACH, Step, Walker
from ocalign_core.support.deadline import Deadline


class Schedule:
    """`firings` is an alignment where `blocked` is empty. Otherwise those seats had to be passed over."""

    def __init__(
        self, problem: Problem, decisions: Sequence[int], walkers: Mapping[int, Walker], deadline: Deadline
    ) -> None:
        self.firings: list[Firing] = []
        self.blocked: list[Seat] = []
        self._problem, self._decisions, self._walkers = problem, decisions, walkers
        self._events, self._traces = problem.events, problem.traces
        self._layers = [0] * len(self._traces)
        self._absent = list(map(len, self._events))  # per event, the objects that have not come to it
        self._ready: list[int] = []
        self._parked: dict[int, int] = {}  # a walker, and the event that it holds up
        # Per walker, the parties that it holds up, each with the number of steps left at which to ask again.
        self._waiting: defaultdict[int, list[tuple[int, int, Party]]] = defaultdict(list)
        self._asked = count()
        self._holdups: dict[Party, Seat] = {}
        self._left: dict[Party, list[Seat]] = {}  # the seats of a party that some have left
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
        events, decisions, absent, firings = self._events, self._decisions, self._absent, self.firings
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
                layer = layers[o] = layers[o] + 1
                trace = traces[o]
                if layer < len(trace):
                    upcoming = trace[layer]
                    absent[upcoming] -= 1
                    if not absent[upcoming]:
                        heappush(ready, upcoming)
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
        """After an object has moved: its parties may now be complete, or it may have only its own steps left."""
        walker = self._walkers[o]
        if waiting := self._waiting.get(o):
            due = []
            while waiting and -waiting[0][0] >= len(walker.steps):
                due.append(heappop(waiting)[2])
            for party in due:
                if party in self._holdups:
                    self._gather(party)
        step = walker.next_step()
        if step is None:
            if o >= len(self._traces) or self._layers[o] == len(self._traces[o]):
                self.firings += [(NO_EVENT, step.transition, (o,)) for step in reversed(walker.steps)]
                walker.steps.clear()
        elif step.seat and self._holdups.get(step.seat.party, step.seat) is step.seat:
            self._gather(step.seat.party)

    def _gather(self, party: Party) -> None:
        """Fire the party, or let it wait for a member that cannot get to its seat yet."""
        seats, plans = self._left.get(party, party.seats), []
        last = self._holdups.get(party)
        for seat in seats if last is None or last not in seats else (last, *seats):
            walker = self._walkers[seat.object]
            plan = walker.reaching(seat)
            if plan is None:
                self._holdups[party] = seat
                heappush(
                    self._waiting[seat.object],
                    (-min(walker.behind[seat] + REACH, len(walker.steps) - 1), next(self._asked), party),
                )
                return
            plans.append(plan)
        self._holdups.pop(party, None)
        for seat, plan in zip(seats, plans[-len(seats) :], strict=True):
            self._advance(seat.object, *plan)
        self.firings.append((NO_EVENT, seats[0].transition, sorted(seat.object for seat in seats)))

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
        """Follow who waits for whom to a cycle, and take its least attached seat out of its party."""
        seen: dict[int, int] = {}
        chain: list[tuple[Seat, ...]] = []
        while o not in seen:
            seen[o] = len(chain)
            o, seats = self._waits_for(o)
            chain.append(seats)
        cycle = [seat for seats in chain[seen[o] :] for seat in seats]
        rules = self._problem.model.rules
        cycle.sort(key=lambda seat: (bool(rules[seat.transition].fixed), seat.affinity))
        seat = cycle[0]
        if rules[seat.transition].fixed:
            if any(map(self._swap_in_ready_partners, dict.fromkeys(seat.party for seat in cycle))):
                return
            self.blocked.append(seat)
        party = seat.party
        self._left[party] = [other for other in self._left.get(party, party.seats) if other is not seat]
        lone = Seat(seat.object, seat.kind, seat.transition, seat.layer, seat.opens, seat.closes)
        Party().add(lone, seat.affinity)
        self._left[lone.party] = [lone]
        walker = self._walkers[seat.object]
        steps, walker.behind[lone] = walker.steps, walker.behind[seat]
        at = next(n for n in reversed(range(len(steps))) if steps[n].seat is seat)
        steps[at] = Step(seat.transition, NO_EVENT, lone)
        self._moved.append(seat.object)
        self._gather(party)

    def _swap_in_ready_partners(self, party: Party) -> bool:
        """Complete a party with partners that wait in others. Returns whether that let it fire."""
        transition = party.seats[0].transition
        if party in self._left:
            return False
        late = [seat for seat in party.seats if not self._walkers[seat.object].reaching(seat)]
        if any(seat.kind not in self._problem.model.rules[transition].fixed for seat in late):
            return False
        rivals = [p for p in self._holdups if p.seats[0].transition == transition and p not in self._left]
        waiting = sorted((seat for other in rivals for seat in other.seats), key=lambda seat: seat.affinity)
        swaps: dict[Seat, Seat] = {}
        for seat in late:
            taken = {*party.objects, *(other.object for other in swaps.values())}
            fitting = (s for s in waiting if s.kind == seat.kind and s.object not in taken)
            fitting = (s for s in fitting if seat.object not in s.party.objects)
            stand_in = next((s for s in fitting if self._walkers[s.object].reaching(s)), None)
            if stand_in is None:
                return False
            swaps[seat] = stand_in
        for seat, stand_in in swaps.items():
            swap(seat, stand_in)
        for changed in [party, *(seat.party for seat in late)]:
            if changed in self._holdups:
                self._gather(changed)
        return True

    def _waits_for(self, o: int) -> tuple[int, tuple[Seat, ...]]:
        if o < len(self._traces) and self._layers[o] < len(self._traces[o]) and o not in self._parked:
            event = self._traces[o][self._layers[o]]
            walker = self._walkers.get(o)
            step = walker.next_step() if walker else None
            if not (walker and step and step.seat) or self._decisions[event] == LOG or walker.reordered(event, None):
                objects = self._events[event]
                late = (p for p in objects if self._traces[p][self._layers[p]] != event)
                return next(late if self._absent[event] else (p for p in objects if p in self._parked)), ()
        step = self._walkers[o].next_step()
        assert step and step.seat
        holdup = self._holdups[step.seat.party]
        return holdup.object, (step.seat, holdup)
