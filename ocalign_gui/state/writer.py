"""The project file of the open audit, and the one thread that writes to it."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from PySide6.QtCore import QObject, Signal

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.project.schema import SUFFIX
from ocalign_core.report.dossier import Dossier
from ocalign_core.review.entries import Entry, Role, Stamp
from ocalign_core.review.review import CarryOver, Review
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import same_file
from ocalign_core.support.wording import counted
from ocalign_gui.state.analyst import Analyst
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.tasks import Task

if TYPE_CHECKING:
    from ocalign_core.project.file import ProjectFile

Then: TypeAlias = Callable[[], object] | None
Entries: TypeAlias = Callable[[Stamp, Audit], Iterable[Entry]]

PROJECT_FILTER = f"OCAlign projects (*{SUFFIX})"


class _File:
    """The project of one audit. Writes that are queued keep to it, even if the audit is closed meanwhile."""

    def __init__(self, project: "ProjectFile | None" = None) -> None:
        self.project = project


class ProjectWriter(QObject):
    """One per window, made before the workspace gets a log.

    Writes go through one thread, in order. An entry appears in `analyst.review` only once it is on the disk.
    Errors go to `workspace.failed`, and `then` is called only on success.
    """

    changed = Signal()  # any of the properties, or `reviewer`, may be different
    project_used = Signal(object)  # the Path that was opened or saved, for the recent files
    drafts_wanted = Signal()  # record what is typed but not yet given: it is about to be needed, or lost

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.analyst = Analyst(workspace, self)
        self.reviewer: tuple[str, Role] | None = None
        self._file = _File()
        self._writer = ThreadPoolExecutor(1)
        self._writes: list[Future[Any]] = []
        self._tasks: set[Task] = set()
        workspace.cleared.connect(self._close)
        self.analyst.status_changed.connect(self.changed)
        self.analyst.status_ending.connect(self.collect_drafts)

    @property
    def path(self) -> Path | None:
        return project.path if (project := self._file.project) else None

    @property
    def digest(self) -> str:
        return project.digest if (project := self._file.project) else ""

    @property
    def can_save(self) -> bool:
        return self.workspace.log is not None and self.workspace.has_policy

    @property
    def can_export(self) -> bool:
        """Whether there are settled results, which the dialogs of the review need too."""
        return self.analyst.status is not None

    @property
    def busy(self) -> bool:
        return bool(self._tasks) or self.analyst.busy

    @property
    def has_unsaved_work(self) -> bool:
        """Whether closing would lose what a person made. Verdicts are never unsaved, and results can be had again."""
        now, project = self.workspace, self._file.project
        if not self.can_save:
            return False
        if project is None:
            own = now.settings
            chosen = own.ignore, own.rename, own.log_costs, own.model_costs, own.open_since, own.started_before
            return bool(now.net and now.net_file is None) or self.has_unsaved_controls or any(chosen)
        saved = project.audit
        same = (
            now.log is saved.log
            and now.net == saved.net
            and (now.settings, now.controls) == (saved.settings, saved.controls)
        )
        return not same or len(now.alignments) != len(saved.alignments) or self._unsaved_audit is not None

    @property
    def has_unsaved_controls(self) -> bool:
        now, project = self.workspace, self._file.project
        saved = now.controls_file is not None or (project is not None and now.controls == project.audit.controls)
        return bool(now.controls.controls) and not saved and now.controls is not now.brought_controls

    @property
    def carry_over(self) -> CarryOver | None:
        """What saving would do to the review, where the findings on screen are not those in the project."""
        project, audit = self._file.project, self._unsaved_audit
        return self.analyst.review.carry_over(project.audit, audit) if project and audit else None

    @property
    def _unsaved_audit(self) -> Audit | None:
        project, status = self._file.project, self.analyst.status
        if project is None or status is None or status.analysis.audit.digest == project.audit.digest:
            return None
        return status.analysis.audit

    def shut_down(self) -> None:
        """Return once everything that was asked to be written is."""
        self.collect_drafts()
        for write in self._writes:
            write.exception()

    def collect_drafts(self) -> None:
        if self.reviewer and self.path:  # or else a dialog would have to ask for them
            self.drafts_wanted.emit()

    def reading(self, path: Path) -> Task:
        """Once started, it reads a project for `adopt`, with all that was asked to be written to it."""
        from ocalign_core.project.file import ProjectFile

        self.collect_drafts()
        earlier = list(self._writes)

        def read(progress: Callable[[float], None]) -> "ProjectFile":
            for write in earlier:
                write.exception()
            return ProjectFile.open(path, progress)

        return Task(read, self, reports=True)

    def adopt(self, project: "ProjectFile") -> None:
        """Close the open audit, and show this one."""
        self.workspace.clear()
        self._file = _File(project)
        self.show_saved()
        self.project_used.emit(project.path)
        self.changed.emit()

    def show_saved(self) -> None:
        """Put the project's own log, policy and findings on screen."""
        if project := self._file.project:
            self.analyst.adopt(project.audit, project.review, project.ranking)

    def save_to(self, path: Path, then: Then = None) -> None:
        """Save the project. Under another name it is a new one, which takes the review along."""
        from ocalign_core.project.file import ProjectFile

        self.collect_drafts()
        if (audit := self.analyst.snapshot()) is None:
            return
        ranking, sources = self.analyst.ranking, self.workspace.input_files

        def save(file: _File) -> None:
            spare(path, *sources)
            if file.project and (path == file.project.path or same_file(path, file.project.path)):
                file.project.save(audit(), ranking)  # keeps what other windows have recorded
            else:
                file.project = ProjectFile.create(path, audit(), file.project.review if file.project else None, ranking)

        def saved() -> None:
            self.workspace.announced.emit(f"Saved {path}")
            self.project_used.emit(path.absolute())

        self._write(save, saved, then)

    def record(self, entries: Entries, then: Then = None, seen: Review | None = None) -> None:
        """Add to the history, together with the results if they are unsaved. `then` is called at once.

        `seen` is the review that was on screen when a sign-off was asked for.
        """
        if (status := self.analyst.status) is None or self.reviewer is None:
            return
        stamp, audit, ranking = Stamp.now(*self.reviewer), status.analysis.audit, self.analyst.ranking
        self._write(lambda file: file.project and file.project.save(audit, ranking, *entries(stamp, audit), seen=seen))
        if then:
            then()

    def set_reviewer(self, name: str, role: Role) -> None:
        self.reviewer = name, role
        self.changed.emit()

    def dossier(self) -> Callable[[], Dossier] | None:
        """A function, for any thread, that gives what is on screen with all that was recorded until now."""
        if (audit := self.analyst.snapshot()) is None:
            return None
        self.collect_drafts()
        file, ranking = self._file, self.analyst.ranking
        analysis = status.analysis if (status := self.analyst.status) else None
        stored = self._writer.submit(lambda: (p.audit, p.review, p.digest) if (p := file.project) else None)

        def gather() -> Dossier:
            analysed = analyse(analysis or audit(), ranking)
            saved, review, digest = stored.result() or (None, Review(), "")
            return Dossier(analysed, review, digest if saved is analysed.audit else "")

        return gather

    def file_name(self, suffix: str) -> str:
        """A name to propose: the project's or the log's."""
        source = self.path or self.workspace.log_file
        stem = Path(source.name.removesuffix(".gz").removesuffix(".zip")).stem if source else ""
        return f"{(source.parent.name if source and stem == 'log' else stem) or 'audit'}{suffix}"

    def _close(self) -> None:
        self._file, self.reviewer = _File(), None
        self.changed.emit()

    def _write(self, write: Callable[[_File], object], done: Then = None, then: Then = None) -> None:
        file = self._file

        def written(_: object) -> None:
            if file is self._file:
                self._show_review()
                if done:
                    done()

        self._writes = [*(w for w in self._writes if not w.done()), self._writer.submit(write, file)]
        task = Task(self._writes[-1].result, self)
        task.failed.connect(self._show_review)  # a refused sign-off has brought in the entries of another window
        self.run(task, written, then)

    def _show_review(self) -> None:
        if (project := self._file.project) is None:
            return
        before, review = self.analyst.review, project.review
        self.analyst.set_review(review)
        if others := sum(len(before.history) <= position < len(review.history) for position in project.foreign):
            self.workspace.announced.emit(f"Another window has added {counted(others, 'entry')} to the history.")
        if before.signed_by(project.audit) and not review.signed_by(project.audit):
            self.workspace.announced.emit("The work has changed since the sign-off. Sign off again when done.")

    def run(self, task: Task, done: Callable[[Any], None], then: Then) -> None:
        def succeeded(result: object) -> None:
            done(result)
            if then:
                then()

        def finished() -> None:
            self._tasks.discard(task)
            self.changed.emit()

        task.succeeded.connect(succeeded)
        task.failed.connect(self.workspace.failed)
        task.finished.connect(finished)
        self._tasks.add(task)
        task.start()


def spare(path: Path, *sources: Path | None) -> None:
    if any(same_file(path, source) for source in sources if source):
        raise InputError("this audit was read from that file, so it is not replaced. Choose another name", str(path))
