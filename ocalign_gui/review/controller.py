"""What the window's menus and the audit pages can ask for: the project file, the review and the exports."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.project.schema import SUFFIX
from ocalign_core.review.entries import Entry, Role, SignOff, Stamp, Verdict
from ocalign_core.review.review import Review, decide
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import same_file
from ocalign_gui.exports.formats import FORMATS, Format, export
from ocalign_gui.state.analyst import Analyst
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.prompts import ask_save_path
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import label

if TYPE_CHECKING:
    from ocalign_core.project.project import Project

Then: TypeAlias = Callable[[], object] | None
Dialog: TypeAlias = Literal["reviewer", "sample", "sign-off", "history", "lapsed"]

PROJECT_FILTER = f"OCAlign projects (*{SUFFIX})"


class _File:
    """The project of one audit. Writes that are queued keep to it, even if the audit is closed meanwhile."""

    def __init__(self, project: "Project | None" = None) -> None:
        self.project = project


class AuditController(QObject):
    """One per window, made before the workspace gets a log. Dialogs open over `window`.

    Writes go through one thread, in order. An entry appears in `analyst.review` only once it is on the disk.
    Errors go to `workspace.failed`, and `then` is called only on success.
    """

    changed = Signal()  # `path`, `reviewer`, `can_save`, `can_export` or `has_unsaved_work` may be different
    project_used = Signal(object)  # the Path that was opened or saved, for the recent files
    exported = Signal(object)  # Path
    drafts_wanted = Signal()  # record what is typed but not yet given: it is about to be needed, or lost
    findings_requested = Signal(str, str)  # a worklist's title and a finding's key; either may be empty

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self.workspace, self.window = workspace, window
        self.analyst = Analyst(workspace, self)
        self.reviewer: tuple[str, Role] | None = None
        self._file = _File()
        self._writer = ThreadPoolExecutor(1)
        self._writes: list[Future[Any]] = []
        self._tasks: set[Task] = set()
        workspace.cleared.connect(self._close)
        self.analyst.status_changed.connect(self.changed)
        self.analyst.status_ending.connect(self._collect_drafts)

    @property
    def path(self) -> Path | None:
        return project.path if (project := self._file.project) else None

    @property
    def can_save(self) -> bool:
        return self.workspace.log is not None and self.workspace.net is not None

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
            return now.net_file is None or any(chosen)
        saved = project.audit
        same = now.log is saved.log and now.net == saved.net and now.settings == saved.settings
        return not same or len(now.alignments) != len(saved.alignments)

    def shut_down(self) -> None:
        """Return once everything that was asked to be written is."""
        self._collect_drafts()
        for write in self._writes:
            write.exception()

    def _collect_drafts(self) -> None:
        if self.reviewer and self.path:  # or else a dialog would have to ask for them
            self.drafts_wanted.emit()

    # The project file

    def reading(self, path: Path) -> Task:
        """Once started, it reads a project for `adopt`, with all that was asked to be written to it."""
        from ocalign_core.project.project import Project

        self._collect_drafts()
        earlier = list(self._writes)

        def read(progress: Callable[[float], None]) -> "Project":
            for write in earlier:
                write.exception()
            return Project.open(path, progress)

        return Task(read, self, reports=True)

    def adopt(self, project: "Project") -> None:
        """Close the open audit, and show this one."""
        self.workspace.clear()
        self._file = _File(project)
        self.analyst.adopt(project.audit, project.review, project.ranking)
        self.project_used.emit(project.path)
        self.changed.emit()

    def save(self, then: Then = None) -> None:
        self._collect_drafts()
        if self.path is None:
            self.save_as(then=then)
        elif audit := self.analyst.snapshot():
            ranking = self.analyst.ranking
            self._write(lambda file: file.project and file.project.save(audit(), ranking), then, announce=True)

    def save_as(self, path: Path | None = None, then: Then = None) -> None:
        from ocalign_core.project.project import Project

        if not self.can_save:
            return
        path = path or ask_save_path(self.window, "Save project", self.file_name(SUFFIX), PROJECT_FILTER)
        if path is None or (audit := self.analyst.snapshot()) is None:
            return
        ranking, sources = self.analyst.ranking, (self.workspace.log_file, self.workspace.net_file)

        def create(file: _File) -> None:
            _spare(path, *sources)
            if file.project and same_file(path, file.project.path):
                file.project.save(audit(), ranking)  # keeps what other windows have recorded
            else:
                file.project = Project.create(path, audit(), file.project.review if file.project else None, ranking)

        self._write(create, then, announce=True)

    def file_name(self, suffix: str) -> str:
        """A name to propose: the project's or the log's."""
        source = self.path or self.workspace.log_file
        stem = Path(source.name.removesuffix(".gz").removesuffix(".zip")).stem if source else ""
        return f"{(source.parent.name if source and stem == 'log' else stem) or 'audit'}{suffix}"

    def _close(self) -> None:
        self._file, self.reviewer = _File(), None
        self.changed.emit()

    def _write(self, write: Callable[[_File], object], then: Then, *, announce: bool = False) -> None:
        file = self._file

        def written(_: object) -> None:
            if file is self._file and file.project:
                before, review = self.analyst.review, file.project.review
                self.analyst.set_review(review)
                if _ends_signed(before) and not _ends_signed(review):
                    self.workspace.announced.emit("The work has changed since the sign-off. Sign off again when done.")
                if announce:
                    self.workspace.announced.emit(f"Saved {file.project.path}")
                    self.project_used.emit(file.project.path)

        self._writes = [*(w for w in self._writes if not w.done()), self._writer.submit(write, file)]
        self._run(Task(self._writes[-1].result, self), written, then)

    # The review

    def give(self, verdict: Verdict, findings: Group | Sequence[Finding], note: str = "", then: Then = None) -> None:
        """Record a verdict. `then` is called as soon as it is on its way."""
        self.record(lambda stamp, _: [decide(stamp, verdict, findings, note)], then)

    def record(self, entries: Callable[[Stamp, Audit], Iterable[Entry]], then: Then = None) -> None:
        """Add to the history, together with the results if they are unsaved. Asks who and where, the first time."""
        if (status := self.analyst.status) is None:
            return
        if self.reviewer is None or self.path is None:
            from ocalign_gui.review.forms import ReviewerDialog

            ReviewerDialog(self, partial(self._record_on, status.analysis.audit, entries, then)).open()
            return
        stamp, audit, ranking = Stamp.now(*self.reviewer), status.analysis.audit, self.analyst.ranking

        def add(file: _File) -> None:
            if project := file.project:
                project.save(audit, ranking, *project.review.based_on(audit, *entries(stamp, audit)))

        self._write(add, None)
        if then:
            then()

    def _record_on(self, audit: Audit, entries: Callable[[Stamp, Audit], Iterable[Entry]], then: Then) -> None:
        if self.analyst.status and self.analyst.status.analysis.audit is audit:
            self.record(entries, then)

    def set_reviewer(self, name: str, role: Role) -> None:
        self.reviewer = name, role
        self.changed.emit()

    def show_dialog(self, dialog: Dialog) -> None:
        from ocalign_gui.review.forms import ReviewerDialog, SampleDialog, SignOffDialog
        from ocalign_gui.review.history import history_dialog, lapsed_dialog

        if (status := self.analyst.status) is None:
            return
        self._collect_drafts()
        if dialog == "reviewer":
            ReviewerDialog(self).open()
        elif dialog == "sample":
            SampleDialog(self, status).open()
        elif dialog == "sign-off":
            SignOffDialog(self, status).open()
        elif dialog == "lapsed":
            lapsed_dialog(self.window, status.analysis.audit, status.review).open()
        else:
            history_dialog(self.window, self.analyst.review).open()

    def show_findings(self, worklist: str = "", key: str = "") -> None:
        self.workspace.show_page("findings")
        self.findings_requested.emit(worklist, key)

    # Exports

    def export(self, kind: Format, path: Path | None = None, then: Then = None) -> None:
        """Write the working paper, the workbook or the CSV file. Without a path, ask for one."""
        name, ending, filters = FORMATS[kind]
        if self.can_save:
            path = path or ask_save_path(self.window, f"Export the {name}", self.file_name(ending), filters)
        if path is None or (audit := self.analyst.snapshot()) is None:
            return
        self._collect_drafts()
        sources = self.workspace.log_file, self.workspace.net_file, self.path
        file, earlier, ranking = self._file, list(self._writes), self.analyst.ranking
        analysis = status.analysis if (status := self.analyst.status) else None

        def write(progress: Callable[[float], None]) -> None:
            _spare(path, *sources)
            for pending in earlier:
                pending.exception()
            review = file.project.review if file.project else Review()
            export(kind, analyse(analysis or audit(), ranking), path, review, progress)

        def written(_: object) -> None:
            self.workspace.announced.emit(f"Wrote the {name} to {path}")
            self.exported.emit(path)

        self._with_progress(f"Writing the {name}…", write, written, then)

    def _with_progress(self, text: str, work: Callable[..., Any], done: Callable[[Any], None], then: Then) -> None:
        task = Task(work, self, reports=True)
        dialog = QProgressDialog(self.window, maximum=1000, minimumDuration=400)
        dialog.setWindowTitle("OCAlign")
        dialog.setLabel(label(text))
        dialog.canceled.connect(task.cancel)
        task.progressed.connect(lambda share: dialog.setValue(min(999, int(1000 * share))))
        task.finished.connect(dialog.reset)
        task.finished.connect(dialog.deleteLater)
        dialog.setValue(0)
        self._run(task, done, then)

    def _run(self, task: Task, done: Callable[[Any], None], then: Then) -> None:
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


def _ends_signed(review: Review) -> bool:
    return bool(review.history) and isinstance(review.history[-1], SignOff)


def _spare(path: Path, *sources: Path | None) -> None:
    if any(same_file(path, source) for source in sources if source):
        raise InputError("this audit was read from that file, so it is not replaced. Choose another name", str(path))
