"""The key to a picture."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLineF, QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import LEFT, SMALL, Ink, fitted
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views import words
from ocalign_gui.views.alignments.marks import Mark
from ocalign_gui.views.alignments.picture import paint

_ROW, _GAP, _MARGIN = 18, 14, 12
_MOST_TYPES = 12


class Key(Mark):
    """A sample and its words: a kind of move, an object type, or else the two-part box."""

    text: str
    look: theme.Look | None = None
    object_type: str | None = None

    @property
    def indent(self) -> int:
        return 24 if self.object_type is None else 13

    def paint(self, ink: Ink) -> None:
        sample = QRectF(self.x + 1, self.y + 3, 18, 12)
        if self.look:
            style = ink.theme.moves[self.look]
            ink.box(sample, 3, style.fill, style.pen(1.3))
        elif self.object_type is not None:
            ink.box(QRectF(self.x, self.y + 4.5, 9, 9), 4.5, ink.type_colors(self.object_type)[0])
        else:
            ink.box(sample, 3, None, QPen(QColor(ink.theme.faint), 1))
            ink.painter.drawLine(QLineF(sample.left(), self.y + 9, sample.right(), self.y + 9))
        ink.text(self.area.adjusted(self.indent, 0, 0, 0), self.text, SMALL, ink.theme.muted, LEFT)


def keys(types: Iterable[str], *, moves: bool = True, silent: bool = False, two_parts: bool = True) -> list[Key]:
    looks = [look for look in theme.MOVE_WORDS if moves and (silent or look != "silent")]
    found = [Key(0, 0, 0, _ROW, (), theme.MOVE_WORDS[look], look) for look in looks]
    if two_parts:
        found.append(Key(0, 0, 0, _ROW, (), "Log above, model below"))
    for kind in sorted(types)[:_MOST_TYPES]:
        found.append(Key(0, 0, 0, _ROW, (), fitted(kind, SMALL, 150)[0], object_type=kind))
    return found


def arrange(legend: Sequence[Key], left: float, top: float, width: float) -> float:
    """Set the keys in rows of this width, and return their height. The types stay together where they can."""
    for key in legend:
        key.width = key.indent + fitted(key.text, SMALL)[1]
    types = [key for key in legend if key.object_type is not None]
    x, y = 0.0, 0.0
    for key in legend:
        needed = sum(own.width + _GAP for own in types) - _GAP if types and key is types[0] else key.width
        if x and x + needed > width:
            x, y = 0, y + _ROW
        key.x, key.y = left + x, top + y
        x += key.width + _GAP
    return y + _ROW


class Legend(QWidget):
    """The keys as a strip that grows to as many rows as they need."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Legend")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        terms = [f"{text}: {words.TERMS[look]}" for look, text in theme.MOVE_WORDS.items()]
        self.setToolTip(tooltip(*terms, ">> stands for the absent part of a move."))
        self.set_keys(keys(()))

    def set_keys(self, legend: list[Key]) -> None:
        self._keys = legend
        self.setAccessibleDescription(". ".join(key.text for key in legend))
        self._arrange()

    def _arrange(self) -> None:
        self._height = round(arrange(self._keys, _MARGIN, 5, self.width() - 2 * _MARGIN)) + 9
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(240, self._height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().surface))
            painter.fillRect(0, 0, self.width(), 1, QColor(theme.current().border))
            paint(self._keys, Ink(painter))
