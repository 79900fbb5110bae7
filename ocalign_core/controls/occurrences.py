"""When events happened, as far as the log knows it."""

from msgspec import Struct

from ocalign_core.controls.control import Number
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import microseconds_of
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
    if not event.whole_day:
        return Occurrence(start, start, number, event)
    evening = event.time.replace(hour=23, minute=59, second=59, microsecond=999_999)
    return Occurrence(start, microseconds_of(evening), number, event)


def in_time(one: Occurrence) -> tuple[int, int]:
    return one.start, one.number


def by_end(one: Occurrence) -> int:
    return one.end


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
