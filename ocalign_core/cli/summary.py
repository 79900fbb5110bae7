"""What `ocalign align` prints: a progress bar while it works, and a summary at the end."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from time import monotonic
from typing import get_args

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.alignment.scope import Population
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
    population: Population, alignments: Sequence[Alignment], findings: list[tuple[int, str]] | None
) -> Iterator[str]:
    """`findings` holds the size and title of each group. Without it, the deviating moves are counted."""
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
    standings = Counter(alignment.standing for alignment in alignments)
    yield from _table((standings[standing], standing) for standing in get_args(Standing) if standings[standing])
    statuses = Counter(alignment.status for alignment in alignments)
    cost = sum(alignment.cost or 0 for alignment in alignments)
    yield f"Total cost {cost:,} ({', '.join(f'{count:,} {status}' for status, count in sorted(statuses.items()))})."
    if findings is None:
        yield from _top("Deviations", _deviations(alignments), "--xlsx or --csv lists every finding")
    else:
        yield from _top("Findings", findings, "the file lists all")
    unexplained = [alignment for alignment in alignments if alignment.reason]
    if unexplained:
        yield "\nWithout a result:"
        executions = {execution.id: execution for execution in population.executions}
        yield from (f"  {executions[a.execution].lead}: {a.reason}" for a in unexplained[:MOST_LINES])
        if len(unexplained) > MOST_LINES:
            yield f"  and {len(unexplained) - MOST_LINES:,} more; --json lists all"


def _deviations(alignments: Sequence[Alignment]) -> list[tuple[int, str]]:
    words = {"log": "happened but not allowed there", "model": "expected but missing there"}
    deviating = [alignment for alignment in alignments if alignment.cost]
    moves = Counter([(m.activity, m.kind) for a in deviating for m in a.moves if m.kind != "sync" and m.activity])
    added = Counter(kind for alignment in deviating for kind in alignment.added_objects.values())
    rows = [(count, f"{activity}: {words[kind]}") for (activity, kind), count in moves.items()]
    return rows + [(count, f"{kind}: an object is missing") for kind, count in added.items()]


def _top(title: str, rows: list[tuple[int, str]], where: str) -> Iterator[str]:
    if rows:
        yield f"\n{title}:"
        yield from _table(sorted(rows, key=lambda row: (-row[0], row[1]))[:MOST_LINES])
        if len(rows) > MOST_LINES:
            yield f"  and {counted(len(rows) - MOST_LINES, 'other kind')}; {where}"


def _table(rows: Iterable[tuple[int, str]]) -> Iterator[str]:
    return (f"{count:>9,}  {text}" for count, text in rows)
