"""When events happened, as far as the log knows it."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from itertools import takewhile

from msgspec import Struct

from ocalign_core.controls.control import Number
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import latest_time, microseconds_of, precedes
from ocalign_core.support.wording import counted, day, listed

DAY = 86_400_000_000


class Occurrence(Struct, frozen=True, gc=False):
    """An event, and the first and last microsecond at which it may have happened. `number` is its place in the log."""

    start: int
    end: int
    number: int
    event: Event


def occurrence(number: int, event: Event) -> Occurrence:
    start = microseconds_of(event.time)
    return Occurrence(start, microseconds_of(latest_time(event)) if event.whole_day else start, number, event)


def before(one: Occurrence, other: Occurrence) -> bool:
    return precedes(one.event, other.event)


def before_all(one: Occurrence, others: Sequence[Occurrence]) -> bool:
    """The `others` are in order of time, so only the first few can fail."""
    return all(before(one, other) for other in takewhile(lambda other: other.start <= one.end, others))


def first_before(one: Occurrence, others: Sequence[Occurrence]) -> Occurrence | None:
    begun = takewhile(lambda other: other.start <= one.start, others)
    return next((other for other in begun if before(other, one)), None)


class Timeline:
    """Counts occurrences, given in order of time, by how they lie to another."""

    def __init__(self, occurrences: Sequence[Occurrence]) -> None:
        self._starts, self._ends = [one.start for one in occurrences], sorted([one.end for one in occurrences])
        self._numbers: dict[int, list[int]] = {}
        for one in occurrences:
            if one.event.sequence is not None:
                insort(self._numbers.setdefault(one.start, []), one.event.sequence)

    def before(self, until: Occurrence) -> int:
        return bisect_left(self._ends, until.start) + self._in_sequence(until)[0]

    def up_to(self, until: Occurrence) -> int:
        """Those that are over when it is."""
        if until.event.sequence is None:
            return bisect_right(self._ends, until.end)
        return self.before(until) + self._in_sequence(until)[1]

    def not_after(self, until: Occurrence) -> int:
        return bisect_right(self._starts, until.end) - self._in_sequence(until)[2]

    def _in_sequence(self, until: Occurrence) -> tuple[int, int, int]:
        """How many at the same time have a lower, the same and a higher sequence number."""
        if until.event.sequence is None:
            return 0, 0, 0
        numbers = self._numbers.get(until.start, [])
        lower, not_higher = bisect_left(numbers, until.event.sequence), bisect_right(numbers, until.event.sequence)
        return lower, not_higher - lower, len(numbers) - not_higher


def in_time(one: Occurrence) -> tuple[int, int]:
    return one.start, one.number


def span(days: Number) -> int:
    return round(days * DAY)


def between(first: Occurrence, second: Occurrence) -> int:
    """Two bare dates are whole days apart, also where the clocks were changed between them."""
    if first.event.whole_day and second.event.whole_day:
        return (second.event.time.date() - first.event.time.date()).days * DAY
    return second.start - first.start


def at_least_between(first: Occurrence, second: Occurrence) -> int:
    """The shortest time that can have passed."""
    return between(first, second) - (DAY - 1) * first.event.whole_day


def duration(microseconds: int, beyond: int = 0) -> str:
    """In its largest unit, or as "14 days and 3 hours" where that alone would not be seen to lie `beyond` a limit."""
    seconds, parts = microseconds // 1_000_000, []
    for unit, size in (("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1)):
        count, seconds = divmod(seconds, size)
        parts += [counted(count, unit)] * bool(count)
        if parts and microseconds // 1_000_000 - seconds > beyond / 1_000_000:
            break
    return listed(parts) or "less than a second"


def dated(one: Occurrence, beside: Occurrence | None = None) -> str:
    """Its date, and its time where that tells it from `beside`."""
    if beside is None or one.event.whole_day or one.start == beside.start:
        return day(one.event.time)
    return day(one.event.time, beside.event.time)
