"""A deviation in the auditor's words."""

from datetime import datetime
from typing import Literal, TypeAlias

import msgspec
from msgspec import Struct

from ocalign_core.log.event_log import Event

Kind: TypeAlias = Literal[
    "missing",
    "out of order",
    "too early",
    "wrong objects",
    "repeated",
    "unexpected",
    "missing object",
    "conflict",
    "violation",
]
"""Codes that are stored: one may be added, but none renamed."""

MEANINGS: dict[Kind, str] = {
    "missing": "The policy requires a step that the log does not record.",
    "out of order": "A required step was recorded, but earlier or later than the policy allows.",
    "too early": "A step did not wait for another, which may be taken more than once.",
    "wrong objects": "A step was recorded with other documents than the policy expects.",
    "repeated": "A step was recorded more often than the policy allows.",
    "unexpected": "A step was recorded that the policy does not allow at that point.",
    "missing object": "The policy requires a document that the log does not link to the others.",
    "conflict": "Each document keeps to the policy, but their steps do not fit together.",
    "violation": "A document does not meet a control.",
}


def group_id(kind: Kind, subject: str, other: str = "") -> str:
    """Samples are filed under this, so it does not depend on how the group is worded."""
    return msgspec.json.encode([kind, subject, other]).decode()


class Finding(Struct, frozen=True, kw_only=True, gc=False):
    """One departure from the policy. It is a record: a project stores it, and shows it as it was worded.

    `key` is the same in any run that finds the same thing. Findings with the same `kind`, `subject` and `other` form a
    group, which `title` words. `subject` is an activity, an object type or a control's id, and `other` a second
    activity that the rule speaks of. `objects` are the documents that broke the rule, and `bystanders` those that only
    took part. `events` are those that deviate and `context` those that the sentence cites. `time` is that of the first
    of `events` or, without any, of the nearest event. `execution` is empty where the documents are in none, and
    `moves` index its alignment. A lost event can split its documents among executions: `elsewhere` holds the others,
    each with its moves. `amount` is the money at stake, where the source itself knows it. The audit gives the `number`.
    """

    key: str
    kind: Kind
    subject: str
    title: str
    sentence: str
    objects: tuple[str, ...]
    time: datetime
    other: str = ""
    bystanders: tuple[str, ...] = ()
    events: tuple[Event, ...] = ()
    context: tuple[Event, ...] = ()
    execution: str = ""
    moves: tuple[int, ...] = ()
    elsewhere: tuple[tuple[str, tuple[int, ...]], ...] = ()
    amount: float | None = None
    on_equal_times: bool = False
    proven: bool = True
    number: int = 0

    @property
    def name(self) -> str:
        """What people call it, such as F12."""
        return f"F{self.number}"

    @property
    def group(self) -> str:
        return group_id(self.kind, self.subject, self.other)

    @property
    def evidence(self) -> list[Event]:
        """Its events and their context, in time order."""
        events = {event.id: event for event in (*self.events, *self.context)}
        return sorted(events.values(), key=lambda event: event.time)

    @property
    def executions(self) -> dict[str, tuple[int, ...]]:
        """Its moves in each execution that it concerns."""
        return {self.execution: self.moves, **dict(self.elsewhere)} if self.execution else {}

    @property
    def caveats(self) -> list[str]:
        return [
            *["rests on the order of events with equal times"] * self.on_equal_times,
            *["not proven: the time ran out, and a cheaper explanation may exist"] * (not self.proven),
        ]

    @property
    def in_full(self) -> str:
        return self.sentence + "".join(f" Note: {caveat}." for caveat in self.caveats)
