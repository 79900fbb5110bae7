"""Reading a log in a worker process, and bringing it to the window. The worker imports this, so it has no Qt."""

import gc
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from msgspec import Struct

from ocalign_core.errors import InputError
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.reader import LogFile
from ocalign_core.formats.logs.tables.preview import TableSample, sample_of
from ocalign_core.formats.logs.tables.proposal import convention
from ocalign_core.log.account import Account
from ocalign_core.log.event_log import Attribute, Event, EventLog

T = TypeVar("T")

_PART = 2000
_READING = 0.8
"""The share of the progress bar before the log is sent."""


class Part(Struct, frozen=True):
    """A piece of a log, small enough to be taken in without holding up the window."""

    done: float
    events: list[Event] = []
    object_types: list[tuple[str, str]] = []
    object_attributes: list[tuple[str, tuple[Attribute, ...]]] = []


class Assembly:
    """Puts the parts together again."""

    def __init__(self) -> None:
        self._events: list[Event] = []
        self._types: dict[str, str] = {}
        self._attributes: dict[str, tuple[Attribute, ...]] = {}

    def add(self, part: Part) -> None:
        self._events += part.events
        self._types.update(part.object_types)
        self._attributes.update(part.object_attributes)

    def log(self, account: Account) -> EventLog:
        return EventLog(tuple(self._events), self._types, self._attributes, account)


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
    for types in _batches(log.object_types.items()):
        progress(Part(_READING, object_types=types))
    for attributes in _batches(log.object_attributes.items()):
        progress(Part(_READING, object_attributes=attributes))
    for n, events in enumerate(_batches(log.events)):
        progress(Part(_READING + (1 - _READING) * n * _PART / len(log.events), events))
    return log.account


def read_sample(path: str, options: ReadOptions) -> TableSample:
    """The sample of a file that is known to be a table, from another sheet or in another encoding."""
    table = LogFile(path, options).table
    if table is None:
        raise InputError("the file has changed, and is no longer a table. Open it again", path)
    return sample_of(table, options.object_types)


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    return iter(lambda: list(islice(rest, _PART)), [])
