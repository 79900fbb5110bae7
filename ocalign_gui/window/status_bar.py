"""The window's last line: passing messages, and whether all of the log got in."""

import sys
from pathlib import Path

from PySide6.QtCore import QProcess, QProcessEnvironment, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPushButton, QStatusBar

from ocalign_core.support.wording import counted
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import say

_MESSAGE_MS = 10_000


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self.setStyleSheet("QPushButton { padding: 1px 8px; }")
        self._workspace = workspace
        self._exported = Path()
        self.open_export, self.account = QPushButton(flat=True), QPushButton(flat=True)
        self.account.setToolTip("See what became of every row")
        self.open_export.clicked.connect(self._open_export)
        self.open_export.hide()
        self.addPermanentWidget(self.open_export)
        self.addPermanentWidget(self.account)
        workspace.announced.connect(self._announce)
        workspace.cleared.connect(self.open_export.hide)
        workspace.log_changed.connect(self._describe_log)
        theme.signals.changed.connect(self._describe_log)
        self._describe_log()

    def offer_to_open(self, exported: Path) -> None:
        self._exported = exported
        say(self.open_export, f"Open {exported.name}")

    def _announce(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MS)

    def _open_export(self) -> None:
        if not _open_in_its_program(self._exported.absolute()):
            self._announce(f"No program is set up to open {self._exported}")

    def _describe_log(self) -> None:
        log, colors = self._workspace.log, theme.current()
        self.account.setVisible(log is not None)
        if log is None:
            return
        actions = sorted({remark.action for remark in log.account.remarks} - {"noted"})
        outcome = f"some data was {' and some '.join(actions)}" if actions else "nothing dropped"
        self.account.setText(f"{counted(len(log.events), 'event')} read, {outcome}")
        self.account.setStyleSheet(f"QPushButton {{ color: {colors.warning if actions else colors.muted}; }}")


def _open_in_its_program(file: Path) -> bool:
    from ocalign_core.desktop.application import is_bundle, system_environment

    if not (is_bundle() and sys.platform == "linux"):
        return QDesktopServices.openUrl(QUrl.fromLocalFile(file))
    opener, environment = QProcess(), QProcessEnvironment()
    for name, value in system_environment().items():
        environment.insert(name, value)
    opener.setProcessEnvironment(environment)
    opener.setProgram("xdg-open")
    opener.setArguments([str(file)])
    return bool(opener.startDetached())
