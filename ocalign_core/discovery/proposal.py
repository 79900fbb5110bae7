"""The part of a log that gives a readable first net."""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from ocalign_core.discovery.behaviour import Trace, traces_by_type
from ocalign_core.discovery.coverage import is_disorderly
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.selection import projected
from ocalign_core.fit.joining import joining_types
from ocalign_core.fit.links import Links
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution, connected_executions
from ocalign_core.log.variants import variants

_READABLE_STEPS = 15  # of one type
_COMMON = 0.1  # of the objects or executions
_USUAL_VARIANT = 0.01  # of the executions
_MOST_VARIANTS = 100


def readable(log: EventLog, options: DiscoveryOptions) -> DiscoveryOptions:
    """The options, with types, activities and variants chosen where they are not yet, and where all are too many."""
    if options.object_types is None:
        hubs = {each.object_type for each in joining_types(Links(log), None, options.activities) if each.recurring}
        options = replace(options, object_types=tuple(sorted(set(log.object_types.values()) - hubs)))
    if options.activities is None:
        options = replace(options, activities=_common_activities(_traces(log, options)))
    if not options.selects_variants and is_disorderly(_traces(log, options)):
        options = replace(options, variants=_usual_variants(log, options))
    return options


def _traces(log: EventLog, options: DiscoveryOptions) -> dict[str, Counter[Trace]]:
    return traces_by_type(projected(log, options), log.object_types)


def _common_activities(traces: Mapping[str, Counter[Trace]]) -> tuple[str, ...] | None:
    """All but the rare activities of types that have many. None where that is all."""
    common, every = set(), set[str]()
    for own in traces.values():
        objects: Counter[str] = Counter()
        for trace, count in own.items():
            objects.update(dict.fromkeys(trace, count))
        fewest = _COMMON * own.total() if len(objects) > _READABLE_STEPS else 0
        common |= {activity for activity, count in objects.items() if count >= fewest} or set(objects)
        every.update(objects)
    return None if common == every else tuple(sorted(common))


def _usual_variants(log: EventLog, options: DiscoveryOptions) -> int | None:
    """How many variants it takes to have the frequent ones and each common repetition.

    None where most executions have a rare variant, so that nothing is usual.
    """
    executions = connected_executions(projected(log, options), log.object_types)
    found = variants(executions)
    usual = [variant for variant in found if len(variant.executions) >= _USUAL_VARIANT * len(executions)]
    if 2 * sum(len(variant.executions) for variant in usual) < len(executions):
        return None
    # Each number of repetitions is a variant of its own, so none is frequent, however common repeating is.
    repeating: Counter[str] = Counter()
    first_shown: dict[str, int] = {}
    for number, variant in enumerate(found, 1):
        for activity in _repeated(variant.executions[0]):
            repeating[activity] += len(variant.executions)
            first_shown.setdefault(activity, number)
    needed = [first_shown[activity] for activity, count in repeating.items() if count >= _COMMON * len(executions)]
    number = max([len(usual), *(number for number in needed if number <= _MOST_VARIANTS)])
    return number if number < len(found) else None


def _repeated(execution: Execution) -> set[str]:
    times = Counter((event.activity, o) for event in execution.events for o in event.objects)
    return {activity for (activity, _), count in times.items() if count > 1}
