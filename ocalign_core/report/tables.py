"""The tables that the working paper and the workbook share."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from itertools import compress
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.money import Money
from ocalign_core.audit.overview import Overview, Reconciliation
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.findings.groups import unproven
from ocalign_core.log.account_tables import by_join, by_table
from ocalign_core.net.petri_net import Net
from ocalign_core.report.dossier import Dossier
from ocalign_core.review.entries import ROLES, note_of
from ocalign_core.review.review import Lapsed, Review
from ocalign_core.support.wording import counted, moment

# A float is an amount. None is an empty cell, and so is Money without a sum.
Cell: TypeAlias = str | int | float | Money | datetime | None

_EQUAL_TIMES = {
    "file-order": "in the order of the file's rows",
    "any-order": "in whichever order deviates least; a date without a time spans its day",
}
_NO_DIGEST = "None: this work is not saved in a project file whose digests hold"


class Table(Struct, frozen=True):
    """`columns` maps each heading to its width in characters. `rows` may be a generator, to be read once.

    On paper, what follows the first line of a `wide` column runs under the rest of its row.
    """

    title: str
    columns: dict[str, int]
    rows: Iterable[tuple[Cell, ...]]
    caption: str = ""
    ends_in_total: bool = False
    alert: bool = False
    wide: str = ""

    def without_blanks(self) -> "Table":
        """Without the columns that are empty in every row."""
        rows = list(self.rows)
        blank = [name for n, name in enumerate(self.columns) if all(row[n] in (None, "", Money()) for row in rows)]
        return replace(self, rows=rows).without(*blank)

    def without(self, *headings: str) -> "Table":
        kept = [name not in headings for name in self.columns]
        columns = dict(compress(self.columns.items(), kept))
        return replace(self, columns=columns, rows=[tuple(compress(row, kept)) for row in self.rows])


def inputs_table(dossier: Dossier) -> Table:
    audit = dossier.analysis.audit
    rows: list[tuple[Cell, ...]] = []
    for file in audit.inputs:
        rows += [(file.role.capitalize(), f"{file.name}, {counted(file.size, 'byte')}"), ("SHA-256", file.sha256)]
    hashed = {file.role for file in audit.inputs}
    for role, used in (("log", audit.log), ("net", audit.net), ("controls", audit.control_results)):
        if used and role not in hashed:
            why = "No hash: it was made or changed in the program, or its file was not at hand"
            rows.append((role.capitalize(), why))
    if audit.log.account.mapping:
        rows.append(("Columns read as", audit.log.account.mapping))
    rows += [("Findings made by", f"OCAlign {audit.program}"), ("Digest of the results", audit.digest)]
    rows.append(("Digest of the project", dossier.digest or _NO_DIGEST))
    return Table("Inputs", {"Input": 24, "Detail": 80}, rows)


def settings_table(net: Net, settings: Settings) -> Table:
    ignored = [
        f"“{r.activity}”" if r.object_type is None else f"{r.object_type} at “{r.activity}”" for r in settings.ignore
    ]
    costs = [f"“{activity}” recorded but not allowed: {cost}" for activity, cost in settings.log_costs.items()]
    costs += [f"“{activity}” expected but missing: {cost}" for activity, cost in settings.model_costs.items()]
    limit = f"at most {settings.time_limit:g} s per execution" if settings.time_limit < math.inf else "no time limit"
    rows = [
        ("Document types", ", ".join(net.object_types)),
        ("Cost per document", "; ".join([*costs, "otherwise 1" if costs else "1 for every deviating step"])),
        ("Ignored", "; ".join(ignored) or "nothing"),
        ("Renamed", "; ".join(f"“{old}” to “{new}”" for old, new in settings.rename.items()) or "nothing"),
        ("May still be open", f"if active on or after {moment(t)}" if (t := settings.open_since) else "no document"),
        (
            "May have begun earlier",
            f"if first seen before {moment(t)}" if (t := settings.started_before) else "no document",
        ),
        ("Equal times", _EQUAL_TIMES[settings.equal_times]),
        ("Missing documents", "added if needed" if settings.missing_objects == "if-needed" else "never added"),
        ("Engine", f"{settings.engine}, {limit}"),
    ]
    return Table("Settings", {"Setting": 24, "Value": 80}, rows)


def population_tables(audit: Audit, overview: Overview) -> list[Table]:
    """From the rows that were read to the documents that were examined."""
    reconciled = [overview.rows, overview.executions] if audit.net else [overview.rows]
    found = [*map(_reconciliation_table, reconciled), _documents_table(audit), _remarks_table(audit, overview)]
    return [table for table in found if table.rows]


def extract_tables(audit: Audit) -> list[Table]:
    """What became of an extract's rows, by table and by join. Empty for any other log."""
    if (extract := audit.log.account.extract) is None:
        return []
    widths = {"Table": 30, "Join": 24, "For example": 60, "Rows": 10, "Matched": 10, "Set aside": 10}
    return [
        Table(own.title, {name: widths.get(name, 13) for name in own.columns}, list(own.rows), own.legend)
        for own in (by_table(extract), by_join(extract))
    ]


