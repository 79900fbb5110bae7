"""Joining tables, with an account of every row. A join that loses or doubles rows in silence falsifies an audit."""

import sqlite3
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from itertools import chain, repeat

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.extracts.keys import names_nothing, respelled, shown
from ocalign_core.formats.logs.extracts.loading import NO_ROW, Fate, Loaded
from ocalign_core.formats.logs.extracts.rows import Rows
from ocalign_core.formats.logs.recipe import Join, Step, title
from ocalign_core.log.account import JoinAccount
from ocalign_core.support.errors import InputError

MAX_GROWTH = 5
"""A join may give this many times the rows of both its tables, or `FEW_ROWS`."""
FEW_ROWS = 1_000_000
EXAMPLES = 3
_JOIN = """
SELECT json_group_array(own), json_group_array(other) FROM (
    SELECT given.key AS own, partner.position AS other
    FROM json_each(?) AS given CROSS JOIN partner ON partner.value = given.value
    LIMIT ?)
"""


class _Match(Struct, frozen=True):
    """The `partners` of each left row that has any. For an `absent` one, the right table has none even unfiltered."""

    partners: dict[int, list[int]]
    absent: list[int]
    orphans: list[int]
    multiplied: list[int]
    account: JoinAccount


class Joiner:
    """A document and its steps often make the same join, so matches are kept."""

    def __init__(self) -> None:
        self._matches: dict[object, _Match] = {}

    def join(self, rows: Rows, join: Join) -> tuple[JoinAccount, list[int]]:
        """Give the rows their partners. Returns the account, and the rows of the earlier table that were multiplied."""
        alias, scope = join.name, rows.scope
        left, _, starts = rows.locate(next(iter(join.on)))
        right = rows.table(alias)
        on = tuple((scope.locate(own)[1], scope.within(alias, other)) for own, other in join.on.items())
        selected = tuple(row for row in dict.fromkeys(starts) if row != NO_ROW)
        most = max(FEW_ROWS, MAX_GROWTH * (len(left.numbers) + len(right.numbers)))
        asked = left, right, on, join.where, join.many, selected
        if (match := self._matches.get(asked)) is None:
            match = _match(left, right, on, selected, _meeting(rows, join, right.usable), join.many, most)
        if match is None or sum(map(len, map(match.partners.get, starts, repeat(())))) > most:
            raise _too_many(rows, join, most)
        self._matches[asked] = match
        if join.many or not join.optional:  # a vendor that no order names lacks nothing
            right.meet(match.orphans, Fate.UNMATCHED)
        if not join.optional:
            left.meet(match.absent, Fate.UNMATCHED)
        strays = _strays(rows, join, on, match, most) if isinstance(scope.part, Step) else {}
        _extend(rows, alias, starts, match.partners, None if join.optional else {NO_ROW, *match.absent})
        rows.add_lost(strays)
        return replace(match.account, purpose=title(scope.part)), match.multiplied


def _match(
    left: Loaded,
    right: Loaded,
    on: Sequence[tuple[str, str]],
    selected: Sequence[int],
    candidates: Sequence[int],
    many: bool,
    most: int,
) -> _Match | None:
    left_columns, right_columns = zip(*on, strict=True)
    left_keys, right_keys = left.compound_keys(left_columns), right.compound_keys(right_columns)
    pairs = _pairs(list(map(left_keys.__getitem__, selected)), list(map(right_keys.__getitem__, candidates)), most)
    if pairs is None:
        return None
    partners: dict[int, list[int]] = {}
    for own, other in pairs:
        partners.setdefault(selected[own], []).append(candidates[other])
    alone = [row for row in selected if row not in partners]
    absent = _unnamed(alone, left_keys, right, right_keys)
    unmatched = [row for row in absent if not names_nothing(left_keys[row])]
    reached = set(chain.from_iterable(partners.values()))
    orphans = _unnamed([row for row in candidates if row not in reached], right_keys, left, left_keys)
    multiplied = [] if many else [row for row, own in partners.items() if len(own) > 1]
    firsts = [own[0] for own in partners.values()]
    odd = [(own, other) for own, other in on if not (left.is_plain(own) and right.is_plain(other))]
    spellings = respelled(
        [map(left.cells(own).__getitem__, partners) for own, _ in odd],
        [map(right.cells(other).__getitem__, firsts) for _, other in odd],
    )
    examples = [f"{left.place(row)}: no {shown(left_keys[row])} in {right.name}" for row in unmatched[:EXAMPLES]]
    examples += [f"{left.place(row)}: {len(partners[row])} partners" for row in multiplied[:EXAMPLES]]
    examples += [f"{right.place(row)}: not named in {left.name}" for row in orphans[:1]]
    examples += [f"“{own}” is “{other}”" for own, other in spellings[:1]]
    account = JoinAccount(
        "",
        left.name,
        right.name,
        left_columns,
        matched=len(partners),
        filtered=len(alone) - len(absent),
        empty=len(absent) - len(unmatched),
        unmatched=len(unmatched),
        multiplied=len(multiplied),
        respelled=len(spellings),
        orphans=len(orphans),
        examples=tuple(examples),
    )
    return _Match(partners, absent, orphans, multiplied, account)


