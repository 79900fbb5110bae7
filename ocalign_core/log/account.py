"""What became of a file's rows while it was read."""

from typing import Literal

from msgspec import Struct


class Remark(Struct, frozen=True):
    """One kind of irregularity: what was done about it, how often, why, and a few examples."""

    action: Literal["dropped", "repaired", "noted"]
    unit: Literal["row", "event", "object", "link", "attribute"]
    count: int
    reason: str
    examples: tuple[str, ...] = ()


class Account(Struct, frozen=True):
    """The counts of a file as read. `events`, `objects` and `links` are distinct ones, before anything is dropped.

    A row is the file's record of an event. `rows = rows_dropped + rows_merged + the log's events`.
    """

    file: str = ""
    format: str = ""
    rows: int = 0
    rows_dropped: int = 0
    rows_merged: int = 0
    events: int = 0
    objects: int = 0
    links: int = 0
    remarks: tuple[Remark, ...] = ()
