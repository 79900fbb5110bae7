"""What the window's menus and the pages can ask for: the project file, the review and the exports."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from ocalign_core.audit.audit import Audit
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.project.schema import SUFFIX
from ocalign_core.review.entries import Verdict
from ocalign_core.review.review import Review, decide
from ocalign_gui.exports.formats import FORMATS, Format, export
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.state.writer import PROJECT_FILTER, Entries, ProjectWriter, Then, spare
from ocalign_gui.toolkit.prompts import ask_save_path
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import label

Dialog: TypeAlias = Literal["reviewer", "sample", "sign-off", "history", "lapsed", "carry-over"]


class AuditController(ProjectWriter):
    """The writer, and the questions that go with it. Dialogs open over `window`."""

    exported = Signal(object)  # Path
    findings_requested = Signal(str, str)  # a worklist's id and a finding's key; either may be empty

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(workspace, window)
        self.window = window

    def save(self, then: Then = None) -> None:
        self.save_as(self.path, then)

    def save_as(self, path: Path | None = None, then: Then = None) -> None:
        if self.can_save:
            path = path or ask_save_path(self.window, "Save project", self.file_name(SUFFIX), PROJECT_FILTER)
        if path:
            self.save_to(path, then)

    def give(self, verdict: Verdict, findings: Group | Sequence[Finding], note: str = "", then: Then = None) -> None:
        """Record a verdict. `then` is called as soon as it is on its way."""
        self.record(lambda stamp, _: [decide(stamp, verdict, findings, note)], then)

    def record(self, entries: Entries, then: Then = None, seen: Review | None = None) -> None:
        """Asks who and where, the first time."""
        if self.reviewer and self.path:
            super().record(entries, then, seen)
        elif status := self.analyst.status:
            from ocalign_gui.review.forms import ReviewerDialog

            ReviewerDialog(self, self.window, partial(self._record_on, status.analysis.audit, entries, then)).open()

    def _record_on(self, audit: Audit, entries: Entries, then: Then) -> None:
        if self.analyst.status and self.analyst.status.analysis.audit is audit:
            self.record(entries, then)

    def show_dialog(self, dialog: Dialog) -> None:
        from ocalign_gui.review.forms import ReviewerDialog, SignOffDialog
        from ocalign_gui.review.history import carry_over_dialog, history_dialog, lapsed_dialog
        from ocalign_gui.review.sample_dialog import SampleDialog

        if (status := self.analyst.status) is None:
            return
        self.collect_drafts()
        if dialog == "reviewer":
            ReviewerDialog(self, self.window).open()
        elif dialog == "sample":
            SampleDialog(self, self.window, status, self.show_findings).open()
        elif dialog == "sign-off":
            SignOffDialog(self, self.window, status).open()
        elif dialog == "lapsed":
            lapsed_dialog(self.window, status.lapsed).open()
        elif dialog == "history":
            history_dialog(self.window, self.analyst.review, self.digest).open()
        elif carry_over := self.carry_over:
            carry_over_dialog(self.window, carry_over, self.analyst.review).open()

    def show_findings(self, worklist: str = "", key: str = "") -> None:
        self.workspace.show_page("findings")
        self.findings_requested.emit(worklist, key)

    def export(self, kind: Format, path: Path | None = None, then: Then = None) -> None:
        """Write the working paper, the workbook or the CSV file. Without a path, ask for one."""
        name, ending, filters = FORMATS[kind]
        if self.can_save:
            path = path or ask_save_path(self.window, f"Export the {name}", self.file_name(ending), filters)
        if path is None or (dossier := self.dossier()) is None:
            return
        sources = *self.workspace.input_files, self.path

        def write(progress: Callable[[float], None]) -> None:
            spare(path, *sources)
            export(kind, dossier(), path, progress)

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
        self.run(task, done, then)
