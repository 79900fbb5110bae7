"""What `ocalign align` prints: a progress bar while it works, and a summary at the end."""

import sys
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from time import monotonic

from ocalign_core.alignment.alignment import Alignment, Standing, standing_of
from ocalign_core.alignment.reordering import NOT_KNOWN, reordered_objects
from ocalign_core.alignment.scope import Population
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.standings import Words
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group, group_findings, unproven
from ocalign_core.support.wording import counted, listed

BAR, MOST_LINES = 30, 8


def with_progress(results: Iterable[list[Alignment]], total: int) -> Iterator[Alignment]:
    """The bar goes to standard error, and only to a terminal."""
    done, drawn, shown = 0, 0.0, sys.stderr.isatty()

    def draw() -> None:
        filled = BAR * done // max(1, total)
        bar = "#" * filled + "." * (BAR - filled)
        print(f"\rAligning [{bar}] {done:,} of {total:,}", end="", file=sys.stderr, flush=True)

    if shown:
        draw()
    for alignments in results:
        yield from alignments
        done += len(alignments)
        if shown and (done == total or monotonic() - drawn > 0.1):
            drawn = monotonic()
            draw()
    if shown:
        print(file=sys.stderr)


def summary(
    population: Population,
    settings: Settings,
    alignments: Sequence[Alignment],
    findings: Collection[Finding] | None,
    words: Mapping[Standing, Words],
) -> Iterator[str]:
    """`findings` is None where they were not asked for."""
    events = sum(len(execution.events) for execution in population.executions)
    yield f"Aligned {counted(events, 'event')} in {counted(len(alignments), 'execution')}."
    left_out = [
        counted(count, noun) + why
        for count, noun, why in (
            (population.events_outside, "event", " outside the net's object types"),
            (population.objects_outside, "object", " of other types"),
            (population.events_ignored, "ignored event", ""),
            (population.links_ignored, "ignored link", ""),
        )
        if count
    ]
    if left_out:
        yield f"Left out: {listed(left_out, 4)}."
    accused = {name for finding in findings or () for name in finding.executions}
    standings = Counter(standing_of(alignment, alignment.execution in accused) for alignment in alignments)
    yield from _table((standings[standing], own.label) for standing, own in words.items() if standings[standing])
    statuses = Counter(alignment.status for alignment in alignments)
    yield f"{_total(alignments)} ({', '.join(f'{count:,} {status}' for status, count in sorted(statuses.items()))})."
    by_id = {alignment.execution: alignment for alignment in alignments}
    if settings.equal_times == "any-order" and (tied := reordered_objects(population.executions, by_id)):
        yield f"Order not known for {counted(len(tied), 'document')} ({listed(tied)}); --xlsx lists all.\n{NOT_KNOWN}"
    if findings is not None:
        yield from _largest(group_findings(findings))
    elif any(alignment.cost for alignment in alignments):
        yield from _deviating_moves(alignments)
        yield "For the findings, add --xlsx or --csv, or leave out --json."
    unexplained = [alignment for alignment in alignments if alignment.reason]
    if unexplained:
        yield "\nWithout a result:"
        executions = {execution.id: execution for execution in population.executions}
        yield from (f"  {executions[a.execution].lead}: {a.reason}" for a in unexplained[:MOST_LINES])
        if len(unexplained) > MOST_LINES:
            yield f"  and {len(unexplained) - MOST_LINES:,} more; --json lists all"


def _largest(groups: Sequence[Group]) -> Iterator[str]:
    if groups:
        yield "\nFindings:"
        yield from _table((len(g.findings), g.title + unproven(g.findings)) for g in groups[:MOST_LINES])
        if len(groups) > MOST_LINES:
            yield f"  and {counted(len(groups) - MOST_LINES, 'other group')}; --xlsx or --csv lists every finding"


def _deviating_moves(alignments: Sequence[Alignment]) -> Iterator[str]:
    """These are quick to count, but are no findings: a late step is two of them."""
    words = {"log": "happened but not allowed there", "model": "expected but missing there"}
    deviating = [alignment for alignment in alignments if alignment.cost]
    moves = Counter([(m.activity, m.kind) for a in deviating for m in a.moves if m.kind != "sync" and m.activity])
    counts = Counter({f"{activity}: {words[kind]}": count for (activity, kind), count in moves.items()})
    counts.update(f"{kind}: an object is missing" for a in deviating for kind in a.added_objects.values())
    rows = sorted(((count, text) for text, count in counts.items()), key=lambda row: (-row[0], row[1]))
    bounded = sum(alignment.status != "optimal" for alignment in deviating)
    yield f"\nDeviations (not proven in {counted(bounded, 'execution')}):" if bounded else "\nDeviations:"
    yield from _table(rows[:MOST_LINES])
    if len(rows) > MOST_LINES:
        yield f"  and {counted(len(rows) - MOST_LINES, 'other kind')}"


def _table(rows: Iterable[tuple[int, str]]) -> Iterator[str]:
    return (f"{count:>9,}  {text}" for count, text in rows)


def _total(alignments: Sequence[Alignment]) -> str:
    """A sum that is not proven is not stated as one."""
    bound = sum(alignment.lower_bound or 0 for alignment in alignments)
    cost = sum(alignment.cost or 0 for alignment in alignments)
    statuses = {alignment.status for alignment in alignments}
    if "unsolved" in statuses or ("no-alignment" in statuses and not cost):
        return f"Total cost not known, but at least {bound:,}" if bound else "Total cost not known"
    return f"Total cost {cost:,}" if cost == bound else f"Total cost between {bound:,} and {cost:,}"
