"""The executions that discovery options select."""

from collections.abc import Collection, Iterable
from itertools import accumulate

from msgspec import Struct

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.errors import InputError
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.log.execution import Execution, connected_executions
from ocalign_core.wording import listed


class Selection(Struct, frozen=True):
    """All executions of the projected log, and the ones kept. Variants are only counted where they select."""

    executions: tuple[Execution, ...]
    kept: tuple[Execution, ...]
    variants: int | None = None
    kept_variants: int | None = None


def select(log: EventLog, options: DiscoveryOptions) -> Selection:
    """Raises an InputError for a type or an activity that the log does not have."""
    _check_names("object type", options.object_types, (kind for kind in log.object_types.values()), log)
    _check_names("activity", options.activities, (event.activity for event in log.events), log)
    executions = projected_executions(log, options.object_types, options.activities)
    if not executions or (options.variants is None and options.coverage is None):
        return Selection(executions, executions)

    from ocalign_core.log.variants import variants

    found = [variant.executions for variant in variants(executions)]
    covered = enumerate(accumulate(map(len, found)), 1)
    number = options.variants or next(n for n, held in covered if held / len(executions) >= (options.coverage or 1))
    kept = tuple(execution for variant in found[:number] for execution in variant)
    return Selection(executions, kept, len(found), min(number, len(found)))


def projected_executions(
    log: EventLog, object_types: Collection[str] | None, activities: Collection[str] | None
) -> tuple[Execution, ...]:
    """The executions of the log with only these types and activities."""
    events: Iterable[Event] = log.events
    if activities is not None:
        wanted = set(activities)
        events = (event for event in events if event.activity in wanted)
    if object_types is not None:
        kinds = set(object_types)
        inside = {o for o, kind in log.object_types.items() if kind in kinds}
        events = (
            event
            if inside.issuperset(event.objects)
            else Event(event.id, event.activity, event.time, tuple([o for o in event.objects if o in inside]))
            for event in events
        )
    return connected_executions(events, log.object_types)


def _check_names(noun: str, chosen: Collection[str] | None, names: Iterable[str], log: EventLog) -> None:
    known = set(names) if chosen else set()
    for name in chosen or ():
        if name not in known:
            offer = listed([f"'{other}'" for other in sorted(known)], 30, "or")
            raise InputError(f"the log has no {noun} '{name}'. Choose from {offer}", log.account.file or None)
