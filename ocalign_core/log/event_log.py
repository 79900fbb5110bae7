"""The object-centric event log."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.log.account import Account

Value: TypeAlias = str | int | float | bool


class Attribute(Struct, frozen=True, gc=False):
    """A named value. On an object, `time` says since when it holds."""

    name: str
    value: Value
    time: datetime | None = None


class Event(Struct, frozen=True, gc=False):
    """An activity that happened to some distinct objects, at a time that has a zone."""

    id: str
    activity: str
    time: datetime
    objects: tuple[str, ...]
    attributes: tuple[Attribute, ...] = ()


class EventLog(Struct, frozen=True):
    """Events in time order, equal times in file order, and the type of every object that they name."""

    events: tuple[Event, ...]
    object_types: Mapping[str, str]
    object_attributes: Mapping[str, tuple[Attribute, ...]] = {}
    account: Account = Account()
