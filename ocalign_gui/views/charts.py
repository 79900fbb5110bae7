"""Bar charts, on the screen and on paper."""

import math
from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ocalign_core.audit.overview import Figure
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import ENTER_KEYS, tooltip

_LINE = 18
_WIDEST_BAR = 46


def paint_bars(
    painter: QPainter, area: QRectF, bars: Sequence[Figure], color: Callable[[int], QColor], marked: int | None = None
) -> None:
    """Each bar has its number above it, so there is no axis to read. Labels that would collide are thinned."""
    colors, font = theme.current(), theme.font(11)
    slot, top = area.width() / len(bars), max(bar.count for bar in bars) or 1
    ground, room = area.bottom() - _LINE - 2, area.height() - 2 * _LINE - 4
    metrics = QFontMetricsF(font)
    every = math.ceil((max(metrics.horizontalAdvance(bar.label) for bar in bars) + 8) / slot)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(font)
    for n, bar in enumerate(bars):
        middle, width = area.left() + (n + 0.5) * slot, min(0.7 * slot, _WIDEST_BAR)
        height = max(room * bar.count / top, 2) if bar.count else 0
        painter.setPen(Qt.PenStyle.NoPen)
        if n == marked:
            painter.setBrush(QColor(colors.hover))
            painter.drawRoundedRect(QRectF(middle - slot / 2, area.top(), slot, ground - area.top()), 4, 4)
        painter.setBrush(color(n))
        painter.drawRoundedRect(QRectF(middle - width / 2, ground - height, width, height), 2, 2)
        texts = [(bar.label, ground + 2, colors.muted)] * (n % every == 0)
        if bar.count and (n == marked or metrics.horizontalAdvance(f"{top:,}") < slot or bar.count == top):
            texts.append((f"{bar.count:,}", ground - height - _LINE, colors.text))
        for text, y, ink in texts:
            wide = metrics.horizontalAdvance(text) + 2
            left = min(max(middle - wide / 2, area.left()), area.right() - wide)
            painter.setPen(QColor(ink))
            painter.drawText(QRectF(left, y, wide, _LINE), Qt.AlignmentFlag.AlignCenter, text)
    painter.setPen(QColor(colors.strong_border))
    painter.drawLine(QPointF(area.left(), ground), QPointF(area.right(), ground))
    painter.restore()


class BarChart(QWidget):
    """A click on a bar, or the arrow keys and Enter, chooses its figure."""

    chosen = Signal(object)

    def __init__(self, name: str, color: Callable[[int], QColor], if_empty: str) -> None:
        super().__init__()
        self.bars: Sequence[Figure] = ()
        self._color, self._if_empty = color, if_empty
        self._marked: int | None = None
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMouseTracking(True)
        self.setMinimumHeight(110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def set_bars(self, bars: Sequence[Figure]) -> None:
        self.bars = bars if any(bar.count for bar in bars) else ()
        self._mark(None)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.bars:
                paint_bars(painter, QRectF(self.rect()), self.bars, self._color, self._marked)
            else:
                painter.setPen(QColor(theme.current().muted))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._if_empty)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self._mark(0)
        elif event.type() in (QEvent.Type.FocusOut, QEvent.Type.Leave):
            self._mark(None)
        return super().event(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._mark(int(event.position().x() * len(self.bars) / self.width()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._choose()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._mark((self._marked or 0) + (1 if event.key() == Qt.Key.Key_Right else -1))
        elif event.key() in (*ENTER_KEYS, Qt.Key.Key_Space):
            self._choose()
        else:
            super().keyPressEvent(event)

    def _mark(self, index: int | None) -> None:
        self._marked = None if index is None or not self.bars else min(max(index, 0), len(self.bars) - 1)
        bar = None if self._marked is None else self.bars[self._marked]
        words = f"{bar.meaning}: {bar.count:,}" if bar else ""
        self.setToolTip(tooltip(words))
        self.setAccessibleDescription(words)
        self.setCursor(Qt.CursorShape.PointingHandCursor if bar and bar.count else Qt.CursorShape.ArrowCursor)
        self.update()

    def _choose(self) -> None:
        if self._marked is not None and self.bars[self._marked].count:
            self.chosen.emit(self.bars[self._marked])
