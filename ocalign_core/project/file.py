"""Creating, opening and adding to a project file."""

import os
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Self

from ocalign_core.audit.audit import Audit
from ocalign_core.audit.ranking import Ranking
from ocalign_core.project import content, records, seals
from ocalign_core.project.database import (
    check_format,
    is_project,
    properties,
    reading_records,
    set_properties,
    transaction,
)
from ocalign_core.review.entries import Alteration, Entry, SignOff, Stamp, note_of
from ocalign_core.review.review import Review
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import replacing

_ALTERED = "this project was changed outside OCAlign, so nothing is added to it. Go on in a backup, or use Save As"
_MOST_SHOWN = 8


class ProjectFile:
    """A project file as this window last saw it. Use it from one thread at a time.

    Other windows may add to the history, and their entries are picked up with the next write. Each call is one
    transaction: if it raises InputError, the file has not changed. `digest` is over the whole file. It is empty for
    a file of format 1, and for one that is `altered`: that does not match its digests, and can only be read.
    """

    def __init__(self, path: Path, audit: Audit, review: Review, ranking: Ranking | None) -> None:
        self.path, self.audit, self.review, self.ranking = path, audit, review, ranking
        self.digest, self.altered = "", False
        self._identity, self._revision = _token(), _token()
        self.foreign: list[int] = []  # where the entries of other windows are in the history

    @classmethod
    def create(
        cls, path: str | os.PathLike[str], audit: Audit, review: Review | None = None, ranking: Ranking | None = None
    ) -> Self:
        """Write a new project. A file of that name is replaced, or stays whole if this fails."""
        project = cls(Path(path).absolute(), audit, review or Review(), ranking)
        if _is_sound(project.path):  # another window may have it open, so go through SQLite's locks
            with transaction(project.path, write=True) as database:
                project.digest = project._fill(database)
        else:
            with replacing(project.path) as temporary:
                with transaction(temporary, write=True, shown_as=project.path) as database:
                    project.digest = project._fill(database)
                # SQLite would play the journal of a former file of this name into the new one.
                Path(f"{project.path}-journal").unlink(missing_ok=True)
        return project

    @classmethod
    def open(cls, path: str | os.PathLike[str], progress: Callable[[float], None] | None = None) -> Self:
        """Read it all, and write nothing. Nothing is aligned or found again, but every alignment must replay."""
        path = Path(path).absolute()
        with transaction(path, write=False) as database, reading_records(path):
            version, stored = check_format(database, path), properties(database)
            audit = content.read_audit(database, os.fspath(path), version, progress or (lambda _: None))
            history = content.read_history(database, version)
            altered = list(seals.alterations(database)) if version > 1 else []
            digest = seals.project_digest(database) if version > 1 and not altered else ""
        if altered:  # as an entry it ends the sign-offs, and goes with any copy or paper
            history.append(Alteration(Stamp.of_program(), f"The changes are in {'; and in '.join(altered)}."))
        with reading_records(path):
            ranking = records.from_document(stored["ranking"], Ranking) if "ranking" in stored else None
            project = cls(path, audit(), Review(history), ranking)
            project.digest, project.altered = digest, bool(altered)
            project._identity, project._revision = stored["identity"], stored["revision"]
        return project

    def save(self, audit: Audit, ranking: Ranking | None, *entries: Entry, seen: Review | None = None) -> Review:
        """Store these results, if they are new, and add the entries to the history. Returns the whole review.

        A sign-off is refused if other windows have recorded more than is in `seen`, by default `review`. Their
        entries are then in `review`, to be looked at before signing again.
        """
        signing, known = any(isinstance(entry, SignOff) for entry in entries), len((seen or self.review).history)
        revision = self._revision if audit is self.audit else _token()
        with transaction(self.path, write=True) as database:
            version = check_format(database, self.path)
            replaced = self._catch_up(database, version)
            if replaced and (signing or audit is not self.audit):
                cause = "another window has saved other results in this project. Open it again, or use Save As"
                raise InputError(cause, os.fspath(self.path))
            if signing:
                self._refuse_unseen(known)
            entries = self.review.based_on(audit, *entries)
            if version == 1:
                self._upgrade(database, replaced)
            if audit is not self.audit:
                content.write_audit(database, audit, with_log=audit.log is not self.audit.log)
                set_properties(database, revision=revision)
            if ranking and ranking != self.ranking:
                set_properties(database, ranking=records.document(ranking))
            seals.append_history(database, map(records.entry_row, entries))
            digest = "" if replaced else seals.project_digest(database)
        self.audit, self.ranking, self._revision, self.digest = audit, ranking, revision, digest
        self.review = self.review.extended(*entries)
        return self.review

    def record(self, *entries: Entry) -> Review:
        """Add to the history. When this returns, the entries are on the disk."""
        return self.save(self.audit, self.ranking, *entries)

    def _catch_up(self, database: sqlite3.Connection, version: int) -> bool:
        """Take in the entries of other windows. Returns whether one of them has saved other results."""
        stored, known = properties(database), len(self.review.history)
        if stored.get("identity") != self._identity:
            raise InputError("another project has replaced this file. Use Save As to keep yours", str(self.path))
        with reading_records(self.path):
            if self.altered or (version > 1 and any(seals.history_alterations(database, known))):
                raise InputError(_ALTERED, os.fspath(self.path))
            others = content.read_history(database, version, known)
        replaced = stored.get("revision") != self._revision
        if others:
            self.foreign += range(known, known + len(others))
            self.review = self.review.extended(*others)
            self.digest = seals.project_digest(database) if version > 1 and not replaced else ""
        return replaced

    def _refuse_unseen(self, known: int) -> None:
        if unseen := [self.review.history[position] for position in self.foreign if position >= known]:
            lines = [f"• {e.stamp.who}, {e.stamp.when}: {e} {note_of(e)}".rstrip() for e in unseen[:_MOST_SHOWN]]
            lines += [f"and {len(unseen) - _MOST_SHOWN:,} more in the history"] * (len(unseen) > _MOST_SHOWN)
            cause = "you have not signed, because another window recorded this meanwhile. Look at it, and sign again:"
            raise InputError("\n\n".join([cause, *lines]), os.fspath(self.path))

    def _upgrade(self, database: sqlite3.Connection, replaced: bool) -> None:
        """The first write turns format 1 into today's, with the findings as they were."""
        if replaced:  # by an earlier release, and writing ours would undo that
            raise InputError("another window has saved other results in this project. Open it again", str(self.path))
        self._fill(database)

    def _fill(self, database: sqlite3.Connection) -> str:
        content.start_anew(database)
        ranking = records.document(self.ranking) if self.ranking else None
        set_properties(database, identity=self._identity, revision=self._revision, ranking=ranking)
        content.write_audit(database, self.audit)
        seals.append_history(database, map(records.entry_row, self.review.history))
        return seals.project_digest(database)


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


def _token() -> str:
    return os.urandom(16).hex()
