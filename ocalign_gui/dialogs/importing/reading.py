"""Reading a log in a worker process, and bringing it to the window. The worker imports this, so it has no Qt."""

import gc
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.reader import LogFile
from ocalign_core.formats.logs.tables.preview import TableSample, sample_of
from ocalign_core.formats.logs.tables.proposal import convention
from ocalign_core.log.account import Account
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link
from ocalign_core.log.sources import Sources
from ocalign_core.support.errors import InputError

if TYPE_CHECKING:
    from ocalign_core.formats.logs.extracts.draft import Draft

T = TypeVar("T")

_PART_VALUES = 10_000
_READING = 0.6
"""The share of the progress bar before the log is sent."""


class Part(Struct, frozen=True):
    """Some entries of one of the log's fields, packed until the window has a moment for them."""

    done: float
    packed: bytes


class Assembly:
    """Puts the parts together again, in steps that are too short to hold up the window."""

    def __init__(self) -> None:
        self.waiting: deque[Part] = deque()
        self._events: list[Event] = []
        self._types: dict[str, str] = {}
        self._attributes: dict[str, tuple[Attribute, ...]] = {}
        self._links: list[Link] = []
        self._eventless: dict[str, tuple[str, tuple[Attribute, ...]]] = {}
        self._sources = Sources([], [], ())

    def step(self) -> float:
        """Take in one waiting part, and return the share that is done."""
        part = self.waiting.popleft()
        match pickle.loads(part.packed):  # from our own worker, never from a file
            case "events", events:
                self._events += events
            case "types", types:
                self._types.update(types)
            case "attributes", attributes:
                self._attributes.update(attributes)
            case "links", links:
                self._links += links
            case "eventless", objects:
                self._eventless.update(objects)
            case "sources", rows:
                positions, tables, numbers = zip(*rows, strict=True)
                self._sources.events.extend([self._events[n].id for n in positions])
                self._sources.tables.extend(tables)
                self._sources.numbers.extend(numbers)
        gc.collect(0)  # left to the next regular collection, the parts would add up to a long pause
        return part.done

    def log(self, account: Account) -> EventLog:
        events = tuple(self._events)
        gc.freeze()
        gc.unfreeze()  # together they make the events old, so that no young collection walks them all
        links = tuple(self._links)
        return EventLog(events, self._types, self._attributes, account, links, self._sources or {}, self._eventless)


def read_in_parts(
    path: str,
    options: ReadOptions,
    review: bool,
    progress: Callable[[float | Part], None],
    recipes: Mapping[str, str] | None = None,
) -> "Account | TableSample | Draft":
    """Send the log through `progress` and return its account.

    With `review`, a plain table gives its sample instead. So do tables without a recipe give a draft, unless OCAlign
    knows them and they have none among the user's earlier `recipes`.
    """
    gc.disable()  # this process ends with the call
    file = LogFile(path, replace(options, asking=review), lambda done: progress(_READING * done))
    if review and file.table and not convention(file.table):
        return sample_of(file.table, options.object_types)
    if review and file.extract and not options.recipe:
        from ocalign_core.formats.logs.extracts.draft import draft_of, signature
        from ocalign_core.formats.logs.extracts.presets import preset_for

        if signature(file.extract) in (recipes or ()) or not preset_for(file.extract):
            return draft_of(file.extract.sample(), remembered=recipes)
    log = file.read()
    del file
    sources = Sources.of(log.sources)
    parts = log.events, log.object_types, log.object_attributes, log.links, log.eventless, sources.events
    sent, total = 0, sum(map(len, parts))

    def send(field: str, items: Iterable[T], size: Callable[[T], int]) -> None:
        nonlocal sent
        for batch in _batches(items, size):
            sent += len(batch)
            packed = pickle.dumps((field, batch), pickle.HIGHEST_PROTOCOL)
            progress(Part(_READING + (1 - _READING) * sent / total, packed))

    send("types", log.object_types.items(), lambda _: 2)
    send("attributes", log.object_attributes.items(), lambda item: 1 + len(item[1]))
    send("events", log.events, lambda event: 3 + len(event.objects) + len(event.attributes))
    send("links", log.links, lambda _: 3)
    send("eventless", log.eventless.items(), lambda item: 2 + len(item[1][1]))
    if sources:  # by position, so that the window holds each id once
        positions = map({event.id: n for n, event in enumerate(log.events)}.__getitem__, sources.events)
        send("sources", zip(positions, sources.tables, sources.numbers, strict=True), lambda _: 1)
    return log.account


def read_draft(path: str, options: ReadOptions, progress: Callable[[float], None]) -> "Draft":
    """For editing the recipe in `options`."""
    from ocalign_core.formats.logs.extracts.draft import draft_of
    from ocalign_core.formats.logs.extracts.opening import extract_at

    return draft_of(extract_at(path, options, progress).sample(), options.recipe)


def read_sample(path: str, options: ReadOptions) -> TableSample:
    """The sample of a file that is known to be a table, from another sheet or in another encoding."""
    table = LogFile(path, options).table
    if table is None:
        raise InputError("the file has changed, and is no longer a table. Open it again", path)
    return sample_of(table, options.object_types)


def _batches(items: Iterable[T], size: Callable[[T], int]) -> Iterator[list[T]]:
    batch, values = [], 0
    for item in items:
        batch.append(item)
        values += size(item)
        if values >= _PART_VALUES:
            yield batch
            batch, values = [], 0
    if batch:
        yield batch
