"""The tables that the working paper and the workbook share."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.audit.overview import Overview, Reconciliation
from ocalign_core.audit.ranking import RankedGroup
from ocalign_core.review.entries import ROLES, note_of
from ocalign_core.review.review import Review
from ocalign_core.support.wording import counted, moment
from ocalign_core.version import __version__

# A float is an amount. None is an empty cell.
Cell: TypeAlias = str | int | float | datetime | None


class Table(Struct, frozen=True):
    """`columns` maps each heading to its width in characters. `rows` may be a generator, to be read once."""

    title: str
    columns: dict[str, int]
    rows: Iterable[tuple[Cell, ...]]
    caption: str = ""
    ends_in_total: bool = False


def inputs_table(audit: Audit) -> Table:
    files = {file.role: file for file in audit.inputs}
    rows: list[tuple[Cell, ...]] = []
    for role in ("log", "net"):
        if file := files.get(role):
            rows += [(role.capitalize(), f"{file.name}, {counted(file.size, 'byte')}"), ("SHA-256", file.sha256)]
        else:
            rows.append(
                (role.capitalize(), "No hash: it was made or changed in the program, or its file was not at hand")
            )
    if audit.log.account.mapping:
        rows.append(("Columns read as", audit.log.account.mapping))
    rows += [("Program", f"OCAlign {__version__}"), ("Digest of the results", audit.digest)]
    return Table("Inputs", {"Input": 24, "Detail": 80}, rows)


def settings_table(audit: Audit) -> Table:
    settings = audit.settings
    ignored = [
        f"“{r.activity}”" if r.object_type is None else f"{r.object_type} at “{r.activity}”" for r in settings.ignore
    ]
    costs = [f"“{activity}” recorded but not allowed: {cost}" for activity, cost in settings.log_costs.items()]
    costs += [f"“{activity}” expected but missing: {cost}" for activity, cost in settings.model_costs.items()]
    limit = f"at most {settings.time_limit:g} s per execution" if settings.time_limit < math.inf else "no time limit"
    rows = [
        ("Object types", ", ".join(audit.net.object_types)),
        ("Cost per object", "; ".join([*costs, "otherwise 1" if costs else "1 for every deviating step"])),
        ("Ignored", "; ".join(ignored) or "nothing"),
        ("Renamed", "; ".join(f"“{old}” to “{new}”" for old, new in settings.rename.items()) or "nothing"),
        ("May still be open", f"if active on or after {moment(t)}" if (t := settings.open_since) else "no object"),
        (
            "May have begun earlier",
            f"if first seen before {moment(t)}" if (t := settings.started_before) else "no object",
        ),
        ("Missing objects", "added if needed" if settings.missing_objects == "if-needed" else "never added"),
        ("Engine", f"{settings.engine}, {limit}"),
    ]
    return Table("Settings", {"Setting": 24, "Value": 80}, rows)


def reconciliation_table(reconciliation: Reconciliation) -> Table:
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


def documents_table(audit: Audit) -> Table:
    """What a ledger can be agreed to. One execution may hold many documents, so its rate says little about them."""
    examined = Counter(kind for execution in audit.executions.values() for kind in execution.object_types.values())
    named = Counter(audit.log.object_types[o] for o in {o for f in audit.findings.values() for o in f.objects})
    rows = [(kind, count, f"{named[kind]:,} named in a finding") for kind, count in sorted(examined.items())]
    return Table("Documents", {"Documents in the executions": 30, "Number": 12, "Of these": 62}, rows)


def remarks_table(audit: Audit, overview: Overview) -> Table:
    """What was repaired, left out or assumed on the way from the rows to the executions."""
    rows = [("Reading", text) for text in overview.rows.total.details]
    for label in ("outside the net's types", "ignored"):
        rows += [(label.capitalize(), text) for text in overview.rows.part(label).details]
    if links := audit.population.links_ignored:
        rows.append(("Ignored", f"{counted(links, 'link')} between an object and an event that was kept"))
    if earlier := sum(bool(alignment.earlier_steps) for alignment in audit.alignments.values()):
        rows.append(("Cut-off", f"{counted(earlier, 'execution')} taken to have begun before the extract"))
    if cut := overview.cut_off.count:
        where = "in the first or last tenth of the period, where what is missing may lie outside the extract"
        rows.append(("Cut-off", f"{counted(cut, 'finding')} {where}"))
    return Table("Remarks", {"Remarks": 30, "Detail": 74}, rows)


def groups_table(groups: list[RankedGroup], review: Review, amount: str | None) -> Table:
    columns = {"No.": 5, "Group": 38, "Findings": 10, "Objects": 10, **({f"Sum of {amount}": 16} if amount else {})}
    rows = []
    for ranked in groups:
        group, tally = ranked.group, review.tally(ranked.group.findings)
        sizes = (len(group.findings), len(group.objects), *([ranked.amounts.total] if amount else []))
        rows.append((ranked.rank, group.title, *sizes, tally["open"], tally["accepted"], tally["exception"]))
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


def lapsed_table(audit: Audit, review: Review) -> Table:
    rows = [
        (
            old.key,
            old.sentence,
            old.decision.verdict,
            old.decision.note,
            old.decision.stamp.who,
            old.decision.stamp.when,
        )
        for old in review.lapsed(audit)
    ]
    columns = {"Finding id": 24, "Finding": 44, "Verdict": 13, "Note": 22, "By": 16, "When": 21}
    return Table("No longer applying", columns, rows)


def history_table(review: Review) -> Table:
    rows = [
        (n, entry.stamp.when, entry.stamp.who, str(entry), note_of(entry)) for n, entry in enumerate(review.history, 1)
    ]
    return Table("History", {"No.": 5, "When": 21, "Who": 16, "What": 44, "Note": 32}, rows)
