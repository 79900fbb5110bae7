"""Joining tables, with an account of every row. A join that loses or doubles rows in silence falsifies an audit."""

import sqlite3
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import compress, islice

from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.keys import names_nothing, shown
from ocalign_core.formats.logs.extracts.loading import NO_ROW, Fate, Loaded
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.recipe import Join, title
from ocalign_core.log.account import JoinAccount

MAX_GROWTH = 5
"""A join may give this many times the rows of both its tables, or `FEW_ROWS`."""
FEW_ROWS = 1_000_000
EXAMPLES = 3


def join_rows(rows: Rows, join: Join, tick: Callable[[], None]) -> tuple[JoinAccount, list[int]]:
    """Give the rows their partners. Returns the account, and the rows of the earlier table that were multiplied."""
    alias, scope = join.alias or join.table, rows.scope
    left, _, starts = rows.locate(next(iter(join.on)))
    right = rows.table(alias)
    left_columns = [scope.locate(column)[1] for column in join.on]
    right_columns = [scope.within(alias, column) for column in join.on.values()]
    left_keys, right_keys = left.compound_keys(left_columns), right.compound_keys(right_columns)
    selected = [row for row in dict.fromkeys(starts) if row != NO_ROW]
    candidates = _candidates(rows, join)
    most = max(FEW_ROWS, MAX_GROWTH * (len(left_keys) + len(right_keys)))
    tick()
    partners = _partners(_keyed(selected, left_keys), _keyed(candidates, right_keys), most)
    if partners is None or sum(len(partners.get(row, ())) for row in starts) > most:
        raise scope.error(f"the join to “{alias}” gives more than {most:,} rows. A column of its key must be missing")
    tick()

    alone = [row for row in selected if row not in partners]
    in_right, in_left = _present(right, right_keys), _present(left, left_keys)
    absent = [row for row in alone if left_keys[row] not in in_right]
    unmatched = [row for row in absent if not names_nothing(left_keys[row])]
    orphans = [row for row in candidates if right_keys[row] not in in_left]
    multiplied = [row for row, own in partners.items() if len(own) > 1]
    respelled = _respelled(partners, list(map(left.cells, left_columns)), list(map(right.cells, right_columns)))
    if join.many or not join.optional:  # a vendor that no order names lacks nothing
        right.meet(orphans, Fate.UNMATCHED)
    if not join.optional:
        left.meet(absent, Fate.UNMATCHED)
    _extend(rows, alias, starts, partners, None if join.optional else {NO_ROW, *absent})

    examples = [f"{left.place(row)}: no {shown(left_keys[row])} in {right.name}" for row in unmatched[:EXAMPLES]]
    examples += [f"{right.place(row)}: not named in {left.name}" for row in orphans[:1]]
    if not join.many:
        examples += [f"{left.place(row)}: {len(partners[row])} partners" for row in multiplied[:EXAMPLES]]
    examples += [f"“{own}” is “{other}”" for own, other in respelled[:1]]
    account = JoinAccount(title(scope.part), left.name, right.name, tuple(left_columns), len(partners))
    counts = {"filtered": len(alone) - len(absent), "empty": len(absent) - len(unmatched), "unmatched": len(unmatched)}
    multiplied = [] if join.many else multiplied
    counts |= {"multiplied": len(multiplied), "orphans": len(orphans), "respelled": len(respelled)}
    return replace(account, **counts, examples=tuple(examples)), multiplied


def _candidates(rows: Rows, join: Join) -> list[int]:
    """The rows of the joined table that meet the join's conditions."""
    alias = join.alias or join.table
    conditions = [replace(own, column=f"{alias}.{own.column}", to=own.to and f"{alias}.{own.to}") for own in join.where]
    return Rows(rows.scope, rows.all_tables, alias, rows.table(alias).usable).where(conditions).positions[alias]


def _keyed(rows: Sequence[int], keys: list[str]) -> Iterable[tuple[int, str]]:
    own = list(map(keys.__getitem__, rows))
    return compress(zip(rows, own, strict=True), own)


def _present(table: Loaded, keys: list[str]) -> set[str]:
    return set(map(keys.__getitem__, table.usable)) - {""}


def _partners(
    left: Iterable[tuple[int, str]], right: Iterable[tuple[int, str]], most: int
) -> dict[int, list[int]] | None:
    """For each left row the right rows with its key, or None if there are more than `most` such pairs.

    The statements are fixed. No name from a file or a recipe reaches SQLite, and keys do so only as values.
    """
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(
            "PRAGMA temp_store = MEMORY; CREATE TABLE l (row INTEGER, key TEXT); CREATE TABLE r (row INTEGER, key TEXT)"
        )
        database.executemany("INSERT INTO l VALUES (?, ?)", left)
        database.executemany("INSERT INTO r VALUES (?, ?)", right)
        database.execute("CREATE INDEX by_key ON r (key, row)")
        pairs = database.execute("SELECT l.row, r.row FROM l CROSS JOIN r ON r.key = l.key")
        partners: dict[int, list[int]] = {}
        for row, partner in islice(pairs, most):
            partners.setdefault(row, []).append(partner)
        return None if pairs.fetchone() else partners


def _respelled(partners: dict[int, list[int]], left: list[list[str]], right: list[list[str]]) -> list[tuple[str, str]]:
    """For each row that matched only because keys are compared by meaning, the two spellings."""
    firsts = [own[0] for own in partners.values()]
    found: dict[int, tuple[str, str]] = {}
    for own, other in zip(left, right, strict=True):
        cells, others = list(map(own.__getitem__, partners)), list(map(other.__getitem__, firsts))
        if cells != others:
            found |= {n: pair for n, pair in enumerate(zip(cells, others, strict=True)) if pair[0] != pair[1]}
    return list(found.values())


def _extend(rows: Rows, alias: str, starts: list[int], partners: dict[int, list[int]], lost: set[int] | None) -> None:
    """A row whose partner was filtered out goes with it, unless the join is optional, which `lost` of None means."""
    kept: list[int] = []
    found: list[int] = []
    for n, row in enumerate(starts):
        if own := partners.get(row):
            kept += [n] * len(own)
            found += own
        elif lost is None or row in lost:
            kept.append(n)
            found.append(NO_ROW)
    rows.keep(kept)
    rows.positions[alias] = found
    if lost is not None:
        rows.lost = [was or partner == NO_ROW for was, partner in zip(rows.lost, found, strict=True)]
