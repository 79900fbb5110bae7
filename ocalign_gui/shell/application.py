"""The Qt application."""

import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ocalign_core.resources import resource_path
from ocalign_core.version import __version__
from ocalign_gui import theme
from ocalign_gui.main_window import MainWindow
from ocalign_gui.overrides import guard_overrides
from ocalign_gui.shell import preferences
from ocalign_gui.shell.opening import Request
from ocalign_gui.shell.responsiveness import keep_responsive
from ocalign_gui.shell.unexpected import UnexpectedErrors, error_log

_FIRST_PAINT_MS = 100


class Application(QApplication):
    _file_opened = Signal(object)

    def __init__(self) -> None:
        super().__init__(sys.argv[:1])
        self.setOrganizationName("OCAlign")
        self.setApplicationName("OCAlign")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("ocalign")
        self.setWindowIcon(QIcon(str(resource_path("icons", "ocalign.png"))))
        keep_responsive(self)
        guard_overrides()

    def run(self, request: Request) -> int:
        theme.apply(preferences.theme_mode())
        window = MainWindow()
        UnexpectedErrors(window, error_log())
        self._file_opened.connect(window.opener.open_files)
        window.show()
        window.opener.open(request)
        QTimer.singleShot(_FIRST_PAINT_MS, window, window.pages.warm_up)
        return self.exec()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS passes on a double click
            self._file_opened.emit([Path(event.file())])
        return super().event(event)
