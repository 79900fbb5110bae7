"""What the working paper says, as blocks in reading order."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.overview import Overview
from ocalign_core.report import listings, tables
from ocalign_core.report.blocks import MOST_LISTED, Block, Chart, Heading, KeyFigures, NetPicture, Paragraph, part_of
from ocalign_core.report.controls_section import METHOD as CONTROLS_METHOD
from ocalign_core.report.controls_section import controls_section, controls_summary
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.findings_section import exceptions, findings_section
from ocalign_core.report.policy import rules_table, steps_table
from ocalign_core.report.tables import Table
from ocalign_core.review.entries import ROLES, Sample
from ocalign_core.review.projection import project
from ocalign_core.review.review import Review
from ocalign_core.review.sampling import METHOD, MONETARY_METHOD, since_drawn
from ocalign_core.support.wording import counted, listed

_METHOD = (
    "The event log records which step happened to which documents (objects), and when. Documents that share events "
    "form an execution. The policy is a net of the allowed steps. For each execution, the program searches for the "
    "fewest corrections that make it follow the policy, for all of its documents together: an object-centric "
    "alignment. Each correction has a cost, by default the number of documents in it. An execution conforms only if it "
    "is proven to need none. Each document is then judged by its own steps, and a finding names those that broke a "
    "rule."
)
_NET_LIMITS = (
    "An alignment may be one of several equally cheap explanations. The net tests only the steps, their order and the "
    "documents that they link."
)
_LIMITS = (
    "The log cannot prove its own completeness or "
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
    "step takes any number of such documents together. A coloured label is a rule."
)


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
        *_conclusion(audit, review),
        *controls_section(analysis, review),
        *_scope(dossier),
        *_population(audit, summary),
        *_policy(audit),
        *findings_section(analysis, review),
        *_samples(analysis, review),
        *_history(audit, review),
    ]
    signed = review.signed_by(audit)
    status = f"Signed off by the {' and the '.join(signed)}" if signed else "Draft: not signed off"
    status += ". Nothing was tested" * audit.tests_nothing
    period = f"Events from {summary.first_day} to {summary.last_day}" if summary.first_day else "No events with a date"
    title = review.scope.title if review.scope else usual_title(audit)
    return WorkingPaper(title, f"{period} · made on {made:%Y-%m-%d %H:%M %z}", status, bool(signed), blocks)


def usual_title(audit: Audit) -> str:
    if audit.tests_nothing:
        return "Description of the log"
    if audit.control_results and (not audit.net or audit.only_describes):
        return "Test of controls"
    return f"Conformance with {(audit.net and audit.net.name) or 'the policy'}"


def _conclusion(audit: Audit, review: Review) -> Iterator[Block]:
    yield Heading("Conclusion and sign-off")
    if audit.tests_nothing:
        yield Paragraph("No conclusion can rest on this paper, as no policy was tested.")
    if not audit.tests_nothing or any(map(review.sign_off, ROLES)):
        yield tables.sign_off_table(audit, review)


def _summary(analysis: Analysis, review: Review) -> Iterator[Block]:
    audit, ranking, summary, groups = analysis.audit, analysis.ranking, analysis.overview, analysis.groups
    conformance, tally = review.conformance(audit), review.tally(audit.findings.values())
    yield Heading("Summary")
    for altered in review.alterations:
        yield Paragraph(f"Warning: the project file was changed outside OCAlign. {altered.note}", alert=True)
    yield from (Paragraph(caution, alert=True) for caution in summary.cautions)
    if review.scope and review.scope.note:
        yield Paragraph(review.scope.note)
    named = {o for group in audit.groups for o in group.objects}
    figures = {
        "documents named": f"{len(named):,}",
        "findings": f"{len(audit.findings):,}",
        "exceptions": f"{tally['exception']:,}",
    }
    verdicts = f"{tally['exception']:,} exception, {tally['accepted']:,} accepted, {tally['open']:,} open"
    has_rates = audit.net is not None and not audit.only_describes
    if has_rates:
        figures |= {"executions conforming": conformance.rate, "with those accepted": conformance.rate_with_accepted}
    yield KeyFigures(figures)
    yield from exceptions(analysis, review)
    if audit.control_results:
        yield Paragraph(controls_summary(audit))
    if groups:
        yield Paragraph(f"In all: {analysis.extent}. By verdict: {verdicts}.")
    if has_rates:
        standings = [f"{part.count:,} {part.label}" for part in summary.executions.parts if part.count]
        yield Paragraph(
            f"The log holds {counted(len(audit.executions), 'execution')} (sets of documents that share events)"
            f"{': ' * bool(standings)}{listed(standings, 5)}. The rates are out {conformance.basis}. The second also "
            f"counts those whose findings are all accepted ({len(conformance.accepted):,})."
        )
    if summary.unsettled:
        unproven = sum(not finding.proven for finding in audit.findings.values())
        yield Paragraph(
            "Executions that are undetermined or without alignment may hold deviations that are not among the findings."
            + f" Findings that are not proven, and are marked so: {unproven:,}." * bool(unproven)
        )
    if cut := summary.cut_off.count:
        yield Paragraph(f"{counted(cut, 'finding')} may be due to the cut-off: see the remarks on the population.")
    if tied := summary.order_not_known.count:
        yield Paragraph(f"Order not known for {counted(tied, 'document')}. {summary.order_not_known.meaning}")
    if not audit.complete:
        waiting = counted(len(audit.executions) - len(audit.alignments), "execution")
        yield Paragraph(f"The run was stopped before its end, which left {waiting} unexamined.")
    if groups:
        amounts = " A sum counts each document once; groups can share documents, so do not add them up."
        if doubtful := [str(ranked.rank) for ranked in groups if ranked.amounts.caveat]:
            amounts += f" Before using a sum, read the remark under group {listed(doubtful, 10)}."
        caption = f"Like findings in groups, ranked by {analysis.ranked_by}.{amounts * bool(ranking.amount)}"
        yield replace(tables.groups_table(groups, review, ranking.amount), caption=caption)
    if groups and summary.periods:
        yield Chart(f"Findings per {summary.period}.", summary.periods)


def _scope(dossier: Dossier) -> Iterator[Block]:
    audit = dossier.analysis.audit
    yield Heading("Scope and method")
    if audit.net:
        yield Paragraph(f"{_METHOD} {_NET_LIMITS}")
    if audit.control_results:
        yield Paragraph(f"{CONTROLS_METHOD} Users, amounts and deadlines are tested only as far as these controls say.")
    else:
        yield Paragraph(
            "No control was tested, so self-approval, an overpayment or a missed deadline gives no finding."
        )
    yield Paragraph(_LIMITS)
    yield tables.inputs_table(dossier)
    if dossier.digest:
        yield Paragraph(_DIGEST)
    if audit.net:
        yield tables.settings_table(audit.net, audit.settings)


def _policy(audit: Audit) -> Iterator[Block]:
    if net := audit.net:
        yield NetPicture(
            "The discovered net" if audit.only_describes else "The policy", f"{net.name or 'The net'}. {_NET_KEY}", net
        )
        if net.rules:
            yield rules_table(net)
        yield steps_table(net)
        yield from map(Paragraph, net.notes)


def _population(audit: Audit, summary: Overview) -> Iterator[Block]:
    yield Heading("Reconciliation of the population")
    yield from (table.without("For example") for table in tables.extract_tables(audit))  # the remarks have them
    yield from tables.population_tables(audit, summary)
    leads: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part in summary.unsettled:
        for name in part.executions:
            why = ((alignment := audit.alignments.get(name)) and alignment.reason) or part.meaning
            leads[part.label, why].append(audit.executions[name].lead)
    if rows := [(listed(own, MOST_LISTED), *cause) for cause, own in leads.items()]:
        shown = rows[:MOST_LISTED]
        caption = f"Executions that need other procedures, by cause.{part_of(len(shown), len(rows))}"
        yield Table("Unsettled", {"Executions": 40, "Standing": 18, "Why": 46}, shown, caption)
    if audit.reordered:
        table = listings.reordered_table(audit).without("Events")
        first = list(table.rows)[:MOST_LISTED]
        yield replace(table, rows=first, caption=f"Order not known.{part_of(len(first), len(audit.reordered))}")


def _samples(analysis: Analysis, review: Review) -> Iterator[Block]:
    yield Heading("Sample")
    if not review.samples:
        yield Paragraph("No sample was drawn.")
    for sample in review.samples:
        yield Heading(str(sample), level=2)
        results = [_result(analysis.audit, review, sample, member) for member in sample.drawn]
        outcome = ", ".join(f"{number:,} {result}" for result, number in Counter(results).most_common())
        method = MONETARY_METHOD if sample.amounts else METHOD
        yield Paragraph(f"Drawn by {sample.stamp.who} on {sample.stamp.when}. Result: {outcome}. {method}")
        if projected := project(sample, analysis, review):
            yield Paragraph(f"{projected.plan}. {projected}")
        if changed := since_drawn(sample, analysis):
            yield Paragraph(changed)
        picks = enumerate(zip(sample.drawn.items(), results, strict=True), 1)
        rows = [
            (n, _name(analysis.audit, sample, m), text, sample.hits.get(m), result) for n, ((m, text), result) in picks
        ]
        yield Table(
            "Sample",
            {
                "Pick": 6,
                "No." if sample.unit == "finding" else "Document": 16,
                sample.unit.capitalize(): 68,
                "Units": 7,
                "Result": 14,
            },
            rows,
        ).without_blanks()


def _name(audit: Audit, sample: Sample, member: str) -> str:
    if sample.unit == "finding":
        return finding.name if (finding := audit.findings.get(member)) else ""
    return execution.lead if (execution := audit.executions.get(member)) else ""


def _result(audit: Audit, review: Review, sample: Sample, member: str) -> str:
    if member not in (audit.findings if sample.unit == "finding" else audit.executions):
        return "no longer present"
    return review.verdict(member) if sample.unit == "finding" else audit.standing_label(member)


def _history(audit: Audit, review: Review) -> Iterator[Block]:
    if lapsed := list((table := tables.lapsed_table(review.lapsed(audit))).rows):
        yield Heading("Verdicts that no longer apply")
        shown = lapsed[:MOST_LISTED]
        caption = f"Their findings are not in the present results.{part_of(len(shown), len(lapsed))}"
        yield replace(table, rows=shown, caption=caption)
    yield Heading("History of the review")
    yield tables.history_table(review) if review.history else Paragraph("Nothing has been recorded.")
