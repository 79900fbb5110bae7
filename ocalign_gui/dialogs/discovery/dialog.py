"""Choosing what to discover a net from, with a live preview, and discovering it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ocalign_core.discovery.behaviour import Behaviour, behaviour_of
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.origin import marked
from ocalign_core.discovery.preview import Preview, Survey, look_ahead, survey_of
from ocalign_core.fit.joining import JoiningType
from ocalign_core.fit.remedies import LeaveOut
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted, listed
from ocalign_gui.dialogs.discovery.choices import DiscoveryChoices
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.prompts import show_error
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import label, resize_within_screen

_SETTLE_MS = 120


class DiscoveryDialog(QDialog):
    """Needs a workspace with a log. Call `open()`: once the net is discovered, it becomes the workspace's."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        assert workspace.log is not None
        self._workspace, self._log = workspace, workspace.log
        self._task: Task | None = None
        self._joining: list[JoiningType] = []
        self._discovering = False
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._start_preview)
        self.setWindowTitle("Discover a net")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        resize_within_screen(self, 820, 640)
        purpose = "The net will describe the chosen part of the log. Then add the rules of your policy."
        self.choices = DiscoveryChoices()
        self.choices.changed.connect(self._on_choice)
        column = QVBoxLayout(self)
        column.setContentsMargins(20, 16, 20, 16)
        column.setSpacing(10)
        column.addWidget(label("Discover a net", "title"))
        column.addWidget(label(f"{purpose} {_what_is_replaced(workspace)}".strip(), "muted"))
        column.addWidget(self.choices, 1)
        column.addWidget(self._build_warning())
        column.addWidget(self._build_preview())
        column.addLayout(self._build_buttons())
        self.discover.setFocus()
        self._start_survey()

    def reject(self) -> None:
        """Cancel stops a running discovery and keeps the choices. Otherwise it closes the dialog."""
        if self._discovering:
            self._back_to_choosing()
        else:
            super().reject()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._discovering = False
        super().closeEvent(event)

    def done(self, result: int) -> None:
        self._stop()
        super().done(result)

    # Building

    def _build_warning(self) -> QFrame:
        self.warning, self.leave_out = label(), QPushButton("&Leave out", autoDefault=False)
        self.leave_out.clicked.connect(self._leave_out_joining)
        self._warning_frame = theme.styled(QFrame(), "warning")
        self._warning_frame.hide()
        row = QHBoxLayout(self._warning_frame)
        row.addWidget(self.warning, 1)
        row.addWidget(self.leave_out)
        return self._warning_frame

    def _build_preview(self) -> QFrame:
        self.headline, self.outlook = label("", "heading"), label("", "muted")
        card = theme.styled(QFrame(), "card")
        column = QVBoxLayout(card)
        column.setSpacing(2)
        column.addWidget(self.headline)
        column.addWidget(self.outlook)
        return card

    def _build_buttons(self) -> QHBoxLayout:
        self.progress = QProgressBar(maximum=0, textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedSize(160, 8)
        self.status = label("", "muted")
        buttons = QDialogButtonBox(self)
        self.discover = buttons.addButton("&Discover", QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel = buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.cancel.setAutoDefault(False)
        self.discover.setDefault(True)
        buttons.accepted.connect(self._start_discovery)
        buttons.rejected.connect(self.reject)
        row = QHBoxLayout()
        row.addWidget(self.progress)
        row.addWidget(self.status, 1)
        row.addWidget(buttons)
        return row

    # Choosing

    def _start_survey(self) -> None:
        self.headline.setText("Counting…")
        self._run(Task(partial(survey_of, self._log), self, reports=True), self._on_survey, "Looking at the log…")

    def _on_survey(self, survey: Survey) -> None:
        self.choices.offer(survey)
        if self._discovering:
            self._start_discovery()

    def _on_choice(self) -> None:
        self._stop()
        self._settling.start()

    def _start_preview(self) -> None:
        assert self.choices.survey is not None
        task = Task(
            partial(look_ahead, self._log, self.choices.survey.links, self.choices.options()), self, reports=True
        )
        task.progressed.connect(self._on_preview)
        self._run(task, self._on_joining, "Counting executions…")

    def _on_preview(self, preview: Preview | float) -> None:
        if not isinstance(preview, Preview):
            return
        self.discover.setEnabled(preview.kept > 0)
        if not preview.kept:
            self.headline.setText("Nothing to discover from")
            self.outlook.setText("Tick at least one document type, and an activity that it takes part in.")
            return
        if preview.lost_types:
            outlook = "Use more variants to include them."
        elif preview.kept < preview.executions:
            outlook = "The others will show as deviations, though they may break no rule."
        elif self.choices.threshold.value() < 100:
            outlook = "Events with an unusual number of documents will show as deviations."
        else:
            outlook = "Nothing will deviate until you add rules. To see the usual paths, use fewer variants."
        self.headline.setText(preview.size)
        self.outlook.setText(f"{preview.variant_share} {outlook}".strip())

    def _on_joining(self, joining: list[JoiningType]) -> None:
        self._joining = [each for each in joining if each.recurring] or joining
        advice = "Executions this large are slow to align and hard to read."
        if not any(each.recurring for each in joining):
            advice = "Keep it if your rules concern it: aligning only takes longer."
        self.warning.setText(" ".join([*(each.message for each in self._joining[:3]), advice]))
        self._warning_frame.setVisible(bool(joining))
        self._show_busy("")

    def _leave_out_joining(self) -> None:
        self.discover.setFocus()
        self._warning_frame.hide()
        self.choices.types.set_unticked(self.choices.types.unticked | {each.object_type for each in self._joining})

    # Discovering

    def _start_discovery(self) -> None:
        self._set_discovering(True)
        if self.choices.survey is not None:  # else the survey's end starts it
            work = partial(behaviour_of, self._log, self.choices.options())
            self._run(Task(work, self), self._start_mining, "Collecting what happened…")

    def _start_mining(self, behaviour: Behaviour) -> None:
        paths = counted(sum(map(len, behaviour.traces.values())), "distinct path")
        task = Task(partial(mine, behaviour), self, process=True)
        self._run(task, self._start_marking, f"Discovering the net from {paths}…")

    def _start_marking(self, net: Net) -> None:
        self._run(Task(partial(marked, net, self._log), self), self._on_net, self.status.text())

    def _on_net(self, net: Net) -> None:
        # What was renamed or ignored for an earlier net would now do harm.
        settings = replace(self._workspace.settings, rename={}, ignore=())
        if self.choices.ignore_others.isChecked():
            _, settings = LeaveOut(tuple(sorted(self.choices.activities.unticked))).apply(net, settings)
        self.accept()
        self._workspace.set_net(net, None, settings)
        sizes = f"{counted(len(net.activities), 'activity')} and {counted(len(net.object_types), 'document type')}"
        self._workspace.announced.emit(f"Discovered a net with {sizes}.")

    def _on_failure(self, error: Exception) -> None:
        self._set_discovering(False)
        self._show_busy("")
        show_error(self, error, "No net was discovered.")

    def _back_to_choosing(self) -> None:
        self._set_discovering(False)
        if self.choices.survey is not None:
            self._on_choice()

    def _set_discovering(self, discovering: bool) -> None:
        self._discovering = discovering
        self.cancel.setFocus()
        for widget in (self.choices, self.leave_out, self.discover):
            widget.setEnabled(not discovering)
        if not discovering:
            self.discover.setFocus()

    # One task at a time

    def _run(self, task: Task, succeeded: Callable[[Any], None], status: str) -> None:
        self._stop()
        self._task = task
        task.succeeded.connect(succeeded)
        task.failed.connect(self._on_failure)
        self._show_busy(status)
        task.start()

    def _stop(self) -> None:
        self._settling.stop()
        if self._task is not None:
            self._task.cancel()

    def _show_busy(self, status: str) -> None:
        self.status.setText(status)
        self.progress.setVisible(bool(status))


def _what_is_replaced(workspace: Workspace) -> str:
    settings = workspace.settings
    if set_aside := sorted({*settings.rename, *(rule.activity for rule in settings.ignore)}):
        names = listed([f"“{activity}”" for activity in set_aside], 2)
        return f"It replaces the current net, and the earlier choice to ignore or rename {names}."
    return "It replaces the current net." if workspace.net else ""
