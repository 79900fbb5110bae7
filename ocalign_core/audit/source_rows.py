"""The rows of tables behind a finding: those of its own events, and of all else that happened to its documents."""

from msgspec import Struct

from ocalign_core.findings.finding import Finding
from ocalign_core.log.event_log import Event, EventLog, SourceRow

MOST_ROWS = 1000


class Cited(Struct, frozen=True):
    """For each row the events that were made from it. `own` are the rows of the events that the finding is about."""

    rows: dict[SourceRow, list[Event]]
    own: frozenset[SourceRow]
    left_out: int


def cited_rows(log: EventLog, finding: Finding) -> Cited:
    """Where there are too many, those of the finding's own events go first."""
    objects = set(finding.objects)
    history = [event for event in log.events if not objects.isdisjoint(event.objects)]
    rows: dict[SourceRow, list[Event]] = {}
    for event in {event.id: event for event in (*finding.events, *finding.context, *history)}.values():
        for row in log.sources.get(event.id, ()):
            rows.setdefault(row, []).append(event)
    own = frozenset(row for event in finding.events for row in log.sources.get(event.id, ()))
    kept = sorted(list(rows.items())[:MOST_ROWS], key=lambda item: min(event.time for event in item[1]))
    return Cited(dict(kept), own, len(rows) - len(kept))
