"""The one sentence of each kind of finding."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from ocalign_core.findings.finding import Kind
from ocalign_core.log.event_log import Event

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
TITLES: dict[Kind, str] = {
    "missing": "“{}” is missing",
    "out of order": "“{}” is out of order",
    "wrong objects": "“{}” has the wrong objects",
    "repeated": "“{}” is repeated",
    "unexpected": "“{}” is unexpected",
    "missing object": "An object of type “{}” is missing",
}


def missing(activity: str, objects: Sequence[str], before: Event | None, after: Event | None, further: bool) -> str:
    """With `further`, the log does record the step for these objects, at another point."""
    if before and after:
        where = f": it was due between {_cited(before, activity, after)} and {_cited(after, activity, before)}"
    elif neighbour := before or after:
        where = f": it was due {'after' if before else 'before'} {_cited(neighbour, activity)}"
    else:
        where = ""
    return f"{'A further ' * further}“{activity}” is missing for {listed(objects)}{where}."


def out_of_order(event: Event, objects: Sequence[str], passed: Event | None, late: bool) -> str:
    if passed:
        how = f"{day(event.time, passed.time)}, {'after' if late else 'before'} {_cited(passed, event.activity, event)}"
    else:
        how = f"{day(event.time)}, {'later' if late else 'earlier'} than the policy allows"
    return f"“{event.activity}” is out of order for {listed(objects)}: it was recorded on {how}."


def wrong_objects(events: Sequence[Event], kept: Sequence[str], extra: Sequence[str], lacking: Sequence[str]) -> str:
    faults = [f"with {listed(extra)}, which the policy does not expect there"] * bool(extra)
    faults += [f"without {listed(lacking)}"] * bool(lacking)
    fault = ", and ".join(faults) or "in other combinations than the policy expects"
    dates = listed(list(dict.fromkeys(day(event.time) for event in events)))
    parts = f"in {len(events):,} parts " * (len(events) > 1)
    return f"“{events[0].activity}” for {listed(kept)} was recorded {parts}on {dates} {fault}."


def repeated(event: Event, due: Mapping[str, Event]) -> str:
    """`due` holds the other occurrence of the step for each object. Objects may differ in theirs."""
    owners: dict[datetime, list[str]] = {}
    for o in sorted(due, key=lambda o: due[o].time):
        owners.setdefault(due[o].time, []).append(o)
    if len(owners) == 1:
        first, then = sorted((event.time, *owners))
        how = f"on {day(first, then)} and again on {day(then, first)}"
    else:
        each = [f"for {listed(own)} on {day(time, event.time)}" for time, own in owners.items()]
        nearest = min(owners, key=lambda time: abs(time - event.time))
        how = f"for them together on {day(event.time, nearest)}, and also {listed(each)}"
    return f"“{event.activity}” is repeated for {listed(due)}: it was recorded {how}."


def unexpected(event: Event, objects: Sequence[str], in_policy: bool, before: Event | None) -> str:
    when = day(event.time)
    if before:
        when = f"{day(event.time, before.time)}, after {_cited(before, event.activity, event)}"
    why = "does not allow it at that point" if in_policy else "has no such step"
    return f"“{event.activity}” was recorded for {listed(objects)} on {when}, but the policy {why}."


def missing_object(kind: str, objects: Sequence[str], activities: Sequence[str], time: datetime) -> str:
    steps = f" for {listed([f'“{activity}”' for activity in activities])}," if activities else ""
    return (
        f"An object of type “{kind}” is missing for {listed(objects)}: the policy needs it{steps} around {day(time)}."
    )


def _cited(event: Event, subject: str, beside: Event | None = None) -> str:
    another = "another " * (event.activity == subject)
    return f"{another}“{event.activity}” on {day(event.time, beside.time if beside else None)}"


def listed(names: Collection[str]) -> str:
    shown = list(names) if len(names) <= 4 else [*list(names)[:3], f"{len(names) - 3:,} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def day(time: datetime, beside: datetime | None = None) -> str:
    clock = ""
    if beside and time.utcoffset() != beside.utcoffset() and abs(time - beside) < timedelta(days=1):
        clock = f" at {time:%H:%M %z}"
    elif beside and time.date() == beside.date() and not time.time() == beside.time() == datetime.min.time():
        clock = f" at {time:%H:%M}"
    return f"{time.day} {_MONTHS[time.month - 1]} {time.year}{clock}"
