"""The executions that discovery options select."""

from collections.abc import Collection, Iterator
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.log.execution import Execution, connected_executions
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import listed


class Selection(Struct, frozen=True):
    """All executions of the projected log, and the ones kept. Variants are only counted where they select."""

    executions: tuple[Execution, ...]
    kept: tuple[Execution, ...]
    variants: int | None = None
    kept_variants: int | None = None


def select(log: EventLog, options: DiscoveryOptions) -> Selection:
    """Raises an InputError for a type or an activity that the log does not have."""
    executions = connected_executions(projected(log, options), log.object_types)
    if not executions or not options.selects_variants:
        return Selection(executions, executions)

    from ocalign_core.log.variants import variants

    found = [variant.executions for variant in variants(executions)]
    covered = enumerate(accumulate(map(len, found)), 1)
    number = options.variants or next(n for n, held in covered if held / len(executions) >= (options.coverage or 1))
    kept = tuple(execution for variant in found[:number] for execution in variant)
    return Selection(executions, kept, len(found), min(number, len(found)))


def selected_events(log: EventLog, options: DiscoveryOptions) -> Iterator[Event]:
    """The events of the kept executions, each object's in order. Executions are only built where variants select."""
    if options.selects_variants:
        return (event for execution in select(log, options).kept for event in execution.events)
    return projected(log, options)


def projected(log: EventLog, options: DiscoveryOptions) -> Iterator[Event]:
    """The events of the chosen activities, with their objects of the chosen types."""
    type_of = log.object_types
    kinds = _chosen("object type", options.object_types, set(type_of.values()), log)
    activities = _chosen("activity", options.activities, {event.activity for event in log.events}, log)
    for event in log.events:
        if event.activity in activities and (objects := [o for o in event.objects if type_of[o] in kinds]):
            yield event if len(objects) == len(event.objects) else replace(event, objects=tuple(objects))


def _chosen(noun: str, chosen: Collection[str] | None, known: set[str], log: EventLog) -> set[str]:
    for name in chosen or ():
        if name not in known:
            offer = listed([f"“{other}”" for other in sorted(known)], 30, "or")
            raise InputError(f"the log has no {noun} “{name}”. Choose from {offer}", log.account.file or None)
    return known if chosen is None else set(chosen)
