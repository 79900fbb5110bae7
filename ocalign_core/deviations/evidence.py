"""The facts that findings are drawn from: each object's events, and its own faults."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.deviations.courses import Firing, Record
from ocalign_core.deviations.faults import Fault, slips_of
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
        self._slips = cache(slips_of)
        self.partners = cache(self._partners)
        self.occurrences = cache(self._occurrences)
        self._tied = cache(self._tied_activities)

    def add(self, execution: Execution, alignment: Alignment) -> None:
        self.types.update(execution.object_types)
        self.execution_of.update(dict.fromkeys(execution.object_types, execution.id))
        events = {event.id: event for event in execution.events}
        involved = (o for move in alignment.moves if move.deviates for o in move.objects)
        moves: dict[str, list[Move]] = {o: [] for o in involved if o in execution.object_types}
        for move in alignment.moves:
            for o in move.objects:
                if move.event is not None:
                    self.traces[o].append(events[move.event])
                if o in moves:
                    moves[o].append(move)
            if move.kind == "log":
                self.unmatched.append(events[move.event or ""])
        for o in execution.object_types:
            if o in moves:
                self.faults += self._faults(o, moves[o], alignment)

    def counts(self, objects: Iterable[str]) -> Counter[str]:
        return Counter(self.types[o] for o in objects)

    def in_order(self, objects: Iterable[str]) -> list[str]:
        """Each once, and those of the rarest type first, so that a list that is cut short names the order."""
        distinct = list(dict.fromkeys(objects))
        counts = self.counts(distinct)
        return sorted(distinct, key=lambda o: counts[self.types[o]])

    def carriers(self, event: Event, besides: Iterable[str] = ()) -> list[str]:
        """The documents that the step cannot do without, such as the payment that settles some invoices."""
        needed, known = self.policy.needs(event.activity), set(besides)
        return [o for o in event.objects if self.types[o] in needed and o not in known]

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

    def _occurrences(self, o: str, activity: str) -> list[Event]:
        return [event for event in self.traces[o] if event.activity == activity]

    def _tied_activities(self, o: str) -> set[str]:
        pairs = zip(self.traces[o], self.traces[o][1:], strict=False)
        tied = (pair for pair in pairs if pair[0].activity != pair[1].activity and not precedes(*pair))
        return {event.activity for pair in tied for event in pair}

    def _faults(self, o: str, moves: Sequence[Move], alignment: Alignment) -> Iterator[Fault]:
        lifecycle, trace = self.policy.lifecycle(self.types[o]), self.traces[o]

        def drawn(transitions: Iterable[str]) -> list[int]:
            """The silent steps of the net's rules are no part of the lifecycle."""
            return [lifecycle.step_of[name] for name in transitions if name in lifecycle.step_of]

        start = reduce(lifecycle.net.fire, drawn(alignment.earlier_steps.get(o, ())), lifecycle.net.initial)
        numbers = iter(range(len(trace)))
        firings = tuple(
            Firing(lifecycle.step_of.get(move.transition or ""), None if move.event is None else next(numbers))
            for move in moves
            if move.transition is None or move.transition in lifecycle.step_of
        )
        pending = frozenset(drawn(alignment.pending_steps.get(o, ())))
        record = Record(tuple(event.activity for event in trace), firings, start, pending)
        return (slip.of(o, trace) for slip in self._slips(lifecycle, record))
