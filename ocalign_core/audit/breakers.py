"""The objects that break a net's rules, read from their events alone."""

from collections.abc import Iterable, Sequence

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.net.rules import Rule


def breakers(execution: Execution, rules: Iterable[Rule], settings: Settings) -> set[str]:
    traces: dict[str, list[Event]] = {o: [] for o in execution.object_types}
    for event in execution.events:
        for o in event.objects:
            traces[o].append(event)
    return {
        o
        for rule in rules
        for o, kind in execution.object_types.items()
        if kind == rule.each and _breaks(rule, traces[o], settings)
    }


def _breaks(rule: Rule, trace: Sequence[Event], settings: Settings) -> bool:
    """What is lacking may lie outside the extract."""
    activities = [event.activity for event in trace]
    started, still_open = settings.may_have_started(trace[0].time), settings.may_be_open(trace[-1].time)
    if rule.kind == "needs" and started:
        return False
    if rule.kind == "count" and activities.count(rule.step) < rule.min:
        return not (started or still_open)
    return not rule.allows(activities)
