"""What lies before, after and between the moves of an alignment, along each object's own events."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.project.version1.precedence import Precedence

_time = attrgetter("time")
# A hub object is in thousands of events. A step to cite is looked for among the nearest only.
_NEAREST = 50


class Paths:
    """Moves are named by their index. `event_at` holds the event of each synchronous and log move."""

    def __init__(self, execution: Execution, alignment: Alignment, precedence: Precedence) -> None:
        self._moves, self._types, self._precedence = alignment.moves, execution.object_types, precedence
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

    def last_in_order(self, index: int, objects: Iterable[str]) -> Event | None:
        """The latest event ahead of the move that is as the policy expects."""
        nearest = (event for o in objects for _, event in islice(self._in_order(index, o, -1), 1))
        return max(nearest, key=_time, default=None)

    def due_after(self, index: int, objects: Iterable[str]) -> Event | None:
        """The same, among the steps that the policy puts before this one."""
        return max(self._ordered_with(index, objects, -1), key=_time, default=None)

    def due_before(self, index: int, objects: Iterable[str]) -> Event | None:
        return min(self._ordered_with(index, objects, 1), key=_time, default=None)

    def farthest_passed(self, logged: int, modelled: int, objects: Sequence[str]) -> Event | None:
        """Of the events that lie between where a step was and where it belongs, the one farthest from where it was.

        One that the policy orders with the step goes before one that may run beside it.
        """
        low, high = sorted((logged, modelled))
        late = modelled < logged
        passed = list(self._ordered_with(modelled, objects, 1 if late else -1, range(low + 1, high)))
        for o in () if passed else objects:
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

    def _ordered_with(
        self, index: int, objects: Iterable[str], side: int, among: range | None = None
    ) -> Iterator[Event]:
        """For each object, the nearest synchronous move on this side that the net orders with the move at `index`."""
        activity = self._moves[index].activity or ""
        for o in objects:
            for other, event in self._in_order(index, o, side):
                steps = (activity, event.activity) if side > 0 else (event.activity, activity)
                if self._precedence.leads(self._types[o], *steps):
                    if among is None or other in among:
                        yield event
                    break

    def _in_order(self, index: int, o: str, side: int) -> Iterator[tuple[int, Event]]:
        """The object's synchronous moves on this side, the nearest first."""
        path = self.of_object[o]
        at = bisect_left(path, index)
        nearest = path[at : at + _NEAREST] if side > 0 else reversed(path[max(0, at - _NEAREST) : at])
        return ((other, self.event_at[other]) for other in nearest if self._moves[other].kind == "sync")

    def _beside(self, index: int, objects: Iterable[str], side: int) -> Iterator[Event]:
        for o in objects:
            path = self.of_object[o]
            at = bisect_left(path, index) - 1 if side < 0 else bisect_right(path, index)
            if 0 <= at < len(path):
                yield self.event_at[path[at]]
