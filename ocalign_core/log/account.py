"""What became of a file's rows while it was read."""

from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.support.wording import counted

Action: TypeAlias = Literal["dropped", "repaired", "noted"]
Unit: TypeAlias = Literal["row", "event", "object", "link", "attribute", "cell", "column", "sheet", "file"]

BETWEEN_OBJECTS = "joins two objects"
"""How the reason begins where a link between objects was dropped."""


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


class SourceFile(Struct, frozen=True):
    """A file of tables as it was when they were read. `name` is relative to its folder or archive.

    `encoding` is the one that the user named, if any.
    """

    name: str
    size: int
    sha256: str
    encoding: str | None = None


class TableAccount(Struct, frozen=True):
    """What became of a table's rows. Each is counted once.

    A `multiplied` row was used, but met several partners where one was expected. A `filtered` one met no condition of
    the recipe, an `unmatched` one lacked a partner, and a `faulty` one lacked a key or a time, or repeated a key.
    """

    name: str
    sheets: tuple[str, ...]
    used: int = 0
    multiplied: int = 0
    filtered: int = 0
    unmatched: int = 0
    faulty: int = 0

    @property
    def rows(self) -> int:
        return self.used + self.multiplied + self.filtered + self.unmatched + self.faulty


class JoinAccount(Struct, frozen=True):
    """How the rows of `left` fared that looked for a partner in the table or among the documents `right`.

    A row is `matched`, has a partner that is `filtered` out, has an `empty` key, or is `unmatched`. Of the matched
    ones, some were `multiplied`, and the `respelled` ones match only as numbers. `orphans` are the rows of `right` that
    no row of `left` names.
    """

    purpose: str
    left: str
    right: str
    on: tuple[str, ...]
    matched: int = 0
    filtered: int = 0
    empty: int = 0
    unmatched: int = 0
    multiplied: int = 0
    respelled: int = 0
    orphans: int = 0
    examples: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return self.matched + self.filtered + self.empty + self.unmatched


class ExtractAccount(Struct, frozen=True):
    """How several tables became a log. `recipe` is the text of its file, and `controls` the set that it names."""

    name: str
    recipe: str
    controls: str
    tables: tuple[TableAccount, ...]
    joins: tuple[JoinAccount, ...]

    @property
    def fates(self) -> dict[str, int]:
        """The rows of all tables, by what became of them."""
        fates = "used", "multiplied", "filtered", "unmatched", "faulty"
        return {fate: sum(getattr(table, fate) for table in self.tables) for fate in fates}


class Account(Struct, frozen=True):
    """The counts of a file as read. `events`, `objects` and `links` are distinct ones, before anything is dropped.

    A row is the file's record of an event. `rows = rows_dropped + rows_merged + the log's events`.
    For a table, `mapping` says in words how its columns were read. In an `extract` a row may serve several events or
    none, so there the rows are only those used and those not. Tables have their `files` listed.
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
    files: tuple[SourceFile, ...] = ()
    extract: ExtractAccount | None = None

    @property
    def rows_kept(self) -> int:
        """The rows that became events of the log."""
        return self.rows - self.rows_dropped - self.rows_merged

    @property
    def fates(self) -> str:
        """Such as "980 kept, 15 merged, 5 dropped"."""
        if self.extract is None:
            return f"{self.rows_kept:,} kept, {self.rows_merged:,} merged, {self.rows_dropped:,} dropped"
        return ", ".join(f"{count:,} {fate}" for fate, count in self.extract.fates.items())
