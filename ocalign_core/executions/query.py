"""Which executions to list."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import date

from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment, Standing, standing_of
from ocalign_core.executions.catalog import Entry, natural_key


class Query(Struct, frozen=True, kw_only=True):
    """An execution is listed if it meets every condition that is set.

    `text` is part of an object id, in any letter case. `activity` happened or, with `deviating_there`, is named by a
    finding. `since` and `until` bound a period that the execution must overlap. A condition on results holds for
    no execution that lacks one.
    """

    text: str = ""
    standing: Standing | None = None
    min_cost: int | None = None
    max_cost: int | None = None
    activity: str | None = None
    deviating_there: bool = False
    object_type: str | None = None
    since: date | None = None
    until: date | None = None
    among: frozenset[str] | None = None

    @property
    def needs_findings(self) -> bool:
        return self.deviating_there or self.standing is not None

    @property
    def needs_results(self) -> bool:
        return (self.standing, self.min_cost, self.max_cost) != (None, None, None)


def matching(
    entries: Sequence[Entry], alignments: Mapping[str, Alignment], query: Query, blamed: Mapping[str, Container[str]]
) -> Sequence[Entry]:
    """`blamed` holds, for each execution that has findings, the activities that they name."""
    if query.among is not None:
        entries = [e for e in entries if e.id in query.among]
    if text := _folded(query.text):
        entries = [e for e in entries if text in e.text]
    if query.object_type is not None:
        entries = [e for e in entries if query.object_type in e.object_types]
    if query.since is not None:
        entries = [e for e in entries if e.last_day >= query.since]
    if query.until is not None:
        entries = [e for e in entries if e.first_day <= query.until]
    if query.deviating_there:
        entries = [e for e in entries if e.id in blamed and (query.activity is None or query.activity in blamed[e.id])]
    elif query.activity is not None:
        entries = [e for e in entries if query.activity in e.activities]
    if query.needs_results:
        entries = [
            e for e in entries if e.id in alignments and _result_matches(alignments[e.id], e.id in blamed, query)
        ]
    return entries


def _result_matches(alignment: Alignment, accused: bool, query: Query) -> bool:
    cost = alignment.cost
    if query.standing is not None and standing_of(alignment, accused) != query.standing:
        return False
    if query.min_cost is not None and (cost is None or cost < query.min_cost):
        return False
    return query.max_cost is None or (cost is not None and cost <= query.max_cost)


def found_objects(entries: Sequence[Entry], text: str) -> Iterator[tuple[str, str]]:
    """(execution id, object id) for each object whose id holds the text: whole ids first, then in list order."""
    if not (text := _folded(text)):
        return
    whole = f"\n{text}\n"
    for entry in [e for e in entries if whole in e.text]:
        yield from _named(entry, (o for o in entry.execution.object_types if o.casefold() == text))
    for entry in entries:
        yield from _named(entry, (o for o in entry.execution.object_types if text in o.casefold() != text))


def _named(entry: Entry, objects: Iterable[str]) -> list[tuple[str, str]]:
    return [(entry.id, o) for o in sorted(objects, key=natural_key)]


def _folded(text: str) -> str:
    return text.strip().casefold()
