"""All that discovery needs to know of a log. It is far smaller than the log, so it is quick to send and to mine."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.selection import selected_events
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.support.errors import InputError

Trace: TypeAlias = tuple[str, ...]


class Behaviour(Struct, frozen=True):
    """Per object type its distinct traces, sorted, and the pairs of activity and type that need variable arcs."""

    traces: Mapping[str, tuple[Trace, ...]]
    variable: frozenset[tuple[str, str]]


def behaviour_of(log: EventLog, options: DiscoveryOptions) -> Behaviour:
    """The behaviour of the part of the log that the options select. Raises an InputError where that is empty."""
    type_of = log.object_types
    selected = list(selected_events(log, options))
    if not selected:
        raise InputError("no event is left to discover from. Choose object types and activities that occur together")
    traces = traces_by_type(selected, type_of)
    shapes = Counter((event.activity, tuple([type_of[o] for o in event.objects])) for event in selected)
    events: Counter[str] = Counter()
    with_one: Counter[tuple[str, str]] = Counter()
    for (activity, kinds), count in shapes.items():
        events[activity] += count
        for kind, objects in Counter(kinds).items():
            with_one[activity, kind] += count if objects == 1 else 0
    return Behaviour(
        {kind: tuple(sorted(traces[kind])) for kind in sorted(traces)},
        frozenset(pair for pair, count in with_one.items() if count / events[pair[0]] < options.threshold),
    )


def traces_by_type(events: Iterable[Event], type_of: Mapping[str, str]) -> dict[str, Counter[Trace]]:
    """How many objects of each type go through each sequence of activities."""
    steps: defaultdict[str, list[str]] = defaultdict(list)
    for event in events:
        for o in event.objects:
            steps[o].append(event.activity)
    traces: defaultdict[str, Counter[Trace]] = defaultdict(Counter)
    while steps:  # freeing them all at once would stall a window
        o, trace = steps.popitem()
        traces[type_of[o]][tuple(trace)] += 1
    return dict(traces)
