"""What lies before, after and between the moves of an alignment, along each object's own events."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution

_time = attrgetter("time")


class Paths:
    """Moves are named by their index. `event_at` holds the event of each synchronous and log move."""

    def __init__(self, execution: Execution, alignment: Alignment) -> None:
        events = {event.id: event for event in execution.events}
        self.event_at: dict[int, Event] = {}
        self.of_object: dict[str, list[int]] = defaultdict(list)
        self._occurrences: dict[str, dict[str, list[int]]] = {}
        for index, move in enumerate(alignment.moves):
            if move.event is not None:
                self.event_at[index] = events[move.event]
                for o in move.objects:
                    self.of_object[o].append(index)

    def before(self, index: int, objects: Iterable[str]) -> Event | None:
        """The latest event of these objects ahead of the move."""
        return max(self._beside(index, objects, -1), key=_time, default=None)

    def after(self, index: int, objects: Iterable[str]) -> Event | None:
        return min(self._beside(index, objects, 1), key=_time, default=None)

    def farthest_passed(self, logged: int, modelled: int, objects: Iterable[str]) -> Event | None:
        """Of the events that lie between where a step was and where it belongs, the one farthest from where it was."""
        low, high = sorted((logged, modelled))
        late = modelled < logged
        passed = []
        for o in objects:
            path = self.of_object[o]
            first, end = bisect_right(path, low), bisect_left(path, high)
            if first < end:
                passed.append(self.event_at[path[first if late else end - 1]])
        return (min if late else max)(passed, key=_time, default=None)

    def occurrences(self, o: str, activity: str) -> list[int]:
        if o not in self._occurrences:
            own = self._occurrences[o] = defaultdict(list)
            for index in self.of_object[o]:
                own[self.event_at[index].activity].append(index)
        return self._occurrences[o].get(activity, [])

    def tied(self, index: int) -> bool:
        """Whether this move's event has the time of a neighbour with another activity."""
        event = self.event_at[index]
        return any(
            other.time == event.time and other.activity != event.activity
            for side in (-1, 1)
            for other in self._beside(index, event.objects, side)
        )

    def _beside(self, index: int, objects: Iterable[str], side: int) -> Iterator[Event]:
        for o in objects:
            path = self.of_object[o]
            at = bisect_left(path, index) - 1 if side < 0 else bisect_right(path, index)
            if 0 <= at < len(path):
                yield self.event_at[path[at]]
