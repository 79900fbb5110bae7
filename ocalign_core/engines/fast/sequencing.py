"""Stage 3 where events are tied: one order of all events that suits every object's path. A failure proves nothing.

Events are taken in log order. One is put off only where an object needs another first, so as much of the file's order
stays as can.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START, Automaton
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.fronts import LOG, Segment
from ocalign_core.engines.fast.problem import NO_EVENT, Problem
from ocalign_core.engines.fast.ties import Block, Precedence, Ties
from ocalign_core.engines.fast.traces import state_before
from ocalign_core.support.deadline import Deadline

NOBODY = -1
# Where log moves go in their blocks, if not in log order. One that objects share can stand in a model move's way.
Timing: TypeAlias = Literal["first", "last"] | None


class Wait(NamedTuple):
    """An event that has to come first, and the object that needs it to."""

    event: int
    object: int = NOBODY


class Plan:
    """What an object has left to do in a block, as (event or NO_EVENT, transition or LOG).

    Steps may change places where the object still ends the block in the same state.
    """

    def __init__(self, automaton: Automaton, block: Block, trace: Sequence[int], path: Sequence[Segment]) -> None:
        self._automaton, self.block = automaton, block
        self.state, self._end = state_before(path, block.first), state_before(path, block.end)
        self.index = {event: n for n, event in enumerate(trace[block.first : block.end])}
        self._ordered = block.ordered()
        self.broken = False
        self.steps: list[tuple[int, int]] = []
        for layer, (moves, decision, _) in path[block.first][2]:
            self.steps += [(NO_EVENT, transition) for transition in moves]
            self.steps.append((trace[layer], decision))

    def first_event(self) -> int:
        return next(event for event, _ in self.steps if event != NO_EVENT)

    def bring_forward(self, event: int) -> None:
        """As far as it goes. Events with the same decision are twins, and can always change places."""
        steps = self.steps
        at = next(n for n, step in enumerate(steps) if step[0] == event)
        front = next(n for n, step in enumerate(steps) if step[0] != NO_EVENT)
        places = [n for n in range(front, len(steps)) if n == at or self._are_twins(steps[n], steps[at])]
        for place in (*places, places[0]):
            steps[place], steps[at], at = steps[at], steps[place], place
            if at == front or self._try([*steps[:front], steps[at], *steps[front:at], *steps[at + 1 :]]):
                return
        for n in reversed(range(at)):
            steps = self.steps
            if self._try([*steps[:n], *steps[n + 1 : at + 1], steps[n], *steps[at + 1 :]]):
                at -= 1

    def twins(self, event: int) -> list[int]:
        own = next(step for step in self.steps if step[0] == event)
        return [step[0] for step in self.steps if self._are_twins(step, own)]

    def take(self, event: int) -> Segment:
        """Where the event is not the next, the plan is broken: the rest of it may then come in any order."""
        at = next(n for n, step in enumerate(self.steps) if step[0] == event)
        self.broken = self.broken or self.first_event() != event
        taken = self.steps[at : at + 1] if self.broken else self.steps[: at + 1]
        del self.steps[at + 1 - len(taken) : at + 1]
        del self.index[event]
        for _, transition in taken:
            if transition != LOG:
                self.state = self._automaton.step(self.state, transition) or START
        return tuple([transition for _, transition in taken[:-1]]), taken[-1][1], self.state

    def must_precede(self, event: int, other: int) -> bool:
        return bool(self.block.needs[self.index[other]] >> self.index[event] & 1)

    def _are_twins(self, step: tuple[int, int], other: tuple[int, int]) -> bool:
        if step[1] != other[1] or step[0] == NO_EVENT:
            return False
        return not (self._ordered >> self.index[step[0]] | self._ordered >> self.index[other[0]]) & 1

    def _try(self, steps: list[tuple[int, int]]) -> bool:
        if self._ordered:
            later = 0
            for event, _ in reversed(steps):
                if event != NO_EVENT:
                    if self.block.needs[self.index[event]] & later:
                        return False
                    later |= 1 << self.index[event]
        state: int | None = self.state
        for _, transition in () if self.broken else steps:
            if transition != LOG and state is not None:
                state = self._automaton.step(state, transition)
        if self.broken or state == self._end:
            self.steps = steps
        return self.steps is steps


class Sequencing:
    """`order` lists the events in an order that the times allow, and `paths` are the flow's in that order.

    They are valid unless there are `conflicts`: each is a cycle of precedences, of which no alignment has all.
    """

    def __init__(self, problem: Problem, ties: Ties, flow: Flow, deadline: Deadline, log_moves: Timing = None) -> None:
        self._problem, self._flow, self._spans = problem, flow, ties.spans
        self.order: list[int] = []
        self.paths = [list(path) for path in flow.paths]
        self.conflicts: list[list[Precedence]] = []
        self._played = [False] * len(problem.events)
        self._by_end = sorted(range(len(ties.spans)), key=lambda event: -ties.spans[event][1])
        self._layers = [0] * len(problem.traces)
        self._blocks = [list(reversed(own)) for own in ties.blocks]
        self._plans: dict[int, Plan] = {}
        for o in range(len(problem.traces)):
            self._open_block(o)
        events = list(range(len(problem.events)))
        if log_moves:
            logged = flow.log_moves(problem.traces)
            events.sort(key=logged.__contains__, reverse=log_moves == "first")
        for event in events:
            while not self._played[event]:
                self._play(self._first_needed(event, deadline))

    def _first_needed(self, event: int, deadline: Deadline) -> int:
        """Follow what the event waits for, to one that can be played. In a cycle, try the twins of its events."""
        chain, tried = [Wait(event)], {event}
        while wait := self._wait(chain[-1].event):
            closes_cycle = wait.event in tried and any(wait.event == other.event for other in chain)
            chain.append(wait)
            if closes_cycle:
                deadline.left()
                other_way = self._other_way(chain, tried)
                if not other_way:
                    self.conflicts.append(self._cycle(chain))
                    return self._played.index(False)
                chain = other_way
            tried.add(chain[-1].event)
        return chain[-1].event

    def _other_way(self, chain: list[Wait], tried: set[int]) -> list[Wait]:
        for n in reversed(range(len(chain))):
            event, o = chain[n]
            for twin in self._plans[o].twins(event) if o in self._plans else ():
                if twin not in tried:
                    return [*chain[:n], Wait(twin, o)]
        return []

    def _wait(self, event: int) -> Wait | None:
        while self._by_end and self._played[self._by_end[-1]]:
            self._by_end.pop()
        if self._by_end and self._spans[self._by_end[-1]][1] < self._spans[event][0]:
            return Wait(self._by_end[-1])
        for o in self._problem.events[event]:
            plan = self._plans.get(o)
            if plan is None:
                upcoming = self._problem.traces[o][self._layers[o]]
            elif (upcoming := plan.first_event()) != event and event in plan.index:
                plan.bring_forward(event)
                upcoming = plan.first_event()
            if upcoming != event:
                return Wait(upcoming, o)
        return None

    def _cycle(self, chain: list[Wait]) -> list[Precedence]:
        """The waits in the chain's cycle that another order could avoid."""
        start = next(n for n, wait in enumerate(chain) if wait.event == chain[-1].event)
        cycle = []
        for (later, _), (earlier, o) in zip(chain[start:], chain[start + 1 :], strict=False):
            plan = self._plans.get(o)
            if plan and later in plan.index and not plan.must_precede(earlier, later):
                cycle.append(Precedence(o, *(plan.block.first + plan.index[event] for event in (earlier, later))))
        return cycle

    def _play(self, event: int) -> None:
        self._played[event] = True
        self.order.append(event)
        for o in self._problem.events[event]:
            layer, plan = self._layers[o], self._plans.get(o)
            self._layers[o] += 1
            if plan:
                self.paths[o][layer] = plan.take(event)
                if plan.index:
                    continue
                del self._plans[o]
            if self._blocks[o] or plan:
                self._open_block(o, tuple([transition for _, transition in plan.steps]) if plan else ())

    def _open_block(self, o: int, put_off: tuple[int, ...] = ()) -> None:
        """Model moves that were put off until after a block come before the next event."""
        blocks, layer = self._blocks[o], self._layers[o]
        if blocks and blocks[-1].first == layer:
            automaton = self._problem.lifecycles[o].lattice.automaton
            plan = self._plans[o] = Plan(automaton, blocks.pop(), self._problem.traces[o], self._flow.paths[o])
            if put_off:
                plan.steps[:0] = [(NO_EVENT, transition) for transition in put_off]
                plan.state = state_before(self.paths[o], layer)
        elif put_off:
            moves, decision, state = self.paths[o][layer]
            self.paths[o][layer] = (*put_off, *moves), decision, state
