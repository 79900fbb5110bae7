"""Reading a log in a worker process, and bringing it to the window. The worker imports this, so it has no Qt."""

import gc
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from msgspec import Struct

from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.reader import LogFile
from ocalign_core.formats.logs.tables.preview import TableSample, sample_of
from ocalign_core.formats.logs.tables.proposal import convention
from ocalign_core.log.account import Account
from ocalign_core.log.event_log import Attribute, Event, EventLog
from ocalign_core.support.errors import InputError

T = TypeVar("T")

_PART_VALUES = 10_000
_READING = 0.6
"""The share of the progress bar before the log is sent."""


class Part(Struct, frozen=True):
    """Some events, object types or object attributes, packed until the window has a moment for them."""

    done: float
    packed: bytes


class Assembly:
    """Puts the parts together again, in steps that are too short to hold up the window."""

    def __init__(self) -> None:
        self.waiting: deque[Part] = deque()
        self._events: list[Event] = []
        self._types: dict[str, str] = {}
        self._attributes: dict[str, tuple[Attribute, ...]] = {}

    def step(self) -> float:
        """Take in one waiting part, and return the share that is done."""
        part = self.waiting.popleft()
        events, types, attributes = pickle.loads(part.packed)  # from our own worker, never from a file
        self._events += events
        self._types.update(types)
        self._attributes.update(attributes)
        gc.collect(0)  # left to the next regular collection, the parts would add up to a long pause
        return part.done

    def log(self, account: Account) -> EventLog:
        events = tuple(self._events)
        gc.freeze()
        gc.unfreeze()  # together they make the events old, so that no young collection walks them all
        return EventLog(events, self._types, self._attributes, account)


def read_in_parts(
    path: str, options: ReadOptions, review: bool, progress: Callable[[float | Part], None]
) -> Account | TableSample:
    """Send the log through `progress` and return its account. With `review`, a plain table gives its sample instead."""
    gc.disable()  # this process ends with the call
    file = LogFile(path, options, lambda done: progress(_READING * done))
    if review and file.table and not convention(file.table):
        return sample_of(file.table, options.object_types)
    log = file.read()
    del file
    sent, total = 0, len(log.events) + len(log.object_types) + len(log.object_attributes)

    def send(*lists: Sequence[object]) -> None:
        nonlocal sent
        sent += sum(map(len, lists))
        progress(Part(_READING + (1 - _READING) * sent / total, pickle.dumps(lists, pickle.HIGHEST_PROTOCOL)))

    for types in _batches(log.object_types.items(), lambda _: 2):
        send([], types, [])
    for attributes in _batches(log.object_attributes.items(), lambda item: 1 + len(item[1])):
        send([], [], attributes)
    for events in _batches(log.events, lambda event: 3 + len(event.objects) + len(event.attributes)):
        send(events, [], [])
    return log.account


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
