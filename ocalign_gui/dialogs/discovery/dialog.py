"""Choosing what to discover a net from, with a live preview, and discovering it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QProgressBar,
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
from ocalign_gui.toolkit.boxes import boxed, hbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.prompts import show_error
from ocalign_gui.toolkit.tasks import Latest, Task, timer
from ocalign_gui.toolkit.widgets import Card, button, label, named

_SETTLE_MS = 120


class DiscoveryDialog(Dialog):
    """Needs a workspace with a log. Call `open()`: once the net is discovered, it becomes the workspace's."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent, "Discover a net", "&Discover", (820, 640))
        assert workspace.log is not None
        self._workspace, self._log = workspace, workspace.log
        self._work, self._settling = Latest(self), timer(self, _SETTLE_MS, self._start_preview)
        self._joining: list[JoiningType] = []
        self._discovering = False

        self.choices = DiscoveryChoices()
        self.choices.changed.connect(self._on_choice)
        self.warning, self.leave_out = label(), button("&Leave out", self._leave_out_joining)
        self._warning_frame = boxed(hbox((self.warning, 1), self.leave_out), "warning")
        self._warning_frame.hide()
        self.headline, self.outlook, self.status = label("Counting…", "heading"), label("", "muted"), label("", "muted")
        self.progress = named(QProgressBar(maximum=0, textVisible=False), "Progress")
        self.progress.setFixedSize(160, 8)
        self.cancel.setAutoDefault(False)
        purpose = "The net will describe the chosen part of the log. Then add the rules of your policy."
        self.lay_out(
            label("Discover a net", "title"),
            label(f"{purpose} {_what_is_replaced(workspace)}".strip(), "muted"),
            (self.choices, 1),
            self._warning_frame,
            Card(self.headline, self.outlook, margins=None, spacing=2),
            hbox(self.progress, (self.status, 1), self.buttons),
            spacing=10,
        )
        self.confirm.setFocus()
        self._run(partial(survey_of, self._log), self._on_survey, "Looking at the log…", reports=True)

    def accept(self) -> None:
        """It closes once the net is there."""
        self._start_discovery()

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

    # Choosing

    def _on_survey(self, survey: Survey) -> None:
        self.choices.offer(survey)
        if self._discovering:
            self._start_discovery()

    def _on_choice(self) -> None:
        self._stop()
        self._settling.start()

    def _start_preview(self) -> None:
        assert self.choices.survey is not None
        work = partial(look_ahead, self._log, self.choices.survey.links, self.choices.options())
        self._run(work, self._on_joining, "Counting executions…", reports=True).progressed.connect(self._on_preview)

    def _on_preview(self, preview: Preview | float) -> None:
        if not isinstance(preview, Preview):
            return
        self.confirm.setEnabled(preview.kept > 0)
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
        self.confirm.setFocus()
        self._warning_frame.hide()
        self.choices.types.set_unticked(self.choices.types.unticked | {each.object_type for each in self._joining})

    # Discovering

    def _start_discovery(self) -> None:
        self._set_discovering(True)
        if self.choices.survey is not None:  # else the survey's end starts it
            work = partial(behaviour_of, self._log, self.choices.options())
            self._run(work, self._start_mining, "Collecting what happened…")

    def _start_mining(self, behaviour: Behaviour) -> None:
        paths = counted(sum(map(len, behaviour.traces.values())), "distinct path")
        self._run(partial(mine, behaviour), self._start_marking, f"Discovering the net from {paths}…", process=True)

    def _start_marking(self, net: Net) -> None:
        self._run(partial(marked, net, self._log), self._on_net, self.status.text())

    def _on_net(self, net: Net) -> None:
        # What was renamed or ignored for an earlier net would now do harm.
        settings = replace(self._workspace.settings, rename={}, ignore=())
        if self.choices.ignore_others.isChecked():
            _, settings = LeaveOut(tuple(sorted(self.choices.activities.unticked))).apply(net, settings)
        super().accept()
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
        for widget in (self.choices, self.leave_out, self.confirm):
            widget.setEnabled(not discovering)
        if not discovering:
            self.confirm.setFocus()

    # One task at a time

    def _run(self, work: Callable[..., Any], succeeded: Callable[[Any], None], status: str, **how: bool) -> Task:
        self._settling.stop()
        self._show_busy(status)
        return self._work.run(work, succeeded, self._on_failure, **how)

    def _stop(self) -> None:
        self._settling.stop()
        self._work.cancel()

    def _show_busy(self, status: str) -> None:
        self.status.setText(status)
        self.progress.setVisible(bool(status))


def _what_is_replaced(workspace: Workspace) -> str:
    settings = workspace.settings
    if set_aside := sorted({*settings.rename, *(rule.activity for rule in settings.ignore)}):
        names = listed([f"“{activity}”" for activity in set_aside], 2)
        return f"It replaces the current net, and the earlier choice to ignore or rename {names}."
    return "It replaces the current net." if workspace.net else ""
