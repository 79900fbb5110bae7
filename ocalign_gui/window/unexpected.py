"""What happens on an error that nobody foresaw: it is logged on this computer and shown, and the program goes on."""

import platform
import sys
import threading
import traceback
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal, qVersion
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox

from ocalign_core.version import __version__
from ocalign_gui.toolkit.prompts import message_box

_MOST_BYTES = 1_000_000


def error_log() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation), "errors.log")


class UnexpectedErrors(QObject):
    """Takes over uncaught errors of every thread. One that repeats, as in painting, is shown once."""

    _caught = Signal(str)

    def __init__(self, window: QMainWindow, log: Path) -> None:
        super().__init__(window)
        self._window, self._log = window, log
        self._seen: set[str] = set()
        self._showing = False
        self._caught.connect(self._report, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch
        threading.excepthook = lambda raised: self._catch(raised.exc_type, raised.exc_value, raised.exc_traceback)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        self._caught.emit("".join(traceback.format_exception(kind, error, trace)))

    def _report(self, details: str) -> None:
        if details in self._seen:
            self._window.statusBar().showMessage(f"An unexpected error came again. See {self._log}", 8000)
            return
        self._seen.add(details)
        where = f"The details are in {self._log}. Nothing is sent anywhere." if self._write(details) else ""
        if self._showing:
            return
        text = f"Your work is still open. Save it, then try again.\n\n{where}".strip()
        parent = QApplication.activeModalWidget() or self._window
        box = message_box(parent, QMessageBox.Icon.Critical, "OCAlign ran into an error of its own.", text)
        box.setDetailedText(details)
        box.setStandardButtons(QMessageBox.StandardButton.Ok)
        box.destroyed.connect(self._on_closed)
        self._showing = True
        box.open()

    def _on_closed(self) -> None:
        self._showing = False

    def _write(self, details: str) -> bool:
        versions = f"OCAlign {__version__}, Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            if self._log.exists() and self._log.stat().st_size > _MOST_BYTES:
                self._log.replace(self._log.with_suffix(".old.log"))
            with self._log.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}  {versions}\n{details}\n")
        except OSError:
            return False
        return True
