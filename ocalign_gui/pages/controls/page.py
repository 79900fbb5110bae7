"""The Controls page: which controls are tested, and how did each one fare?"""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QWidget

from ocalign_core.controls.control import Control, Controls
from ocalign_core.controls.file import SUFFIX, write_controls
from ocalign_core.controls.outcome import ControlResult
from ocalign_core.controls.statements import heading
from ocalign_core.report.controls_section import conclusion, controls_summary
from ocalign_core.support.errors import InputError
from ocalign_gui.pages.controls.editor import ControlEditor, unused_id
from ocalign_gui.pages.controls.library import LibraryDialog
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.pages.controls.result import ResultView
from ocalign_gui.pages.controls.shared import SharedDialog
from ocalign_gui.pages.controls.table import OUTCOME_AT, ControlsTable
from ocalign_gui.review.controller import AuditController
from ocalign_gui.state.writer import spare
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, split, vbox
from ocalign_gui.toolkit.prompts import ask_save_path
from ocalign_gui.toolkit.tasks import Latest
from ocalign_gui.toolkit.widgets import Card, ElidedLabel, button, say, shortcut, tooltip

_EMPTY = (
    "A control is one sentence, such as “nobody approves their own order”, that is tested on every document.\n\n"
    "Choose standard controls, write a new one, or open the file of last year’s."
)


