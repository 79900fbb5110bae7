"""All that discovery needs to know of a log. It is far smaller than the log, so it is quick to send and to mine."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.log.execution import Execution

Trace: TypeAlias = tuple[str, ...]


class Behaviour(Struct, frozen=True):
    """Per object type its distinct traces, sorted, and the pairs of activity and type that need variable arcs."""

    traces: Mapping[str, tuple[Trace, ...]]
    variable: frozenset[tuple[str, str]]


def behaviour_of(executions: Iterable[Execution], threshold: float = 1.0) -> Behaviour:
    """An arc is regular where at least `threshold` of its activity's events have exactly one object of its type."""
    traces: defaultdict[str, set[Trace]] = defaultdict(set)
    shapes: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for execution in executions:
        type_of = execution.object_types
        steps: dict[str, list[str]] = {o: [] for o in type_of}
        for event in execution.events:
            shapes[event.activity, tuple([type_of[o] for o in event.objects])] += 1
            for o in event.objects:
                steps[o].append(event.activity)
        for o, trace in steps.items():
            traces[type_of[o]].add(tuple(trace))
    events: Counter[str] = Counter()
    with_one: Counter[tuple[str, str]] = Counter()
    for (activity, kinds), count in shapes.items():
        events[activity] += count
        for kind, objects in Counter(kinds).items():
            with_one[activity, kind] += count if objects == 1 else 0
    return Behaviour(
        {kind: tuple(sorted(traces[kind])) for kind in sorted(traces)},
        frozenset(pair for pair, count in with_one.items() if count / events[pair[0]] < threshold),
    )
