"""Like findings, taken together."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.findings.finding import Finding, Kind, group_id


class Group(Struct, frozen=True):
    """The findings that break one rule, oldest first, and the distinct objects and executions that they affect."""

    id: str
    title: str
    kind: Kind
    subject: str
    findings: tuple[Finding, ...]
    objects: frozenset[str]
    executions: frozenset[str]


def group_findings(findings: Iterable[Finding]) -> list[Group]:
    """The groups, the one with the most findings first."""
    members: dict[tuple[Kind, str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        members[finding.kind, finding.subject, finding.other].append(finding)
    groups = [
        Group(
            group_id(kind, subject, other),
            own[0].title,
            kind,
            subject,
            tuple(sorted(own, key=lambda finding: (finding.time, finding.number))),
            frozenset(o for finding in own for o in finding.objects),
            frozenset(name for finding in own for name in finding.executions),
        )
        for (kind, subject, other), own in members.items()
    ]
    return sorted(groups, key=lambda group: (-len(group.findings), -len(group.objects), group.title))


def unproven(findings: Collection[Finding]) -> str:
    """The mark behind a count or a title of these: nothing, " (not proven)" or " (3 not proven)"."""
    count = sum(not finding.proven for finding in findings)
    return "" if not count else " (not proven)" if count == len(findings) else f" ({count:,} not proven)"


def numbered(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """In the same order, with numbers that run through the groups."""
    findings = list(findings)
    keys = (finding.key for group in group_findings(findings) for finding in group.findings)
    numbers = {key: number for number, key in enumerate(keys, 1)}
    return tuple(replace(finding, number=numbers[finding.key]) for finding in findings)
