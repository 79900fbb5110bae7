"""Counts that lead with documents, since one document can have many findings."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import unproven
from ocalign_core.support.wording import counted, listed

_MOST_TYPES = 2
_PLURAL = re.compile(r"(?<![siu])s$")


def documents(count: int, kind: str) -> str:
    """Logs name their types in the singular or the plural: both give "1 order" and "2 orders"."""
    if not _PLURAL.search(kind):
        return counted(count, kind)
    return counted(count, re.sub("ies$", "y", kind).removesuffix("s"), kind)


def accused(findings: Collection[Finding], types: Mapping[str, str]) -> str:
    """The documents that the findings name, by type where those are few: "188 invoices and 3 orders"."""
    counts = Counter(types[o] for o in dict.fromkeys(o for finding in findings for o in finding.objects))
    if len(counts) > _MOST_TYPES:
        return counted(counts.total(), "document")
    return listed([documents(count, kind) for kind, count in counts.most_common()])


def extent(findings: Collection[Finding], types: Mapping[str, str]) -> str:
    """Such as "188 invoices, 239 findings"."""
    return ", ".join(filter(None, [accused(findings, types), counted(len(findings), "finding") + unproven(findings)]))
