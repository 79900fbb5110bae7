"""What the log suggests for a net, and what is wrong or doubtful about one."""

from collections import Counter
from collections.abc import Mapping

from msgspec import Struct

from ocalign_core.fit.profile import profile_of
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.checks import Fault, net_faults, tolerated_growth
from ocalign_core.net.editing import Number
from ocalign_core.net.liveness import dead_nodes
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net


class Hints(Struct, frozen=True):
    """The log's types, and for each activity, in order of first appearance, how many of them it usually has.

    `most` holds how many it has at most, the rarest types included.
    """

    types: tuple[str, ...] = ()
    activities: Mapping[str, Mapping[str, Number]] = {}
    most: Mapping[str, Mapping[str, int]] = {}


class Verdict(Struct, frozen=True):
    """A net with `faults` cannot be applied. One with `doubts` can."""

    faults: tuple[Fault, ...] = ()
    doubts: tuple[Fault, ...] = ()


def hints_from(log: EventLog, rename: Mapping[str, str]) -> Hints:
    profile = profile_of(log)
    events, present, single = Counter[str](), dict[str, Counter[str]](), Counter[tuple[str, str]]()
    most: dict[str, Counter[str]] = {}
    for (logged, types), times in profile.shapes.items():
        events[activity := rename.get(logged, logged)] += times
        most[activity] = most.get(activity, Counter()) | Counter(types)
        for kind, number in Counter(types).items():
            present.setdefault(activity, Counter())[kind] += times
            single[activity, kind] += times * (number == 1)
    # A few odd events are what an audit is to find, so they do not shape the suggestion.
    activities = {
        activity: {
            kind: 1 if single[activity, kind] >= 0.95 * events[activity] else None
            for kind, times in own.items()
            if times > 0.05 * events[activity]
        }
        for activity, own in present.items()
    }
    return Hints(tuple(sorted(profile.objects)), activities, most)


def judge(net: Net, hints: Hints) -> Verdict:
    if faults := net_faults(net):
        return Verdict(tuple(faults))
    ruled_out, forbidden = dead_nodes(net), {rule.step for rule in net.rules if rule.max == 0}
    doubts = [growth] if (growth := tolerated_growth(net)) else []
    net = folded(net)
    dead = dead_nodes(net)
    for transition in net.transitions:
        where = "a silent step" if transition.label is None else f"“{transition.label}”"
        if transition.id in dead:
            doubts.append(Fault(where, "it lies on no way from start to end; connect or delete it", (transition.id,)))
        elif transition.id in ruled_out and transition.label not in (None, *forbidden):
            doubts.append(Fault(where, "the rules leave no way through it", (transition.id,)))
        elif hints.activities and transition.label is not None and transition.label not in hints.activities:
            doubts.append(Fault(where, "the log has no activity of this name", (transition.id,)))
    for place in net.places:
        if place.id in dead:
            doubts.append(Fault(f"a place of {place.object_type}", "it lies on no way from start to end", (place.id,)))
    for kind in net.object_types:
        if hints.types and kind not in hints.types:
            starts = tuple(place.id for place in net.places if place.object_type == kind and place.initial)
            doubts.append(Fault(f"document type '{kind}'", "the log has no documents of this type", starts))
    return Verdict(doubts=tuple(doubts))
