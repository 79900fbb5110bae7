"""One object's way through the net, with no more deviations than it needs for itself.

An alignment moves a late payment for every item of the order, and then has no place for the reminder that came before
it. Here an object keeps only those of its deviations that it cannot do without, and an event may wait for its turn.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import Any, NamedTuple, TypeAlias

from ocalign_core.deviations.policy import Lifecycle, Steps
from ocalign_core.net.object_net import Tokens

# Each deviation costs about the same, so the fewest win. Among as few, an auditor would first see a repetition, then a
# step that came late, then one that never came, and only then an event that should not be there.
_REPEAT, _WAIT, _LACK, _LACK_INSTEAD, _LEAVE_OUT = 9_900, 9_950, 10_000, 10_010, 10_020
_WAIT_BEHIND = 1
# The search tries this many states, and two more for each event. Beyond that, the alignment's own course stands.
_EFFORT = 500
# Among more deviations than this, a course is found only if one cause explains nearly all, and then soon.
_MANY, _SHORT_EFFORT = 8, 100
_MOST_WAITED = 2_000_000  # the same for waiting events, summed over those states
# Where a step may recur, one that is lacking and one too many are the same event only within this many events.
_NEAREST = 20


class Firing(NamedTuple):
    """A step of the lifecycle, the number of the object's event that took it, or both."""

    step: int | None
    event: int | None


class Record(NamedTuple):
    """What an alignment holds of one object: its activities, its firings, and its steps outside the extract."""

    activities: tuple[str, ...]
    firings: tuple[Firing, ...]
    start: Tokens
    pending: frozenset[int]


# The number of events read, the marking, and the events that wait for their turn.
_State: TypeAlias = tuple[int, Tokens, tuple[int, ...]]
# Its price, the state after it, the steps that it fires, and the event that it settles.
_Option: TypeAlias = tuple[int, _State, Steps, int | None]


def course_of(lifecycle: Lifecycle, record: Record) -> list[Firing]:
    """A run of the lifecycle that holds each event once, though not always in the order of the log."""
    found = _Search(lifecycle, record).cheapest()
    return _paired(lifecycle, record.activities, record.firings if found is None else found)


