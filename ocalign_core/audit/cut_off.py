"""Findings that may only show where the extract begins or ends."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from ocalign_core.audit.audit import Audit


def cut_off_findings(audit: Audit, first: date, last: date) -> Iterator[str]:
    """The keys of what is missing after its documents' last event in the last tenth of the period, or before their
    first event in the first tenth. An end for which the settings give a date is left alone.
    """

    @cache
    def spans(execution: str) -> dict[str, tuple[int, int]]:
        """Each logged object's first and last move that has an event."""
        found: dict[str, tuple[int, int]] = {}
        for index, move in enumerate(audit.alignments[execution].moves):
            for o in move.objects if move.event is not None else ():
                found[o] = found[o][0] if o in found else index, index
        return found

    if first >= last:
        return
    tenth, settings = (last - first) / 10, audit.settings
    for key, finding in audit.findings.items():
        early = settings.started_before is None and finding.time.date() <= first + tenth
        late = settings.open_since is None and finding.time.date() >= last - tenth
        if (early or late) and finding.moves and not finding.events:
            moves, span = audit.alignments[finding.execution].moves, spans(finding.execution)
            lacking = [
                (index, o) for index in finding.moves if moves[index].kind == "model" for o in moves[index].objects
            ]
            steps = [(index, *span[o]) for index, o in lacking if o in span and o in finding.objects]
            ahead = early and all(index < begin for index, begin, _ in steps)
            behind = late and all(index > end for index, _, end in steps)
            if steps and (ahead or behind):
                yield key