def _strays(rows: Rows, join: Join, on: Sequence[tuple[str, str]], match: _Match, most: int) -> dict[str, list[int]]:
    """The positions of the joined rows that a missing key has cost, as far as they are known."""
    (left, _, starts), right = rows.locate(next(iter(join.on))), rows.table(join.name)
    left_columns, right_columns = zip(*on, strict=True)
    left_keys, right_keys = left.compound_keys(left_columns), right.compound_keys(right_columns)
    keyless = _meeting(rows, join, right.keyless)
    alone = match.orphans + _unnamed(keyless, right_keys, left, left_keys)
    # Where a row on one side lacks its key, any row without a partner on the other side may belong to it.
    nameless = right.lacking_key(alone, right_columns)
    alone = alone if left.lacking_key(match.absent, left_columns) else nameless
    bereft = []
    if nameless:
        single = set(starts) - match.partners.keys() if join.many else set(match.absent)
        bereft = [n for n, row in enumerate(starts) if row in single and left_keys[row]]
    pairs = _pairs([left_keys[row] for row in starts], [right_keys[row] for row in keyless], most) if keyless else ()
    if pairs is None:
        raise _too_many(rows, join, most)
    owned = [(n, keyless[other]) for n, other in pairs] + [(n, NO_ROW) for n in bereft]
    earlier = {alias: [own[n] for n, _ in owned] + [NO_ROW] * len(alone) for alias, own in rows.positions.items()}
    return earlier | {join.name: [row for _, row in owned] + alone}


def _too_many(rows: Rows, join: Join, most: int) -> InputError:
    return rows.scope.error(f"the join to “{join.name}” gives more than {most:,} rows. Its key must lack a column")


def _meeting(rows: Rows, join: Join, own: Collection[int]) -> list[int]:
    """Those rows of the joined table that meet the join's conditions."""
    alias = join.name
    conditions = [replace(own, column=f"{alias}.{own.column}", to=own.to and f"{alias}.{own.to}") for own in join.where]
    return Rows(rows.scope, rows.all_tables, alias, own).where(conditions).positions[alias]


def _unnamed(rows: list[int], keys: list[str], other: Loaded, other_keys: list[str]) -> list[int]:
    """Those of the rows whose key the other table does not have at all."""
    present = set(map(other_keys.__getitem__, other.usable)) - {""} if rows else set()
    return [row for row in rows if keys[row] not in present]


def _pairs(left: list[str], right: list[str], most: int) -> Iterable[tuple[int, int]] | None:
    """The positions of each two equal keys, or None if there are more than `most` such pairs.

    The statements are fixed. No name from a file or a recipe reaches SQLite, and keys do so only as values. They go in
    and out as JSON, which takes half the time that single rows do.
    """
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE partner (value TEXT, position INT, PRIMARY KEY (value, position)) WITHOUT ROWID")
        database.execute("INSERT INTO partner SELECT value, key FROM json_each(?) WHERE value <> ''", [_as_json(right)])
        found = database.execute(_JOIN, [_as_json(left), most + 1]).fetchone()
    ours, theirs = map(msgspec.json.decode, found)
    return zip(ours, theirs, strict=True) if len(ours) <= most else None


def _as_json(keys: list[str]) -> str:
    """SQLite ends a text at the character 0."""
    return msgspec.json.encode(keys).decode().replace("\\u0000", "\\ufffe")


def _extend(rows: Rows, alias: str, starts: list[int], partners: dict[int, list[int]], lost: set[int] | None) -> None:
    """A row whose partner was filtered out goes with it, unless the join is optional, which `lost` of None means."""
    alone = [NO_ROW]
    each = [partners.get(row) or (alone if lost is None or row in lost else []) for row in starts]
    found = list(chain.from_iterable(each))
    if len(found) != len(each) or not all(each):
        rows.keep([n for n, own in enumerate(each) for _ in own])
    rows.positions[alias] = found
    if lost is not None:
        rows.lost = [was or partner == NO_ROW for was, partner in zip(rows.lost, found, strict=True)]
