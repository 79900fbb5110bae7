"""Short ways to write the logs of these tests."""

from datetime import UTC, datetime

from msgspec.structs import replace

from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Controls
from ocalign_core.controls.outcome import OUTCOMES
from ocalign_core.log.event_log import Attribute, Event, EventLog

TYPES = {"o": "order", "i": "item", "v": "invoice"}


def at(when, activity, objects, zone=UTC, sequence=None, **attributes):
    """An event at "01-31 14:05" in 2024, or on the bare date "01-31"."""
    time = datetime.fromisoformat(f"2024-{when}").replace(tzinfo=zone)
    return Event("", activity, time, tuple(objects.split()), _attributes(attributes), " " not in when, sequence)


def log_of(*events, links=(), **documents):
    """An id's first letter gives its type."""
    events = sorted(events, key=lambda event: (event.time, event.sequence or 0))
    numbered = [replace(e, id=f"e{n}") for n, e in enumerate(events)]
    types = {o: TYPES[o[0]] for event in events for o in event.objects}
    return EventLog(tuple(numbered), types, {o: _attributes(own) for o, own in documents.items()}, links=links)


def result_of(log, control, **settings):
    return check_controls(log, Controls((control,), **settings))[0]


def outcomes(result):
    return {document: outcome for outcome in OUTCOMES for document in result.documents(outcome)}


def _attributes(values):
    return tuple(Attribute(name, value) for name, value in values.items())
