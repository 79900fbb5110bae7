"""Seeded random samples that anyone can draw again, with or without this program."""

from collections.abc import Iterable
from hashlib import sha256
from heapq import nsmallest
from typing import Literal

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.review.entries import Sample, Stamp
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted

METHOD = (
    "Each member of the population gets the SHA-256 hash of the text “seed:id”, and those with the lowest hashes are "
    "drawn. Every member has the same chance. A sample speaks only for the population that it was drawn from."
)


class Frame(Struct, frozen=True):
    """A population that can be sampled: its title, and its members' ids."""

    unit: Literal["finding", "execution"]
    id: str
    name: str
    members: tuple[str, ...]


def frames(audit: Audit) -> list[Frame]:
    """All findings, each group, all executions and those of each standing, where there are any."""
    offered = [
        Frame("finding", "findings", "all findings", tuple(audit.findings)),
        *(Frame("finding", g.id, g.title, tuple(finding.key for finding in g.findings)) for g in audit.groups),
        Frame("execution", "executions", "all executions", tuple(audit.executions)),
        *(Frame("execution", f"executions/{s}", f"executions: {s}", own) for s, own in audit.by_standing.items()),
    ]
    return [frame for frame in offered if frame.members]


def since_drawn(sample: Sample, audit: Audit) -> str:
    """What newer results have done to the sample's population, in a sentence, or nothing."""
    now = {member for frame in frames(audit) if frame.id == sample.frame for member in frame.members}
    new, gone = len(now.difference(sample.members)), sum(member not in now for member in sample.drawn)
    changes = [f"{new:,} of its present members had no chance to be drawn"] * bool(new)
    changes += [f"it has lost {gone:,} of those drawn"] * bool(gone)
    return f"The population has changed since: {', and '.join(changes)}." if changes else ""


def draw(members: Iterable[str], size: int, seed: int) -> list[str]:
    """See `METHOD`. The order of `members` plays no part, and a larger sample extends a smaller one."""
    return nsmallest(size, members, key=lambda member: sha256(f"{seed}:{member}".encode()).digest())


def draw_sample(stamp: Stamp, audit: Audit, frame: Frame, size: int, seed: int) -> Sample:
    if not 1 <= size <= len(frame.members):
        raise InputError(f"the sample size must be from 1 to {len(frame.members):,}, the size of the population")

    def described(member: str) -> str:
        if frame.unit == "finding":
            return audit.findings[member].in_full
        execution = audit.executions[member]
        sizes = f"{counted(len(execution.events), 'event')}, {counted(len(execution.object_types), 'object')}"
        return f"Execution of {execution.object_types[execution.lead]} {execution.lead} ({sizes})"

    drawn = {member: described(member) for member in draw(frame.members, size, seed)}
    return Sample(stamp, frame.unit, frame.id, frame.name, frame.members, seed, drawn)
