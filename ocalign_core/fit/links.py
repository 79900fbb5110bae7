"""Counting executions without building them, so that a preview keeps up with the user on a big log."""

from array import array
from collections.abc import Collection

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import EventLog


class Links:
    """The traces of each type's objects, with events by their position in the log."""

    def __init__(self, log: EventLog, settings: Settings | None = None) -> None:
        """What the `settings` ignore is left out."""
        self.events, self._log = len(log.events), log
        self._objects = _kept_objects(log, settings or Settings())
        traces: dict[str, list[int]] = {o: [] for o in log.object_types}
        for position, objects in enumerate(self._objects):
            for o in objects:
                traces[o].append(position)
        self._traces: dict[str, list[list[int]]] = {}
        for kind, trace in zip(log.object_types.values(), traces.values(), strict=True):
            if trace:
                self._traces.setdefault(kind, []).append(trace)

    @property
    def object_types(self) -> list[str]:
        return list(self._traces)

    def has_own_events(self, object_type: str) -> bool:
        """Whether some event has objects of this type alone."""
        type_of, traces = self._log.object_types.__getitem__, self._traces[object_type]
        return any(len(set(map(type_of, self._objects[event]))) == 1 for trace in traces for event in trace)

    def mask(self, activities: Collection[str] | None) -> bytes | None:
        """Which events have one of these activities. None is all."""
        wanted = set(activities or ())
        return None if activities is None else bytes(event.activity in wanted for event in self._log.events)

    def traces(self, object_type: str, mask: bytes | None) -> list[list[int]]:
        """None of them is empty."""
        traces = self._traces[object_type]
        return traces if mask is None else [own for trace in traces if (own := [e for e in trace if mask[e]])]


def _kept_objects(log: EventLog, settings: Settings) -> list[tuple[str, ...]]:
    kept = [event.objects for event in log.events]
    ignored = {(rule.activity, rule.object_type) for rule in settings.ignore}
    for position, event in enumerate(log.events if ignored else ()):
        activity = settings.rename.get(event.activity, event.activity)
        objects = () if (activity, None) in ignored else event.objects
        kept[position] = tuple([o for o in objects if (activity, log.object_types[o]) not in ignored])
    return kept


class Tally:
    """The number of executions and events, and the events of the largest, as object types are added: a union-find."""

    def __init__(self, links: Links, mask: bytes | None) -> None:
        self.executions = self.events = self.largest = 0
        self._links, self._mask = links, mask
        self._parent, self._size = array("i"), array("i")
        self._an_object_of = array("i", [-1]) * links.events

    def with_type(self, object_type: str) -> "Tally":
        new = Tally(self._links, self._mask)
        new.executions, new.events, new.largest = self.executions, self.events, self.largest
        parent, size, an_object_of = self._parent[:], self._size[:], self._an_object_of[:]
        new._parent, new._size, new._an_object_of = parent, size, an_object_of
        for root, trace in enumerate(self._links.traces(object_type, self._mask), len(parent)):
            parent.append(-1)
            size.append(0)
            new.executions += 1
            for event in trace:
                if (other := an_object_of[event]) < 0:
                    an_object_of[event] = root
                    size[root] += 1
                    new.events += 1
                    continue
                while parent[other] >= 0:
                    other = parent[other]
                if other != root:
                    if size[other] > size[root]:  # the smaller goes below, which keeps paths short
                        root, other = other, root
                    parent[other] = root
                    size[root] += size[other]
                    new.executions -= 1
            new.largest = max(new.largest, size[root])
        return new
