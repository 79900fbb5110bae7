"""A finding before it has its key and its moves."""

from collections.abc import Iterable
from typing import NamedTuple

from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.sentences import in_time
from ocalign_core.findings.finding import Finding, Kind
from ocalign_core.log.event_log import Event


class Rule(NamedTuple):
    """What the findings of one group have in common."""

    kind: Kind
    subject: str
    title: str
    other: str = ""


def draft(
    evidence: Evidence,
    rule: Rule,
    sentence: str,
    accused: Iterable[str],
    events: Iterable[Event | None] = (),
    context: Iterable[Event | None] = (),
    *,
    on_equal_times: bool = False,
) -> Finding:
    """The bystanders are the other objects of `events`, and the documents that carry the `context`."""
    objects, deviating, cited = tuple(dict.fromkeys(accused)), in_time(events), in_time(context)
    present = [o for event in deviating for o in event.objects]
    present += [o for event in cited for o in evidence.carriers(event)]
    known = set(objects)
    return Finding(
        key="",
        kind=rule.kind,
        subject=rule.subject,
        other=rule.other,
        title=rule.title,
        sentence=sentence,
        objects=objects,
        bystanders=tuple(evidence.in_order(o for o in present if o not in known)),
        time=(deviating or cited or evidence.traces[objects[0]])[0].time,
        events=tuple(deviating),
        context=tuple(cited),
        execution=evidence.execution_of[objects[0]],
        on_equal_times=on_equal_times,
    )
