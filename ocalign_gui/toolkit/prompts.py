"""The small dialogs that every page needs: errors, and choosing files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ocalign_core.support.errors import InputError, OCAlignError
from ocalign_core.support.files import portable


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, headline: str, text: str) -> QMessageBox:
    """A box that shows its words as typed, and is deleted once closed."""
    box = QMessageBox(icon, "OCAlign", f"{headline}\n\n{text}", QMessageBox.StandardButton.NoButton, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def show_error(parent: QWidget | None, error: Exception, headline: str = "That did not work.") -> None:
    """Tell the user, without blocking. An error that is not one of ours is raised on, to be logged as unexpected."""
    if not isinstance(error, OCAlignError | OSError):
        raise error
    text = str(error)
    if isinstance(error, InputError):
        lines = [error.file and f"File: {error.file}", error.place and f"Where: {error.place}", f"Why: {error.cause}"]
        text = "\n".join(filter(None, lines))
    message_box(parent, QMessageBox.Icon.Warning, headline, text).open()


@contextmanager
def attempt(parent: QWidget, headline: str) -> Iterator[None]:
    """If a file cannot be used, the rest of the block is skipped and the user is told."""
    try:
        yield
    except OCAlignError as error:
        show_error(parent, error, headline)


def ask_open_path(parent: QWidget, title: str, filters: str) -> Path | None:
    """Starts in the folder that was last used."""
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), filters)[0])


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))


def ask_save_path(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    """Proposes `name` in the folder that was last used. Without a suffix on offer, a name gets the chosen one."""
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(_last_folder() / portable(name)), filters)
    path = _remembered(chosen)
    if path is None or path.suffix.lower() in _suffixes(filters):
        return path
    path = path.with_name(path.name + _suffixes(kind or filters)[0])
    if path.exists():  # the file dialog asked about another name
        box = message_box(parent, QMessageBox.Icon.Question, f"{path.name} already exists.", "Replace it?")
        box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
        if box.exec() != QMessageBox.StandardButton.Yes:
            return None
    return path


def start_dialogs_beside(file: Path) -> None:
    QSettings().setValue("folder", str(file.absolute().parent))


def _suffixes(filters: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", filters)


def _last_folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def _remembered(chosen: str) -> Path | None:
    if not chosen:
        return None
    start_dialogs_beside(Path(chosen))
    return Path(chosen)
