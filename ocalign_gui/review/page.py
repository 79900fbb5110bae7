"""What the Overview and Findings pages have in common."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from ocalign_core.review.worklists import Status
from ocalign_gui.review.controller import AuditController
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit.boxes import boxed, vbox
from ocalign_gui.toolkit.widgets import label


class AuditPage(QWidget):
    """Shows `content` once there are findings to show, and until then says what is being waited for.

    A hidden page does no work: it catches up when it is shown.
    """

    def __init__(self, workspace: Workspace, controller: AuditController) -> None:
        super().__init__()
        self.workspace, self.controller = workspace, controller
        self.content = QWidget()
        self._headline, self._advice = label(role="heading"), label(role="muted")
        for line in (self._headline, self._advice):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        waiting = boxed(vbox((None, 2), self._headline, self._advice, (None, 3)))
        self._stack = QStackedLayout(self)
        self._stack.addWidget(waiting)
        self._stack.addWidget(self.content)
        self.shown: Status | None = None
        for signal in (controller.analyst.status_changed, workspace.alignments_added, workspace.running_changed):
            signal.connect(self._catch_up)

    def show_status(self, status: Status, before: Status | None) -> None:
        raise NotImplementedError

    def forget_status(self) -> None:
        """The results are gone. This is called on a hidden page too."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _catch_up(self) -> None:
        status = self.controller.analyst.status
        if status is None:
            if self.shown:
                self.shown = None
                self.forget_status()
            self._explain()
            self._stack.setCurrentIndex(0)
        elif status is not self.shown and self.isVisible():
            before, self.shown = self.shown, status
            self._stack.setCurrentIndex(1)
            self.show_status(status, before)

    def _explain(self) -> None:
        workspace = self.workspace
        stopped = workspace.population is None and not workspace.running and self.controller.can_save
        if workspace.log is None:
            words = "No log is open", "Open an event log, a project or a sample from the File menu."
        elif not workspace.has_policy:
            words = "No policy yet", "State controls, or open, discover or draw a net. The log is checked against them."
        elif workspace.running:
            done = f": {len(workspace.alignments):,} of {len(workspace.executions):,}" if workspace.executions else "…"
            words = f"Aligning{done}", "Findings appear here when the run ends. Executions shows what is done so far."
        elif stopped:
            words = "The run was stopped", "Nothing has been aligned yet. Choose “Align the rest”, above."
        else:
            words = "Gathering the findings…", ""
        self._headline.setText(words[0])
        self._advice.setText(words[1])
