"""The facts that findings are drawn from: each object's events, and its own faults."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import count

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.deviations.courses import Record
from ocalign_core.deviations.faults import Fault, Slip, slips_of
from ocalign_core.deviations.lifecycle import Lifecycle
from ocalign_core.deviations.policy import Policy
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import precedes


class Evidence:
    """Gathers it over the deviating executions. `traces` are in the order that the alignments chose.

    `unmatched` holds the events of log moves. With `file_order`, the file decides between equal times.
    """

    def __init__(self, policy: Policy, *, file_order: bool) -> None:
        self.policy, self.file_order = policy, file_order
        self.types: dict[str, str] = {}
        self.execution_of: dict[str, str] = {}
        self.traces: dict[str, list[Event]] = defaultdict(list)
        self.unmatched: list[Event] = []
        self.faults: list[Fault] = []
        self._slips = cache(_slips)
        self._excess = cache(lambda activity, kinds: policy.excess(activity, Counter(kinds)))
        self.numbers = cache(self._numbers)
        self.partners = cache(self._partners)
        self._by_activity = cache(self._split_trace)
        self._carriers: dict[str, list[str]] = {}
        self._tied = cache(self._tied_activities)

    def add(self, execution: Execution, alignment: Alignment) -> None:
        self.types.update(execution.object_types)
        self.execution_of.update(dict.fromkeys(execution.object_types, execution.id))
        events = {event.id: event for event in execution.events}
        moves: dict[str, list[Move]] = defaultdict(list)
        for move in alignment.moves:
            for o in move.objects:
                moves[o].append(move)
        deviating = [move for move in alignment.moves if move.kind != "sync" and move.activity is not None]
        self.unmatched += [events[move.event] for move in deviating if move.event is not None]
        involved = {o for move in deviating for o in move.objects}
        for o in execution.object_types:
            trace = self.traces[o] = [events[move.event] for move in moves[o] if move.event is not None]
            if o in involved:
                slips = self._slips(
                    self.policy.lifecycle(self.types[o]),
                    tuple([event.activity for event in trace]),
                    tuple([move.transition for move in moves[o]]),
                    tuple([move.kind for move in moves[o]]),
                    (alignment.earlier_steps.get(o, ()), alignment.pending_steps.get(o, ())),
                    alone=len(moves) == 1,
                )
                self.faults += [slip.of(o, trace) for slip in slips]

    def excess(self, event: Event) -> Mapping[str, int]:
        """By how many objects of each type it is above or below what its step takes, if at all."""
        return self._excess(event.activity, tuple([self.types[o] for o in event.objects]))

    def in_order(self, objects: Iterable[str]) -> list[str]:
        """Each once, and those of the rarest type first, so that a list that is cut short names the order."""
        distinct = list(dict.fromkeys(objects))
        if len(distinct) > 1:
            counts = Counter([self.types[o] for o in distinct])
            distinct.sort(key=lambda o: counts[self.types[o]])
        return distinct

    def around(self, o: str, event: Event, activity: str) -> tuple[Event | None, Event | None]:
        """The object's last event of this activity before the given one, and its first after it."""
        own, numbers = self.occurrences(o, activity), self.numbers(o)
        at = bisect_left(own, numbers[event.id], key=lambda other: numbers[other.id])
        following = at + (event.activity == activity)
        return own[at - 1] if at else None, own[following] if following < len(own) else None

    def carriers(self, event: Event) -> list[str]:
        """The documents that the step cannot do without, such as the payment that settles some invoices."""
        if event.id not in self._carriers:
            self._carriers[event.id] = [o for o in event.objects if self.types[o] in self.policy.needs(event.activity)]
        return self._carriers[event.id]

    def takes_part(self, o: str, event: Event) -> bool:
        """As `o in event.objects`, which is slow where those are thousands."""
        return event.id in self.numbers(o)

    def occurrences(self, o: str, activity: str) -> Sequence[Event]:
        return self._by_activity(o).get(activity, ())

    def hangs_on_ties(self, faults: Iterable[Fault]) -> bool:
        """Whether the file's order among equal times may be all that lies behind these faults of recurring steps."""
        return self.file_order and all(
            not fault.counted
            and fault.activity in self._tied(fault.object)
            and self.policy.lifecycle(self.types[fault.object]).recurs(fault.activity)
            for fault in faults
        )

    def _partners(self, o: str, kind: str) -> tuple[str, ...]:
        """The other objects of this type that it shares an event with."""
        met = (other for event in self.traces[o] for other in event.objects)
        return tuple(dict.fromkeys(other for other in met if other != o and self.types[other] == kind))

    def _numbers(self, o: str) -> dict[str, int]:
        return {event.id: n for n, event in enumerate(self.traces[o])}

    def _split_trace(self, o: str) -> dict[str, list[Event]]:
        found = defaultdict(list)
        for event in self.traces[o]:
            found[event.activity].append(event)
        return found

    def _tied_activities(self, o: str) -> set[str]:
        pairs = zip(self.traces[o], self.traces[o][1:], strict=False)
        tied = (pair for pair in pairs if pair[0].activity != pair[1].activity and not precedes(*pair))
        return {event.activity for pair in tied for event in pair}


def _slips(
    lifecycle: Lifecycle,
    activities: tuple[str, ...],
    transitions: Sequence[str | None],
    kinds: Sequence[str],
    outside: tuple[Sequence[str], Sequence[str]],
    *,
    alone: bool,
) -> list[Slip]:
    """Those of any object with such moves. The silent steps of the net's rules are no part of the lifecycle."""
    step_of, numbers = lifecycle.step_of, count()
    earlier, pending = ([step_of[name] for name in own if name in step_of] for own in outside)
    firings = [
        (step_of.get(name or ""), None if kind == "model" else next(numbers))
        for name, kind in zip(transitions, kinds, strict=True)
        if name is None or name in step_of
    ]
    start = reduce(lifecycle.fire, earlier, lifecycle.net.initial)
    return slips_of(lifecycle, Record(activities, firings, start, frozenset(pending), alone))
