"""A failure that the net and a control both see is one finding."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from ocalign_core.controls.control import (
    Belongs,
    Control,
    Count,
    Deadline,
    Needs,
    NeverAfter,
    OneForOne,
    Step,
    activity,
)
from ocalign_core.findings.finding import Finding


def counted_once(
    deviations: Iterable[Finding],
    violations: Sequence[Finding],
    controls: Iterable[Control],
    types: Mapping[str, str],
    renamed: Mapping[str, str],
) -> list[Finding]:
    """The violations, and those of the net's deviations that say more than they do.

    A violation takes over the moves of a deviation that it stands for. So it must lie in the same execution, which
    would otherwise deviate without a finding. `renamed` gives the net's names for the log's.
    """
    by_id = {control.id: control for control in controls}
    naming: dict[str, list[Finding]] = defaultdict(list)
    for violation in violations:
        if isinstance(by_id[violation.subject], Needs | NeverAfter | OneForOne | Count | Deadline | Belongs):
            for document in (*violation.objects, *violation.bystanders):
                naming[document].append(violation)
    kept, moves = [], defaultdict[str, set[int]](set)
    for deviation in deviations:
        near = {violation.key: violation for o in deviation.objects for violation in naming.get(o, ())}.values()
        beside = (one for one in near if one.execution == deviation.execution)
        twins = [one for one in beside if _same_failure(by_id[one.subject], one, deviation, renamed)]
        if deviation.elsewhere or not _cover(twins, deviation, types) or _says_more(deviation, twins, renamed):
            kept.append(deviation)
            continue
        for twin in twins:
            moves[twin.key].update(deviation.moves)
    return kept + [replace(one, moves=tuple(sorted(moves[one.key]))) if one.key in moves else one for one in violations]


def _cover(violations: Sequence[Finding], deviation: Finding, types: Mapping[str, str]) -> bool:
    """Whether they name all of its documents of their own types. An invoice paid twice stands for its payment too."""
    named = {o for violation in violations for o in (*violation.objects, *violation.bystanders)}
    tested = {types[o] for o in named}
    return bool(named) and all(o in named for o in deviation.objects if types.get(o) in tested)


def _says_more(deviation: Finding, violations: Sequence[Finding], renamed: Mapping[str, str]) -> bool:
    """A payment before both approval and receipt is not told by a control on the approval alone."""
    if deviation.kind not in ("out of order", "too early", "repeated"):
        return False
    told = {renamed.get(event.activity, event.activity) for violation in violations for event in violation.evidence}
    return any(event.activity not in told for event in deviation.evidence)


def _same_failure(control: Control, violation: Finding, deviation: Finding, renamed: Mapping[str, str]) -> bool:
    """The net may blame either of two steps for their order, and any of the repetitions of one."""
    blamed, offending = {event.id for event in deviation.events}, {event.id for event in violation.events}
    cited = offending | {event.id for event in violation.context}

    def is_about(step: Step) -> bool:
        return deviation.subject == renamed.get(activity(step), activity(step))

    match deviation.kind, control:
        case "missing", Needs() | OneForOne():
            return is_about(control.earlier)
        case "missing", Count() | Deadline():
            return is_about(control.step) and not offending
        case "out of order" | "too early", Needs() | NeverAfter() | OneForOne():
            earlier = renamed.get(activity(control.earlier), activity(control.earlier))
            evidence = deviation.evidence
            return any(e.activity == earlier for e in evidence) and any(e.id in offending for e in evidence)
        case "repeated" | "unexpected", Count() | OneForOne():
            return is_about(control.step) and bool(offending and blamed & cited)
        case "unexpected", Needs() | NeverAfter():
            return bool(blamed & offending)
        case "wrong objects", Belongs():
            return bool(blamed & offending)
    return False
