"""The findings in a working paper: the exceptions for its first page, and each group with its evidence."""

from collections.abc import Iterable, Iterator
from textwrap import shorten

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.counts import extent
from ocalign_core.audit.particulars import Particulars
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import EventLog, SourceRow
from ocalign_core.report.blocks import MOST_LISTED, Block, ExampleGraph, Heading, Paragraph, part_of
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.entries import Decision
from ocalign_core.review.review import Review
from ocalign_core.support.wording import counted, day, listed

_MOST_EXAMPLES, _MOST_EVIDENCE = 15, 6
_MOST_ON_FIRST_PAGE = 6


def exceptions(analysis: Analysis, review: Review) -> Iterator[Block]:
    """Each one if they are few, and otherwise by group, so that all of them are on the first page."""
    types = analysis.audit.log.object_types
    groups = [(r, [f for f in r.group.findings if review.verdict(f.key) == "exception"]) for r in analysis.groups]
    groups = [(ranked, own) for ranked, own in groups if own]
    confirmed = [finding for _, own in groups for finding in own]
    if not confirmed:
        return
    yield Paragraph(f"Confirmed exceptions: {extent(confirmed, types)}", alert=True)
    if len(confirmed) <= _MOST_ON_FIRST_PAGE:
        rows = [(f.name, f.in_full, _notes([f], review), analysis.amount_of(f)) for f in confirmed]
    else:
        rows = [
            (_names(own), f"{r.group.title}: {extent(own, types)}", _notes(own, review), analysis.sum_of(r, own))
            for r, own in groups
        ]
    yield Table("Exceptions", {"No.": 14, "Exception": 42, "Note": 44, "Amount": 14}, rows, alert=True).without_blanks()


def _names(findings: list[Finding]) -> str:
    numbers = sorted(finding.number for finding in findings)
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"F{numbers[0]} to F{numbers[-1]}"
    return listed([f"F{number}" for number in numbers])


def _notes(findings: list[Finding], review: Review) -> str:
    notes = dict.fromkeys(made.note for finding in findings if (made := review.decision(finding.key)) and made.note)
    first = shorten(next(iter(notes), ""), 160, placeholder=" …")
    return f"{first} (and {counted(len(notes) - 1, 'other note')})" if len(notes) > 1 else first


def findings_section(analysis: Analysis, review: Review) -> Iterator[Block]:
    audit, groups = analysis.audit, analysis.groups
    yield Heading("Findings")
    if not groups:
        yield Paragraph(analysis.overview.if_no_findings)
    else:
        key = "Under each finding stand the events that are its evidence, with their ids."
        yield Paragraph(f"{key} {analysis.particulars.basis}".strip())
    for ranked in groups:
        group, amounts = ranked.group, ranked.amounts
        yield Heading(f"Group {ranked.rank}: {group.title}", level=2)
        total = f" Sum of “{amounts.attribute}” ({amounts.source}): {amounts.sum}." if amounts.sum else ""
        total = f"{total} {amounts.caveat}".rstrip()
        yield Paragraph(f"{ranked.meaning} {ranked.extent}.{total}")
        for decision, count in review.group_decisions(group):
            reach = f", for {count:,} of these findings" * (count < len(group.findings))
            yield Paragraph(f"Verdict for the group{reach}: {decision.verdict}. {_grounds(decision)}")
        if found := analysis.concentrations.of(group):
            columns = {
                "Over-represented": 46,
                "Among these documents": 26,
                f"Among all of type {found[0].object_type}": 32,
            }
            yield Table("Over-represented", columns, [(c.label, c.in_group, c.overall) for c in found])
        if ranked.rank <= _MOST_EXAMPLES and (drawable := [finding for finding in group.findings if finding.moves]):
            example = min(drawable, key=lambda finding: _clutter(audit.alignments[finding.execution]))
            yield ExampleGraph(f"Example {example.name}: {example.in_full}", example)
        yield _listing(ranked, analysis, review)


def _clutter(alignment: Alignment) -> tuple[int, int]:
    return alignment.cost or 0, len(alignment.moves)


def _listing(ranked: RankedGroup, analysis: Analysis, review: Review) -> Table:
    """Every finding with a verdict of its own, rather than one given in bulk, and the oldest of the others."""
    findings, particulars, log = ranked.group.findings, analysis.particulars, analysis.audit.log
    own = {f.key for f in findings if _is_own(review.decision(f.key))}
    chosen = own.union([f.key for f in findings if f.key not in own][: max(0, MOST_LISTED - len(own))])
    rows: list[tuple[Cell, ...]] = []
    for finding in findings:
        if finding.key in chosen:
            made = review.decision(finding.key)
            grounds = [f"Verdict: {_grounds(made)}"] if made and made.group is None else []
            text = "\n".join([finding.in_full, *_evidence(finding, particulars, log), *grounds])
            verdict = review.verdict(finding.key) + " (group)" * bool(made and made.group)
            who_and_when = f"{day(finding.time)}\n{particulars.who(finding)}"
            business = particulars.counterparty(finding), analysis.amount_of(finding)
            rows.append((finding.name, text, who_and_when, *business, verdict))
    part = part_of(len(rows), len(findings))
    columns = {"No.": 8, "Finding": 58, "When, who": 16, "Counterparty": 18, "Amount": 14, "Verdict": 15}
    caption = part and f"Those with a verdict of their own, and the oldest.{part}"
    return Table("Findings", columns, rows, caption, wide="Finding").without_blanks()


def _is_own(made: Decision | None) -> bool:
    return made is not None and made.group is None and len(made.findings) <= MOST_LISTED


def _evidence(finding: Finding, particulars: Particulars, log: EventLog) -> Iterator[str]:
    events = finding.evidence
    for event in events[:_MOST_EVIDENCE]:
        rows = _source_rows(log.sources.get(event.id, ()))
        yield f"– {particulars.described(event)} ({event.id}{'; ' * bool(rows)}{rows})"
    if len(events) > _MOST_EVIDENCE:
        yield f"– and {counted(len(events) - _MOST_EVIDENCE, 'more event')}, which the workbook lists"


def _source_rows(rows: Iterable[SourceRow]) -> str:
    """Such as "BKPF.csv rows 9 and 2807, BSEG.csv row 3"."""
    numbers: dict[str, list[str]] = {}
    for row in rows:
        numbers.setdefault(row.table, []).append(str(row.number))
    return ", ".join(f"{table} row{'s' * (len(own) > 1)} {listed(own, 2)}" for table, own in numbers.items())


def _grounds(decision: Decision) -> str:
    return f"{decision.note}{' — ' * bool(decision.note)}{decision.stamp.who}, {decision.stamp.when}"
