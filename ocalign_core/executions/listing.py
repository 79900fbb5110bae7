"""The executions that a query leaves, in order and, if wanted, grouped by variant."""

from collections.abc import Callable, Container, Mapping, Sequence
from operator import attrgetter
from typing import Any, Literal, TypeAlias

from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.executions.catalog import Catalog, Entry
from ocalign_core.executions.query import Query, matching

Column: TypeAlias = Literal["name", "start", "events", "objects", "cost", "fitness", "status"]

# From what needs no attention to what needs most.
STANDINGS: tuple[Standing, ...] = ("conforming", "still open", "undetermined", "deviating", "without alignment")

_RESULT_KEYS: dict[str, Callable[[Alignment], Any]] = {
    "cost": attrgetter("cost"),
    "fitness": attrgetter("fitness"),
    "status": lambda alignment: STANDINGS.index(alignment.standing),
}


class Order(Struct, frozen=True):
    """Equal figures keep log order. Executions without a value come last, in either direction."""

    column: Column = "start"
    descending: bool = False

    @property
    def needs_results(self) -> bool:
        return self.column in _RESULT_KEYS


class Group(Struct, frozen=True, gc=False):
    """The listed executions of one variant. Variant 1 is the log's most frequent.

    `outcomes` has one result of each status and cost among them, and None if any has no result. Dates can make them
    differ, and so can the time limit.
    """

    variant: int
    entries: list[Entry]
    outcomes: list[Alignment | None]


class Listing(Struct, frozen=True):
    """`positions` indexes `entries` by id. `groups`, if asked for, cuts `entries` into consecutive parts."""

    entries: Sequence[Entry] = ()
    positions: Mapping[str, int] = {}
    groups: Sequence[Group] | None = None


def variant_numbers(catalog: Catalog, any_order: bool = False) -> dict[str, int]:
    """The number of each execution's variant."""
    from ocalign_core.log.variants import variants

    found = variants([entry.execution for entry in catalog.entries], any_order=any_order)
    return {execution.id: number for number, variant in enumerate(found, 1) for execution in variant.executions}


def listing_of(
    catalog: Catalog,
    alignments: Mapping[str, Alignment],
    query: Query,
    order: Order,
    variants: Mapping[str, int] | None = None,
    blamed: Mapping[str, Container[str]] | None = None,
) -> Listing:
    """Groups follow their first entries or, when ordered by name, their numbers."""
    entries: Sequence[Entry] = catalog.by_name if order.column == "name" else catalog.entries
    entries = _ordered(matching(entries, alignments, query, blamed or {}), alignments, order)
    groups = None
    if variants is not None:
        members: dict[int, list[Entry]] = {}
        for entry in entries:
            members.setdefault(variants[entry.id], []).append(entry)
        numbers = sorted(members, reverse=order.descending) if order.column == "name" else members
        groups = [Group(number, members[number], _outcomes(members[number], alignments)) for number in numbers]
        entries = [entry for group in groups for entry in group.entries]
    return Listing(entries, {entry.id: position for position, entry in enumerate(entries)}, groups)


def _outcomes(entries: list[Entry], alignments: Mapping[str, Alignment]) -> list[Alignment | None]:
    results = (alignments.get(entry.id) for entry in entries)
    return list({r and (r.status, r.cost, bool(r.pending_steps)): r for r in results}.values())


def _ordered(entries: Sequence[Entry], alignments: Mapping[str, Alignment], order: Order) -> Sequence[Entry]:
    """The catalog has them by name and by start. The other columns take few values, so buckets sort them."""
    if order.column in ("name", "start"):
        return entries[::-1] if order.descending else entries
    if order.needs_results:
        of_result = _RESULT_KEYS[order.column]
        values = [of_result(alignments[entry.id]) if entry.id in alignments else None for entry in entries]
    else:
        values = [getattr(entry, order.column) for entry in entries]
    buckets: dict[Any, list[Entry]] = {}
    for entry, value in zip(entries, values, strict=True):
        buckets.setdefault(value, []).append(entry)
    without = buckets.pop(None, [])
    return [entry for value in sorted(buckets, reverse=order.descending) for entry in buckets[value]] + without
