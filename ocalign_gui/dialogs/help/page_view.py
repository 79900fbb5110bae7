"""Shows a page of the manual and follows its links."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QGuiApplication, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QTextBrowser, QWidget

from ocalign_gui.dialogs.help.page_document import PageDocument
from ocalign_gui.dialogs.help.pages import anchor
from ocalign_gui.dialogs.help.typesetting import blocks
from ocalign_gui.toolkit import theme


class PageView(QTextBrowser):
    page_changed = Signal(str)
    link_declined = Signal(str)  # what to tell the user

    def __init__(self, folder: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.page = ""
        self.history: list[tuple[str, int]] = []  # earlier pages, each with its scroll position
        self._folder = folder.resolve()
        self._document = PageDocument(self._folder, self)
        self.setDocument(self._document)
        self.setAccessibleName("Page of the manual")
        self.setOpenLinks(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # images would make it flicker
        self.anchorClicked.connect(self.go_to)
        theme.signals.changed.connect(self._restyle)

    def go_to(self, link: QUrl | str) -> None:
        url = QUrl(link)
        path = self._document.file(url if url.path() or not url.isRelative() else QUrl(self.page))
        if path and path.suffix == ".md":
            if self.page and (url.fragment() or path != self._folder / self.page):
                self.history.append((self.page, self.verticalScrollBar().value()))
            self._show(path.relative_to(self._folder).as_posix())
            self._scroll_to(url.fragment())
        elif url.isRelative():
            self.link_declined.emit(f"{url.path()} is not a page of this manual. You find it in OCAlign's source.")
        else:
            QGuiApplication.clipboard().setText(url.toString())
            self.link_declined.emit(f"OCAlign stays offline. Paste the copied address into a browser: {url.toString()}")

    def go_back(self) -> None:
        if self.history:
            self._show(*self.history.pop())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._document.fit_images(event.size().width(), self.devicePixelRatioF())

    def _show(self, page: str, position: int = 0) -> None:
        self.page = page
        self._document.read(self._folder / page)
        self.moveCursor(QTextCursor.MoveOperation.Start)
        self.document().size()  # finishes the layout, and with it the scroll bar's range
        self.verticalScrollBar().setValue(position)
        self.page_changed.emit(page)

    def _restyle(self) -> None:
        if self.page:
            self._show(self.page, self.verticalScrollBar().value())

    def _scroll_to(self, fragment: str) -> None:
        for block in blocks(self.document()):
            if block.blockFormat().headingLevel() and anchor(block.text()) == fragment:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
