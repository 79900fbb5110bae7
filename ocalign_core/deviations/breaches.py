"""Where objects break a net's rules, read from their own events.

An alignment would drop a goods receipt to make room for the price change that came after it. The rule says which of
the two is at fault.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import latest_time, precedes
from ocalign_core.net.editing import steps_of
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule


class Breach(NamedTuple):
    """`events` are the object's events of the rule's step that are too early, too late or too many.

    `others` are its events of the earlier step or, for a count, those that are within it.
    """

    rule: Rule
    object: str
    events: tuple[Event, ...]
    others: tuple[Event, ...]


class Breaches:
    """`net` is the `applied_net` of the settings."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self._file_order = settings.equal_times == "file-order"
        self._labels = {transition.id: transition.label for transition in net.transitions}
        # An ignored step has no events to judge by.
        self._rules = [rule for rule in net.rules if set(rule.steps) <= set(steps_of(net, rule.each))]

    def of(self, execution: Execution, alignment: Alignment) -> Iterator[Breach]:
        traces: dict[str, list[Event]] = {o: [] for o in execution.object_types}
        for event in execution.events if self._rules else ():
            for o in event.objects:
                traces[o].append(event)
        for rule in self._rules:
            for o in (o for o, kind in execution.object_types.items() if kind == rule.each):
                before = [self._labels[step] for step in alignment.earlier_steps.get(o, ())]
                to_come = [self._labels[step] for step in alignment.pending_steps.get(o, ())]
                if rule.kind == "count":
                    yield from _miscounted(rule, o, traces[o], [*before, *to_come].count(rule.step))
                elif rule.kind == "never-after" or rule.earlier not in before:
                    yield from self._misordered(rule, o, traces[o])

    def _misordered(self, rule: Rule, o: str, trace: Sequence[Event]) -> Iterator[Breach]:
        others = tuple(event for event in trace if event.activity == rule.earlier)
        first = trace.index(others[0]) if others else len(trace)
        events = [e for e in (trace[:first] if rule.kind == "needs" else trace[first:]) if e.activity == rule.step]
        spans = {(other.time, other.whole_day, other.sequence): other for other in others}.values()
        if not self._file_order and rule.kind == "needs" and others:
            events = [e for e in events if latest_time(e) < others[0].time or all(precedes(e, x) for x in spans)]
        elif not self._file_order and rule.kind != "needs":
            events = [event for event in events if any(precedes(other, event) for other in spans)]
        if events:
            yield Breach(rule, o, tuple(events), others)


def _miscounted(rule: Rule, o: str, trace: Sequence[Event], outside: int) -> Iterator[Breach]:
    """So many steps are taken to lie `outside` the extract."""
    events = tuple(event for event in trace if event.activity == rule.step)
    if rule.max is not None and len(events) > rule.max:
        yield Breach(rule, o, events[rule.max :], events[: rule.max])
    elif len(events) + outside < rule.min:
        yield Breach(rule, o, (), events)
