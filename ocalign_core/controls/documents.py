"""A log as controls read it: each document's steps, values and related documents."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from fnmatch import translate
from functools import cache, cached_property
from typing import TypeAlias

from msgspec.structs import replace

from ocalign_core.controls.control import Control, Controls, Step, activity, path
from ocalign_core.controls.occurrences import Occurrence, in_time, occurrence
from ocalign_core.controls.outcome import NotTestable
from ocalign_core.controls.values import comparable
from ocalign_core.controls.vocabulary import Vocabulary
from ocalign_core.log.event_log import Attribute, Event, Value
from ocalign_core.support.wording import listed

Ids: TypeAlias = tuple[str, ...]
_MANY = 16  # from this size on, what an event or a group of documents leads to is kept, since many will ask for it


class Documents:
    """Each index is built when a control first needs it."""

    def __init__(self, vocabulary: Vocabulary, controls: Controls) -> None:
        self.log, self.types, self._vocabulary = vocabulary.log, vocabulary.log.object_types, vocabulary
        self._as_of = controls.as_of
        blanks = {"", *map(comparable, controls.unknown_values)}
        patterns = [translate(comparable(user).replace("[", "[[]")) for user in controls.system_users]
        system = re.compile("|".join(patterns) or "(?!)")
        self.is_blank = cache(lambda text: comparable(text) in blanks)
        self.is_system_user = cache(lambda user: bool(system.match(comparable(user))))
        self._occurrences: dict[str, dict[str, list[Occurrence]]] = {}
        self._crowds: dict[tuple[int, str], Ids] = {}
        self._reached: dict[tuple[Ids, str], Ids] = {}
        self._neighbours: dict[tuple[str, str], Ids] = {}
        self._gathered: dict[tuple[Ids, str], list[Occurrence]] = {}

    def population(self, control: Control) -> list[str]:
        """A document without any event lies outside the period, or is master data."""
        members = [d for d in self._vocabulary.documents[control.each] if d not in self.log.eventless]
        for name, values in control.where.items():
            wanted = set(map(comparable, values))
            members = [
                d for d in members if (value := self._latest(d, name)) is not None and comparable(value) in wanted
            ]
        return members

    def named(self, document: str) -> str:
        """A bare number needs its type, to be read as a document in a sentence."""
        return document if document[:1].isalpha() else f"{self.types[document]} {document}"

    def all_named(self, documents: Sequence[str]) -> str:
        return self.named(documents[0]) if len(documents) == 1 else listed(documents)

    @cached_property
    def end(self) -> Occurrence:
        """Until when the log would show a step: the day that the controls name, or else its last event."""
        last = self.log.events[-1]
        if self._as_of:
            last = replace(last, time=datetime.combine(self._as_of, time(), last.time.tzinfo), whole_day=True)
        return occurrence(len(self.log.events), last)

    @cached_property
    def events_of(self) -> dict[str, list[Event]]:
        return self.log.events_by_object()

    def steps(self, document: str, step: Step) -> Sequence[Occurrence]:
        """In order of time, each event once."""
        return self.steps_of(self.related(document, path(step)), activity(step))

    def steps_of(self, documents: Ids, name: str) -> Sequence[Occurrence]:
        index = self._occurrences.get(name) or self._index(name)
        if len(documents) == 1:
            return index.get(documents[0], ())
        found = self._gathered.get((documents, name))
        if found is None:
            found = sorted({one.number: one for d in documents for one in index.get(d, ())}.values(), key=in_time)
            if len(documents) >= _MANY:
                self._gathered[documents, name] = found
        return found

    def _index(self, name: str) -> dict[str, list[Occurrence]]:
        index = self._occurrences[name] = {}
        own = [occurrence(number, self.log.events[number]) for number in self._vocabulary.events.get(name, ())]
        for one in sorted(own, key=in_time):
            for document in one.event.objects:
                index.setdefault(document, []).append(one)
        return index

    def related(self, document: str, via: Sequence[str]) -> Ids:
        """The documents at the end of a path of types. The empty path ends at the document itself."""
        reached: Ids = (document,)
        for kind in via:
            reached = self._next(reached, kind)
        return reached

    def surely_related(self, document: str, via: Sequence[str]) -> Ids:
        if reached := self.related(document, via):
            return reached
        raise NotTestable(f"No {via[-1]} is related to {self.named(document)}.")

    def _next(self, documents: Ids, kind: str) -> Ids:
        if len(documents) == 1:
            return self._beside(documents[0], kind)
        found = self._reached.get((documents, kind))
        if found is None:
            found = _union([self._beside(document, kind) for document in documents])
            if len(documents) >= _MANY:
                self._reached[documents, kind] = found
        return found

    def _beside(self, document: str, kind: str) -> Ids:
        found = self._neighbours.get((document, kind))
        if found is None:
            groups = [self.named_by(event, kind) for event in self.events_of[document]]
            groups.append(tuple(other for other in self._links.get(document, ()) if self.types[other] == kind))
            found = _union(groups)
            if self.types[document] == kind:
                found = tuple(other for other in found if other != document)
            self._neighbours[document, kind] = found
        return found

    def named_by(self, event: Event, kind: str) -> Ids:
        """The event's documents of one type."""
        found = self._crowds.get((id(event), kind))
        if found is None:
            found = tuple([document for document in event.objects if self.types[document] == kind])
            if len(event.objects) >= _MANY:
                self._crowds[id(event), kind] = found
        return found

    @cached_property
    def _links(self) -> dict[str, dict[str, None]]:
        links: dict[str, dict[str, None]] = defaultdict(dict)
        for link in self.log.links:
            if link.source in self.types and link.target in self.types:
                links[link.source][link.target] = links[link.target][link.source] = None
        return links

    def value(self, document: str, name: str) -> Value | None:
        """The latest value, or None if that is blank."""
        value = self._latest(document, name)
        return None if isinstance(value, str) and self.is_blank(value) else value

    def sure_value(self, document: str, name: str) -> Value:
        value = self.value(document, name)
        if value is None:
            raise NotTestable(f"The “{name}” of {self.named(document)} is not known.")
        return value

    def _latest(self, document: str, name: str) -> Value | None:
        if name not in self._vocabulary.own_attributes[self.types[document]]:
            return self._latest_on_events(document, name)
        latest: Attribute | None = None
        for attribute in self.log.object_attributes.get(document, ()):
            if attribute.name == name and not (latest and _older(attribute, latest)):
                latest = attribute
        return latest.value if latest else None

    def _latest_on_events(self, document: str, name: str) -> Value | None:
        """Flat logs keep a document's values on its events. An event of several documents may speak of another."""
        for event in reversed(self.events_of[document]):
            if len(event.objects) == 1 and (values := stated(event, name)):
                return values[0] if len(values) == 1 else None
        return None


def stated(event: Event, name: str) -> list[Value]:
    """An event that was made from several rows can state several values."""
    return [attribute.value for attribute in event.attributes if attribute.name == name]


def _older(one: Attribute, other: Attribute) -> bool:
    return other.time is not None and (one.time is None or one.time < other.time)


def _union(groups: Iterable[Ids]) -> Ids:
    """A single group is shared, not copied, so that a hub costs its size only once."""
    distinct = list({id(group): group for group in groups if group}.values())
    return distinct[0] if len(distinct) == 1 else tuple({member: None for group in distinct for member in group})
