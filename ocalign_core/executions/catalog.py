"""What a list needs to know of each execution, worked out once."""

import re
from collections.abc import Iterable
from datetime import date
from heapq import merge

from msgspec import Struct

from ocalign_core.log.execution import Execution

_NUMBER = re.compile(r"[0-9]+")
_RUN = 10_000


class Entry(Struct, frozen=True, gc=False):
    """`text` holds the object ids for searching, each between line breaks."""

    execution: Execution
    id: str
    lead: str
    events: int
    objects: int
    first_day: date
    last_day: date
    activities: frozenset[str]
    object_types: frozenset[str]
    text: str


class Catalog(Struct, frozen=True):
    """The entries in log order and by name, and the values that filters can offer."""

    entries: tuple[Entry, ...] = ()
    by_name: tuple[Entry, ...] = ()
    activities: tuple[str, ...] = ()
    object_types: tuple[str, ...] = ()
    period: tuple[date, date] | None = None


def catalog_of(executions: Iterable[Execution]) -> Catalog:
    shared: dict[frozenset[str], frozenset[str]] = {}  # most executions have the same few sets
    entries = []
    for execution in executions:
        events, types = execution.events, execution.object_types
        activities, kinds = frozenset([event.activity for event in events]), frozenset(types.values())
        entries.append(
            Entry(
                execution,
                execution.id,
                execution.lead,
                len(events),
                len(types),
                events[0].time.date(),
                events[-1].time.date(),
                shared.setdefault(activities, activities),
                shared.setdefault(kinds, kinds),
                "\n".join(["", *types, ""]).casefold(),
            )
        )
    if not entries:
        return Catalog()
    return Catalog(
        tuple(entries),
        _by_name(entries),
        tuple(sorted(set().union(*{entry.activities for entry in entries}), key=natural_key)),
        tuple(sorted(set().union(*{entry.object_types for entry in entries}), key=natural_key)),
        (min(entry.first_day for entry in entries), max(entry.last_day for entry in entries)),
    )


def _by_name(entries: list[Entry]) -> tuple[Entry, ...]:
    """In runs, since one big sort would hold the interpreter lock for long."""
    key = [natural_key(entry.lead) for entry in entries].__getitem__
    places = range(len(entries))
    runs = [sorted(places[start : start + _RUN], key=key) for start in places[::_RUN]]
    return tuple(entries[place] for place in merge(*runs, key=key))


def natural_key(name: str) -> str:
    """Sorts PO-9 before PO-10, whatever the letter case."""
    return _NUMBER.sub(lambda digits: digits[0].zfill(20), name.casefold())
