"""The lists of findings that a reviewer works through, and how far the work has come."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeAlias

from msgspec import Struct

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.counts import accused, extent
from ocalign_core.audit.particulars import Particulars
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import unproven
from ocalign_core.review.entries import Sample, Verdict
from ocalign_core.review.projection import project
from ocalign_core.review.review import Conformance, Lapsed, Review
from ocalign_core.review.sampling import since_drawn
from ocalign_core.support.wording import counted, listed

Order: TypeAlias = Literal["listed", "number", "verdict", "finding", "date", "who", "counterparty", "amount"]

# The ids of two worklists. A group has its own, and a sample that of `sample_id`.
ALL, PICKED = "all", "picked"


class Worklist(Struct, frozen=True):
    """A group, a sample, or any other set of findings. `caution` is to be read before judging them.

    `executions` is given where they are the list's real unit.
    """

    id: str
    title: str
    size: str
    meaning: str
    findings: Sequence[Finding]
    tally: Counter[Verdict]
    ranked: RankedGroup | None = None
    caution: str = ""
    executions: tuple[str, ...] = ()


class Status(Struct, frozen=True):
    """A review applied to an analysis. `worklists` holds the groups by rank, then all findings, then the samples."""

    analysis: Analysis
    review: Review
    worklists: list[Worklist]
    tally: Counter[Verdict]
    conformance: Conformance
    lapsed: list[Lapsed]


def status_of(analysis: Analysis, review: Review, picked: tuple[str, Iterable[str]] | None = None) -> Status:
    """`picked` names and gives the keys of one more list, such as the findings behind a bar."""
    audit = analysis.audit
    groups = [_of_group(ranked, audit, review) for ranked in analysis.groups]
    everything = [finding for ranked in analysis.groups for finding in ranked.group.findings]
    tally = sum((group.tally for group in groups), Counter[Verdict]())
    others = [Worklist(ALL, "All findings", analysis.extent, "Every group, in order of rank.", everything, tally)]
    others += [_of_sample(number, sample, analysis, review) for number, sample in enumerate(review.samples, 1)]
    if picked:
        own = [audit.findings[key] for key in picked[1] if key in audit.findings]
        meaning = "Picked on purpose: this is no random sample."
        others.append(Worklist(PICKED, picked[0], extent(own, audit.log.object_types), meaning, own, review.tally(own)))
    return Status(analysis, review, groups + others, tally, review.conformance(audit), review.lapsed(audit))


def _of_group(ranked: RankedGroup, audit: Audit, review: Review) -> Worklist:
    group, amounts = ranked.group, ranked.amounts
    one_each = len(group.objects) == len(group.findings)
    count = accused(group.findings, audit.log.object_types) + unproven(group.findings) if one_each else ranked.extent
    size = " · ".join(filter(None, (count, listed(amounts.sum.lines(1)))))
    control = audit.control_of(group)
    remarks = [remark for result in audit.control_results if result.control == control for remark in result.remarks]
    caution = " ".join([*remarks, amounts.caveat]).strip()
    return Worklist(
        group.id, group.title, size, ranked.meaning, group.findings, review.tally(group.findings), ranked, caution
    )


def sample_id(number: int) -> str:
    return f"sample/{number}"


def _of_sample(number: int, sample: Sample, analysis: Analysis, review: Review) -> Worklist:
    audit, executions = analysis.audit, tuple[str, ...]()
    if sample.unit == "finding":
        findings = [audit.findings[key] for key in sample.drawn if key in audit.findings]
    else:
        executions = tuple(name for name in sample.drawn if name in audit.executions)
        findings = list({f.key: f for name in executions for f in analysis.by_execution.get(name, ())}.values())
    projected = project(sample, analysis, review) or ""
    meaning = " ".join(filter(None, (f"{sample}.", str(projected), since_drawn(sample, analysis))))
    size = f"{counted(len(sample.drawn), sample.unit)} of {len(sample.members):,}"
    tally = review.tally(findings)
    return Worklist(sample_id(number), f"Sample {number}", size, meaning, findings, tally, executions=executions)


class Sieve(Struct, frozen=True):
    """Which findings of a list to show, and in which order. `text` is a number, such as F12, or part of a
    sentence, an id, a user or a counterparty.
    """

    text: str = ""
    verdict: Verdict | None = None
    keys: frozenset[str] | None = None
    order: Order = "listed"
    descending: bool = False

    def apply(self, findings: Sequence[Finding], review: Review, analysis: Analysis) -> list[Finding]:
        text = self.text.strip().casefold()
        kept = [
            finding
            for finding in findings
            if (self.keys is None or finding.key in self.keys)
            and (self.verdict is None or review.verdict(finding.key) == self.verdict)
            and (not text or _matches(finding, text, analysis.particulars))
        ]
        keys: dict[Order, Callable[[Finding], Any]] = {
            "verdict": lambda finding: review.verdict(finding.key),
            "finding": lambda finding: finding.sentence,
            "date": lambda finding: finding.time.timestamp(),
            "amount": lambda finding: analysis.amounts.get(finding.key, (0.0, ""))[::-1],
            "number": lambda finding: finding.number,
            "who": analysis.particulars.who,
            "counterparty": analysis.particulars.counterparty,
        }
        return sorted(kept, key=keys[self.order], reverse=self.descending) if self.order in keys else kept


def _matches(finding: Finding, text: str, particulars: Particulars) -> bool:
    if text in (finding.name.casefold(), finding.key):
        return True
    ids = *finding.objects, *finding.bystanders, *(event.id for event in (*finding.events, *finding.context))
    said = finding.sentence, particulars.who(finding), particulars.counterparty(finding)
    return text in "\n".join((*said, *ids)).casefold()
