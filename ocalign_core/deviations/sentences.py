"""The phrases that the sentences of findings share. None states an order that the times do not show."""

from bisect import bisect_left
from collections.abc import Container, Iterable, Sequence
from datetime import datetime
from operator import attrgetter

from ocalign_core.deviations.evidence import Evidence
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import day, listed


def steps(activities: Iterable[str], conjunction: str = "and") -> str:
    return listed([f"“{activity}”" for activity in dict.fromkeys(activities)], conjunction=conjunction)


def dates(events: Iterable[Event], beside: Sequence[Event] = ()) -> str:
    """Such as "on 3 Jan 2025 and 5 Jan 2025". A date has its clock where an event `beside` is of the same day."""
    days: dict[str, None] = {}
    times = sorted([event.time for event in beside])
    for event in in_time(events):
        days[day(event.time, None if event.whole_day else _nearest(event.time, times))] = None
    return f"on {listed(days)}"


def _nearest(time: datetime, times: Sequence[datetime]) -> datetime | None:
    at = bisect_left(times, time)
    return min(times[max(0, at - 1) : at + 1], key=lambda other: abs(other - time), default=None)


def cited(events: Iterable[Event], beside: Sequence[Event] = ()) -> str:
    """Such as "“Pack” on 3 Jan 2025 and “Send” on 5 Jan 2025"."""
    by_activity: dict[str, list[Event]] = {}
    for event in in_time(events):
        by_activity.setdefault(event.activity, []).append(event)
    return listed([f"“{activity}” {dates(own, beside)}" for activity, own in by_activity.items()])


def with_carriers(evidence: Evidence, events: Iterable[Event], besides: Container[str]) -> str:
    """Such as " with PAY-1", or nothing."""
    carriers = dict.fromkeys(o for event in events for o in evidence.carriers(event) if o not in besides)
    return f" with {listed(carriers)}" if carriers else ""


def tied(first: Event, then: Event) -> bool:
    return not precedes(first, then) and not precedes(then, first)


def at_once(events: Iterable[Event]) -> str:
    return "on the same day as" if any(event.whole_day for event in events) else "at the same time as"


def in_time(events: Iterable[Event | None]) -> list[Event]:
    """Each once, the earliest first."""
    found = [*filter(None, events)]
    return sorted({event.id: event for event in found}.values(), key=attrgetter("time")) if found[1:] else found
