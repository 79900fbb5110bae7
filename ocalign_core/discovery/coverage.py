"""How much of a log a discovered net covers, and how little it forbids."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations

from msgspec import Struct

from ocalign_core.discovery.behaviour import Trace, traces_by_type
from ocalign_core.discovery.paths import PathChecker
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted

# Nearly everything is allowed where this share of the pairs of steps may come in either order.
_LAX_SHARE = 2 / 3
_FEWEST_PAIRS = 6


class Coverage(Struct, frozen=True):
    """Parts of the log that the net has, each beside its whole, and the pairs of its steps that have no order."""

    activities: int
    all_activities: int
    events: int
    all_events: int
    fitting: int
    objects: int
    free_pairs: int
    pairs: int

    @property
    def message(self) -> str:
        if self.events == self.all_events:
            part = "every event of the log"
        else:
            activities = f"{self.activities:,} of {counted(self.all_activities, 'activity')}"
            part = f"{activities} and {_share(self.events, self.all_events)} of the events"
        if self.fitting == self.objects:
            return f"The net covers {part}, and the path of every object."
        paths = f"{self.fitting:,} of {counted(self.objects, 'object')} ({_share(self.fitting, self.objects)})"
        return f"The net covers {part}, and the paths of {paths}. The others show as deviations."

    @property
    def warning(self) -> str:
        """Empty unless the net allows nearly everything."""
        if not is_lax(self.free_pairs, self.pairs):
            return ""
        return f"It allows nearly everything: {self.free_pairs:,} of its {self.pairs:,} pairs of steps have no order."


def coverage_of(log: EventLog, net: Net, ignored: Collection[str] = ()) -> Coverage:
    """For a net that the miner made. An object's path is its events without the `ignored` activities."""
    kinds, activities, type_of = set(net.object_types), set(net.activities), log.object_types
    events = [event for event in log.events if any(type_of[o] in kinds for o in event.objects)]
    traces = traces_by_type((event for event in events if event.activity not in ignored), type_of)
    fitting = 0
    pairs: set[tuple[str, str]] = set()
    for kind in kinds & traces.keys():
        fits = PathChecker(net, kind).fits
        allowed = [trace for trace in traces[kind] if fits(trace)]
        fitting += sum(traces[kind][trace] for trace in allowed)
        pairs |= pairs_in(allowed)
    return Coverage(
        activities=len(activities),
        all_activities=len({event.activity for event in log.events}),
        events=sum(event.activity in activities for event in events),
        all_events=len(log.events),
        fitting=fitting,
        objects=sum(traces[kind].total() for kind in kinds & traces.keys()),
        free_pairs=len(pairs - _ordered_pairs(net)),
        pairs=len(pairs),
    )


def is_lax(free_pairs: int, pairs: int) -> bool:
    return pairs >= _FEWEST_PAIRS and free_pairs >= _LAX_SHARE * pairs


def is_disorderly(traces: Mapping[str, Counter[Trace]]) -> bool:
    """Whether so many activities occur in both orders that any net for all these traces allows nearly everything."""
    pairs, free = set(), set()
    for own in traces.values():
        before = set()
        for trace in own:
            last = {activity: n for n, activity in enumerate(trace)}
            first = {activity: trace.index(activity) for activity in last}
            before |= {(a, b) for a in first for b in last if first[a] < last[b]}
        pairs |= pairs_in(own)
        free |= {(a, b) for a, b in before if a < b and (b, a) in before}
    return is_lax(len(free), len(pairs))


def pairs_in(traces: Iterable[Trace]) -> set[tuple[str, str]]:
    """The sorted pairs of activities that some trace has both of."""
    return {pair for activities in set(map(frozenset, traces)) for pair in combinations(sorted(activities), 2)}


def _ordered_pairs(net: Net) -> set[tuple[str, str]]:
    """Sorted pairs of steps where one type's arcs lead from one to the other, and not back.

    The miner nests sequences, choices, loops and parallel parts, so in its nets these are the steps with an order.
    """
    from networkx import DiGraph, descendants

    label = {t.id: t.label for t in net.transitions if t.label is not None}
    ordered = set()
    for kind in net.object_types:
        places = {place.id for place in net.places if place.object_type == kind}
        graph = DiGraph([(arc.source, arc.target) for arc in net.arcs if {arc.source, arc.target} & places])
        later = {step: descendants(graph, step) for step in sorted(label.keys() & graph, key=label.__getitem__)}
        ordered |= {(label[a], label[b]) for a, b in combinations(later, 2) if (b in later[a]) != (a in later[b])}
    return ordered


def _share(part: int, whole: int) -> str:
    """Never rounded to all or nothing."""
    share = part / whole
    return f"{min(max(share, 0.01), 0.99) if 0 < part < whole else share:.0%}"
