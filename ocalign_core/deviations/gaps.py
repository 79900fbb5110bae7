"""Findings of what the log lacks: a step of some documents, or a document of some step."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.sentences import cited, dates, in_time, steps, with_carriers
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import listed


class Gap:
    """The faults that one event would mend, and `stray`, an event of that step that lacks such documents."""

    def __init__(self, activity: str, faults: Iterable[Fault] = (), stray: Event | None = None) -> None:
        self.activity, self.faults, self.stray = activity, list(faults), stray

    @property
    def objects(self) -> list[str]:
        return [fault.object for fault in self.faults]

    @property
    def before(self) -> Event | None:
        return max(filter(None, (fault.before for fault in self.faults)), key=_time, default=None)

    @property
    def after(self) -> Event | None:
        return min(filter(None, (fault.after for fault in self.faults)), key=_time, default=None)

    def has_time_for(self, before: Event | None, after: Event | None) -> bool:
        bounds = (self.before, after), (before, self.after)
        return not any(start and end and precedes(end, start) for start, end in bounds)


def gaps_of(evidence: Evidence, faults: Iterable[Fault]) -> list[Gap]:
    """Objects share a gap if the log relates them, the step can take them together, and one moment suits them all."""
    gaps: list[Gap] = []
    filed: dict[Hashable, list[Gap]] = defaultdict(list)
    for fault in sorted(faults, key=lambda f: evidence.types[f.object] not in evidence.policy.needs(f.activity)):
        ties = [(fault.activity, tie) for tie in _ties(evidence, fault)]
        gap = next((gap for tie in ties for gap in reversed(filed[tie]) if _takes(evidence, gap, fault)), None)
        if gap is None:
            gaps.append(gap := Gap(fault.activity))
            for tie in ties:
                filed[tie].append(gap)
        gap.faults.append(fault)
    for event in evidence.unmatched:
        if lacking := lacking_types(evidence, event):
            hosts = dict.fromkeys(host for o in event.objects for host in evidence.partners(o, lacking[0]))
            near = (gap for host in hosts for gap in filed[event.activity, host] if host in gap.objects)
            if gap := next((gap for gap in near if not gap.stray and gap.has_time_for(event, event)), None):
                gap.stray = event
            else:
                gaps.append(Gap(event.activity, stray=event))
    return gaps


def lacking_types(evidence: Evidence, event: Event) -> list[str]:
    """The types that the event has too few objects of, if that is all that is wrong with them."""
    excess = evidence.policy.excess(event.activity, evidence.counts(event.objects))
    return list(excess) if all(count < 0 for count in excess.values()) else []


def hosts_of(evidence: Evidence, o: str, activity: str) -> list[str]:
    """Those of the object's partners that the step cannot do without, such as the order of an item."""
    kinds = [kind for kind in evidence.policy.needs(activity) if kind != evidence.types[o]]
    return [host for kind in kinds for host in evidence.partners(o, kind)]


def _ties(evidence: Evidence, fault: Fault) -> list[Hashable]:
    """What relates the object to others that lack the step: the documents that carry it, or else an event beside it."""
    hosts: list[Hashable] = [*hosts_of(evidence, fault.object, fault.activity)]
    if evidence.types[fault.object] in evidence.policy.needs(fault.activity):
        return [fault.object, *hosts]
    return hosts or [("event", event.id) for event in (fault.before or fault.after,) if event]


def _takes(evidence: Evidence, gap: Gap, fault: Fault) -> bool:
    objects = [*gap.objects, fault.object]
    excess = evidence.policy.excess(gap.activity, evidence.counts(objects))
    fits = fault.object not in gap.objects and all(count < 0 for count in excess.values())
    return fits and gap.has_time_for(fault.before, fault.after)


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
    further = all(any(event.activity == activity for event in evidence.traces[o]) for o in accused)
    choices = evidence.policy.alternatives(activity)
    name = steps(choices, "or")
    sentence = f"{'A further ' * further}{name} is missing for {listed(accused)}{_due(activity, before, after)}."
    if without := gap.stray or _without(evidence, gap):
        carriers = with_carriers(evidence, [without], ()) or f" for {listed(without.objects)}"
        sentence += f" It was recorded {dates([without])}{carriers}, but without {listed(accused)}."
    context = [before, after, without]
    if guessed:
        sentence += _guess(evidence, guessed)
        accused += [o for other in guessed for o in (other.stray.objects if other.stray else other.objects)]
        context += [other.stray for other in guessed]
    rule, doubt = Rule("missing", choices[0], f"{name} is missing"), evidence.hangs_on_ties(gap.faults)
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
    """The one event of this step that their own host has, such as a payment of their order that leaves them out."""
    objects = set(gap.objects)
    hosts = {host for o in objects for host in hosts_of(evidence, o, gap.activity)} - objects
    events = in_time(event for host in hosts for event in evidence.traces[host] if event.activity == gap.activity)
    return events[0] if len(events) == 1 and objects.isdisjoint(events[0].objects) else None


def _guess(evidence: Evidence, guessed: Sequence[Gap]) -> str:
    if stray := guessed[0].stray:
        fact = f"It was recorded {dates([stray])} for {listed(stray.objects)} {_with_none(evidence, stray)}"
    else:
        fact = f"Around that time it is also missing for {listed([o for gap in guessed for o in gap.objects])}"
    return f" {fact}. This may be the same event, though the log does not link them."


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
