"""The manual's window: a searchable list of pages beside the page."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from ocalign_gui.dialogs.help.page_view import PageView
from ocalign_gui.dialogs.help.pages import MANUAL, read_pages
from ocalign_gui.toolkit.boxes import boxed, hbox, vbox
from ocalign_gui.toolkit.widgets import label, named, resize_within_screen, say, wrapping_list


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget | None = None, folder: Path = MANUAL) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("OCAlign manual")
        resize_within_screen(self, 1060, 660)
        self._pages = read_pages(folder)

        self.search = named(
            QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True), "Search the manual"
        )
        self.contents = wrapping_list("Pages")
        self.contents.setStyleSheet("QListWidget::item { padding: 5px 0; }")  # Qt wraps without regard to padding
        self.contents.addItems([page.title for page in self._pages])
        self.back = QPushButton("&Back")
        self.view = PageView(folder)
        self.notice = label(role="notice")
        side = boxed(vbox(self.search, self.contents, self.back, margins=0))
        side.setFixedWidth(240)
        hbox(side, vbox(self.view, self.notice), on=self)

        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.contents.currentRowChanged.connect(self._open_row)
        self.back.clicked.connect(self.view.go_back)
        self.view.page_changed.connect(self._follow)
        self.view.link_declined.connect(partial(say, self.notice))
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self.view.go_back)
        QShortcut(QKeySequence.StandardKey.Close, self, self.close)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)
        self.contents.setCurrentRow(0)

    def _open_row(self, row: int) -> None:
        if row >= 0 and self._pages[row].name != self.view.page:
            self.view.go_to(self._pages[row].name)
            self._find_next()

    def _follow(self, name: str) -> None:
        self.contents.setCurrentRow(next((row for row, page in enumerate(self._pages) if page.name == name), -1))
        self.back.setEnabled(bool(self.view.history))
        say(self.notice, "")

    def _filter(self, words: str) -> None:
        rows = [row for row, page in enumerate(self._pages) if words.casefold() in page.text.casefold()]
        for row in range(len(self._pages)):
            self.contents.setRowHidden(row, row not in rows)
        if rows and self.contents.currentRow() not in rows:
            self.contents.setCurrentRow(rows[0])
        self.view.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()
        say(self.notice, "" if rows else f"No page has “{words}”. Try another word, or a shorter one.")

    def _find_next(self) -> None:
        words = self.search.text()
        if words and not self.view.find(words):
            self.view.moveCursor(QTextCursor.MoveOperation.Start)
            self.view.find(words)
