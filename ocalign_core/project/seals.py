"""The digests over a project's content, and the hash chain over its history.

They hold no secret. So they show an accident or a casual edit, while someone who computes them anew is found out only
by the digest on a working paper that was filed before.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain, islice
from types import NoneType

import msgspec

from ocalign_core.project.database import Row, insert, properties, select
from ocalign_core.support.wording import listed

# The parts of the content, each with what a user calls it. All but the first are tables.
PARTS = {
    "properties": "the policy, the settings or the account of the rows",
    "inputs": "the list of input files",
    "objects": "the documents or their attributes",
    "events": "the events or their times and attributes",
    "links": "the links between documents",
    "alignments": "the alignments",
    "controls": "the outcomes of the controls",
    "findings": "the findings",
}
# These differ between copies of one project, or only say how it is shown.
_UNSEALED = ("identity", "revision", "ranking")
_BATCH = 5000


def seal_properties(database: sqlite3.Connection) -> None:
    _note(database, "properties", _digest_of(database, "properties"))


def write_sealed(database: sqlite3.Connection, table: str, rows: Iterable[Row]) -> None:
    """Replace a table's rows. They are not read back for the digest, so each value must have its column's type."""

    def written() -> Iterator[Row]:
        waiting = iter(rows)
        while batch := list(islice(waiting, _BATCH)):
            insert(database, table, batch)
            yield from batch

    database.execute(f"DELETE FROM {table}")
    _note(database, table, _digest(written()))


def append_history(database: sqlite3.Connection, rows: Iterable[Row]) -> None:
    head, chained = _noted(database).get("history", ""), []
    for row in rows:
        head = _digest([(head, *row)])
        chained.append((*row, head))
    insert(database, "history", chained)
    _note(database, "history", head)


def project_digest(database: sqlite3.Connection) -> str:
    """One digest over all the parts and the history. It is true of the file if there are no `alterations`."""
    return _digest(sorted(_noted(database).items()))


def alterations(database: sqlite3.Connection) -> Iterator[str]:
    """What does not match its digest, in the user's words."""
    noted = _noted(database)
    yield from (words for part, words in PARTS.items() if noted.get(part) != _digest_of(database, part))
    yield from history_alterations(database)


def history_alterations(database: sqlite3.Connection, skipped: int = 0) -> Iterator[str]:
    """The first `skipped` entries are known to be whole."""
    rows = select(database, "history", max(0, skipped - 1))
    head, broken = next(rows, ("",))[-1] if skipped else "", []
    for number, (*row, noted) in enumerate(rows, skipped + 1):
        if noted != _digest([(head, *row)]):
            broken.append(str(number))
        head = noted
    if broken:
        yield f"the history at entry {listed(broken)}, which was edited or had an entry before it removed"
    if head != _noted(database).get("history"):
        yield "the end of the history, where entries were removed or added"


def _digest_of(database: sqlite3.Connection, part: str) -> str:
    if part == "properties":
        return _digest(sorted(item for item in properties(database).items() if item[0] not in _UNSEALED))
    return _digest(select(database, part))


def _digest(rows: Iterable[Row]) -> str:
    """Of each row as a compact JSON array in ASCII, followed by a comma."""
    digest, rows = sha256(), iter(rows)
    while batch := list(islice(rows, _BATCH)):
        digest.update(_as_json(batch)[1:-1] + b",")
    return digest.hexdigest()


def _as_json(rows: list[Row]) -> bytes:
    """As `json` writes them. msgspec is faster, and agrees on all but floats and characters beyond `~`."""
    plain = {str, int, NoneType}.issuperset(map(type, chain.from_iterable(rows)))
    if plain and (text := msgspec.json.encode(rows)).isascii() and b"\x7f" not in text:
        return text
    return json.dumps(rows, check_circular=False, separators=(",", ":")).encode()


def _noted(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT part, sha256 FROM digests"))


def _note(database: sqlite3.Connection, part: str, digest: str) -> None:
    database.execute("INSERT OR REPLACE INTO digests VALUES (?, ?)", (part, digest))