def _reconciliation_table(reconciliation: Reconciliation) -> Table:
    total = reconciliation.total
    rows: list[tuple[Cell, ...]] = [
        (part.label.capitalize(), part.count, part.meaning) for part in reconciliation.parts
    ]
    if reconciliation.difference:
        rows.append(("Not accounted for", reconciliation.difference, "the parts do not add up to the total"))
    rows.append((f"{total.label.capitalize()}, in all", total.count, total.meaning))
    return Table(
        total.label.capitalize(),
        {total.label.split()[0].capitalize(): 30, "Number": 12, "Meaning": 62},
        rows,
        ends_in_total=True,
    )


def _documents_table(audit: Audit) -> Table:
    """What a ledger can be agreed to. One execution may hold many documents, so its rate says little about them."""
    types, accused = audit.log.object_types, {o for finding in audit.findings.values() for o in finding.objects}
    named = Counter(types[o] for o in accused)
    examined = Counter(types[o] for o in audit.execution_of)
    beyond = {types[o] for o in accused if o not in audit.execution_of} if audit.net else set(types.values())
    examined |= Counter(kind for kind in types.values() if kind in beyond)
    rows = [(kind, count, f"{named[kind]:,} named in a finding") for kind, count in sorted(examined.items())]
    return Table("Documents", {"Documents examined": 30, "Number": 12, "Of these": 62}, rows)


def _remarks_table(audit: Audit, overview: Overview) -> Table:
    """What was repaired, left out or assumed on the way from the rows to the executions."""
    rows = [("Reading", text) for text in overview.rows.total.details]
    for part in overview.rows.parts:
        if part.id in ("outside", "ignored"):
            rows += [(part.label.capitalize(), text) for text in part.details]
    if links := audit.population.links_ignored:
        rows.append(("Ignored", f"{counted(links, 'link')} between a document and an event that was kept"))
    if earlier := sum(bool(alignment.earlier_steps) for alignment in audit.alignments.values()):
        rows.append(("Cut-off", f"{counted(earlier, 'execution')} taken to have begun before the extract"))
    if tied := overview.order_not_known.count:
        rows.append(("Order not known", f"{counted(tied, 'document')}. {overview.order_not_known.meaning}"))
    if cut := overview.cut_off.count:
        where = "in the first or last tenth of the period, where what is missing may lie outside the extract"
        rows.append(("Cut-off", f"{counted(cut, 'finding')} {where}"))
    return Table("Remarks", {"Remarks": 30, "Detail": 74}, rows)


def groups_table(groups: list[RankedGroup], review: Review, amount: str | None) -> Table:
    columns = {"No.": 5, "Group": 38, "Documents": 13, "Findings": 10, **({f"Sum of {amount}": 16} if amount else {})}
    rows: list[tuple[Cell, ...]] = []
    for ranked in groups:
        group, tally = ranked.group, review.tally(ranked.group.findings)
        sizes: tuple[Cell, ...] = (len(group.objects), len(group.findings), *([ranked.amounts.sum] if amount else []))
        title = group.title + unproven(group.findings)
        rows.append((ranked.rank, title, *sizes, tally["open"], tally["accepted"], tally["exception"]))
    return Table("Groups", columns | {"Open": 8, "Accepted": 11, "Exception": 11}, rows)


def sign_off_table(audit: Audit, review: Review) -> Table:
    rows = [
        (
            role.capitalize(),
            review.sign_off_status(role, audit),
            signed.note if (signed := review.sign_off(role)) else "",
        )
        for role in ROLES
    ]
    return Table("Sign-off", {"Role": 12, "Status": 46, "Conclusion": 46}, rows)


def lapsed_table(lapsed: Iterable[Lapsed]) -> Table:
    rows = [
        (
            old.sentence,
            old.decision.verdict,
            old.decision.note,
            old.decision.stamp.who,
            old.decision.stamp.when,
        )
        for old in lapsed
    ]
    columns = {"Finding": 44, "Verdict": 15, "Note": 40, "By": 16, "When": 21}
    return Table("No longer applying", columns, rows)


def history_table(review: Review) -> Table:
    rows = [
        (n, entry.stamp.when, entry.stamp.who, str(entry), note_of(entry)) for n, entry in enumerate(review.history, 1)
    ]
    return Table("History", {"No.": 5, "When": 21, "Who": 16, "What": 40, "Note": 50}, rows)
