"""What a project of format 1 meant. That format stored no findings, so they are derived as they were then.

This folder is frozen: any change to it would move verdicts, samples or sign-offs. Today's findings are made in
`deviations`.
"""

from hashlib import sha256
from typing import Any

import msgspec

from ocalign_core.alignment.scope import applied_net
from ocalign_core.audit.audit import Audit, Record
from ocalign_core.findings.finding import group_id
from ocalign_core.findings.groups import numbered
from ocalign_core.project.version1.detection import findings_of
from ocalign_core.project.version1.precedence import Precedence
from ocalign_core.project.version1.sentences import TITLES


def record_of(audit: Audit, program: str) -> Record:
    """The findings that the reviewer saw, and the digest that a sign-off names."""
    if (net := audit.net) is None:
        raise ValueError("it has no net")
    precedence = Precedence(applied_net(net, audit.settings))
    findings = [
        finding
        for name, execution in audit.executions.items()
        if (alignment := audit.alignments.get(name))
        for finding in findings_of(execution, alignment, precedence)
    ]
    digest = sha256()
    for part in (
        [file.sha256 for file in audit.inputs if file.role == "log"],
        sorted([p.id, p.object_type, p.initial, p.final] for p in net.places),
        sorted([t.id, t.label or ""] for t in net.transitions),
        sorted([arc.source, arc.target, arc.variable, arc.weight] for arc in net.arcs),
    ):
        digest.update(msgspec.json.encode(part))
    for name, execution in audit.executions.items():
        result = (a.standing, a.cost) if (a := audit.alignments.get(name)) else None
        digest.update(msgspec.json.encode([name, len(execution.events), result]))
    digest.update("".join(finding.key for finding in findings).encode())
    return Record(numbered(findings), digest.hexdigest(), program)


def upgraded_entry(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """A sample named its population by its title, and now has its id as well."""
    time, name, role, kind, content = row
    if kind == "sample":
        fields = msgspec.json.decode(content, type=dict[str, Any])
        content = msgspec.json.encode(fields | {"frame": _frame(str(fields["population"]))}).decode()
    return time, name, role, kind, content


def _frame(title: str) -> str:
    for kind, pattern in TITLES.items():
        before, after = pattern.split("{}")
        if title.startswith(before) and title.endswith(after):
            return group_id(kind, title[len(before) : -len(after)])
    return title.removeprefix("all ").replace(": ", "/")
