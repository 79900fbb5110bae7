"""What the times of events say about their order.

An event happened within a span: an instant, or a whole day where only a date is given.
"""

from datetime import datetime, timedelta

from ocalign_core.log.event_log import Event

_REST_OF_DAY = timedelta(days=1, microseconds=-1)


def latest_time(event: Event) -> datetime:
    return event.time + _REST_OF_DAY if event.whole_day else event.time


def precedes(event: Event, other: Event) -> bool:
    """Whether the event's span lies wholly before the other's or, at equal times, its sequence number is lower."""
    if event.time == other.time:
        return event.sequence is not None and other.sequence is not None and event.sequence < other.sequence
    return latest_time(event) < other.time
