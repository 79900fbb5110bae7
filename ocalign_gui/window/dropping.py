"""Files that are dropped anywhere on a window."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QDragLeaveEvent, QDropEvent
from PySide6.QtWidgets import QApplication


class FileDrops(QObject):
    """A filter for a `QWindow`. There it sees files before a drawing swallows them or a text field spells them out."""

    hovering = Signal(bool)
    dropped = Signal(object)  # list[Path]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QDragLeaveEvent):
            self.hovering.emit(False)
        if not isinstance(event, QDropEvent):  # entering and moving are kinds of it
            return False
        files = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not files:
            return False
        wanted, released = QApplication.activeModalWidget() is None, event.type() == QEvent.Type.Drop
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager would delete them
        event.setAccepted(wanted)
        self.hovering.emit(wanted and not released)
        if wanted and released:
            self.dropped.emit(files)
        return True
