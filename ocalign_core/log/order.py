"""What the times of events say about their order.

An event happened within a span: an instant, or a whole day where only a date is given.
"""

from datetime import UTC, datetime, timedelta

from ocalign_core.log.event_log import Event

_REST_OF_DAY = timedelta(days=1, microseconds=-1)
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


def microseconds_of(time: datetime) -> int:
    """Since 1970, exactly. The keys of findings are made of these."""
    return (time - _EPOCH) // _MICROSECOND


def latest_time(event: Event) -> datetime:
    return event.time + _REST_OF_DAY if event.whole_day else event.time


def precedes(event: Event, other: Event) -> bool:
    """Whether the event's span lies wholly before the other's or, at equal times, its sequence number is lower."""
    if event.time == other.time:
        return event.sequence is not None and other.sequence is not None and event.sequence < other.sequence
    return latest_time(event) < other.time
