"""What conforms only because events whose order is not known were taken in another order than the file's."""

from collections.abc import Iterable, Mapping

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution

NOT_KNOWN = (
    "Some of their steps pass only because events whose times show no order were taken in the order that fits. "
    "That is no finding, but the log does not show that the order was right."
)


def reordered_objects(
    executions: Iterable[Execution], alignments: Mapping[str, Alignment]
) -> dict[str, tuple[Event, Event]]:
    """Per object, the first two matched events that its alignment has the other way round, in the order taken."""
    found: dict[str, tuple[Event, Event]] = {}
    for execution in executions:
        alignment, events = alignments.get(execution.id), execution.events
        number = {event.id: n for n, event in enumerate(events)}
        last: dict[str, int] = {}
        for move in alignment.moves if alignment else ():
            if move.kind == "sync":
                n = number[move.event or ""]
                for o in move.objects:
                    if last.get(o, n) > n:
                        found.setdefault(o, (events[last[o]], events[n]))
                    last[o] = n
    return found
