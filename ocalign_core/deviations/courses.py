"""One object's way through the net, with no more deviations than it needs for itself.

An alignment moves a late payment for every item of the order, and then has no place for the reminder that came before
it. Here an object keeps only those of its deviations that it cannot do without, and an event may wait for its turn.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import accumulate
from math import inf
from operator import or_
from typing import Any, NamedTuple, TypeAlias

from ocalign_core.deviations.lifecycle import Lifecycle, Steps
from ocalign_core.net.object_net import Tokens

# Each deviation costs about the same, so the fewest win. Among as few, an auditor would first see a repetition, then a
# step that came late, then one that never came, and only then an event that should not be there.
_REPEAT, _WAIT, _LACK, _LACK_INSTEAD, _LEAVE_OUT = 9_900, 9_950, 10_000, 10_010, 10_020
_WAIT_BEHIND = 1
# The search tries so many states, and so many more for each event. Beyond that, the alignment's own course stands.
# For an object that is alone that course is a cheapest already, and only a likelier one for a few deviations is sought.
_EFFORT, _EFFORT_ALONE, _FEW = (500, 6), (60, 2), 4
_MOST_WAITED = 2_000_000  # the same for waiting events, summed over those states
# It never goes back more than this many events, so the deviations of a hub add to its work and do not multiply it.
_HINDSIGHT = 30
# Where a step may recur, one that is lacking and one too many are the same event only within this many events,
# and with no like event between them.
_NEAREST = 20

# A step of the lifecycle, the number of the object's event that took it, or both.
Firing: TypeAlias = tuple[int | None, int | None]
# The number of events read, the marking, and the events that wait for their turn.
_State: TypeAlias = tuple[int, Tokens, tuple[int, ...]]
# Its price, the state after it, the steps that it fires, and the event that it settles.
_Option: TypeAlias = tuple[int, _State, Steps, int | None]


class Record(NamedTuple):
    """What an alignment holds of one object: its activities, its firings, and its steps outside the extract."""

    activities: tuple[str, ...]
    firings: Sequence[Firing]
    start: Tokens
    pending: frozenset[int]
    alone: bool


def course_of(lifecycle: Lifecycle, record: Record) -> Sequence[Firing]:
    """A run of the lifecycle that holds each event once, though not always in the order of the log."""
    surplus = [record.activities[event or 0] for step, event in record.firings if step is None]
    labels = [lifecycle.labels[step or 0] for step, event in record.firings if event is None]
    lacking = [label for label in labels if label is not None]
    found = None
    if not record.alone or len(surplus) + len(lacking) <= _FEW:
        with lifecycle.net.within():
            found = _Search(lifecycle, record, surplus, lacking).cheapest()
    if found is None and set(surplus).isdisjoint(lacking):
        return record.firings
    return _paired(lifecycle, record.activities, record.firings if found is None else found)


class _Search:
    """A* for a course with at most as many deviations as the alignment has.

    It leaves out only activities that the alignment does, so that the evidence of the other objects holds. It puts in
    those that the alignment does, and those that one which is left out cannot do without.
    """

    def __init__(self, lifecycle: Lifecycle, record: Record, surplus: Sequence[str], lacking: Sequence[str]) -> None:
        self._lifecycle, self._record, self._activities = lifecycle, record, record.activities
        self._most = _LEAVE_OUT * (len(surplus) + len(lacking)) + _REPEAT // 2
        self._surplus, self._lacking = frozenset(surplus), set(lacking)
        self._instead = self._surplus | lifecycle.neighbours(self._surplus)
        self._left_out = {event for step, event in record.firings if step is None}
        self._last = {activity: n for n, activity in enumerate(record.activities)}
        self._first = {activity: n for n, activity in reversed([*enumerate(record.activities)])}
        self._bits = list(map(lifecycle.bit, record.activities))
        self._unread = [*accumulate(reversed(self._bits), or_, initial=0)][::-1]
        self._never_left_out = ~lifecycle.bits(surplus)
        self._never_put_in = ~lifecycle.bits(self._lacking | self._instead)
        self._pending = lifecycle.bits(lifecycle.labels[step] for step in record.pending)
        self._losses: dict[int, list[int]] = {}

    def cheapest(self) -> list[Firing] | None:
        """Of equally cheap courses, the one that follows the log for longest."""
        record, events = self._record, len(self._activities)
        at_least, per_event = _EFFORT_ALONE if record.alone else _EFFORT
        effort = at_least + per_event * events
        # (least cost in the end, haste, the newest first, cost so far, state, trail)
        queue: list[tuple[float, int, int, int, _State, Any]] = [(0, 0, 0, 0, (0, record.start, ()), None)]
        settled: set[_State] = set()
        waited = order = furthest = 0
        while queue and len(settled) < effort and waited < _MOST_WAITED:
            _, haste, _, cost, state, trail = heappop(queue)
            read, tokens, waiting = state
            if state in settled or read < furthest - _HINDSIGHT:
                continue
            settled.add(state)
            if waiting:
                waited += len(waiting)
            elif read == events and self._lifecycle.can_end(tokens, record.pending):
                return _unwound(trail)
            elif read > furthest:
                furthest = read
            for price, after, steps, event in reversed(self._options(read, tokens, waiting)):
                if (least := cost + price + self._still_to_pay(*after)) <= self._most:
                    order, early = order - 1, events - read if price else 0
                    heappush(queue, (least, haste + early, order, cost + price, after, (steps, event, trail)))
        return None

    def _options(self, read: int, tokens: Tokens, waiting: Steps) -> list[_Option]:
        """Nothing is put in, and nothing waits, while an event can take its step."""
        activities, lifecycle = self._activities, self._lifecycle
        options: list[_Option] = []
        held = [activities[event] for event in waiting] if waiting else []
        for other in dict.fromkeys(held) if held else ():
            for after, steps in lifecycle.ways(tokens, other).items():
                at = held.index(other)
                options.append((0, (read, after, waiting[:at] + waiting[at + 1 :]), steps, waiting[at]))
        if read == len(activities):
            return options or self._insertions((read, tokens, waiting), held)
        activity = activities[read]
        allowed = lifecycle.ways(tokens, activity)
        overtakes = activity in held and lifecycle.leads(activity, activity, "direct")
        for after, steps in () if overtakes else allowed.items():
            options.append((0, (read + 1, after, waiting), steps, read))
        if stuck := not options:
            options = self._insertions((read, tokens, waiting), [*held, activity])
        # An event that was in order is not given up for later ones of its kind.
        if activity in self._surplus and not (allowed and self._last[activity] > read):
            price = _LEAVE_OUT if allowed else self._price_of_leaving_out(read)
            options.append((price, (read + 1, tokens, waiting), (), read))
        if stuck and self._may_wait(read):
            behind = any(lifecycle.leads(other, activity) for other in held)
            options.append((_WAIT_BEHIND if behind else _WAIT, (read + 1, tokens, (*waiting, read)), (), None))
        return options

    def _may_wait(self, event: int) -> bool:
        """In a hub's many rounds, some later event of other documents would always let it pass. That is no cause."""
        activity = self._activities[event]
        in_rounds = not self._record.alone and len(self._activities) > _HINDSIGHT and self._lifecycle.recurs(activity)
        return activity in self._lifecycle.activities and (not in_rounds or event in self._left_out)

    def _insertions(self, state: _State, stuck: Sequence[str]) -> list[_Option]:
        """What the alignment lacks. Instead of leaving out, also what is due anyway or what a stuck event skipped."""
        (read, tokens, waiting), lifecycle = state, self._lifecycle
        skipped = (other for activity in set(stuck) for other in lifecycle.skipped(tokens, activity))
        due = (other for other in lifecycle.due(tokens) if self._last.get(other, -1) < read)
        instead = self._instead.intersection([*due, *skipped]) if self._instead else ()
        prices = dict.fromkeys(instead, _LACK_INSTEAD)
        prices.update(dict.fromkeys(self._lacking & lifecycle.near(tokens), _LACK))
        ways = [(prices[other], way) for other in sorted(prices) for way in lifecycle.ways(tokens, other).items()]
        return [(price, (read, after, waiting), steps, None) for price, (after, steps) in ways]

    def _still_to_pay(self, read: int, tokens: Tokens, waiting: Steps) -> float:
        """At least the price of the events that no step is left for, and of the steps that no event is left for."""
        possible, required = self._lifecycle.outlook(tokens)
        unread, held = self._unread[read], 0
        for event in waiting:
            held |= self._bits[event]
        lost, lacking = unread & ~possible, required & ~(unread | held | self._pending)
        if held & ~possible or lost & self._never_left_out or lacking & self._never_put_in:
            return inf
        if lost not in self._losses:
            self._lifecycle.net.watch.count(len(self._bits))
            prices = [self._price_of_leaving_out(n) if bit & lost else 0 for n, bit in enumerate(self._bits)]
            self._losses[lost] = [*accumulate(reversed(prices), initial=0)][::-1]
        return self._losses[lost][read] + _LACK * lacking.bit_count()

    def _price_of_leaving_out(self, event: int) -> int:
        return _REPEAT if self._first[self._activities[event]] < event else _LEAVE_OUT


