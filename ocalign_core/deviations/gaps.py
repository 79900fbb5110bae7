"""Findings of what the log lacks: a step of some documents, or a document of some step."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from operator import itemgetter

from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.sentences import cited, dates, in_time, steps, with_carriers
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import listed

# A hub, such as a truck, has thousands of partners and gaps. Only so many are tried for each.
_NEAREST = 8


class Gap:
    """The faults that one event would mend, and `stray`, an event of that step that lacks such documents.

    `before` and `after` are the tightest bounds of all of its faults.
    """

    def __init__(self, activity: str, stray: Event | None = None) -> None:
        self.activity, self.stray = activity, stray
        self.faults: dict[str, Fault] = {}
        self.counts: Counter[str] = Counter()
        self.before: Event | None = None
        self.after: Event | None = None

    @property
    def objects(self) -> list[str]:
        return list(self.faults)

    def add(self, fault: Fault, kind: str) -> None:
        self.faults[fault.object] = fault
        self.counts[kind] += 1
        self.before = max(filter(None, (self.before, fault.before)), key=_time, default=None)
        self.after = min(filter(None, (self.after, fault.after)), key=_time, default=None)

    def has_time_for(self, before: Event | None, after: Event | None) -> bool:
        bounds = (self.before, after), (before, self.after)
        return not any(start and end and precedes(end, start) for start, end in bounds)


class _Register:
    """Gaps by step and by what ties them to others, each list in the order of time."""

    def __init__(self) -> None:
        self._gaps: dict[Hashable, list[tuple[float, Gap]]] = defaultdict(list)

    def add(self, gap: Gap, ties: Iterable[Hashable], time: float) -> None:
        for tie in ties:
            insort(self._gaps[gap.activity, tie], (time, gap), key=itemgetter(0))

    def near(self, activity: str, ties: Iterable[Hashable], time: float) -> Iterator[Gap]:
        """Those of the closest tie first, and of these the nearest in time."""
        for own in sorted((self._gaps[activity, tie] for tie in ties), key=len):
            at = bisect_left(own, time, key=itemgetter(0))
            nearest = sorted(own[max(0, at - _NEAREST) : at + _NEAREST], key=lambda entry: abs(entry[0] - time))
            yield from (gap for _, gap in nearest)


def gaps_of(evidence: Evidence, faults: Iterable[Fault]) -> list[Gap]:
    """Objects share a gap if the log relates them, the step can take them together, and one moment suits them all."""
    gaps: list[Gap] = []
    register = _Register()
    for fault in sorted(faults, key=lambda f: evidence.types[f.object] not in evidence.policy.needs(f.activity)):
        ties, time = _ties(evidence, fault), _time(fault.before or fault.after or evidence.traces[fault.object][0])
        gap = next((gap for gap in register.near(fault.activity, ties, time) if _takes(evidence, gap, fault)), None)
        if gap is None:
            gaps.append(gap := Gap(fault.activity))
            register.add(gap, ties, time)
        gap.add(fault, evidence.types[fault.object])
    for event in evidence.unmatched:
        if lacking := lacking_types(evidence, event):
            hosts = dict.fromkeys(host for o in event.objects for host in evidence.partners(o, lacking[0])[:_NEAREST])
            near = register.near(event.activity, hosts, _time(event))
            free = (gap for gap in near if not gap.stray and not hosts.keys().isdisjoint(gap.faults))
            if gap := next((gap for gap in free if gap.has_time_for(event, event)), None):
                gap.stray = event
            else:
                gaps.append(Gap(event.activity, stray=event))
    return gaps


def lacking_types(evidence: Evidence, event: Event) -> list[str]:
    """The types that the event has too few objects of, if that is all that is wrong with them."""
    excess = evidence.excess(event)
    return list(excess) if all(count < 0 for count in excess.values()) else []


def _hosts(evidence: Evidence, fault: Fault) -> list[str]:
    """The object's partners that the step cannot do without, such as the order of an item.

    Of very many, only those count that are in the events around the gap.
    """
    hosts: list[str] = []
    for kind in evidence.policy.needs(fault.activity).keys() - {evidence.types[fault.object]}:
        partners = evidence.partners(fault.object, kind)
        around = (o for event in (fault.before, fault.after) if event for o in event.objects)
        hosts += partners if len(partners) <= _NEAREST else (o for o in around if evidence.types[o] == kind)
    return sorted(set(hosts))


def _ties(evidence: Evidence, fault: Fault) -> list[Hashable]:
    """What relates the object to others that lack the step: the documents that carry it, or else an event beside it."""
    hosts: list[Hashable] = [*_hosts(evidence, fault)]
    if evidence.types[fault.object] in evidence.policy.needs(fault.activity):
        return [fault.object, *hosts]
    return hosts or [("event", event.id) for event in (fault.before or fault.after,) if event]


def _takes(evidence: Evidence, gap: Gap, fault: Fault) -> bool:
    if fault.object in gap.faults or not gap.has_time_for(fault.before, fault.after):
        return False
    excess = evidence.policy.excess(gap.activity, gap.counts + Counter([evidence.types[fault.object]]))
    return all(count < 0 for count in excess.values())


def gap_findings(evidence: Evidence, gaps: Iterable[Sequence[Gap]]) -> Iterator[Finding]:
    """Each sequence holds a gap, and then those that may be the rest of the same lost event."""
    strays: dict[Hashable, list[Event]] = defaultdict(list)
    for gap, *guessed in gaps:
        if gap.faults:
            yield _missing(evidence, gap, guessed)
        elif event := gap.stray:
            strays[lacking_types(evidence, event)[0], frozenset(event.objects)].append(event)
    for events in strays.values():
        yield _missing_object(evidence, events)


def _missing(evidence: Evidence, gap: Gap, guessed: Sequence[Gap]) -> Finding:
    activity, accused, before, after = gap.activity, evidence.in_order(gap.objects), gap.before, gap.after
    further = all(evidence.occurrences(o, activity) for o in accused)
    choices = evidence.policy.alternatives(activity)
    name = steps(choices, "or")
    sentence = f"{'A further ' * further}{name} is missing for {listed(accused)}{_due(activity, before, after)}."
    if without := gap.stray or _without(evidence, gap):
        carriers = with_carriers(evidence, [without], ()) or f" for {listed(without.objects)}"
        sentence += f" It was recorded {dates([without])}{carriers}, but without {listed(accused)}."
    elif not guessed:
        alike = evidence.policy.alternatives(activity, gap.counts)
        if others := [other for other in alike if other not in choices]:
            sentence += f" For {listed(accused)}, {steps(others, 'or')} would do as well."
    context = [before, after, without]
    if guessed:
        sentence += _guess(evidence, guessed)
        accused += [o for other in guessed for o in (other.stray.objects if other.stray else other.objects)]
        context += [other.stray for other in guessed]
    rule, doubt = Rule("missing", choices[0], f"{name} is missing"), evidence.hangs_on_ties(gap.faults.values())
    return draft(evidence, rule, sentence, accused, (), context, on_equal_times=doubt)


def _due(activity: str, before: Event | None, after: Event | None) -> str:
    def bound(event: Event, beside: Event | None) -> str:
        return "another " * (event.activity == activity) + cited([event], in_time([beside]))

    if before and after:
        return f": it was due between {bound(before, after)} and {bound(after, before)}"
    if before:
        return f": it was due after {bound(before, None)}"
    return f": it was due before {bound(after, None)}" if after else ""


def _without(evidence: Evidence, gap: Gap) -> Event | None:
    """The one event of this step that their own host has, such as a payment of their order that leaves them out.

    For an object that takes the step again and again, an event from another time belongs to another round.
    """
    objects = set(gap.objects)
    hosts = {host for fault in gap.faults.values() for host in _hosts(evidence, fault)} - objects
    events = in_time(event for host in hosts for event in evidence.occurrences(host, gap.activity)[:2])
    fits = len(events) == 1 and objects.isdisjoint(events[0].objects)
    further = any(evidence.occurrences(o, gap.activity) for o in objects)
    return events[0] if fits and (not further or gap.has_time_for(events[0], events[0])) else None


def _guess(evidence: Evidence, guessed: Sequence[Gap]) -> str:
    if stray := guessed[0].stray:
        fact = f"It was recorded {dates([stray])} for {listed(stray.objects)} {_with_none(evidence, stray)}"
    else:
        fact = f"Around that time it is also missing for {listed([o for gap in guessed for o in gap.objects])}"
    return f" {fact}. This may be the same event, but that is a guess from the times."


def _missing_object(evidence: Evidence, events: Sequence[Event]) -> Finding:
    accused, kind = evidence.in_order(events[0].objects), lacking_types(evidence, events[0])[0]
    verb = "was" if len(events) == 1 else "were"
    sentence = f"{cited(events)} {verb} recorded for {listed(accused)} {_with_none(evidence, events[0])}."
    title = f"An object of type “{kind}” is missing"
    return draft(evidence, Rule("missing object", kind, title), sentence, accused, events)


def _with_none(evidence: Evidence, event: Event) -> str:
    kinds = lacking_types(evidence, event)
    some = any(evidence.types[o] in kinds for o in event.objects)
    return f"{'with too few objects' if some else 'without an object'} of type {steps(kinds, 'or')}"


def _time(event: Event) -> float:
    return event.time.timestamp()
