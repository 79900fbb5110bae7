"""A log as OCEL 2.0 sees it, whatever the format."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from ocalign_core.formats.logs.carried import carrying
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link

START = datetime(1970, 1, 1, tzinfo=UTC)
"""The standard's time for an attribute that holds from the start."""
_KINDS = {bool: "boolean", int: "integer", float: "float", str: "string"}


class Content:
    """`event_types` and `object_types` give the kind of each attribute, by type."""

    def __init__(self, log: EventLog) -> None:
        self.log = log.widened()
        self.events: list[Event] = [carrying(event, log.sources.get(event.id, ())) for event in log.events]
        self.event_types = _declared((event.activity, event.attributes) for event in self.events)
        self.object_types = _declared((type, own) for _, type, own, _ in self.objects())

    def objects(self) -> Iterator[tuple[str, str, tuple[Attribute, ...], list[Link]]]:
        """Each with its type, its attributes and its links."""
        links: dict[str, list[Link]] = {}
        for link in self.log.links:
            links.setdefault(link.source, []).append(link)
        for id, type in self.log.object_types.items():
            yield id, type, self.log.object_attributes.get(id, ()), links.get(id, [])


def _declared(holders: Iterable[tuple[str, tuple[Attribute, ...]]]) -> dict[str, dict[str, str]]:
    seen: dict[str, dict[str, set[str]]] = {}
    for name, attributes in holders:
        own = seen.setdefault(name, {})
        for attribute in attributes:
            own.setdefault(attribute.name, set()).add(_KINDS[type(attribute.value)])
    return {name: {attribute: _common(kinds) for attribute, kinds in own.items()} for name, own in seen.items()}


def _common(kinds: set[str]) -> str:
    return next(iter(kinds)) if len(kinds) == 1 else "float" if kinds == {"integer", "float"} else "string"
