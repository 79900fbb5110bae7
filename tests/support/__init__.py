"""Short ways to write the logs and nets of tests, and to reach the public cases."""

import ctypes
import re
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from msgspec.structs import replace

from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.support.resources import resource_path

DATA = Path(__file__).parents[1] / "data"
PACKAGING = resource_path("samples", "packaging")
SHARED = Path(__file__).parents[3] / "shared"
START = datetime(2024, 1, 1, tzinfo=UTC)
TYPES = {"o": "order", "i": "item", "p": "package"}
ON_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public files are not beside the project")


def make_log(*events):
    """One event a day from `"place: o1 i1 i2"`. An id's first letter gives its type."""
    made = []
    for n, text in enumerate(events):
        activity, _, objects = text.rpartition(":")
        made.append(Event(f"e{n + 1}", activity, START + timedelta(days=n), tuple(objects.split())))
    return EventLog(tuple(made), {o: TYPES[o[0]] for event in made for o in event.objects})


def timed(log, *times):
    """Each time is hours from the start, "day" for the whole first day, or either with a sequence number."""
    events = []
    for event, own in zip(log.events, times, strict=True):
        time, sequence = own if isinstance(own, tuple) else (own, None)
        start = START if time == "day" else START + timedelta(hours=time)
        events.append(replace(event, time=start, whole_day=time == "day", sequence=sequence))
    return replace(log, events=tuple(events))


def at_once(*events):
    return timed(make_log(*events), *[0] * len(events))


def make_net(*transitions):
    """A net from `"place: o0>o1 i0>i1,i2*"`, with transitions t1, t2, ...

    No label is silent, `*` is a variable arc and `*2` a weight. Places `o0` and `oZ` are initial and final.
    """
    made, arcs, places = [], [], set()
    for n, text in enumerate(transitions):
        label, _, parts = text.rpartition(":")
        made.append(Transition(t := f"t{n + 1}", label or None))
        for part in parts.split():
            before, after, star, weight = re.fullmatch(r"([\w,]*)>([\w,]*)(\*?)(\d*)", part).groups()
            style = bool(star and not weight), int(weight or 1)
            arcs += [Arc(p, t, *style) for p in before.split(",") if p]
            arcs += [Arc(t, p, *style) for p in after.split(",") if p]
            places.update(filter(None, f"{before},{after}".split(",")))
    own = tuple(Place(p, TYPES[p[0]], p[1:] == "0", p[1:] == "Z") for p in sorted(places))
    return Net(own, tuple(made), tuple(arcs))
