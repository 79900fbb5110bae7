"""The object-centric event log."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.log.account import Account

Value: TypeAlias = str | int | float | bool


class Attribute(Struct, frozen=True, gc=False):
    """A named value. On an object, `time` says since when it holds."""

    name: str
    value: Value
    time: datetime | None = None


class Event(Struct, frozen=True, gc=False):
    """An activity that happened to some distinct objects, at a time that has a zone.

    With `whole_day` only the date is known, and `time` is the start of that day. `sequence` orders events whose times
    do not.
    """

    id: str
    activity: str
    time: datetime
    objects: tuple[str, ...]
    attributes: tuple[Attribute, ...] = ()
    whole_day: bool = False
    sequence: int | None = None


class Link(Struct, frozen=True, gc=False):
    """Two objects that the log relates without an event."""

    source: str
    target: str
    qualifier: str = ""


class SourceRow(Struct, frozen=True, gc=False):
    """A row of an input table: its file or sheet, and its number as a spreadsheet shows it."""

    table: str
    number: int


class EventLog(Struct, frozen=True):
    """Events in time order, equal times by sequence or else in file order, and the type of every object that they name.

    `links` are distinct. They may reach `eventless` objects, such as a vendor's master record, which are given with
    type and attributes. `sources` holds, by event id, the rows of tables that an event was made from.
    """

    events: tuple[Event, ...]
    object_types: Mapping[str, str]
    object_attributes: Mapping[str, tuple[Attribute, ...]] = {}
    account: Account = Account()
    links: tuple[Link, ...] = ()
    sources: Mapping[str, tuple[SourceRow, ...]] = {}
    eventless: Mapping[str, tuple[str, tuple[Attribute, ...]]] = {}

    def events_by_object(self) -> dict[str, list[Event]]:
        events: dict[str, list[Event]] = {o: [] for o in self.object_types}
        for event in self.events:
            for o in event.objects:
                events[o].append(event)
        return events

    def widened(self) -> "EventLog":
        """With the eventless objects among the others, for whoever follows links."""
        if not self.eventless:
            return self
        types = {o: kind for o, (kind, _) in self.eventless.items()}
        attributes = {o: own for o, (_, own) in self.eventless.items() if own}
        return replace(
            self,
            object_types={**self.object_types, **types},
            object_attributes={**self.object_attributes, **attributes},
        )
