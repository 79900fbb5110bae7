"""Counting executions without building them, so that a preview keeps up with the user on a big log."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from copy import copy
from itertools import compress

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import EventLog


class Links:
    """A log's links by object type, as numbers: events by position, objects by their order in `object_types`."""

    def __init__(self, log: EventLog, settings: Settings | None = None) -> None:
        """What the `settings` ignore is left out."""
        self.events, self.objects = len(log.events), len(log.object_types)
        self._log = log
        self._columns: defaultdict[str, tuple[array[int], array[int]]] = defaultdict(lambda: (array("i"), array("i")))
        numbers = {o: number for number, o in enumerate(log.object_types)}
        settings = settings or Settings()
        ignored = {(rule.activity, rule.object_type) for rule in settings.ignore}
        for position, event in enumerate(log.events):
            activity = settings.rename.get(event.activity, event.activity)
            for o in event.objects:
                kind = log.object_types[o]
                if not ignored or ignored.isdisjoint([(activity, None), (activity, kind)]):
                    events, objects = self._columns[kind]
                    events.append(position)
                    objects.append(numbers[o])

    @property
    def object_types(self) -> list[str]:
        return list(self._columns)

    def has_own_events(self, object_type: str) -> bool:
        """Whether some event has objects of this type alone."""
        others = (events for kind, (events, _) in self._columns.items() if kind != object_type)
        return bool(set(self._columns[object_type][0]).difference(*others))

    def mask(self, activities: Collection[str] | None) -> bytes | None:
        """Which events have one of these activities. None is all."""
        wanted = set(activities or ())
        return None if activities is None else bytes(event.activity in wanted for event in self._log.events)

    def of(self, object_type: str, mask: bytes | None) -> Iterator[tuple[int, int]]:
        """Pairs of event and object, in log order."""
        events, objects = self._columns[object_type]
        pairs = zip(events, objects, strict=True)
        return pairs if mask is None else compress(pairs, (mask[event] for event in events))


class Tally:
    """The number of executions and events, and the events of the largest, as object types are added: a union-find."""

    def __init__(self, links: Links, mask: bytes | None) -> None:
        self.executions = self.events = self.largest = 0
        self._links, self._mask = links, mask
        self._parent, self._size = array("i", [-1]) * links.objects, array("i", [0]) * links.objects
        self._an_object_of = array("i", [-1]) * links.events

    def with_type(self, object_type: str) -> "Tally":
        new = copy(self)
        parent, size, an_object_of = self._parent[:], self._size[:], self._an_object_of[:]
        new._parent, new._size, new._an_object_of = parent, size, an_object_of
        for event, root in self._links.of(object_type, self._mask):
            while parent[root] >= 0:
                root = parent[root]
            if not size[root]:
                new.executions += 1
            if (other := an_object_of[event]) < 0:
                an_object_of[event] = root
                size[root] += 1
                new.events += 1
            else:
                while parent[other] >= 0:
                    other = parent[other]
                if other != root:
                    if size[other] > size[root]:  # the smaller goes below, which keeps paths short
                        root, other = other, root
                    parent[other] = root
                    size[root] += size[other]
                    new.executions -= 1
            if size[root] > new.largest:
                new.largest = size[root]
        return new
