"""The bar above the pages: their tabs, what is open, and how far the run is."""

from operator import ne
from pathlib import PureWindowsPath
from typing import get_args

from msgspec.structs import astuple
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QProgressBar, QPushButton, QTabBar, QWidget

from ocalign_core.support.wording import counted
from ocalign_gui.state.preferences import DEFAULT_SETTINGS
from ocalign_gui.state.workspace import Page, Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.widgets import ElidedLabel, button, tooltip
from ocalign_gui.window.samples import sample_of

PAGES: tuple[Page, ...] = get_args(Page)


class Header(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Pages")
        self.tabs.setStyleSheet("QTabBar { font-weight: 600; } QTabBar::tab { padding: 10px 16px; }")
        for page in PAGES:
            self.tabs.addTab(page.capitalize())
        self.inputs = ElidedLabel(role="muted")
        self.inputs.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress of aligning")
        self.progress.setFixedSize(150, 8)
        self.state = QLabel()
        self.cancel = button("Cancel", workspace.cancel, "Stop aligning, and keep what is done")
        self.resume = theme.styled(button("Align the rest", workspace.resume), "primary")
        self.settings = QPushButton("Settings", flat=True)
        running = self.progress, self.state, self.cancel, self.resume
        row = hbox(self.tabs, (self.inputs, 1), *running, self.settings, on=self, margins=(6, 0, 8, 0), spacing=12)
        row.setAlignment(self.tabs, Qt.AlignmentFlag.AlignBottom)
        for signal in (workspace.population_changed, workspace.running_changed, workspace.alignments_added):
            signal.connect(self.refresh)
        workspace.controls_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        workspace = self._workspace
        done, total, running = len(workspace.alignments), len(workspace.executions), workspace.running
        stopped = not running and not workspace.complete and workspace.log is not None and workspace.net is not None
        controls = counted(count, "control") if (count := len(workspace.controls.controls)) else ""
        self.inputs.setText("  ·  ".join(filter(None, (log_name(workspace), _net_name(workspace), controls))))
        self.inputs.setToolTip(tooltip("\n".join(str(file) for file in workspace.input_files)))
        self.progress.setRange(0, total if done or not running else 0)
        self.progress.setValue(done)
        if running:
            self.state.setText(f"{done:,} of {total:,}" if total else "Preparing…")
        elif stopped:
            self.state.setText(f"Stopped at {done:,} of {total:,}" if total else "Stopped")
        else:
            self.state.clear()
        changed = sum(map(ne, astuple(workspace.settings), astuple(DEFAULT_SETTINGS)))
        self.settings.setText(f"Settings ({changed} changed)" if changed else "Settings")
        self.progress.setVisible(running)
        self.cancel.setVisible(running)
        self.resume.setVisible(stopped)


def log_name(workspace: Workspace) -> str:
    if sample := sample_of(workspace.log_file):
        return f"{sample.title} (sample)"
    if workspace.log_file:
        return workspace.log_file.name
    # A project remembers where its log came from, perhaps on another system.
    return PureWindowsPath(workspace.log.account.file).name if workspace.log else ""


def _net_name(workspace: Workspace) -> str:
    if workspace.net is None:
        return ""
    unnamed = counted(len(rules), "rule") if (rules := workspace.net.rules) else "Untitled net"
    return workspace.net.name or (workspace.net_file.name if workspace.net_file else unnamed)
