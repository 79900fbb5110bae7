"""The controls in a working paper and a workbook: every one of them, whether it passed or not."""

from collections.abc import Iterator

from ocalign_core.audit.amounts import Amounts, own_amounts
from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.overview import reconcile_controls
from ocalign_core.controls.outcome import LABELS, OUTCOMES, ControlResult
from ocalign_core.controls.statements import statement, title
from ocalign_core.report.blocks import Block, Heading, Paragraph
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.review import Review
from ocalign_core.support.wording import counted, day, listed

METHOD = (
    "Each control is tested once on every document of its population. A document is not testable where the log lacks "
    "a value that the control needs, and open where its deadline has not run out. A control did not arise where its "
    "step never happened. Equal times, and steps within a day for which only the date is known, never violate an "
    "order, unless the log numbers them in sequence."
)
_COUNTS = {"Population": 14, **dict(zip(LABELS.values(), (11, 12, 12, 9, 11), strict=True))}


def controls_summary(audit: Audit) -> str:
    """Such as: 8 controls: 3 passed and 5 violated."""
    standings = reconcile_controls(audit)
    parts = [f"{part.count:,} {part.label}" for part in standings.parts if part.count]
    return f"{counted(standings.total.count, 'control')}: {listed(parts)}."


def conclusion(result: ControlResult, review: Review) -> str:
    """What the test showed, and what the review made of it."""
    if not result.violated:
        return result.conclusion
    tally = review.tally(result.findings)
    if tally["accepted"] == len(result.violated):
        return "No exception: every violation was accepted"
    verdicts = [f"{tally['accepted']:,} accepted"] * bool(tally["accepted"])
    verdicts += [f"{tally['open']:,} to review"] * bool(tally["open"])
    if tally["exception"]:
        return f"Failed: {', '.join([counted(tally['exception'], 'exception'), *verdicts])}"
    return f"Violated: {', '.join(verdicts)}"


def amounts_by_control(analysis: Analysis) -> dict[str, Amounts]:
    """The control's own amounts, or else those by which the findings are ranked."""
    groups = [ranked for ranked in analysis.groups if ranked.group.kind == "violation"]
    return {r.group.subject: own_amounts(analysis.audit, r.group) or r.amounts for r in groups}


def controls_section(analysis: Analysis, review: Review) -> Iterator[Block]:
    audit, amounts = analysis.audit, amounts_by_control(analysis)
    if not audit.control_results:
        return
    yield Heading("Controls")
    caption = f"{controls_summary(audit)} The amount is that of the violated documents, which controls can share."
    rows: list[tuple[Cell, ...]] = [
        (
            f"{r.control.id}\n{title(r.control)}",
            *_counts(r),
            amounts.get(r.control.id, Amounts()).sum,
            conclusion(r, review).replace(": ", ":\n").replace(", ", ",\n") if r.violated else r.conclusion,
        )
        for r in audit.control_results
    ]
    yield Table("Controls", {"Control": 23, **_COUNTS, "Amount": 17, "Conclusion": 19}, rows, caption).without_blanks()
    rules = [
        (r.control.id, "\n".join([statement(r.control), *_remarks(r, amounts)]), r.control.risk)
        for r in audit.control_results
    ]
    yield Table("Rules", {"Control": 11, "What was tested": 62, "Risk": 38}, rules).without_blanks()
    if shared := _shared(audit):
        yield Paragraph(" ".join(f"{name}: {value}." for name, value in shared))


def controls_sheets(analysis: Analysis, review: Review) -> list[Table]:
    """The controls, and every document that is left for other procedures."""
    results, amounts = analysis.audit.control_results, amounts_by_control(analysis)
    rows: list[tuple[Cell, ...]] = [
        (
            *(r.control.id, title(r.control)),
            *_counts(r),
            amounts.get(r.control.id, Amounts()).sum,
            *(conclusion(r, review), statement(r.control), r.control.risk, " ".join(_remarks(r, amounts))),
        )
        for r in results
    ]
    words = {"Conclusion": 36, "What was tested": 90, "Risk": 50, "Remarks": 60}
    untested = (row for result in results for row in _unsettled(result))
    return [
        Table("Controls", {"Control": 10, "Title": 50, **dict.fromkeys(_COUNTS, 14), "Amount": 16, **words}, rows),
        Table("Untested", {"Control": 10, "Document": 22, "Outcome": 18, "Why": 100}, untested),
    ]


def settings_for_all(audit: Audit) -> Table:
    return Table(
        "Controls", {}, [("Result", controls_summary(audit)), *_shared(audit)] if audit.control_results else []
    )


def _counts(result: ControlResult) -> tuple[int, ...]:
    return result.population, *(len(result.documents(outcome)) for outcome in OUTCOMES)


def _unsettled(result: ControlResult) -> Iterator[tuple[Cell, ...]]:
    for outcome in ("not_testable", "open"):
        yield from ((result.control.id, d, LABELS[outcome], result.reasons[d]) for d in result.documents(outcome))
    why = "It passed only because equal times never violate an order."
    yield from ((result.control.id, document, "Order not known", why) for document in result.on_equal_times)


def _remarks(result: ControlResult, amounts: dict[str, Amounts]) -> Iterator[str]:
    yield from result.remarks
    if tied := len(result.on_equal_times):
        yield f"{counted(tied, 'document')} passed only because equal times never violate an order."
    if both := sum(bool(finding.moves) for finding in result.findings):
        yield f"The net sees {both:,} of the violations too. They are counted here only."
    if (own := amounts.get(result.control.id)) and own.caveat:
        yield own.caveat


def _shared(audit: Audit) -> list[tuple[str, str]]:
    controls = audit.controls
    stated = {
        "Users that are programs, and are left out": "; ".join(controls.system_users),
        "Values that count as blank": "; ".join(controls.unknown_values),
        "Steps that the log may lack": "; ".join(controls.optional_steps),
        "Deadlines are judged as of": day(controls.as_of) if controls.as_of else "",
    }
    return [(name, value) for name, value in stated.items() if value]
