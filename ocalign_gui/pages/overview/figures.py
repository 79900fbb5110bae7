"""Numbers that can be clicked: the large ones at the top of the overview, and the lines of its cards."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from ocalign_gui.review.widgets import paint_shares
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.tables import LEFT, RIGHT
from ocalign_gui.toolkit.widgets import shortcut, tooltip


class _Clickable(QAbstractButton):
    def __init__(self) -> None:
        super().__init__()
        self.caption = self.value = ""
        self._action: Callable[[], object] | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.clicked.connect(self._act)
        shortcut(self, ["Return", "Enter"], self.click)

    def show_figure(self, caption: str, value: str, hint: str, action: Callable[[], object] | None) -> None:
        """Without an action there is nothing behind the figure, and it is shown faintly."""
        self.caption, self.value, self._action = caption, value, action
        self.setAccessibleName(f"{caption}: {value}")
        self.setToolTip(tooltip(hint))
        self.setEnabled(action is not None)
        self.setCursor(Qt.CursorShape.PointingHandCursor if action else Qt.CursorShape.ArrowCursor)
        self.update()

    def _act(self) -> None:
        if self._action:
            self._action()

    def _ground(self, painter: QPainter, fill: str | None, border: str | None) -> None:
        colors = theme.current()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(colors.hover if self.underMouse() and self.isEnabled() else fill or "transparent"))
        painter.setPen(QColor(colors.accent if self.hasFocus() else border or "transparent"))
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)

    def _write(self, painter: QPainter, area: QRectF, text: str, color: str, flags: Qt.AlignmentFlag = LEFT) -> None:
        painter.setPen(QColor(color))
        painter.drawText(
            area, flags, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
        )


class KeyFigure(_Clickable):
    """A large value between a caption and a line of explanation."""

    remark = ""

    def sizeHint(self) -> QSize:
        return QSize(150, 2 * self.fontMetrics().height() + 56)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, line, width = theme.current(), self.fontMetrics().height(), self.width() - 28
        with QPainter(self) as painter:
            self._ground(painter, colors.surface, colors.border)
            self._write(painter, QRectF(14, 10, width, line), self.caption, colors.text)
            self._write(painter, QRectF(14, line + 46, width, line), self.remark, colors.muted)
            painter.setFont(theme.font(26, bold=True))
            self._write(painter, QRectF(14, line + 10, width, 36), self.value, colors.text)


class FigureLine(_Clickable):
    """A caption, a bar for its share, and a number. A line without a bar is a total."""

    share: float | None = None
    color: Callable[[], QColor] = staticmethod(lambda: QColor(theme.current().accent))

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 12)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, area = theme.current(), QRectF(self.rect()).adjusted(6, 0, -6, 0)
        ink = colors.text if self.isEnabled() else colors.muted
        number = self.fontMetrics().horizontalAdvance("0,000,000")
        bar = 0 if self.share is None else area.width() * 0.2
        with QPainter(self) as painter:
            self._ground(painter, None, None)
            if self.share is None:
                font = self.font()
                font.setWeight(QFont.Weight.DemiBold)
                painter.setFont(font)
            else:
                track = QRectF(area.right() - number - bar, area.center().y() - 3, bar, 6)
                paint_shares(painter, track, [(self.share, self.color())])
            self._write(painter, area.adjusted(0, 0, -number - bar - 8, 0), self.caption, ink)
            self._write(painter, area, self.value, ink, RIGHT)
