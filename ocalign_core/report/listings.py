"""The long tables of the workbook: every finding, every id behind it, every execution and every pick."""

from collections.abc import Iterator
from functools import cache

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.review import Review

_Rows = Iterator[tuple[Cell, ...]]


def findings_table(audit: Audit, groups: list[RankedGroup], review: Review) -> Table:
    lead = cache(lambda execution: execution and audit.executions[execution].lead)  # the name that the window shows

    def rows() -> _Rows:
        for ranked in groups:
            for finding in ranked.group.findings:
                made = review.decision(finding.key)
                scope = None if made is None else "single" if made.group is None else "group"
                yield (
                    *(finding.key, ranked.rank, finding.kind, finding.subject, finding.sentence, finding.time),
                    *(finding.execution, lead(finding.execution), "; ".join(finding.objects)),
                    *("; ".join(event.id for event in events) for events in (finding.events, finding.context)),
                    *(ranked.amounts.by_finding.get(finding.key), "; ".join(finding.caveats)),
                    *(review.verdict(finding.key), scope),
                    *((made.note, made.stamp.name, made.stamp.role, made.stamp.time) if made else (None,) * 4),
                )

    what = {"Finding id": 19, "Group": 7, "Kind": 14, "Activity or type": 22, "Finding": 90, "Time (UTC)": 19}
    where = {"Execution": 16, "Leading document": 18, "Object ids": 32, "Event ids": 16, "Related event ids": 18}
    where |= {"Amount": 13, "Caveats": 16}
    verdict = {"Verdict": 11, "Given for": 10, "Note": 40, "By": 14, "Role": 10, "Decided (UTC)": 19}
    return Table("Findings", what | where | verdict, rows())


def ids_table(audit: Audit, groups: list[RankedGroup]) -> Table:
    """One id a row, for look-ups against the ledger."""

    def rows() -> _Rows:
        for ranked in groups:
            for finding in ranked.group.findings:
                for o in finding.objects:
                    yield finding.key, "object", o, audit.log.object_types[o], None
                for role, events in (("event", finding.events), ("related event", finding.context)):
                    for event in events:
                        yield finding.key, role, event.id, event.activity, event.time

    return Table("Ids", {"Finding id": 19, "What": 14, "Id": 24, "Type or activity": 26, "Time (UTC)": 19}, rows())


def executions_table(audit: Audit) -> Table:
    def rows() -> _Rows:
        for name, execution in audit.executions.items():
            events, a = execution.events, audit.alignments.get(name)
            result = (a.status, a.cost, a.reason) if a else ("not aligned", None, None)
            yield (
                name,
                execution.lead,
                len(events),
                len(execution.object_types),
                events[0].time,
                events[-1].time,
                audit.standing(name),
                *result,
            )

    sizes = {"Execution": 18, "Leading document": 18, "Events": 9, "Objects": 9, "From (UTC)": 19, "To (UTC)": 19}
    return Table("Executions", sizes | {"Standing": 18, "Status": 13, "Cost": 8, "Reason": 60}, rows())


def concentrations_table(analysis: Analysis) -> Table:
    rows = [
        (r.rank, c.attribute, c.value, len(c.findings), c.among, c.object_type, c.objects, c.population)
        for r in analysis.groups
        for c in analysis.concentrations.of(r.group)
    ]
    inside = {"Group": 7, "Attribute": 32, "Value": 20, "Findings with it": 16, "Of findings": 12}
    return Table("Over-represented", inside | {"Object type": 16, "Objects with it": 16, "Of objects": 12}, rows)


def samples_table(review: Review) -> Table:
    """The whole population of each sample, so that the draw can be repeated from the workbook alone."""

    def rows() -> _Rows:
        for number, sample in enumerate(review.samples, 1):
            heading = number, sample.population, sample.unit, str(sample.seed)
            for pick, (member, description) in enumerate(sample.drawn.items(), 1):
                yield *heading, member, pick, description
            yield from ((*heading, member, None, None) for member in sample.members if member not in sample.drawn)

    columns = {"Sample": 8, "Population": 34, "Unit": 11, "Seed": 12, "Id": 19, "Pick": 7, "Description": 90}
    return Table("Samples", columns, rows())
