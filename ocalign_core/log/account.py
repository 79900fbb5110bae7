"""What became of a file's rows while it was read."""

from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.support.wording import counted

Action: TypeAlias = Literal["dropped", "repaired", "noted"]
Unit: TypeAlias = Literal["row", "event", "object", "link", "attribute", "column", "sheet", "file"]


class Remark(Struct, frozen=True):
    """One kind of irregularity: what was done about it, how often, why, and a few examples."""

    action: Action
    unit: Unit
    count: int
    reason: str
    examples: tuple[str, ...] = ()

    @property
    def amount(self) -> str:
        """Such as "1,200 links"."""
        return counted(self.count, self.unit)

    def __str__(self) -> str:
        examples = f" ({'; '.join(self.examples[:3])}{'; …' if self.count > 3 else ''})" if self.examples else ""
        subject = self.amount if self.action == "noted" else f"{self.amount} {self.action}"
        return f"{self.reason}{examples}" if self.unit == "file" else f"{subject}: {self.reason}{examples}"


class Account(Struct, frozen=True):
    """The counts of a file as read. `events`, `objects` and `links` are distinct ones, before anything is dropped.

    A row is the file's record of an event. `rows = rows_dropped + rows_merged + the log's events`.
    For a table, `mapping` says in words how its columns were read.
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
    mapping: str = ""

    @property
    def rows_kept(self) -> int:
        """The rows that became events of the log."""
        return self.rows - self.rows_dropped - self.rows_merged