class ControlsPage(QWidget):
    """A hidden page does no work: it catches up when it is shown."""

    open_requested = Signal()

    def __init__(self, controller: AuditController) -> None:
        super().__init__()
        self._controller, self._workspace = controller, controller.workspace
        self._offers: Offers | None = None
        self._gathering = Latest(self)
        self._results: dict[str, ControlResult] = {}
        self._chosen, self._removed = "", list[tuple[int, Control]]()
        self.standard = button("&Standard controls…", self.choose_standard, "The usual tests, fitted to this log")
        self.new = button("New &control…", self.write_control, "Complete a sentence")
        self.shared = button("Users and blanks…", self._edit_shared, "What holds for all controls", flat=True)
        self.open = button("Open a file…", self.open_requested.emit, "Controls that were saved before", flat=True)
        self.save = button("Save as file…", self.save_file, "To use them on another log", flat=True)
        self.restore = button("", self._restore, flat=True)
        self.summary, self.heading = ElidedLabel(role="muted"), ElidedLabel(role="heading")
        self.risk = ElidedLabel(role="muted")
        self.edit = button("Edit…", self._edit)
        self.copy = button("Copy…", self._copy, "Begin a new control from this one")
        self.remove = button("Remove", self._remove)
        self.review = theme.styled(button("Review the violations", self._review), "primary")
        self.graph = button("Show in graph", self._show_in_graph, "The alignment of the selected document", flat=True)
        self.table, self.details = ControlsTable(), ResultView(lines=1)
        self.table.message = _EMPTY
        self._arrange()
        self._connect()
        self.setFocusProxy(self.standard)

    def _arrange(self) -> None:
        bar = hbox(self.standard, self.new, (self.summary, 1), self.restore, self.shared, self.open, self.save)
        self.details.bar.addWidget(self.graph)
        self.details.bar.addWidget(self.review)
        self._card = Card(hbox((self.heading, 1), self.edit, self.copy, self.remove), self.risk, (self.details, 1))
        vbox(bar, (split((self.table, 1000), (self._card, 1100), gap=8), 1), on=self, margins=(16, 10, 16, 10))

    def _connect(self) -> None:
        workspace = self._workspace
        for signal in (workspace.controls_changed, workspace.running_changed, self._controller.analyst.status_changed):
            signal.connect(self._catch_up)
        workspace.log_changed.connect(self._on_log)
        self.table.selectionModel().currentRowChanged.connect(self._show_control)
        self.table.clicked.connect(self._on_cell)
        self.table.activated.connect(self._edit)
        self.details.moved.connect(self._on_document)
        self.details.documents.activated.connect(self._open_document)
        shortcut(self.table, ["Del"], self._remove)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _on_log(self) -> None:
        self._gathering.cancel()
        self._offers, self._results, self._removed = None, {}, []
        self.table.show_controls((), {}, "", "")
        self.details.show_result(None)
        for dialog in self.findChildren(QDialog):  # it would list the names of the former log
            dialog.reject()
        self._catch_up()

    # Showing

    def _catch_up(self) -> None:
        if not self.isVisible():
            return
        now, status = self._workspace, self._controller.analyst.status
        audit = status.analysis.audit if status else None
        self._results = {result.control.id: result for result in audit.control_results} if audit else {}
        concluded = {name: (r, conclusion(r, status.review)) for name, r in self._results.items() if status}
        waiting = "Testing…" if self._controller.analyst.busy else "Waits for the alignments"
        self.table.show_controls(now.controls.controls, concluded, waiting, self._chosen)
        self.summary.setText(f"  {controls_summary(audit)}" if audit and self._results else "")
        for own in (self.shared, self.save):
            own.setVisible(bool(now.controls.controls))
        say(self.restore, f"Bring back {self._removed[-1][1].id}" if self._removed else "")
        self._show_control()

    def _show_control(self) -> None:
        self._card.setVisible((control := self.table.current) is not None)
        if control:
            self._chosen, result = control.id, self._results.get(control.id)
            self.heading.setText(heading(control) if control.title else control.id)
            self.risk.setText(f"Risk: {control.risk}")
            self.risk.setToolTip(tooltip(control.risk))
            self.risk.setVisible(bool(control.risk))
            self.details.show_result(result, "The result is not in yet.")
            self.review.setEnabled(bool(result and result.findings))

    def _on_cell(self, index: QModelIndex) -> None:
        if (outcome := OUTCOME_AT.get(index.column())) and self.details.buttons[outcome].isEnabled():
            self.details.list_documents(outcome)

    @property
    def _execution(self) -> str | None:
        status = self._controller.analyst.status
        return status.analysis.audit.execution_of.get(self.details.document or "") if status else None

    def _on_document(self) -> None:
        self.graph.setVisible(self._workspace.net is not None)
        self.graph.setEnabled(self._execution is not None)

    def _open_document(self) -> None:
        if self._execution:
            self._show_in_graph()
        elif self.details.finding:
            self._review()

    def _show_in_graph(self) -> None:
        if finding := self.details.finding:
            self._workspace.reveal_finding(finding)
        elif execution := self._execution:
            self._workspace.reveal(execution, traced=self.details.document)

    def _review(self) -> None:
        if (result := self.details.result) and result.findings:
            finding = self.details.finding
            self._controller.show_findings(result.findings[0].group, finding.key if finding else "")

    # Changing

    def choose_standard(self) -> None:
        self._ask(lambda offers: LibraryDialog(self, offers, self._workspace.controls))

    def write_control(self, start: Control | None = None) -> None:
        self._ask(lambda offers: ControlEditor(self, self._workspace.checker, offers, self._workspace.controls, start))

    def _edit(self) -> None:
        if self.table.current:
            self.write_control(self.table.current)

    def _copy(self) -> None:
        if control := self.table.current:
            self.write_control(replace(control, id=unused_id(self._workspace.controls)))

    def _edit_shared(self) -> None:
        self._ask(lambda offers: SharedDialog(self, offers, self._workspace.controls))

    def _ask(self, make: Callable[[Offers], ControlEditor | LibraryDialog | SharedDialog]) -> None:
        """The first dialog on a log waits until its names are gathered."""

        def show(offers: Offers) -> None:
            self._offers = offers
            dialog = make(offers)
            dialog.accepted.connect(lambda: self._take(dialog.controls))
            dialog.open()

        if self._offers:
            show(self._offers)
        elif not self._gathering.busy:
            task = self._gathering.run(partial(Offers.gather, self._workspace.checker.vocabulary), show)
            task.finished.connect(self.unsetCursor)
            self.setCursor(Qt.CursorShape.BusyCursor)

    def _take(self, controls: Controls | None) -> None:
        if controls is not None and controls != self._workspace.controls:
            before = self._workspace.controls.controls
            self._chosen = next((control.id for control in controls.controls if control not in before), self._chosen)
            self._workspace.set_controls(controls)
            self.table.setFocus()

    def _remove(self) -> None:
        if control := self.table.current:
            now = self._workspace.controls
            self._removed.append((now.controls.index(control), control))
            self._take(replace(now, controls=tuple(own for own in now.controls if own is not control)))

    def _restore(self) -> None:
        (place, control), now = self._removed.pop(), self._workspace.controls
        if any(own.id == control.id for own in now.controls):
            control = replace(control, id=unused_id(now))
        self._take(replace(now, controls=(*now.controls[:place], control, *now.controls[place:])))

    def save_file(self) -> None:
        now, name = self._workspace, self._controller.file_name(SUFFIX)
        name = now.controls_file.name if now.controls_file else name
        if path := ask_save_path(self, "Save the controls", name, "Controls (*.json)"):
            try:
                spare(path, now.log_file, now.net_file, self._controller.path)
                write_controls(now.controls, path)
            except InputError as error:
                now.failed.emit(error)
                return
            if self._controller.path is None:  # a project has them already, and its inputs stay as they were
                now.set_controls(now.controls, path)
            now.announced.emit(f"Saved the controls as {path}")
