"""All that discovery needs to know of a log. It is far smaller than the log, so it is quick to send and to mine."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.selection import selected_events
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError

Trace: TypeAlias = tuple[str, ...]


class Behaviour(Struct, frozen=True):
    """Per object type its distinct traces, sorted, and the pairs of activity and type that need variable arcs."""

    traces: Mapping[str, tuple[Trace, ...]]
    variable: frozenset[tuple[str, str]]


def behaviour_of(log: EventLog, options: DiscoveryOptions) -> Behaviour:
    """The behaviour of the part of the log that the options select. Raises an InputError where that is empty."""
    type_of = log.object_types
    steps: defaultdict[str, list[str]] = defaultdict(list)
    shapes: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for event in selected_events(log, options):
        shapes[event.activity, tuple([type_of[o] for o in event.objects])] += 1
        for o in event.objects:
            steps[o].append(event.activity)
    if not steps:
        raise InputError("no event is left to discover from. Choose object types and activities that occur together")
    traces: defaultdict[str, set[Trace]] = defaultdict(set)
    while steps:  # freeing them all at once would stall a window
        o, trace = steps.popitem()
        traces[type_of[o]].add(tuple(trace))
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
