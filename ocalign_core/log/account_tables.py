"""The account of an extract as tables, the same in the terminal, the window and the reports."""

from typing import TypeAlias

from msgspec import Struct

from ocalign_core.log.account import Account, ExtractAccount

Cell: TypeAlias = str | int


class AccountTable(Struct, frozen=True):
    """`legend` explains the columns. The rows that are `troubled` lost or doubled something."""

    title: str
    legend: str
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    troubled: frozenset[int] = frozenset()


def account_tables(account: Account) -> list[AccountTable]:
    """Empty unless the log was made from an extract."""
    if account.extract is None:
        return []
    files: list[tuple[Cell, ...]] = [(file.name, file.size, file.sha256) for file in account.files]
    legend = "Each file as it was when it was read."
    listed = AccountTable("Files", legend, ("File", "Bytes", "SHA-256"), files)
    return [by_table(account.extract), by_join(account.extract), listed]


def by_table(extract: ExtractAccount) -> AccountTable:
    return AccountTable(
        "Rows by table",
        "Each row is counted once. Multiplied: used, but it met several partners where one was expected. Filtered: not "
        "asked for by the recipe. Unmatched: without a partner that it needs. Faulty: without a key or a readable "
        "time, or with the key of an earlier row.",
        ("Table", "Rows", "Used", "Multiplied", "Filtered", "Unmatched", "Faulty"),
        [(t.name, t.rows, t.used, t.multiplied, t.filtered, t.unmatched, t.faulty) for t in extract.tables],
        frozenset(n for n, t in enumerate(extract.tables) if t.multiplied or t.unmatched or t.faulty),
    )


def by_join(extract: ExtractAccount) -> AccountTable:
    """Those that lost or doubled rows come first."""
    joins = sorted(extract.joins, key=lambda join: not (join.unmatched or join.multiplied))
    return AccountTable(
        "Rows by join",
        "Of the rows that looked for a partner, each is matched, unmatched, or set aside because its key is empty or "
        "its partner is filtered out. Of the matched ones, some are multiplied, and some match only as numbers, as 010 "
        "does 10. Unreached rows are those of the other table that no row names.",
        ("Join", "Rows", "Matched", "Unmatched", "Set aside", "Multiplied", "As numbers", "Unreached", "For example"),
        [
            (
                f"{join.left} → {join.right}, for {join.purpose}",
                *(join.rows, join.matched, join.unmatched, join.empty + join.filtered),
                *(join.multiplied, join.respelled, join.orphans, join.examples[0] if join.examples else ""),
            )
            for join in joins
        ],
        frozenset(n for n, join in enumerate(joins) if join.unmatched or join.multiplied),
    )