def _unwound(trail: Any) -> list[Firing]:
    firings: list[Firing] = []
    while trail:
        steps, event, trail = trail
        for step in reversed(steps):
            firings.append((step, event))
            event = None
        if event is not None:
            firings.append((None, event))
    return firings[::-1]


def _paired(lifecycle: Lifecycle, activities: Sequence[str], firings: Sequence[Firing]) -> Sequence[Firing]:
    """Give each step that lacks an event the earliest one of its activity that lacks a step."""
    spare: dict[str | None, list[int]] = {}
    for step, event in firings:
        if step is None and event is not None:
            spare.setdefault(activities[event], []).append(event)
    matched: dict[str, list[int]] = {}
    for step, event in firings if spare else ():
        if step is not None and event is not None:
            insort(matched.setdefault(activities[event], []), event)
    course, taken, read = list(firings), set(), 0
    for at, (step, event) in enumerate(firings if spare else ()):
        if event is not None:
            read += 1
        elif step is not None and (own := spare.get(lifecycle.labels[step])):
            if lifecycle.recurs(activity := activities[own[0]]):
                like = matched.get(activity, ())
                near = own[bisect_left(own, read - _NEAREST) : bisect_right(own, read + _NEAREST)]
                event = next((other for other in near if bisect_left(like, other) == bisect_left(like, read)), None)
            else:
                event = own[0]
            if event is not None:
                del own[bisect_left(own, event)]
                taken.add((None, event))
                course[at] = step, event
    return [firing for firing in course if firing not in taken] if taken else course
