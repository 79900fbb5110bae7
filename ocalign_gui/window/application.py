"""The Qt application."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ocalign_core.support.resources import resource_path
from ocalign_core.version import __version__
from ocalign_gui.state import preferences
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.overrides import guard_overrides
from ocalign_gui.window.main_window import MainWindow
from ocalign_gui.window.opening import Request
from ocalign_gui.window.responsiveness import keep_responsive
from ocalign_gui.window.unexpected import UnexpectedErrors, error_log

_FIRST_PAINT_MS = 100


class Application(QApplication):
    file_opened = Signal(object)

    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        self.setOrganizationName("OCAlign")
        self.setApplicationName("OCAlign")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("ocalign")
        self.setWindowIcon(QIcon(str(resource_path("icons", "ocalign.png"))))
        if sys.platform == "win32":
            from ocalign_core.desktop.windows_shell import join_taskbar

            join_taskbar()
        keep_responsive(self)
        guard_overrides()

    def run(self, request: Request) -> int:
        theme.apply(preferences.theme_mode())
        window = MainWindow()
        UnexpectedErrors(window, error_log())
        self.file_opened.connect(window.opener.open_files)
        window.show()
        window.opener.open(request)
        QTimer.singleShot(_FIRST_PAINT_MS, window, window.pages.warm_up)
        return self.exec()

    def event(self, event: QEvent) -> bool:
        # This is how macOS passes on a double click. It also echoes the command line, which has been dealt with.
        if isinstance(event, QFileOpenEvent) and not _on_command_line(event.file()):
            self.file_opened.emit([Path(event.file())])
        return super().event(event)


def _on_command_line(file: str) -> bool:
    return os.path.abspath(file) in map(os.path.abspath, [*sys.orig_argv, *sys.argv])
