"""Line icons in the theme's text colour, sharp at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QToolButton

from ocalign_gui.toolkit import theme

# SVG path data on a 16 by 16 grid.
ZOOM_IN = "M3.5 8h9M8 3.5v9"
ZOOM_OUT = "M3.5 8h9"
FIT = "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10"
SAVE = "M8 2.5V10M5 7.2l3 3 3-3M2.5 11v2.5h11V11"
PREVIOUS = "M10 3.5 5.5 8l4.5 4.5"
NEXT = "M6 3.5 10.5 8 6 12.5"


def line_icon(path: str) -> QIcon:
    return QIcon(_LineIcon(path))


def tool_button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.text())
    return button


class _LineIcon(QIconEngine):
    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        color = theme.current().faint if mode == QIcon.Mode.Disabled else theme.current().text
        svg = (
            f'<svg viewBox="0 0 16 16"><path d="{self._path}" fill="none" stroke="{color}" stroke-width="1.4"'
            ' stroke-linecap="round" stroke-linejoin="round"/></svg>'
        )
        QSvgRenderer(QByteArray(svg.encode())).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _LineIcon(self._path)


def dot_icon(color: QColor | str) -> QIcon:
    return _dot_icon(QColor(color).name())


@cache
def _dot_icon(color: str) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        painter.drawEllipse(8, 8, 16, 16)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # Qt would tint it, and the colour is what it says
    return icon