class _Search:
    """It leaves out only activities that the alignment does, so that the evidence of the other objects holds.

    It puts in those that the alignment does, and those that could make room for one that is left out.
    """

    def __init__(self, lifecycle: Lifecycle, record: Record) -> None:
        self._lifecycle, self._record = lifecycle, record
        self._surplus = {record.activities[e] for step, e in record.firings if step is None and e is not None}
        lacking = {lifecycle.labels[step] for step, e in record.firings if step is not None and e is None}
        self._last = {activity: n for n, activity in enumerate(record.activities)}
        instead = self._surplus.union(*map(lifecycle.neighbours, self._surplus))
        self._lacking = dict.fromkeys(sorted(instead), _LACK_INSTEAD) | dict.fromkeys(
            sorted(filter(None, lacking)), _LACK
        )
        self._rank = {activity: n for n, activity in enumerate(self._lacking)}
        self._known_insertions: dict[Tokens, list[tuple[int, Tokens, Steps]]] = {}

    def cheapest(self) -> list[Firing] | None:
        """Of equally cheap courses, the one that follows the log for longest."""
        record, silent = self._record, self._lifecycle.silent
        events = len(record.activities)
        deviations = sum(None in firing and firing.step not in silent for firing in record.firings)
        # A course that is far dearer than the alignment's is no better story.
        most = 2 * _LEAVE_OUT * deviations
        effort = (_EFFORT if deviations <= _MANY else _SHORT_EFFORT) + 2 * events
        # (cost, haste, the parent's number, the option's number, state, trail, whether it is back for its deviations)
        queue: list[tuple[int, int, int, int, _State, Any, bool]] = [(0, 0, 0, 0, (0, record.start, ()), None, False)]
        settled: set[_State] = set()
        waited = 0
        while queue and len(settled) < effort and waited < _MOST_WAITED:
            cost, haste, number, _, state, trail, deviating = heappop(queue)
            read, tokens, waiting = state
            if deviating:
                cost -= _REPEAT
            elif state in settled:
                continue
            elif read == events and not waiting and self._lifecycle.can_end(tokens, record.pending):
                return _unwound(trail)
            else:
                settled.add(state)
                number, waited = len(settled), waited + len(waiting)
                # Most states are dropped before any of their many deviations is due, so those are listed only then.
                heappush(queue, (cost + _REPEAT, haste, number, -1, state, trail, True))
            options = self._deviations(*state) if deviating else self._ways_on(*state)
            for option, (price, after, steps, event) in enumerate(options):
                if cost + price <= most and after not in settled:
                    early = events - read if price else 0
                    heappush(queue, (cost + price, haste + early, number, option, after, (steps, event, trail), False))
        return None

    def _ways_on(self, read: int, tokens: Tokens, waiting: Steps) -> list[_Option]:
        """An event takes its step or, if none can, the next one waits behind another."""
        options = self._takings(read, tokens, waiting)
        if waiting and not options and self._waiting_price(read, waiting) == _WAIT_BEHIND:
            options.append((_WAIT_BEHIND, (read + 1, tokens, (*waiting, read)), (), None))
        return options

    def _takings(self, read: int, tokens: Tokens, waiting: Steps) -> list[_Option]:
        activities, ways, near = self._record.activities, self._lifecycle.ways, self._lifecycle.near(tokens)
        options: list[_Option] = []
        for at, event in enumerate(waiting):
            if activities[event] in near:
                for after, steps in ways(tokens, activities[event]).items():
                    options.append((0, (read, after, waiting[:at] + waiting[at + 1 :]), steps, event))
        if read < len(activities) and activities[read] in near:
            for after, steps in ways(tokens, activities[read]).items():
                options.append((0, (read + 1, after, waiting), steps, read))
        return options

    def _deviations(self, read: int, tokens: Tokens, waiting: Steps) -> Iterator[_Option]:
        """Nothing is put in, and nothing waits, while an event can take its step."""
        activities, lifecycle = self._record.activities, self._lifecycle
        stuck = not self._takings(read, tokens, waiting)
        for price, after, steps in self._insertions(tokens) if stuck else ():
            yield price, (read, after, waiting), steps, None
        if read == len(activities):
            return
        activity = activities[read]
        allowed = not stuck and lifecycle.ways(tokens, activity)
        # An event that was in order is not given up for later ones of its kind.
        if activity in self._surplus and not (allowed and self._last[activity] > read):
            repeats = not allowed and activities.index(activity) < read
            yield _REPEAT if repeats else _LEAVE_OUT, (read + 1, tokens, waiting), (), read
        if stuck and self._waiting_price(read, waiting) == _WAIT:
            yield _WAIT, (read + 1, tokens, (*waiting, read)), (), None

    def _insertions(self, tokens: Tokens) -> list[tuple[int, Tokens, Steps]]:
        """The steps that may be put in, each with its price and the marking after it."""
        if tokens not in self._known_insertions:
            near = sorted(self._rank.keys() & self._lifecycle.near(tokens), key=self._rank.__getitem__)
            ways = ((other, self._lifecycle.ways(tokens, other)) for other in near)
            self._known_insertions[tokens] = [(self._lacking[o], *way) for o, own in ways for way in own.items()]
        return self._known_insertions[tokens]

    def _waiting_price(self, read: int, waiting: Steps) -> int | None:
        activities, lifecycle = self._record.activities, self._lifecycle
        if read == len(activities) or activities[read] not in lifecycle.activities:
            return None
        behind = waiting and any(lifecycle.leads(activities[event], activities[read]) for event in waiting)
        return _WAIT_BEHIND if behind else _WAIT


def _unwound(trail: Any) -> list[Firing]:
    firings = []
    while trail:
        steps, event, trail = trail
        if steps or event is not None:
            firings.append(Firing(steps[-1] if steps else None, event))
            firings += [Firing(step, None) for step in reversed(steps[:-1])]
    return firings[::-1]


def _paired(lifecycle: Lifecycle, activities: Sequence[str], firings: Sequence[Firing]) -> list[Firing]:
    """Give each step that lacks an event the earliest one of its activity that lacks a step."""
    spare: dict[str | None, list[int]] = {}
    for step, event in firings:
        if step is None and event is not None:
            spare.setdefault(activities[event], []).append(event)
    course, taken, read = [], set(), 0
    for step, event in firings:
        read += event is not None
        if step is not None and event is None and (own := spare.get(lifecycle.labels[step])):
            recurs = lifecycle.recurs(activities[own[0]])
            event = next((other for other in own if not recurs or abs(other - read) <= _NEAREST), None)
            if event is not None:
                own.remove(event)
                taken.add(event)
        course.append(Firing(step, event))
    return [firing for firing in course if firing.step is not None or firing.event not in taken]
