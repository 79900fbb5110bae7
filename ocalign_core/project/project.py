"""Creating, opening and adding to a project file."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ocalign_core.alignment.replay import Replay
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.ranking import Ranking
from ocalign_core.log.account import Account
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Net
from ocalign_core.project import records, schema
from ocalign_core.project.database import check_format, is_project, reading_records, transaction
from ocalign_core.review.entries import Entry
from ocalign_core.review.review import Review
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing
from ocalign_core.version import __version__

_COLUMNS = {
    "inputs": "role, name, size, sha256",
    "objects": "id, type, attributes",
    "events": "id, activity, time, objects, attributes",
    "alignments": "execution, status, cost, lower_bound, fitness, reason, moves, assumptions",
    "history": "time, name, role, kind, content",
}
_ROWS_PER_REPORT = 5000


class Project:
    """A project file as this window last saw it. Use it from one thread at a time.

    Other windows may add to the history, and their entries are picked up with the next write. Each call is one
    transaction: if it raises InputError, neither the file nor this object has changed.
    """

    def __init__(
        self, path: Path, audit: Audit, review: Review, ranking: Ranking | None, identity: str, revision: str
    ) -> None:
        self.path, self.audit, self.review, self.ranking = path, audit, review, ranking
        self._identity, self._revision = identity, revision

    @classmethod
    def create(
        cls, path: str | os.PathLike[str], audit: Audit, review: Review | None = None, ranking: Ranking | None = None
    ) -> "Project":
        """Write a new project. A file of that name is replaced, or stays whole if this fails."""
        project = cls(Path(path).absolute(), audit, review or Review(), ranking, _token(), _token())
        if _is_sound(project.path):  # another window may have it open, so go through SQLite's locks
            with transaction(project.path, write=True) as database:
                for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
                    database.execute('DROP TABLE "{}"'.format(table.replace('"', '""')))
                project._fill(database)
        else:
            with replacing(project.path) as temporary:
                with transaction(temporary, write=True, shown_as=project.path) as database:
                    project._fill(database)
                # SQLite would play the journal of a former file of this name into the new one.
                Path(f"{project.path}-journal").unlink(missing_ok=True)
        return project

    @classmethod
    def open(cls, path: str | os.PathLike[str], progress: Callable[[float], None] | None = None) -> "Project":
        """Read it all. Nothing is aligned again, but every stored alignment must pass the replay check."""
        path, report = Path(path).absolute(), progress or (lambda _: None)
        with transaction(path, write=False) as database, reading_records(path):
            check_format(database, path)
            stored = _properties(database)
            net, settings = (
                records.from_document(stored["net"], Net),
                records.from_document(stored["settings"], Settings),
            )
            total = sum(database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in _COLUMNS)
            done = 0

            def rows(table: str) -> Iterator[records.Row]:
                nonlocal done
                for row in _select(database, table):
                    if (done := done + 1) % _ROWS_PER_REPORT == 0:
                        report(0.7 * done / total)
                    yield row

            log = records.log_from(rows("objects"), rows("events"), records.from_document(stored["account"], Account))
            alignments = list(map(records.alignment_from, rows("alignments")))
            inputs = list(map(records.input_from, rows("inputs")))
            review = Review(map(records.entry_from, rows("history")))
        with reading_records(path):
            check_net(net, os.fspath(path))
            audit = Audit(log, net, settings, split_log(log, net, settings), alignments, inputs)
            replay = Replay(net, settings)
            for number, alignment in enumerate(alignments):
                report(0.7 + 0.3 * number / len(alignments))
                replay.check(alignment, audit.executions[alignment.execution])
            ranking = records.from_document(stored["ranking"], Ranking) if "ranking" in stored else None
            return cls(path, audit, review, ranking, stored["identity"], stored["revision"])

    def save(self, audit: Audit, ranking: Ranking | None, *entries: Entry) -> Review:
        """Store these results, if they are new, and add the entries to the history. Returns the whole review."""
        revision = self._revision
        with self._writing() as (database, stored):
            if audit is not self.audit:
                if stored["revision"] != revision:
                    cause = "another window has saved other results in this project. Use Save As to keep both"
                    raise InputError(cause, os.fspath(self.path))
                if audit.log is not self.audit.log:
                    _write_log(database, audit.log)
                _write_results(database, audit, revision := _token())
            if ranking and ranking != self.ranking:
                _set(database, ranking=records.document(ranking))
            with reading_records(self.path):
                others = list(map(records.entry_from, _select(database, "history", len(self.review.history))))
            _insert(database, "history", map(records.entry_row, entries))
        self.audit, self.ranking, self._revision = audit, ranking, revision
        self.review = self.review.extended(*others, *entries)
        return self.review

    def record(self, *entries: Entry) -> Review:
        """Add to the history. When this returns, the entries are on the disk."""
        return self.save(self.audit, self.ranking, *entries)

    @contextmanager
    def _writing(self) -> Iterator[tuple[sqlite3.Connection, dict[str, str]]]:
        with transaction(self.path, write=True) as database:
            check_format(database, self.path)
            stored = _properties(database)
            if stored.get("identity") != self._identity:
                raise InputError("another project has replaced this file. Use Save As to keep yours", str(self.path))
            yield database, stored

    def _fill(self, database: sqlite3.Connection) -> None:
        database.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {schema.VERSION}")
        for statement in schema.TABLES:
            database.execute(statement)
        _set(database, identity=self._identity, **({"ranking": records.document(self.ranking)} if self.ranking else {}))
        _write_log(database, self.audit.log)
        _write_results(database, self.audit, self._revision)
        _insert(database, "history", map(records.entry_row, self.review.history))


def _is_sound(path: Path) -> bool:
    if not is_project(path):
        return False
    try:
        with transaction(path, write=False) as database:
            return bool(database.execute("PRAGMA quick_check(1)").fetchone() == ("ok",))
    except InputError as error:
        if isinstance(error.__cause__, sqlite3.OperationalError):  # busy or out of reach, rather than damaged
            raise
        return False


def _write_log(database: sqlite3.Connection, log: EventLog) -> None:
    _set(database, account=records.document(log.account))
    _replace(database, "objects", records.object_rows(log))
    _replace(database, "events", records.event_rows(log))


def _write_results(database: sqlite3.Connection, audit: Audit, revision: str) -> None:
    net, settings = records.document(audit.net), records.document(audit.settings)
    _set(database, net=net, settings=settings, revision=revision, program=__version__)
    _replace(database, "inputs", ((file.role, file.name, file.size, file.sha256) for file in audit.inputs))
    _replace(database, "alignments", map(records.alignment_row, audit.alignments.values()))


def _properties(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT name, value FROM properties"))


def _set(database: sqlite3.Connection, **properties: str) -> None:
    database.executemany("INSERT OR REPLACE INTO properties VALUES (?, ?)", properties.items())


def _select(database: sqlite3.Connection, table: str, skipped: int = 0) -> sqlite3.Cursor:
    return database.execute(f"SELECT {_COLUMNS[table]} FROM {table} WHERE rowid > ? ORDER BY rowid", (skipped,))


def _insert(database: sqlite3.Connection, table: str, rows: Iterable[records.Row]) -> None:
    marks = ", ".join("?" for _ in _COLUMNS[table].split(","))
    database.executemany(f"INSERT INTO {table} ({_COLUMNS[table]}) VALUES ({marks})", rows)


def _replace(database: sqlite3.Connection, table: str, rows: Iterable[records.Row]) -> None:
    database.execute(f"DELETE FROM {table}")
    _insert(database, table, rows)


def _token() -> str:
    return os.urandom(16).hex()
