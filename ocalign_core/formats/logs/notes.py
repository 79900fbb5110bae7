"""What is doubtful about a finished log, though nothing was dropped or repaired."""

from collections.abc import Container
from itertools import chain, compress, count, islice, takewhile
from operator import attrgetter, eq

from ocalign_core.formats.logs.placeholders import USUAL_YEARS, means_no_date
from ocalign_core.formats.logs.remarks import EXAMPLES, Remarks
from ocalign_core.formats.logs.values import NO_ID
from ocalign_core.log.event_log import Event
from ocalign_core.log.order import precedes
from ocalign_core.support.wording import counted


def note_times(events: list[Event], newest_first: bool, remarks: Remarks) -> None:
    """The events are in time order. The file had them the other way round if it ran `newest_first`."""
    _note_ties(events, newest_first, remarks)
    _note_placeholder_times(events, remarks)
    _note_whole_days(events, remarks)


def _note_whole_days(events: list[Event], remarks: Remarks) -> None:
    days = list(filter(attrgetter("whole_day"), events))
    if 0 < len(days) < len(events):
        reason = "only the date is known, though others have a time of day; they are listed first in their day"
        remarks.add("noted", "file", f"{counted(len(days), 'event')}: {reason}", days[0].id)


def note_stages(names: Container[str], remarks: Remarks) -> None:
    if any(word in names for word in ("start", "START", "Start")):
        for name in filter(names.__contains__, ("lifecycle", "lifecycle:transition", "ocel:lifecycle")):
            reason = f"“{name}” gives stages, but the start of a step counts as an event of its own"
            remarks.add("noted", "file", f"{reason}. Export only completions")


def note_suspect_ids(objects: dict[str, str], remarks: Remarks) -> None:
    for o in filter(NO_ID.fullmatch, [o for o in objects if len(o) < 4 or not o[-1].isdigit() or o[-3:] == "000"]):
        if not (o.isdigit() and {"1", "2", o[:-1] + "1"} & objects.keys()):
            remarks.add("noted", "file", "an id may stand for “no document”, but is kept and joins its events", o)
    if (first := next(iter(objects), "")).endswith(".0"):
        remarks.add("noted", "file", "ids are written as decimal numbers, and are kept so", first)


def _note_placeholder_times(events: list[Event], remarks: Remarks) -> None:
    early = takewhile(lambda event: event.time.year < USUAL_YEARS.start, events)
    for event in chain(early, takewhile(lambda event: event.time.year >= USUAL_YEARS.stop, reversed(events))):
        doubt = "time may be a placeholder" if means_no_date(event.time) else "year may be mistyped"
        remarks.add("noted", "event", f"{doubt}, and still decides the order", f"{event.id}: {event.time.date()}")


def _note_ties(events: list[Event], newest_first: bool, remarks: Remarks) -> None:
    times = list(map(attrgetter("time"), events))
    ties, previous = [], -1
    latest: dict[str, Event] = {}
    for n in compress(count(1), map(eq, times, islice(times, 1, None))):
        if n != previous + 1:
            latest = dict.fromkeys(events[n - 1].objects, events[n - 1])
        event, previous, tie = events[n], n, None
        for o in event.objects:
            if o in latest and not precedes(latest[o], event):
                tie = latest[o], event, o
            latest[o] = event
        if tie:
            ties.append(tie)
    reason = "same time as another event of the same object, so their order is not known"
    for before, event, o in ties[:EXAMPLES]:
        remarks.add("noted", "event", reason, f"{before.id} and {event.id} for {o}", 0)
    if ties:
        remarks.add("noted", "event", reason, times=len(ties))
    if ties and newest_first:
        reason = "the file runs from newest to oldest, so events with equal times may be in reverse order"
        remarks.add("noted", "file", f"{reason}. Export it oldest first")
