"""Transactions on a project file, and SQLite's errors in the user's words."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, compress, cycle
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import quote

from ocalign_core.formats.source import SQLITE
from ocalign_core.project.schema import APPLICATION_ID, VERSION
from ocalign_core.support.errors import InputError, InvalidAlignmentError
from ocalign_core.version import __version__

Row: TypeAlias = tuple[Any, ...]

# How long to wait for another window's write to end.
BUSY_SECONDS = 10.0
_ROWS_AT_ONCE = 100  # an older SQLite takes 999 values

_DAMAGED = "this project file is damaged ({}). Open a backup of it"
_CAUSES = {
    sqlite3.SQLITE_BUSY: "another window is busy with this project. Nothing was changed; try again in a moment",
    sqlite3.SQLITE_FULL: "the disk is full. What was saved before is safe; free some space and try again",
    sqlite3.SQLITE_IOERR: "the disk refused, and may be full. What was saved before is safe; try another place",
    sqlite3.SQLITE_READONLY: "the file or its folder is read-only. Save the project in another place",
    sqlite3.SQLITE_CANTOPEN: "the file is gone, or it or its folder cannot be used. Check the disk and its permissions",
    sqlite3.SQLITE_NOTADB: "this is not an OCAlign project",
}


def is_project(path: str | os.PathLike[str]) -> bool:
    """Whether the file says that it is a project, of any version."""
    try:
        with open(path, "rb") as file:
            header = file.read(72)
    except OSError:
        return False
    return header.startswith(SQLITE) and int.from_bytes(header[68:]) == APPLICATION_ID


@contextmanager
def transaction(path: Path, *, write: bool, shown_as: Path | None = None) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk when the block ends. No lock outlives it, so windows can share a file.

    The file is opened for writing even to read, since SQLite must undo a write that a crash cut short.
    """
    name = os.fspath(shown_as or path)
    # The empty authority keeps a Windows share, //server/folder, in the path.
    location = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
    uri = f"file://{'' if location.startswith('/') else '/'}{location}"
    try:
        with closing(sqlite3.connect(f"{uri}?mode=rw", BUSY_SECONDS, isolation_level=None, uri=True)) as database:
            for setting in ("trusted_schema = OFF", "synchronous = EXTRA", "fullfsync = ON", "secure_delete = ON"):
                database.execute(f"PRAGMA {setting}")
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, UnicodeDecodeError) as error:  # SQLite's message can quote damaged bytes
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        raise InputError(_CAUSES.get(code) or _DAMAGED.format(error), name) from error


@contextmanager
def reading_records(path: Path) -> Iterator[None]:
    """Turns what `records` and the replay check raise into the error of a damaged file."""
    try:
        yield
    except (ValueError, TypeError, LookupError, InvalidAlignmentError) as error:
        raise InputError(_DAMAGED.format(error), os.fspath(path)) from error


def check_format(database: sqlite3.Connection, path: Path) -> int:
    """Returns the format's version."""
    application, version = (
        database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    if application != APPLICATION_ID:
        raise InputError(_CAUSES[sqlite3.SQLITE_NOTADB], os.fspath(path))
    if version > VERSION:
        raise InputError(
            f"a newer OCAlign saved this project in format {version}, and version {__version__} reads up to format "
            f"{VERSION}. Install the newer version to open it",
            os.fspath(path),
        )
    if database.execute("SELECT 1 FROM sqlite_master WHERE type = 'view'").fetchone():
        raise InputError(_DAMAGED.format("it holds a view"), os.fspath(path))
    if path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:  # SQLite would fill it with zeros
        raise InputError(_DAMAGED.format("it was cut short"), os.fspath(path))
    sealed = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'digests'").fetchone() is not None
    if version < 1 or sealed != (version > 1):
        raise InputError(_DAMAGED.format(f"its tables are not those of format {version}"), os.fspath(path))
    return int(version)


def select(database: sqlite3.Connection, table: str, skipped: int = 0) -> Iterator[Row]:
    """A table's rows in order, without their position. Those of `inputs` in format 1 have none."""
    cursor = database.execute(f"SELECT * FROM {table} ORDER BY rowid LIMIT -1 OFFSET ?", (skipped,))
    first = int(cursor.description[0][0] in ("position", "number"))
    return map(itemgetter(slice(first, None)), cursor)


def insert(database: sqlite3.Connection, table: str, rows: Sequence[Row]) -> None:
    """Many rows in one statement take half the time. None is slow to pass, so an empty column is written as NULL."""
    filled = [column.count(None) < len(rows) for column in zip(*rows, strict=True)]
    marks = f"(NULL{''.join(', ?' if own else ', NULL' for own in filled)})"
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        batch = rows[start : start + _ROWS_AT_ONCE]
        values = list(compress(chain(*batch), cycle(filled)))
        database.execute(f"INSERT INTO {table} VALUES {', '.join([marks] * len(batch))}", values)


def properties(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT name, value FROM properties"))


def set_properties(database: sqlite3.Connection, **values: str | None) -> None:
    """None removes one."""
    database.executemany("DELETE FROM properties WHERE name = ?", [(name,) for name in values])
    database.executemany("INSERT INTO properties VALUES (?, ?)", [item for item in values.items() if item[1]])
