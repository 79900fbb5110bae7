"""The executions that a query leaves, in order and, if wanted, grouped by variant."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any, Literal, TypeAlias

from msgspec import Struct

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.browsing.catalog import Catalog, Entry
from ocalign_core.browsing.query import Query, matching

Column: TypeAlias = Literal["name", "start", "events", "objects", "cost", "fitness", "status"]

# From what needs no attention to what needs most.
STANDINGS: tuple[Standing, ...] = ("conforming", "still open", "undetermined", "deviating", "without alignment")

_ENTRY_KEYS = {"name": "name_key", "start": "rank", "events": "events", "objects": "objects"}
_RESULT_KEYS: dict[str, Callable[[Alignment], Any]] = {
    "cost": attrgetter("cost"),
    "fitness": attrgetter("fitness"),
    "status": lambda alignment: STANDINGS.index(alignment.standing),
}


class Order(Struct, frozen=True):
    """Ties keep log order. Executions without a value come last, in either direction."""

    column: Column = "start"
    descending: bool = False

    @property
    def needs_results(self) -> bool:
        return self.column in _RESULT_KEYS


class Group(Struct, frozen=True, gc=False):
    """The listed executions of one variant. Variant 1 is the log's most frequent."""

    variant: int
    entries: list[Entry]


class Listing(Struct, frozen=True):
    """`groups` is None unless grouping was asked for."""

    entries: Sequence[Entry] = ()
    groups: Sequence[Group] | None = None


def variant_numbers(catalog: Catalog) -> dict[str, int]:
    """The number of each execution's variant."""
    from ocalign_core.log.variants import variants

    found = variants([entry.execution for entry in catalog.entries])
    return {execution.id: number for number, variant in enumerate(found, 1) for execution in variant.executions}


def listing_of(
    catalog: Catalog,
    alignments: Mapping[str, Alignment],
    query: Query,
    order: Order,
    variants: Mapping[str, int] | None = None,
) -> Listing:
    """Groups follow their first entries or, when ordered by name, their numbers."""
    entries = _ordered(matching(catalog.entries, alignments, query), alignments, order)
    if variants is None:
        return Listing(entries)
    members: dict[int, list[Entry]] = {}
    for entry in entries:
        members.setdefault(variants[entry.id], []).append(entry)
    numbers = sorted(members, reverse=order.descending) if order.column == "name" else members
    return Listing(entries, [Group(number, members[number]) for number in numbers])


def _ordered(entries: Sequence[Entry], alignments: Mapping[str, Alignment], order: Order) -> list[Entry]:
    if not order.needs_results:
        return sorted(entries, key=attrgetter(_ENTRY_KEYS[order.column]), reverse=order.descending)
    key = _RESULT_KEYS[order.column]
    # Results take few distinct values, so buckets beat a sort, and never hold the interpreter lock for long.
    buckets: dict[Any, list[Entry]] = {}
    for entry in entries:
        alignment = alignments.get(entry.id)
        buckets.setdefault(None if alignment is None else key(alignment), []).append(entry)
    without = buckets.pop(None, [])
    return [entry for value in sorted(buckets, reverse=order.descending) for entry in buckets[value]] + without
