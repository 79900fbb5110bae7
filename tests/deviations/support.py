"""Findings from the engine's alignments of short logs."""

from datetime import timedelta

from msgspec.structs import replace

from tests.audit.support import POLICY, aligned
from tests.support import START, make_log, make_net

# The order's steps take its items along, and a package takes items of any orders.
SHOP = make_net(
    "place: o0>o1 i0>i1,i2*", "remind: o1>o1 i1>i1*", "pay: o1>oZ i1>i3*", "pick: i2>i4",
    "pack: p0>p1 i4>i5*", "send: p1>pZ i5>i6*", ": i3,i6>iZ",
)  # fmt: skip
PREPAID = make_net(
    "place: o0>o1 i0>i1,i2*", "remind: o1>o1 i1>i1*", "pay: o1>oZ i1>i3*", "pick: i2>i4",
    "pack: p0>p1 i4,i3>i5,i3*", "send: p1>pZ i5>i6*", ": i3,i6>iZ",
)  # fmt: skip
# Here one event alone links an item to its order, and one to its package.
LOOSE = make_net("place: o0>o1 i0>i1*", "pay: o1>oZ", "pick: i1>i2", "pack: p0>p1 i2>iZ*", "send: p1>pZ")


def findings(log, net=POLICY, settings=None):
    return list(aligned(log, net, settings).findings.values())


def only(log, net=POLICY, settings=None):
    (finding,) = findings(log, net, settings)
    return finding


def timed(*events, whole_day=False):
    """A log from `"2.5 pay: o1"`, where the number is the days since the start."""
    days, texts = zip(*(text.split(" ", 1) for text in events), strict=True)
    log = make_log(*texts)
    times = (START + timedelta(days=float(day)) for day in days)
    moved = (replace(event, time=time, whole_day=whole_day) for event, time in zip(log.events, times, strict=True))
    return replace(log, events=tuple(sorted(moved, key=lambda event: event.time)))


def ids(events):
    return [event.id for event in events]
