"""Seeded random samples that anyone can draw again, with or without this program."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from hashlib import sha256
from heapq import nsmallest
from itertools import accumulate
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.audit import Audit
from ocalign_core.review.entries import Plan, Sample, Stamp
from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import counted

METHOD = (
    "Each member of the population gets the SHA-256 hash of the text “seed:id”, and those with the lowest hashes are "
    "drawn. Every member has the same chance. A sample speaks only for the population that it was drawn from."
)
MONETARY_METHOD = (
    "The members with an amount above 0 are lined up in order of their ids, each as long as its amount in cents. Unit "
    "n, from 1, falls on the cent given by the SHA-256 hash of the text “seed:n”, modulo the total. An exception "
    "counts with its whole amount. A sample speaks only for the population that it was drawn from."
)


class Frame(Struct, frozen=True):
    """A population that can be sampled: its title and members' ids. With their `amounts`, monetary units are drawn."""

    unit: Literal["finding", "execution"]
    id: str
    name: str
    members: tuple[str, ...]
    amounts: tuple[float, ...] = ()


def frames(audit: Audit) -> list[Frame]:
    """All findings, each group, all executions and those of each standing, where there are any."""
    offered = [
        Frame("finding", "findings", "all findings", tuple(audit.findings)),
        *(Frame("finding", g.id, g.title, tuple(finding.key for finding in g.findings)) for g in audit.groups),
        Frame("execution", "executions", "all executions", tuple(audit.executions)),
        *(
            Frame("execution", f"executions/{standing}", f"executions: {audit.standing_words[standing].label}", own)
            for standing, own in audit.by_standing.items()
        ),
    ]
    return [frame for frame in offered if frame.members]


def priced(frame: Frame, analysis: Analysis, currency: str = "") -> Frame:
    """Those of its findings that have an amount of at least a cent in this currency, in order of their keys."""
    amounts = {key: amount for key, (amount, own) in analysis.amounts.items() if own == currency}
    members = sorted(key for key in frame.members if frame.unit == "finding" and round(amounts.get(key, 0), 2) > 0)
    if not members:
        raise InputError("this population has no amounts. Choose findings that have one, or draw by attribute")
    name = f"{frame.name}, in {currency}" if currency else frame.name
    return replace(frame, name=name, members=tuple(members), amounts=tuple(round(amounts[key], 2) for key in members))


def since_drawn(sample: Sample, analysis: Analysis) -> str:
    """What newer results have done to the sample's population, in a sentence, or nothing."""
    now = {member for frame in frames(analysis.audit) if frame.id == sample.frame for member in frame.members}
    gone = sum(member not in now for member in sample.drawn)
    if sample.amounts:  # findings without an amount in its currency were never part of it
        amounts = analysis.amounts
        currencies = {amounts[member][1] for member in sample.members if member in amounts}
        now = {key for key in now & amounts.keys() if amounts[key][1] in currencies and round(amounts[key][0], 2) > 0}
    new = len(now.difference(sample.members))
    changes = [f"{new:,} of its present members had no chance to be drawn"] * bool(new)
    changes += [f"it has lost {gone:,} of those drawn"] * bool(gone)
    return f"The population has changed since: {', and '.join(changes)}." if changes else ""


def draw(members: Iterable[str], size: int, seed: int) -> list[str]:
    """See `METHOD`. The order of `members` plays no part, and a larger sample extends a smaller one."""
    return nsmallest(size, members, key=lambda member: sha256(f"{seed}:{member}".encode()).digest())


def draw_units(frame: Frame, size: int, seed: int) -> Counter[str]:
    """See `MONETARY_METHOD`. A large amount can be hit more than once."""
    ends = list(accumulate(round(100 * amount) for amount in frame.amounts))
    cents = (int.from_bytes(sha256(f"{seed}:{n}".encode()).digest()) % ends[-1] for n in range(1, size + 1))
    return Counter(frame.members[bisect_right(ends, cent)] for cent in cents)


def draw_sample(stamp: Stamp, audit: Audit, frame: Frame, size: int, seed: int, plan: Plan | None = None) -> Sample:
    if size < 1 or (size > len(frame.members) and not frame.amounts):
        raise InputError(f"the sample size must be from 1 to {len(frame.members):,}, the size of the population")

    def described(member: str) -> str:
        if frame.unit == "finding":
            return audit.findings[member].in_full
        execution = audit.executions[member]
        sizes = f"{counted(len(execution.events), 'event')}, {counted(len(execution.object_types), 'document')}"
        return f"Execution of {execution.object_types[execution.lead]} {execution.lead} ({sizes})"

    hits = dict(draw_units(frame, size, seed)) if frame.amounts else {}
    drawn = {member: described(member) for member in hits or draw(frame.members, size, seed)}
    return Sample(stamp, frame.unit, frame.id, frame.name, frame.members, seed, drawn, plan, frame.amounts, hits)
