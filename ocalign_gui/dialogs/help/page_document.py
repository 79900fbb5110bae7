"""A page of the manual as a text document. It reads nothing outside the manual's folder."""

from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt, QUrl
from PySide6.QtGui import QImage, QImageReader, QTextDocument

from ocalign_gui.dialogs.help.typesetting import runs, typeset


class PageDocument(QTextDocument):
    def __init__(self, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.setUndoRedoEnabled(False)
        self._folder = folder
        self._width, self._pixel_ratio = 600, 1.0
        self._scaled: dict[Path, QImage] = {}

    def file(self, url: QUrl) -> Path | None:
        """The file of the manual that a link or an image names."""
        if not url.isRelative() or url.path().startswith(("/", "\\")):
            return None
        path = (self._folder / url.path()).resolve()
        return path if path.is_relative_to(self._folder) and path.is_file() else None

    def read(self, page: Path) -> None:
        # Laid out only when the images have their sizes, so that none is decoded before it scrolls into view.
        self.setLayoutEnabled(False)
        self.setMarkdown(page.read_text(encoding="utf-8"))
        typeset(self)
        self.fit_images(self._width, self._pixel_ratio)
        self.setLayoutEnabled(True)

    def fit_images(self, width: int, pixel_ratio: float) -> None:
        self._width, self._pixel_ratio = width, pixel_ratio
        self._scaled.clear()
        for cursor, style in runs(self):
            image = style.toImageFormat()
            if style.isImageFormat() and (path := self.file(QUrl(image.name()))):
                size = self._fitted(path)
                image.setWidth(size.width())
                image.setHeight(size.height())
                cursor.setCharFormat(image)

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        path = self.file(QUrl(name))
        if path is None:  # Given nothing at all, Qt would go and look for itself.
            blank = QImage(1, 1, QImage.Format.Format_ARGB32)
            blank.fill(Qt.GlobalColor.transparent)
            return blank
        if path not in self._scaled:  # Qt would shrink a screenshot too coarsely to read.
            size = self._fitted(path) * self._pixel_ratio
            self._scaled[path] = QImage(path).scaled(size, mode=Qt.TransformationMode.SmoothTransformation)
        return self._scaled[path]

    def _fitted(self, image: Path) -> QSize:
        size, room = QImageReader(str(image)).size(), self._width - 2 * self.documentMargin() - 2
        return size * min(1, max(room, 1) / max(size.width(), 1))
