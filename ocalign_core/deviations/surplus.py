"""Findings of events that the policy has no place for: repeated, not allowed, or with the wrong documents."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.sentences import cited, dates, in_time, tied, with_carriers
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import counted, listed


def stranger_findings(evidence: Evidence, faults: Iterable[Fault]) -> tuple[list[Finding], list[Fault]]:
    """A finding for each event with more objects than its step takes, and the faults that these do not account for."""
    overfull = {event.id: (event, kinds) for event in evidence.unmatched if (kinds := _too_many(evidence, event))}
    if not overfull:
        return [], list(faults)
    strangers: dict[str, list[Fault]] = {name: [] for name in overfull}
    rest = []
    for fault in faults:
        twin = {"again": fault.before, "early": fault.after, "out of turn": fault.after}.get(fault.kind)
        suspects = [event.id for event in (fault.event, twin) if event and event.id in overfull]
        if crowded := [name for name in suspects if evidence.types[fault.object] in overfull[name][1]]:
            strangers[crowded[0]].append(fault)
        else:
            rest.append(fault)
    return [_wrong_objects(evidence, *overfull[name], own) for name, own in strangers.items()], rest


def repeat_findings(evidence: Evidence, faults: Iterable[Fault]) -> Iterator[Finding]:
    return (_repeated(evidence, event, own) for event, own in _by_event(faults))


def barred_findings(evidence: Evidence, faults: Iterable[Fault]) -> Iterator[Finding]:
    """The events of one step that one event rules out for the same objects are one failure."""
    failures: dict[Hashable, list[Fault]] = defaultdict(list)
    for event, own in _by_event(faults):
        reason = own[0].before or own[0].after or event
        failures[event.activity, reason.id, frozenset(fault.object for fault in own)] += own
    return (_unexpected(evidence, own) for own in failures.values())


def _by_event(faults: Iterable[Fault]) -> Iterable[tuple[Event, list[Fault]]]:
    """The faults that one event has for one reason."""
    found: dict[Hashable, tuple[Event, list[Fault]]] = {}
    for fault in faults:
        assert fault.event
        reason = fault.before or fault.after
        found.setdefault((fault.event.id, reason and reason.activity), (fault.event, []))[1].append(fault)
    return found.values()


def _too_many(evidence: Evidence, event: Event) -> list[str]:
    excess = evidence.excess(event)
    return [kind for kind, count in excess.items() if count > 0]


def _wrong_objects(evidence: Evidence, event: Event, kinds: list[str], strangers: Sequence[Fault]) -> Finding:
    """Of too many objects, those are accused that have no place for the step. Failing such, all are."""
    accused = [fault.object for fault in strangers] or [o for o in event.objects if evidence.types[o] in kinds]
    known = set(accused)
    rest = evidence.in_order(o for o in event.objects if o not in known)
    needs = evidence.policy.needs(event.activity)
    wrong = evidence.excess(event)
    allowed = listed([f"{counted(needs[k], 'object') if k in needs else 'no object'} of type “{k}”" for k in wrong])
    sentence = (
        f"“{event.activity}”{f' for {listed(rest)}' * bool(rest)} was recorded {dates([event])} "
        f"with {listed(dict.fromkeys(accused))}, but the policy expects {allowed} there."
    )
    own = [other for fault in strangers if fault.kind == "again" for other in (fault.event, fault.before)]
    context = [other for other in own if other is not event]
    title = f"“{event.activity}” has the wrong objects"
    return draft(evidence, Rule("wrong objects", event.activity, title), sentence, accused, [event], context)


def _repeated(evidence: Evidence, event: Event, faults: Sequence[Fault]) -> Finding:
    """A document that has no other event was made for the repetition, as a second payment is, and shares the blame."""
    again, firsts = evidence.in_order(fault.object for fault in faults), in_time(fault.before for fault in faults)
    same = {*again, *(o for o in event.objects if all(evidence.takes_part(o, first) for first in firsts))}
    then = dates([event], firsts) + with_carriers(evidence, [event], same)
    lead = f"“{event.activity}” for {listed(again)} was recorded"
    if len(firsts) > 1:
        objects = defaultdict(list)
        for fault in faults:
            objects[fault.before and fault.before.id].append(fault.object)
        each = [
            f"for {listed(objects[first.id])} {dates([first], [event])}{with_carriers(evidence, [first], same)}"
            for first in firsts
        ]
        sentence = f"{lead} {then}, and also {listed(each)}."
    elif tied(firsts[0], event):
        when = dates([event], () if firsts[0].whole_day else firsts)  # a clock would be that of only one of them
        sentence = f"{lead} twice {when}{with_carriers(evidence, [*firsts, event], same)}."
    else:
        sentence = f"{lead} {dates(firsts, [event])}{with_carriers(evidence, firsts, same)}, and again {then}."
    times = {len(evidence.occurrences(o, event.activity)) for o in again}
    if len(times) == 1 and max(times) > 2:
        sentence += f" In all it was recorded {max(times):,} times."
    skipped = in_time(f.after for f in faults if f.before and f.after and precedes(f.before, f.after))
    if skipped and len(firsts) == 1:
        sentence += f" The first came before {cited(skipped, firsts)}."
    accused = again + [o for o in event.objects if len(evidence.traces[o]) == 1]
    rule = Rule("repeated", event.activity, f"“{event.activity}” again")
    doubt = evidence.hangs_on_ties(faults)
    return draft(evidence, rule, sentence, accused, [event], [*firsts, *skipped], on_equal_times=doubt)


def _unexpected(evidence: Evidence, faults: Sequence[Fault]) -> Finding:
    accused, activity = evidence.in_order(fault.object for fault in faults), faults[0].activity
    events, reasons = in_time(fault.event for fault in faults), in_time(fault.before or fault.after for fault in faults)
    lead = f"“{activity}” for {listed(accused)} was recorded {dates(events, reasons)}"
    other, reason = reasons[0].activity if reasons else "", cited(reasons, events)
    pairs = [(fault.before, fault.event) for fault in faults if fault.before and fault.event]
    doubt = False
    if activity not in evidence.policy.rules:
        title, sentence = f"“{activity}” is not in the policy", f"{lead}, but the policy has no such step."
    elif reasons and not evidence.policy.leads(activity, other):
        title = f"“{activity}” as well as “{other}”"
        sentence = f"{lead}, as well as {reason}. The policy does not allow both."
    elif len(pairs) == len(faults):
        title = f"“{activity}” is not allowed after “{other}”"
        if all(precedes(*pair) for pair in pairs):
            ban = "does not allow" if evidence.policy.leads(other, activity) else "no longer allows"
            sentence = f"{lead}, after {reason}, when the policy {ban} it."
        else:
            sentence = f"{lead}. The policy allows it only before {reason}, and the times do not show that it was."
            doubt = evidence.file_order and all(tied(*pair) for pair in pairs)
    else:
        title, other = f"“{activity}” is unexpected", ""
        sentence = f"{lead}, but the policy does not allow it with the other steps that were taken."
        doubt = evidence.hangs_on_ties(faults)
    rule = Rule("unexpected", activity, title, other)
    return draft(evidence, rule, sentence, accused, events, reasons, on_equal_times=doubt)
