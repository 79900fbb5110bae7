"""The long tables of the workbook: every finding, every id behind it, every execution and every pick."""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.review import Review
from ocalign_core.support.wording import day

_Rows = Iterator[tuple[Cell, ...]]


def findings_table(analysis: Analysis, review: Review) -> Table:
    """Programs read this table, so a new column goes at its end."""
    audit, groups, particulars = analysis.audit, analysis.groups, analysis.particulars
    lead = cache(lambda execution: execution and audit.executions[execution].lead)  # the name that the window shows

    def rows() -> _Rows:
        for ranked in groups:
            for finding in ranked.group.findings:
                made = review.decision(finding.key)
                amount, currency = analysis.amounts.get(finding.key, (None, None))
                scope = None if made is None else "single" if made.group is None else "group"
                yield (
                    *(finding.key, ranked.rank, finding.kind, finding.subject, finding.sentence, finding.time),
                    *(finding.execution, lead(finding.execution), "; ".join(finding.objects)),
                    *("; ".join(event.id for event in events) for events in (finding.events, finding.context)),
                    *(amount, "; ".join(finding.caveats)),
                    *(review.verdict(finding.key), scope),
                    *((made.note, made.stamp.name, made.stamp.role, made.stamp.time) if made else (None,) * 4),
                    *(finding.name, finding.title, particulars.who(finding), particulars.counterparty(finding)),
                    *("; ".join(finding.bystanders), currency),
                )

    what = {"Finding id": 19, "Group": 7, "Kind": 14, "Activity or type": 22, "Finding": 90, "Time (UTC)": 19}
    where = {"Execution": 16, "Leading document": 18, "Object ids": 32, "Event ids": 16, "Related event ids": 18}
    where |= {"Amount": 13, "Caveats": 16}
    verdict = {"Verdict": 11, "Given for": 10, "Note": 40, "By": 14, "Role": 10, "Decided (UTC)": 19}
    later = {"No.": 8, "Title": 34, "Who": 14, "Counterparty": 18, "Other documents": 24, "Currency": 9}
    return Table("Findings", what | where | verdict | later, rows())


def unsolved_rows(audit: Audit) -> Iterator[dict[str, Cell]]:
    """Cells under the findings' columns, for each execution without a result. They accuse nobody, and ask no verdict.

    A column that every finding fills keeps its type, for the programs that parse it.
    """
    for name, execution in audit.executions.items():
        if (alignment := audit.alignments.get(name)) is None or alignment.cost is None:
            why = (alignment and alignment.reason) or "It has not been aligned."
            yield {
                "Finding id": f"unsolved {name}",
                "Group": 0,
                "Kind": "unsolved",
                "Finding": f"The execution of {execution.lead} has no result, so it may have deviations. {why}",
                "Time (UTC)": execution.events[0].time,
                "Execution": name,
                "Leading document": execution.lead,
                "Title": "No result",
                "Other documents": "; ".join(execution.object_types),
            }


def for_people(findings: Table) -> Table:
    """The same columns, with those that a person looks for first, and the key last."""
    first = ["No.", "Title", "Finding", "Time (UTC)", "Who", "Counterparty", "Amount", "Currency", "Verdict", "Note"]
    names = list(findings.columns)
    order = sorted(names, key=lambda name: (first.index(name) if name in first else len(first), name == "Finding id"))
    rows = map(itemgetter(*map(names.index, order)), findings.rows)
    return Table(findings.title, {name: findings.columns[name] for name in order}, rows)


def ids_table(analysis: Analysis) -> Table:
    """One id a row, for look-ups against the ledger."""
    audit, groups, particulars = analysis.audit, analysis.groups, analysis.particulars

    def rows() -> _Rows:
        for ranked in groups:
            for finding in ranked.group.findings:
                for role, objects in (("object", finding.objects), ("related object", finding.bystanders)):
                    for o in objects:
                        yield finding.name, role, o, audit.log.object_types[o], None, None, finding.key
                for role, events in (("event", finding.events), ("related event", finding.context)):
                    for e in events:
                        yield finding.name, role, e.id, e.activity, e.time, particulars.user(e), finding.key

    columns = {"No.": 8, "What": 14, "Id": 24, "Type or activity": 26, "Time (UTC)": 19, "Who": 14, "Finding id": 19}
    return Table("Ids", columns, rows())


def reordered_table(audit: Audit) -> Table:
    """The documents that pass only by a choice of order."""
    rows = [
        (o, audit.log.object_types[o], first.activity, then.activity, day(first.time), f"{first.id}, {then.id}")
        for o, (first, then) in audit.reordered.items()
    ]
    columns = {"Document": 20, "Type": 16, "Taken first": 26, "Taken next": 26, "Day": 14, "Events": 24}
    return Table("Order not known", columns, rows)


def executions_table(audit: Audit) -> Table:
    def rows() -> _Rows:
        for name, execution in audit.executions.items():
            events, a = execution.events, audit.alignments.get(name)
            result = (a.status, a.cost, a.reason or _range_of(a)) if a else ("not aligned", None, None)
            yield (
                execution.lead,
                name,
                len(events),
                len(execution.object_types),
                events[0].time,
                events[-1].time,
                audit.standing_label(name),
                *result,
            )

    sizes = {"Leading document": 18, "Execution": 18, "Events": 9, "Objects": 9, "From (UTC)": 19, "To (UTC)": 19}
    return Table("Executions", sizes | {"Standing": 18, "Status": 13, "Cost": 8, "Reason": 60}, rows())


def _range_of(alignment: Alignment) -> str | None:
    if alignment.status != "bounded":
        return None
    return f"Not proven: the least cost is between {alignment.lower_bound or 0:,} and {alignment.cost:,}."


def concentrations_table(analysis: Analysis) -> Table:
    rows = [
        (r.rank, c.attribute, c.value, c.documents, c.among, c.object_type, c.objects, c.population)
        for r in analysis.groups
        for c in analysis.concentrations.of(r.group)
    ]
    inside = {"Group": 7, "Attribute": 32, "Value": 20, "Documents with it": 16, "Of the group’s": 14}
    return Table("Over-represented", inside | {"Object type": 16, "Objects with it": 16, "Of objects": 12}, rows)


def samples_table(review: Review) -> Table:
    """The whole population of each sample, so that the draw can be repeated from the workbook alone."""

    def rows() -> _Rows:
        for number, sample in enumerate(review.samples, 1):
            heading = number, sample.population, sample.unit, str(sample.seed)
            amounts = dict(zip(sample.members, sample.amounts, strict=False))
            for pick, (member, description) in enumerate(sample.drawn.items(), 1):
                yield *heading, member, pick, description, amounts.get(member), sample.hits.get(member)
            yield from (
                (*heading, m, None, None, amounts.get(m), None) for m in sample.members if m not in sample.drawn
            )

    columns = {"Sample": 8, "Population": 34, "Unit": 11, "Seed": 12, "Id": 19, "Pick": 7, "Description": 90}
    return Table("Samples", columns | {"Amount": 14, "Units": 7}, rows())
