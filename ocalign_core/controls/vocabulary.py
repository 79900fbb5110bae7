"""The names in a log that controls can speak of."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, permutations
from typing import TypeVar

from ocalign_core.controls.values import exact
from ocalign_core.log.event_log import EventLog, Value

T = TypeVar("T")
_LONGEST_PATH = 3


class Vocabulary:
    """Each part is gathered when it is first asked for."""

    def __init__(self, log: EventLog) -> None:
        self.log = log.widened()

    @cached_property
    def documents(self) -> dict[str, list[str]]:
        """By type."""
        documents = defaultdict(list)
        for document, kind in self.log.object_types.items():
            documents[kind].append(document)
        return dict(documents)

    @cached_property
    def events(self) -> dict[str, list[int]]:
        """The places in the log of each activity's events."""
        events = defaultdict(list)
        for number, event in enumerate(self.log.events):
            events[event.activity].append(number)
        return dict(events)

    @cached_property
    def steps(self) -> dict[str, Counter[str]]:
        """For each type, how many events of each activity name a document of it."""
        steps: dict[str, Counter[str]] = {kind: Counter() for kind in self.documents}
        for (name, kinds), count in self._shapes.items():
            for kind in kinds:
                steps[kind][name] += count
        return steps

    @cached_property
    def own_attributes(self) -> dict[str, set[str]]:
        """For each type, the attributes that its documents carry."""
        attributes = self.log.object_attributes
        return {
            kind: {attribute.name for document in own for attribute in attributes.get(document, ())}
            for kind, own in self.documents.items()
        }

    @cached_property
    def event_attributes(self) -> dict[str, set[str]]:
        """By activity."""
        events = self.log.events
        return {
            name: {attribute.name for number in own for attribute in events[number].attributes}
            for name, own in self.events.items()
        }

    @cached_property
    def all_event_attributes(self) -> list[str]:
        return sorted(set[str]().union(*self.event_attributes.values()))

    def attributes(self, kind: str) -> set[str]:
        """What a document of this type can have a value for: also the attributes of steps that it takes alone."""
        alone = [self.event_attributes[name] for name, kinds in self._shapes if kinds == {kind}]
        return self.own_attributes[kind].union(*alone)

    def values(self, kind: str, name: str) -> Counter[Value]:
        """How often the documents of a type, or else their events, state each value of an attribute."""
        if name in self.own_attributes[kind]:
            holders = [self.log.object_attributes.get(document, ()) for document in self.documents[kind]]
        else:
            holders = [self.log.events[number].attributes for step in self.steps[kind] for number in self.events[step]]
        return Counter(attribute.value for own in holders for attribute in own if attribute.name == name)

    @cached_property
    def numeric(self) -> set[str]:
        """The attributes that mostly hold numbers, going by a few hundred of each type and activity."""
        log, votes = self.log, Counter[str]()
        holders = [log.object_attributes.get(d, ()) for own in self.documents.values() for d in _some(own)]
        holders += [log.events[number].attributes for own in self.events.values() for number in _some(own)]
        for attribute in chain.from_iterable(holders):
            votes[attribute.name] += -1 if exact(attribute.value) is None else 1
        everything = set(self.all_event_attributes).union(*self.own_attributes.values())
        return {name for name in everything if votes[name] >= 0}

    @cached_property
    def neighbours(self) -> dict[str, set[str]]:
        """For each type, the other types that share an event with it, and the types that are linked to it."""
        types = self.log.object_types
        groups = [kinds for _, kinds in self._shapes]
        pairs = {(types.get(link.source), types.get(link.target)) for link in self.log.links}
        pairs |= {pair for kinds in groups for pair in permutations(kinds, 2)}
        return {
            kind: {other for other in self.documents if (kind, other) in pairs or (other, kind) in pairs}
            for kind in self.documents
        }

    def paths(self, kind: str) -> list[tuple[str, ...]]:
        """The shortest paths from a type to each type that it leads to, the empty one first."""
        found: list[tuple[str, ...]] = [()]
        seen, front = {kind}, found
        for _ in range(_LONGEST_PATH):
            front = [(*via, to) for via in front for to in sorted(self.neighbours[end_of(kind, via)] - seen)]
            seen.update(via[-1] for via in front)
            found = found + front
        return found

    @cached_property
    def _shapes(self) -> Counter[tuple[str, frozenset[str]]]:
        """How often each activity occurs with each set of types."""
        type_of = self.log.object_types.__getitem__
        return Counter((event.activity, frozenset(map(type_of, event.objects))) for event in self.log.events)


def _some(members: list[T]) -> list[T]:
    return members[:: 1 + len(members) // 200]


def end_of(kind: str, via: Sequence[str]) -> str:
    """The type that a path from `kind` ends at."""
    return via[-1] if via else kind
