"""Process executions: the connected components of objects that share events."""

from collections import Counter
from collections.abc import Iterable, Mapping

from msgspec import Struct

from ocalign_core.log.event_log import Event


class Execution(Struct, frozen=True):
    """Events in log order, and their objects in order of first appearance. `id` is the smallest object id."""

    id: str
    events: tuple[Event, ...]
    object_types: Mapping[str, str]

    @property
    def lead(self) -> str:
        """The main document, which users know it by: the rarest in the first event that joins several.

        So an order goes before its items, even if one of them was recorded first.
        """
        first = self.events[0].objects
        joined = next((event.objects for event in self.events if len(event.objects) > 1), first)
        if len(joined) == 1:
            return joined[0]
        here, everywhere = Counter(map(self.object_types.get, joined)), Counter(self.object_types.values())
        begun = {self.object_types[o] for o in first}

        def rarity(o: str) -> tuple[int, bool, int, bool, str]:
            kind = self.object_types[o]
            return here[kind], kind not in begun, everywhere[kind], o not in first, o

        return min(joined, key=rarity)


def connected_executions(events: Iterable[Event], object_types: Mapping[str, str]) -> tuple[Execution, ...]:
    """Split events into executions, in order of their first event. Events without objects belong to none."""
    events = [event for event in events if event.objects]
    component: dict[str, list[str]] = {}
    for event in events:
        joined: list[str] | None = None
        for o in event.objects:
            members = component.get(o)
            if members is None:
                joined = component[o] = joined or []
                joined.append(o)
            elif joined is None:
                joined = members
            elif members is not joined:
                if len(members) > len(joined):  # relabel the smaller side, which keeps this near linear
                    members, joined = joined, members
                joined += members
                for member in members:
                    component[member] = joined
    grouped: dict[int, tuple[list[Event], dict[str, str]]] = {}
    for o, members in component.items():
        group = grouped.get(id(members))
        if group is None:
            group = grouped[id(members)] = [], {}
        group[1][o] = object_types[o]
    for event in events:
        grouped[id(component[event.objects[0]])][0].append(event)
    return tuple(Execution(min(types), tuple(own), types) for own, types in grouped.values())
