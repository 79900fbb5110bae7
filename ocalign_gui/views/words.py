"""Moves and alignments in the auditor's words."""

from math import floor

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.support.wording import capital, counted, listed, moment

SEPARATOR = "  ·  "
TERMS = {"sync": "synchronous move", "log": "log move", "model": "model move", "silent": "silent move"}


def sentence(move: Move) -> str:
    objects = listed(move.objects)
    if move.silent:
        return f"A silent step of the net, for {objects}. No event is expected."
    return {
        "sync": f"“{move.activity}” happened as expected for {objects}.",
        "log": f"“{move.activity}” happened for {objects}, but is not allowed here.",
        "model": f"The net expects “{move.activity}” at this point for {objects}.",
    }[move.kind]


def when(event: Event) -> str:
    """A bare date must not look like midnight."""
    return event.time.date().isoformat() if event.whole_day else moment(event.time)


def fitness(alignment: Alignment) -> str:
    if alignment.fitness is None:
        return "–"
    if alignment.status != "optimal":
        return f"≥ {floor(round(100 * alignment.fitness, 6))}%"
    return f"{min(round(100 * alignment.fitness), 99 if alignment.cost else 100)}%"  # a deviation never rounds away


def facts(execution: Execution, alignment: Alignment | None) -> str:
    """The figures of an execution, in one line."""
    parts = []
    if alignment and alignment.cost is not None:
        parts.append(f"Cost {'' if alignment.status == 'optimal' else 'at most '}{alignment.cost:,}")
        if alignment.fitness is not None:
            parts.append(f"Fitness {fitness(alignment)}")
    parts += [counted(len(execution.events), "event"), counted(len(execution.object_types), "document")]
    return SEPARATOR.join(parts)


def notes(alignment: Alignment) -> list[str]:
    """What a reader must know before trusting the drawing."""
    found = []
    bound = f" The true cost is at least {alignment.lower_bound:,}." if alignment.lower_bound else ""
    reason = alignment.reason and alignment.reason.rstrip(".")
    if alignment.status == "no-alignment":
        found.append(f"There is no alignment: {reason or 'the net cannot finish with these objects'}.")
    elif alignment.status == "unsolved":
        why = capital(reason or "no alignment was found in time. Raise the time limit in the settings")
        found.append(f"{why}.{bound}")
    elif alignment.status == "bounded":
        found.append(f"The time ran out: this alignment is valid, but a cheaper one may exist.{bound}")
    if alignment.added_objects:
        found.append(f"Not in the log, but needed by the net: {listed(alignment.added_objects)}. Each costs 1.")
    if alignment.pending_steps:
        found.append(f"Still open: {listed(alignment.pending_steps)}.")
    if alignment.earlier_steps:
        found.append(f"Started before the extract: {listed(alignment.earlier_steps)}.")
    return found


def brief(move: Move) -> tuple[str, str]:
    """A move as two short lines."""
    verdict = {"sync": "as expected", "log": "not allowed here", "model": "expected here"}[move.kind]
    return move.activity or "Silent step", ("" if move.silent else f"{verdict} ") + f"for {listed(move.objects, 2)}"
