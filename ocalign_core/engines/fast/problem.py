"""One execution in the engine's terms: numbered events and objects."""

from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import LOG, EventClass
from ocalign_core.engines.fast.model import Lifecycle, Model
from ocalign_core.engines.fast.ties import Block, Blocks, Ties, ties_of
from ocalign_core.engines.fast.traces import Trace
from ocalign_core.log.execution import Execution
from ocalign_core.support.deadline import Deadline

NO_EVENT = -1
MANY_EVENTS = 1_000

# An event or NO_EVENT, a transition or LOG, and the objects. Hidden moves are left out.
Firing: TypeAlias = tuple[int, int, Sequence[int]]


class Solution(NamedTuple):
    """Added objects are numbered after the logged ones."""

    firings: list[Firing]
    added: Sequence[Lifecycle] = ()

    def renumbered(self, order: Sequence[int]) -> "Solution":
        """From a solution of `problem.in_order(order)`, that of the problem."""
        return self._replace(firings=[(e if e == NO_EVENT else order[e], t, own) for e, t, own in self.firings])


class Problem(Struct, frozen=True, eq=False, dict=True):
    """`events` holds the objects of each. With `ties`, their order is only one of several."""

    model: Model
    classes: list[EventClass]
    events: list[tuple[int, ...]]
    lifecycles: list[Lifecycle]
    ties: Ties | None = None

    @classmethod
    def of(cls, execution: Execution, model: Model) -> "Problem":
        types, settings, known = execution.object_types, model.settings, model.classes
        number, kind = {o: n for n, o in enumerate(types)}.__getitem__, types.__getitem__
        events, classes = [], []
        for event in execution.events:
            events.append(tuple(map(number, event.objects)))
            key = event.activity, tuple(map(kind, event.objects))
            classes.append(known.get(key) or model.event_class(*key))
        if settings.open_since or settings.started_before:
            earlier = {o for e in execution.events if settings.may_have_started(e.time) for o in e.objects}
            pending = {o for e in execution.events if settings.may_be_open(e.time) for o in e.objects}
            lifecycles = [model.lifecycle(kind, o in earlier, o in pending) for o, kind in types.items()]
        else:
            plain = {kind: model.lifecycle(kind) for kind in set(types.values())}
            lifecycles = [plain[kind] for kind in types.values()]
        problem = cls(model, classes, events, lifecycles)
        if settings.equal_times == "any-order" and (ties := ties_of(execution.events, problem.traces)):
            return replace(problem, ties=ties)
        return problem

    @cached_property
    def traces(self) -> list[list[int]]:
        """Each object's events. An object is in layer n when n of them are behind it."""
        traces: list[list[int]] = [[] for _ in self.lifecycles]
        for event, objects in enumerate(self.events):
            for o in objects:
                traces[o].append(event)
        return traces

    @property
    def is_large(self) -> bool:
        """Too large for the exact search, and worth methods that take many rounds to get going."""
        return len(self.events) >= MANY_EVENTS

    def with_log_moves(self, events: Container[int]) -> "Problem":
        """The same execution where these events may not synchronise."""
        classes = [self.model.logged(own) if e in events else own for e, own in enumerate(self.classes)]
        return replace(self, classes=classes)

    def in_order(self, order: Sequence[int]) -> "Problem":
        """The same execution where the events are known to have this order."""
        return Problem(self.model, [self.classes[e] for e in order], [self.events[e] for e in order], self.lifecycles)

    def between(self, o: int, first: int, last: int) -> tuple[int, int]:
        """The events before and after some layers of a logged object."""
        trace = self.traces[o]
        return trace[first - 1] if first else -1, trace[last] if last < len(trace) else len(self.events)

    def blocks(self, o: int) -> Blocks:
        return self.ties.blocks[o] if self.ties and 0 <= o < len(self.ties.blocks) else ()

    def block_at(self, o: int, layer: int) -> Block | None:
        """That of the event after this layer."""
        blocks = self.blocks(o)
        at = bisect_right(blocks, layer, key=itemgetter(0))
        return blocks[at - 1] if at and layer < blocks[at - 1].end else None

    def keeps_time(self, order: Iterable[int]) -> bool:
        """Whether no chain of objects leads back in time, given an order that suits each object."""
        spans, clocks = self.ties.spans if self.ties else (), [0] * len(self.lifecycles)
        for event in order if spans else ():
            now = max(spans[event][0], *[clocks[o] for o in self.events[event]])
            if now > spans[event][1]:
                return False
            for o in self.events[event]:
                clocks[o] = now
        return True

    def alone(self, deadline: Deadline) -> Iterator[Trace]:
        """Stage 1, for each object."""
        event_class = self.classes.__getitem__
        for o, (lifecycle, events) in enumerate(zip(self.lifecycles, self.traces, strict=True)):
            yield lifecycle.traces.of(tuple(map(event_class, events)), deadline, self.blocks(o))

    def replay(self) -> Solution | None:
        """The alignment of cost 0, where the first transition that fits is the right one for every event."""
        if not all(event_class.candidates for event_class in self.classes):
            return None
        automata, states = [lifecycle.lazy for lifecycle in self.lifecycles], [START] * len(self.lifecycles)
        firings: list[Firing] = []
        for event, (event_class, objects) in enumerate(zip(self.classes, self.events, strict=True)):
            for transition in event_class.candidates:
                targets = {}
                for o in objects:  # a comprehension costs a call for each event
                    targets[o] = automata[o].step(states[o], transition)
                if None not in targets.values():
                    break
            else:
                return None
            for o in objects:
                states[o] = targets[o] or START
            firings.append((event, transition, objects))
        finished = all(automaton.accepts(state) for automaton, state in set(zip(automata, states, strict=True)))
        return Solution(firings) if finished else None

    def cost(self, solution: Solution) -> int:
        cost, model_costs = len(solution.added), self.model.costs
        for event, transition, objects in solution.firings:
            if event == NO_EVENT:
                cost += model_costs[transition] * len(objects)
            elif transition == LOG:
                cost += self.classes[event].log_cost * len(objects)
        return cost
