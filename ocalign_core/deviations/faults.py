"""What one object did wrong, read from its course."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.deviations.courses import Record, course_of
from ocalign_core.deviations.lifecycle import Lifecycle
from ocalign_core.log.event_log import Event

# What an event stands in the way of is looked for among this many later steps.
_FARTHEST = 50

Kind: TypeAlias = Literal["gap", "early", "out of turn", "again", "barred"]


class Fault(Struct, frozen=True, gc=False):
    """`before` and `after` are events of the object that bear on the fault.

    - gap: the activity has no event. It was due between `before` and `after`.
    - early: `event` came ahead of `after`, which the policy puts first.
    - out of turn: the same, but the activity had been allowed at an earlier point.
    - again: `event` repeats `before`. That one was itself ahead of `after`, if given.
    - barred: `event` has no place, since `before` ended its turn or `after` does not go with it.

    It is `counted` if the number of events shows it, whatever their order.
    """

    kind: Kind
    object: str
    activity: str
    event: Event | None = None
    before: Event | None = None
    after: Event | None = None
    counted: bool = False


# The firings that brought a token about, and those that have taken it and put it back since.
_Token: TypeAlias = tuple[frozenset[int], frozenset[int]]
_NONE = frozenset[int]()


class Slip(Struct, gc=False):
    """A fault with its events as numbers, which is the same for all objects with the same record."""

    kind: Kind
    activity: str
    event: int | None = None
    before: int | None = None
    after: int | None = None

    def of(self, name: str, trace: Sequence[Event]) -> Fault:
        event = None if self.event is None else trace[self.event]
        before = None if self.before is None else trace[self.before]
        after = None if self.after is None else trace[self.after]
        return Fault(self.kind, name, self.activity, event, before, after)


def slips_of(lifecycle: Lifecycle, record: Record) -> list[Slip]:
    return list(_Reading(lifecycle, record).slips())


class _Reading:
    """Firings are named by their place in the course."""

    def __init__(self, lifecycle: Lifecycle, record: Record) -> None:
        self._lifecycle, self._activities, self._course = lifecycle, record.activities, course_of(lifecycle, record)
        self._start, self._pending = record.start, record.pending
        self._event = [event for _, event in self._course]
        # The marking at the start and after each visible firing.
        self._markings, tokens = {-1: record.start}, record.start
        for at, (step, _) in enumerate(self._course):
            if step is not None:
                tokens = lifecycle.fire(tokens, step)
                if step not in lifecycle.silent:
                    self._markings[at] = tokens
        self._visible = list(self._markings)
        self._known_turns: dict[str, list[int]] = {}

    def slips(self) -> Iterator[Slip]:
        events = self._events(self._visible[1:])
        if len(events) < len(self._visible) - 1:
            yield from self._gaps()
        if events != sorted(events):
            yield from self._inversions()
        surplus: dict[str, list[tuple[int, int]]] = {}
        for at, (step, event) in enumerate(self._course):
            if step is None and event is not None:
                surplus.setdefault(self._activities[event], []).append((at, event))
        slips = [slip for activity, own in surplus.items() for slip in self._surplus(activity, own)]
        # What follows from a step that was not allowed, as a reorder does from a late stock-out, is no second failure.
        barred = {slip.activity for slip in slips if slip.kind == "barred" and slip.before is not None}
        for slip in slips:
            unexplained = slip.kind == "barred" and slip.before is None and slip.after is None
            if not (unexplained and any(self._lifecycle.leads(cause, slip.activity) for cause in barred)):
                yield slip

    @cached_property
    def _replay(self) -> dict[int, _Token]:
        """For each visible firing, those that it waits for and those whose turn it ends.

        Silent steps pass both on, and a gap passes on the events that it waited for.
        """
        steps, silent = self._lifecycle.net.steps, self._lifecycle.silent
        found: dict[int, _Token] = {}
        held: dict[int, list[_Token]] = defaultdict(list)
        for place in self._start:
            held[place].append((_NONE, _NONE))
        for at, (step, event) in enumerate(self._course):
            if step is None:
                continue
            _, consumes, produces, _ = steps[step]
            causes = readers = reading = _NONE
            kept = {}
            for place in consumes:
                token = held[place].pop(0)
                causes = causes | token[0] if causes else token[0]
                if place in produces:
                    kept[place] = token
                elif token[1]:
                    readers |= token[1]
            made = causes, readers
            if step not in silent:
                found[at], reading = made, frozenset([at])
                passed = [cause for cause in causes if self._event[cause] is not None] if event is None else None
                made = reading.union(passed) if passed else reading, _NONE
            for place in produces:
                held[place].append((kept[place][0], kept[place][1] | reading) if place in kept else made)
        return found

    @cached_property
    def _numbers(self) -> dict[str, list[int]]:
        """The events of each activity."""
        found = defaultdict(list)
        for event, activity in enumerate(self._activities):
            found[activity].append(event)
        return found

    @cached_property
    def _marked(self) -> dict[int, list[int]]:
        """For each place, the markings that have a token there, counted from 0."""
        found = defaultdict(list)
        for n, tokens in enumerate(self._markings.values()):
            for place in tokens:
                found[place].append(n)
        return found

    def _gaps(self) -> Iterator[Slip]:
        # Per firing, the first event that waits for it, also behind other gaps.
        waiting: dict[int, int] = {}
        for at, (needs, _) in reversed(self._replay.items()):
            event = self._event[at]
            if (first := waiting.get(at) if event is None else event) is not None:
                for need in needs:
                    waiting[need] = min(first, waiting.get(need, first))
        for at, (needs, _) in self._replay.items():
            step, event = self._course[at]
            if step is not None and event is None:
                before = max(self._events(needs), default=None)
                after = waiting.get(at)
                if before is not None and after is not None and after < before:
                    before = None
                yield Slip("gap", self._lifecycle.labels[step] or "", None, before, after)

    def _inversions(self) -> Iterator[Slip]:
        latest = -1
        for at, (needs, ends) in self._replay.items():
            if (event := self._event[at]) is None or (latest := max(latest, event)) == event:
                continue
            activity, awaited = self._activities[event], self._later(needs, event)
            for need, late in awaited:
                turns = self._turns(activity)
                yield Slip("out of turn" if turns and turns[0] < need else "early", activity, event, None, late)
            for _, late in () if awaited else self._later(ends, event):
                yield Slip("barred", self._activities[late], late, event)

    def _later(self, firings: Iterable[int], event: int) -> list[tuple[int, int]]:
        """Those of the firings that the log has after this event, each with its own."""
        return [(at, own) for at in sorted(firings) if (own := self._event[at]) is not None and own > event]

    def _surplus(self, activity: str, surplus: list[tuple[int, int]]) -> Iterator[Slip]:
        if len(own := self._numbers[activity]) > len(surplus) and not self._lifecycle.recurs(activity):
            # The first are the due ones, whichever the course has a place for. Parallel branches may each have one.
            at, event = surplus[0]
            opener = self._opener(activity, at, event) if event == own[0] else None
            yield from (Slip("again", activity, again, own[0], opener) for again in own[-len(surplus) :])
        else:
            yield from (slip for at, event in surplus for slip in self._misfit(activity, at, event))

    def _misfit(self, activity: str, at: int, event: int) -> Iterator[Slip]:
        """Why the event has no place. Nothing, if it does no harm or only made way for a step that is lacking."""
        if (opener := self._opener(activity, at, event)) is not None:
            yield Slip("early", activity, event, after=opener)
            return
        turns = self._turns(activity)
        passed = bisect_right(turns, at)
        rival = self._blocked(activity, at) if passed % 2 else turns[passed - 1] if passed else len(self._course)
        if rival == len(self._course):
            yield Slip("barred", activity, event)
        elif rival is not None and (other := self._event[rival]) is not None:
            yield self._clash(activity, event, rival, other)

    def _clash(self, activity: str, event: int, rival: int, other: int) -> Slip:
        rival_activity = self._activities[other]
        if rival_activity == activity:
            return Slip("again", activity, max(event, other), min(event, other))
        if other > event:
            belongs_first = self._lifecycle.leads(rival_activity, activity)
            return Slip("out of turn" if belongs_first else "barred", activity, event, after=other)
        needs = self._replay[rival][0] if self._lifecycle.leads(activity, rival_activity, "direct") else ()
        if any(self._activities[need] == activity for need in self._events(needs)):
            return Slip("out of turn", rival_activity, other, after=event)  # it waited for only some of them
        return Slip("barred", activity, event, before=other)

    def _blocked(self, activity: str, at: int) -> int | None:
        """The first firing that could not follow, had the activity been taken here. The end counts as one."""
        ways, firings = self._lifecycle.ways, self._visible
        following = bisect_right(firings, at)
        markings = set(ways(self._markings[firings[following - 1]], activity))
        for later in firings[following : following + _FARTHEST]:
            label = self._lifecycle.labels[self._course[later][0] or 0] or ""
            if not (markings := {after for tokens in markings for after in ways(tokens, label)}):
                return later
        ends = len(firings) > following + _FARTHEST or any(self._lifecycle.can_end(m, self._pending) for m in markings)
        return None if ends else len(self._course)

    def _opener(self, activity: str, at: int, event: int) -> int | None:
        """The later event that first allows the activity, where none has so far."""
        turns = self._turns(activity)
        opener = self._event[turns[0]] if turns and turns[0] > at else None
        return opener if opener is not None and opener > event else None

    def _turns(self, activity: str) -> list[int]:
        """The firings that allow the activity and that end its turn, in alternation. The start is -1."""
        if activity not in self._known_turns:
            places, firings = self._lifecycle.sources(activity), self._visible
            near = range(len(firings)) if places is None else {n for place in places for n in self._marked[place]}
            allowing = {n for n in near if self._lifecycle.ways(self._markings[firings[n]], activity)}
            changes = allowing ^ {n + 1 for n in allowing}
            self._known_turns[activity] = [firings[n] for n in sorted(changes - {len(firings)})]
        return self._known_turns[activity]

    def _events(self, firings: Iterable[int]) -> list[int]:
        return [event for at in firings if (event := self._event[at]) is not None]
