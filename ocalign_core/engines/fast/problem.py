"""One execution in the engine's terms: numbered events and objects."""

from collections.abc import Container, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import LOG
from ocalign_core.engines.fast.model import Lifecycle, Model
from ocalign_core.engines.fast.traces import EventClass
from ocalign_core.log.execution import Execution

NO_EVENT = -1

# An event or NO_EVENT, a transition or LOG, and the objects. Hidden moves are left out.
Firing: TypeAlias = tuple[int, int, Sequence[int]]


class Solution(NamedTuple):
    """Added objects are numbered after the logged ones."""

    firings: list[Firing]
    added: Sequence[Lifecycle] = ()


class Problem:
    def __init__(
        self, model: Model, classes: list[EventClass], events: list[tuple[int, ...]], lifecycles: list[Lifecycle]
    ) -> None:
        self.model, self.classes, self.events, self.lifecycles = model, classes, events, lifecycles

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
        return cls(model, classes, events, lifecycles)

    @cached_property
    def traces(self) -> list[list[int]]:
        """Each object's events. An object is in layer n when n of them are behind it."""
        traces: list[list[int]] = [[] for _ in self.lifecycles]
        for event, objects in enumerate(self.events):
            for o in objects:
                traces[o].append(event)
        return traces

    def with_log_moves(self, events: Container[int]) -> "Problem":
        """The same execution where these events may not synchronise."""
        classes = [self.model.logged(own) if e in events else own for e, own in enumerate(self.classes)]
        return Problem(self.model, classes, self.events, self.lifecycles)

    def replay(self) -> Solution | None:
        """The alignment of cost 0, where the first transition that fits is the right one for every event."""
        if not all(event_class.candidates for event_class in self.classes):
            return None
        automata, states = [lifecycle.lazy for lifecycle in self.lifecycles], [START] * len(self.lifecycles)
        firings: list[Firing] = []
        for event, (event_class, objects) in enumerate(zip(self.classes, self.events, strict=True)):
            for transition in event_class.candidates:
                targets = [automata[o].step(states[o], transition) for o in objects]
                if None not in targets:
                    break
            else:
                return None
            for o, target in zip(objects, targets, strict=True):
                states[o] = target or START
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
