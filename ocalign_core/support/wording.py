"""Counts, lists and times, as plain sentences give them."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from itertools import islice


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun: "1 event", "2,400 events", "3 activities"."""
    if count == 1:
        return f"1 {noun}"
    if plural is None:
        consonant_y = noun.endswith("y") and noun[-2:-1] not in "aeiou"
        plural = noun[:-1] + "ies" if consonant_y else noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")
    return f"{count:,} {plural}"


def capital(text: str) -> str:
    """As it begins a sentence. `str.capitalize` would put the names in it into lower case."""
    return text[:1].upper() + text[1:]


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count) or counted(count, "time")


def listed(names: Collection[str], limit: int = 3, conjunction: str = "and") -> str:
    """Names as in a sentence, cut short after `limit`: "a", "a and b", "a, b, c and 12 more"."""
    shown = list(islice(names, limit + 1))
    if len(names) > limit + 1:  # "and 1 more" would be no shorter than the name
        shown[limit] = f"{len(names) - limit:,} more"
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def is_dated(time: date) -> bool:
    """A log that knows only the order of its events counts them as seconds of 1970."""
    return time.year != 1970


def moment(time: datetime) -> str:
    """A time that reads the same in every country: "2024-01-31 14:05". Seconds and offset appear unless zero."""
    if not is_dated(time):
        return "no date"
    text = time.replace(tzinfo=None).isoformat(" ", "seconds" if time.second else "minutes")
    return f"{text} {time:%z}" if time.utcoffset() else text


# Spelled out, since a working paper must read the same under any locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def month(time: date) -> str:
    return f"{_MONTHS[time.month - 1]} {time.year}" if is_dated(time) else "an unknown month"


def day(time: date, beside: datetime | None = None) -> str:
    """The date, with the clock where `beside` falls on the same day, and the offset where theirs differ."""
    if not is_dated(time):
        return "an unknown date"
    clock = ""
    if isinstance(time, datetime) and beside:
        if time.utcoffset() != beside.utcoffset() and abs(time - beside) < timedelta(days=1):
            clock = f" at {_clock(time, beside)} {time:%z}"
        elif time.date() == beside.date() and not time.time() == beside.time() == datetime.min.time():  # dates alone
            clock = f" at {_clock(time, beside)}"
    return f"{time.day} {month(time)}{clock}"


def _clock(time: datetime, beside: datetime) -> str:
    """With as many digits as tell the two apart."""
    own, other = (
        time.time(),
        (beside.astimezone(time.tzinfo) if time.utcoffset() != beside.utcoffset() else beside).time(),
    )
    units = "minutes", "seconds", "milliseconds", "microseconds"
    return own.isoformat(next((unit for unit in units if own.isoformat(unit) != other.isoformat(unit)), "minutes"))
