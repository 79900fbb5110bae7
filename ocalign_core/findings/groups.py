"""Like findings, taken together."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec import Struct

from ocalign_core.findings.finding import Finding, Kind
from ocalign_core.support.wording import counted


class Group(Struct, frozen=True):
    """The findings of one kind and subject, oldest first, and the distinct objects and executions that they affect."""

    kind: Kind
    subject: str
    findings: tuple[Finding, ...]
    objects: frozenset[str]
    executions: frozenset[str]

    @property
    def title(self) -> str:
        return self.findings[0].title

    @property
    def summary(self) -> str:
        """Such as: “Approve order” is missing: 9 findings in 8 executions."""
        return f"{self.title}: {counted(len(self.findings), 'finding')} in {counted(len(self.executions), 'execution')}"


def group_findings(findings: Iterable[Finding]) -> list[Group]:
    """The groups, the one with the most findings first."""
    members: dict[tuple[Kind, str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        members[finding.kind, finding.subject, finding.other].append(finding)
    groups = [
        Group(
            kind,
            subject,
            tuple(sorted(own, key=lambda finding: finding.time)),
            frozenset(o for finding in own for o in finding.objects),
            frozenset(finding.execution for finding in own),
        )
        for (kind, subject, _), own in members.items()
    ]
    return sorted(groups, key=lambda group: (-len(group.findings), -len(group.objects), group.title))
