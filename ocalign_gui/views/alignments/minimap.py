"""Where the view is in a big picture, and where the deviations are."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.views.alignments.picture import MAP_COLUMNS, MAP_ROWS, Picture

_DOT, _BORDER = 2, 6
_WORTH_A_MAP = 40  # moves


class Minimap(QWidget):
    """The picture squeezed into a fixed frame. A click or a drag asks for that place."""

    asked = Signal(QPointF)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Map of the drawing")
        self.setToolTip("The whole drawing, with its deviations. Click to go there.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFixedSize(MAP_COLUMNS * _DOT + 2 * _BORDER, MAP_ROWS * _DOT + 2 * _BORDER)
        self._inside = QRectF(_BORDER, _BORDER, MAP_COLUMNS * _DOT, MAP_ROWS * _DOT)
        self._picture, self._view = Picture(), QRectF()
        self._dots: tuple[theme.Theme, QPixmap] | None = None
        self.hide()

    def follow(self, picture: Picture, view: QRectF, room: int) -> None:
        """It shows only where most of a big picture is out of view, and the canvas has the `room` in height."""
        if picture is not self._picture:
            self._dots = None
        self._picture, self._view = picture, view
        hidden = picture.area.width() > 2.5 * view.width() or picture.area.height() > 2.5 * view.height()
        self.setVisible(hidden and len(picture.cells) > _WORTH_A_MAP and room >= 3.5 * self.height())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, area, inside = theme.current(), self._picture.area, self._inside
        if self._dots is None or self._dots[0] is not colors:
            self._dots = colors, self._paint_dots(colors)
        across, down, view = inside.width() / area.width(), inside.height() / area.height(), self._view & area
        frame = QRectF(0, 0, max(5, view.width() * across), max(5, view.height() * down))
        centre = view.center() - area.topLeft()
        frame.moveCenter(inside.topLeft() + QPointF(centre.x() * across, centre.y() * down))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colors.border))
            painter.setBrush(QColor(colors.surface))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
            painter.drawPixmap(inside.toRect(), self._dots[1])
            if not view.isEmpty():
                painter.setPen(QPen(QColor(colors.accent), 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(frame, 2, 2)

    def _paint_dots(self, colors: theme.Theme) -> QPixmap:
        dots = QPixmap(MAP_COLUMNS, MAP_ROWS)
        dots.fill(QColor(colors.surface))
        inks = {look: QColor(colors.moves[look].border) for look in ("log", "model")}
        plain = QColor(colors.border)
        with QPainter(dots) as painter:
            for (x, y), kind in self._picture.map.items():
                painter.fillRect(x, y, 1, 1, inks.get(kind, plain))
        return dots

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        area, at = self._picture.area, event.position() - self._inside.topLeft()
        across, down = at.x() / self._inside.width(), at.y() / self._inside.height()
        self.asked.emit(area.topLeft() + QPointF(across * area.width(), down * area.height()))
