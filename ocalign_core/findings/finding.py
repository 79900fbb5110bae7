"""A deviation in the auditor's words."""

from datetime import datetime
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.log.event_log import Event

Kind: TypeAlias = Literal["missing", "out of order", "wrong objects", "repeated", "unexpected", "missing object"]

MEANINGS: dict[Kind, str] = {
    "missing": "The policy requires a step that the log does not record.",
    "out of order": "A required step was recorded, but earlier or later than the policy allows.",
    "wrong objects": "A step was recorded with other documents than the policy expects.",
    "repeated": "A step was recorded more often than the policy allows.",
    "unexpected": "A step was recorded that the policy does not allow at that point.",
    "missing object": "The policy requires a document that the log does not link to the others.",
}


class Finding(Struct, frozen=True, gc=False):
    """One or more deviating moves of an execution that tell one story.

    `key` is the same in any run that finds the same thing. `subject` is the activity or, for a missing object, its
    type. `moves` index the alignment. `events` are those that deviate and `context` those that the sentence cites.
    `objects` are logged ones. `time` is that of the first of `events` or, without any, of the nearest event.
    """

    key: str
    kind: Kind
    subject: str
    execution: str
    moves: tuple[int, ...]
    events: tuple[Event, ...]
    context: tuple[Event, ...]
    objects: tuple[str, ...]
    time: datetime
    sentence: str
    on_equal_times: bool = False
    proven: bool = True

    @property
    def caveats(self) -> list[str]:
        return [
            *["rests on the order of events with equal times"] * self.on_equal_times,
            *["not proven: the time ran out, and a cheaper explanation may exist"] * (not self.proven),
        ]

    @property
    def in_full(self) -> str:
        return self.sentence + "".join(f" Note: {caveat}." for caveat in self.caveats)
