"""Findings of the rules that were added to a net. Each says what its rule says."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from msgspec.structs import replace

from ocalign_core.deviations.breaches import Breach
from ocalign_core.deviations.drafts import Rule, draft
from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.faults import Fault
from ocalign_core.deviations.sentences import at_once, cited, dates, with_carriers
from ocalign_core.findings.finding import Finding
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import listed


def beside_breaches(faults: Sequence[Fault], breaches: Sequence[Breach]) -> list[Fault]:
    """The faults against the drawn steps that no breach tells as well, and a fault for each plain repetition."""
    if not breaches:
        return list(faults)
    told = {key for breach in breaches for key in _told_by(breach)}
    skipped = {_key(fault): fault.after for fault in faults if fault.kind == "again"}
    repeats = {}  # by key, since two rules may count one step
    for breach in filter(_is_repetition, breaches):
        for event in breach.events:
            again = Fault("again", breach.object, event.activity, event, breach.others[0], counted=True)
            repeats[_key(again)] = replace(again, after=skipped.get(_key(again)))
    return [*(fault for fault in faults if _key(fault) not in told), *repeats.values()]


def _told_by(breach: Breach) -> Iterator[Hashable]:
    rule, o = breach.rule, breach.object
    if rule.kind == "needs" or not breach.events:
        yield o, "gap", rule.earlier or rule.step
    for event in breach.events:
        yield o, event.id, rule.earlier if rule.kind == "needs" else "surplus"
    for other in breach.others if rule.kind == "never-after" else ():
        yield o, other.id, rule.step


def _key(fault: Fault) -> Hashable:
    if fault.event is None:
        return fault.object, "gap", fault.activity
    early = fault.kind in ("early", "out of turn") and fault.after
    return fault.object, fault.event.id, early.activity if early else "surplus"


def _is_repetition(breach: Breach) -> bool:
    return breach.rule.max == 1 and bool(breach.events)


def rule_findings(evidence: Evidence, breaches: Iterable[Breach]) -> Iterator[Finding]:
    """Objects that break a rule by the same events share a finding. Plain repetitions are left to `surplus`."""
    shared: dict[Hashable, list[Breach]] = defaultdict(list)
    for breach in breaches:
        if not _is_repetition(breach):
            cause = breach.others if breach.rule.kind == "count" else breach.others[:1]
            names = tuple(event.id for event in (*breach.events, *cause))
            shared[breach.rule, names if breach.events else breach.object].append(breach)
    for own in shared.values():
        word = {"needs": _too_soon, "never-after": _too_late, "count": _miscounted}[own[0].rule.kind]
        yield word(evidence, own[0], [breach.object for breach in own])


def _too_soon(evidence: Evidence, breach: Breach, accused: list[str]) -> Finding:
    step, earlier, events, first = breach.rule.step, breach.rule.earlier, breach.events, breach.others[:1]
    lead = _lead(evidence, breach, accused)
    if not first:
        group = Rule("missing", earlier, f"“{step}” without any “{earlier}”", step)
        return draft(evidence, group, f"{lead}, and “{earlier}” not at all.", accused, events)
    if shown := precedes(events[0], first[0]):
        sentence = f"{lead}, before any “{earlier}”. The first was recorded {dates(first, events)}."
    else:
        sentence = f"{lead}, {at_once([*events, *first])} the first “{earlier}”. "
        sentence += f"Nothing shows that “{earlier}” came first."
    group = Rule("out of order", step, f"“{step}” before any “{earlier}”", earlier)
    return draft(evidence, group, sentence, accused, events, first, on_equal_times=not shown)


def _too_late(evidence: Evidence, breach: Breach, accused: list[str]) -> Finding:
    step, earlier, events, first = breach.rule.step, breach.rule.earlier, breach.events, breach.others[:1]
    lead = _lead(evidence, breach, accused)
    if shown := precedes(first[0], events[-1]):
        when = "after" if precedes(first[0], events[0]) else "at the same time as or after"
        sentence = f"{lead}, {when} {cited(first, events)}."
    else:
        sentence = f"{lead}, {at_once([*events, *first])} “{earlier}”. Nothing shows that “{step}” came first."
    group = Rule("unexpected", step, f"“{step}” is not allowed after “{earlier}”", earlier)
    return draft(evidence, group, sentence, accused, events, first, on_equal_times=not shown)


def _miscounted(evidence: Evidence, breach: Breach, accused: list[str]) -> Finding:
    rule, every = breach.rule, (*breach.others, *breach.events)
    if rule.max == 0:
        group = Rule("unexpected", rule.step, f"“{rule.step}” is forbidden", rule.step)
        sentence = f"{_lead(evidence, breach, accused)}, but the policy forbids it."
    elif breach.events:
        group = Rule("repeated", rule.step, f"“{rule.step}” too often", rule.step)
        count = f"That makes {len(every):,} times, where the policy says {rule.how_often}."
        sentence = f"{_lead(evidence, breach, accused)}. {count}"
    else:
        group = Rule("missing", rule.step, f"“{rule.step}” is missing")
        sentence = f"“{rule.step}” is missing for {listed(accused)}"
        if every:
            sentence = f"A further {sentence}: it was recorded only {dates(every)}"
        sentence += f", where the policy says {rule.how_often}."
    return draft(evidence, group, sentence, accused, breach.events, breach.others)


def _lead(evidence: Evidence, breach: Breach, accused: list[str]) -> str:
    when = dates(breach.events, breach.others[:1]) + with_carriers(evidence, breach.events, accused)
    return f"“{breach.rule.step}” for {listed(accused)} was recorded {when}"
