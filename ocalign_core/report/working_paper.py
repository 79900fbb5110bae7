"""What the working paper says, as blocks in reading order. How they look on a page is not decided here."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.amounts import money
from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.overview import Figure, Overview
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.findings.finding import MEANINGS, Finding
from ocalign_core.net.petri_net import Net
from ocalign_core.report import tables
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.policy import steps_table
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.entries import Decision, Sample
from ocalign_core.review.review import Review
from ocalign_core.review.sampling import METHOD, since_drawn
from ocalign_core.support.wording import counted, listed

# A paper that nobody can read is no evidence. The workbook has everything.
_MOST_LISTED, _MOST_EXAMPLES = 50, 15

_METHOD = (
    "The event log records which step happened to which documents (objects), and when. Documents that share events "
    "form an execution. The policy is a net of the allowed steps. For each execution, the program searches for the "
    "fewest corrections that make it follow the policy, for all of its documents together: an object-centric "
    "alignment. Each correction has a cost, by default the number of documents in it. An execution conforms only if it "
    "is proven to need none. The corrections are reported as findings."
)
_LIMITS = (
    "Only the steps, their order and the documents that they link are tested. Who took a step, amounts, limits and "
    "deadlines are not: self-approval or an overpayment gives no finding. "
    "An alignment may be one of several equally cheap explanations. The log cannot prove its own completeness or "
    "accuracy: agree its totals with the ledger. Names are as typed and times are from the user's computer; neither is "
    "verified. This paper makes no claim of compliance with any auditing standard."
)
_DIGEST = (
    "If the project file opens without a warning and its History shows this digest, then its log, policy, findings and "
    "history are those behind this paper. Any later entry changes the digest. It does not prove who wrote an entry or "
    "when, nor that the extract was true, nor that nothing was changed before this paper was made."
)
_NET_KEY = (
    "Boxes are steps and circles are the states of documents, in the colour of their type. A double line means that a "
    "step takes any number of such documents together."
)


class Heading(Struct, frozen=True):
    text: str
    level: int = 1


class Paragraph(Struct, frozen=True):
    text: str


class KeyFigures(Struct, frozen=True):
    figures: dict[str, str]


class Chart(Struct, frozen=True):
    caption: str
    bars: tuple[Figure, ...]


class NetPicture(Struct, frozen=True):
    """A section of its own, since it may need a page of its own."""

    title: str
    caption: str
    net: Net


class ExampleGraph(Struct, frozen=True):
    caption: str
    finding: Finding


Block: TypeAlias = Heading | Paragraph | KeyFigures | Table | Chart | NetPicture | ExampleGraph


class WorkingPaper(Struct, frozen=True):
    title: str
    subtitle: str
    status: str
    signed: bool
    blocks: list[Block]


def working_paper(dossier: Dossier, made: datetime) -> WorkingPaper:
    analysis, review = dossier.analysis, dossier.review
    audit, summary = analysis.audit, analysis.overview
    blocks = [
        *_summary(analysis, review),
        Heading("Conclusion and sign-off"),
        tables.sign_off_table(audit, review),
        *_scope(dossier),
        *_population(audit, summary),
        *_policy(audit),
        *_findings(analysis, review),
        *_samples(analysis, review),
        *_history(audit, review),
    ]
    signed = review.signed_by(audit)
    status = f"Signed off by the {' and the '.join(signed)}" if signed else "Draft: not signed off"
    period = f"Events from {summary.first_day} to {summary.last_day}" if summary.first_day else "No events"
    title = review.scope.title if review.scope else usual_title(audit)
    return WorkingPaper(title, f"{period} · made on {made:%Y-%m-%d %H:%M %z}", status, bool(signed), blocks)


def usual_title(audit: Audit) -> str:
    return f"Conformance with {(audit.net and audit.net.name) or 'the policy'}"


def _summary(analysis: Analysis, review: Review) -> Iterator[Block]:
    audit, ranking, summary, groups = analysis.audit, analysis.ranking, analysis.overview, analysis.groups
    conformance, tally = review.conformance(audit), review.tally(audit.findings.values())
    yield Heading("Summary")
    for altered in review.alterations:
        yield Paragraph(f"Warning: the project file was changed outside OCAlign. {altered.note}")
    if review.scope and review.scope.note:
        yield Paragraph(review.scope.note)
    figures = {"findings": f"{len(audit.findings):,}", "exceptions": f"{tally['exception']:,}"}
    verdicts = f"{tally['exception']:,} exception, {tally['accepted']:,} accepted, {tally['open']:,} open"
    if audit.net:
        rates = {"conforming": conformance.rate, "with those accepted": conformance.rate_with_accepted}
        yield KeyFigures({"executions": f"{len(audit.executions):,}"} | rates | figures)
        standings = [f"{part.count:,} {part.label}" for part in summary.executions.parts if part.count]
        yield Paragraph(
            f"The log holds {counted(len(audit.executions), 'execution')} (sets of documents that share events)"
            f"{': ' * bool(standings)}{listed(standings, 5)}. The rates are out {conformance.basis}. The second also "
            f"counts those whose findings are all accepted ({len(conformance.accepted):,})."
        )
    else:
        yield KeyFigures(figures)
    yield Paragraph(f"Findings by verdict: {verdicts}.")
    if summary.unsettled:
        unproven = sum(not finding.proven for finding in audit.findings.values())
        yield Paragraph(
            "Executions that are undetermined or without alignment may hold deviations that are not among the findings."
            + f" Findings that are not proven, and are marked so: {unproven:,}." * bool(unproven)
        )
    if cut := summary.cut_off.count:
        yield Paragraph(f"{counted(cut, 'finding')} may be due to the cut-off: see the remarks on the population.")
    if not audit.complete:
        waiting = counted(len(audit.executions) - len(audit.alignments), "execution")
        yield Paragraph(f"The run was stopped before its end, which left {waiting} unexamined.")
    if groups:
        amounts = " A sum counts each document once; groups can share documents, so do not add them up."
        if doubtful := [str(ranked.rank) for ranked in groups if ranked.amounts.caveat]:
            amounts += f" Before using a sum, read the remark under group {listed(doubtful, 10)}."
        caption = f"Like findings in groups, ranked by {ranking}.{amounts * bool(ranking.amount)}"
        yield replace(tables.groups_table(groups, review, ranking.amount), caption=caption)
        yield Chart(f"Findings per {summary.period}.", summary.periods)


def _scope(dossier: Dossier) -> Iterator[Block]:
    audit = dossier.analysis.audit
    yield Heading("Scope and method")
    if audit.net:
        yield Paragraph(_METHOD)
    yield Paragraph(_LIMITS)
    yield tables.inputs_table(dossier)
    if dossier.digest:
        yield Paragraph(_DIGEST)
    if audit.net:
        yield tables.settings_table(audit.net, audit.settings)


def _policy(audit: Audit) -> Iterator[Block]:
    if net := audit.net:
        yield NetPicture("The policy", f"{net.name or 'The net'}. {_NET_KEY}", net)
        yield steps_table(net)


def _population(audit: Audit, summary: Overview) -> Iterator[Block]:
    yield Heading("Reconciliation of the population")
    yield from tables.population_tables(audit, summary)
    leads: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part in summary.unsettled:
        for name in part.executions:
            why = ((alignment := audit.alignments.get(name)) and alignment.reason) or part.meaning
            leads[part.label, why].append(audit.executions[name].lead)
    if rows := [(listed(own, _MOST_LISTED), *cause) for cause, own in leads.items()]:
        shown = rows[:_MOST_LISTED]
        caption = f"Executions that need other procedures, by cause.{_part_of(len(shown), len(rows))}"
        yield Table("Unsettled", {"Executions": 40, "Standing": 18, "Why": 46}, shown, caption)


def _findings(analysis: Analysis, review: Review) -> Iterator[Block]:
    audit, ranking, groups = analysis.audit, analysis.ranking, analysis.groups
    yield Heading("Findings")
    if not groups:
        yield Paragraph(analysis.overview.if_no_findings)
    for ranked in groups:
        group, amounts = ranked.group, ranked.amounts
        yield Heading(f"Group {ranked.rank}: {group.title}", level=2)
        total = (
            "" if amounts.total is None else f" Sum of “{ranking.amount}” ({amounts.source}): {money(amounts.total)}."
        )
        total = f"{total} {amounts.caveat}".rstrip()
        yield Paragraph(
            f"{MEANINGS[group.kind]} {counted(len(group.findings), 'finding')}, on "
            f"{counted(len(group.objects), 'object')} in {counted(len(group.executions), 'execution')}.{total}"
        )
        for decision, count in review.group_decisions(group):
            reach = f", for {count:,} of these findings" * (count < len(group.findings))
            yield Paragraph(f"Verdict for the group{reach}: {decision.verdict}. {_grounds(decision)}")
        if found := analysis.concentrations.of(group):
            columns = {
                "Over-represented": 46,
                "Among these findings": 26,
                f"Among all of type {found[0].object_type}": 32,
            }
            yield Table("Over-represented", columns, [(c.label, c.in_group, c.overall) for c in found])
        if ranked.rank <= _MOST_EXAMPLES and (drawable := [finding for finding in group.findings if finding.moves]):
            example = min(drawable, key=lambda finding: _clutter(audit.alignments[finding.execution]))
            yield ExampleGraph(f"Example: {example.in_full}", example)
        yield _listing(ranked, review)


def _clutter(alignment: Alignment) -> tuple[int, int]:
    return alignment.cost or 0, len(alignment.moves)


def _listing(ranked: RankedGroup, review: Review) -> Table:
    """Every finding with a verdict of its own, rather than one given in bulk, and the oldest of the others."""
    findings = ranked.group.findings
    own = {
        f.key
        for f in findings
        if (made := review.decision(f.key)) and made.group is None and len(made.findings) <= _MOST_LISTED
    }
    chosen = own.union([f.key for f in findings if f.key not in own][: max(0, _MOST_LISTED - len(own))])
    priced = ranked.amounts.total is not None
    rows: list[tuple[Cell, ...]] = []
    for finding in findings:
        if finding.key in chosen:
            made = review.decision(finding.key)
            grounds = "" if made is None else f"\n{_grounds(made)}" if made.group is None else " (group)"
            amount = [ranked.amounts.by_finding.get(finding.key)] * priced
            rows.append((_described(finding), *amount, review.verdict(finding.key) + grounds))
    part = _part_of(len(rows), len(findings))
    columns = {"Finding": 68, **({"Amount": 13} if priced else {}), "Verdict": 26}
    return Table("Findings", columns, rows, part and f"Those with a verdict of their own, and the oldest.{part}")


def _samples(analysis: Analysis, review: Review) -> Iterator[Block]:
    yield Heading("Sample")
    if not review.samples:
        yield Paragraph("No sample was drawn.")
    for sample in review.samples:
        yield Heading(str(sample), level=2)
        results = [_result(analysis.audit, review, sample, member) for member in sample.drawn]
        outcome = ", ".join(f"{number:,} {result}" for result, number in Counter(results).most_common())
        yield Paragraph(f"Drawn by {sample.stamp.who} on {sample.stamp.when}. Result: {outcome}. {METHOD}")
        if changed := since_drawn(sample, analysis.audit):
            yield Paragraph(changed)
        picks = enumerate(zip(sample.drawn.items(), results, strict=True), 1)
        rows = [(n, member, text, result) for n, ((member, text), result) in picks]
        yield Table("Sample", {"Pick": 6, "Id": 20, sample.unit.capitalize(): 64, "Result": 14}, rows)


def _result(audit: Audit, review: Review, sample: Sample, member: str) -> str:
    if member not in (audit.findings if sample.unit == "finding" else audit.executions):
        return "no longer present"
    return review.verdict(member) if sample.unit == "finding" else audit.standing(member)


def _history(audit: Audit, review: Review) -> Iterator[Block]:
    if lapsed := list((table := tables.lapsed_table(review.lapsed(audit))).rows):
        yield Heading("Verdicts that no longer apply")
        shown = lapsed[:_MOST_LISTED]
        caption = f"Their findings are not in the present results.{_part_of(len(shown), len(lapsed))}"
        yield replace(table, rows=shown, caption=caption)
    yield Heading("History of the review")
    yield tables.history_table(review) if review.history else Paragraph("Nothing has been recorded.")


def _described(finding: Finding) -> str:
    events = listed([event.id for event in (*finding.events, *finding.context)], 6)
    return f"{finding.in_full}\nId {finding.key}{' · events ' * bool(events)}{events}"


def _grounds(decision: Decision) -> str:
    return f"{decision.note}{' — ' * bool(decision.note)}{decision.stamp.who}, {decision.stamp.when}"


def _part_of(shown: int, total: int) -> str:
    return f" Listed are {shown:,} of {total:,}; the workbook has them all." if shown < total else ""
