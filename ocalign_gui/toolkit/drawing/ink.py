"""Fonts, colours and what is lit, for one pass of painting."""

from collections.abc import Collection
from functools import cache, lru_cache
from typing import TypeAlias

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from ocalign_gui.toolkit import theme

# Height in scene units, and whether bold.
Face: TypeAlias = tuple[int, bool]

NAME: Face = 12, True
BODY: Face = 12, False
SMALL: Face = 11, False
CHIP: Face = 10, True

_LINE = Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip | Qt.AlignmentFlag.AlignVCenter
CENTRE, LEFT = (
    _LINE | Qt.AlignmentFlag.AlignHCenter,
    _LINE | Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute,
)


@lru_cache(maxsize=1 << 16)
def fitted(text: str, face: Face, limit: float = 100_000) -> tuple[str, float]:
    """The text, cut in the middle if wider than `limit`, and its width. Ids tend to differ at the end."""
    metrics = QFontMetricsF(_font(face))
    if (width := metrics.horizontalAdvance(text)) <= limit:
        return text, width
    text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, limit)
    return text, metrics.horizontalAdvance(text)


def wrapped(text: str, face: Face, limit: float) -> list[str]:
    lines: list[list[str]] = [[]]
    used = 0.0
    for word in text.split(" "):
        word, width = fitted(f"{word} ", face, limit)
        if used + width > limit and used:
            lines.append([])
            used = 0
        lines[-1].append(word)
        used += width
    return ["".join(line).rstrip() for line in lines]


def _font(face: Face) -> QFont:
    return theme.font(face[0], bold=face[1])


class Ink:
    """`lit` are the objects of the selected moves. Row labels stay to the right of `left`. `brief` is for afar."""

    def __init__(
        self,
        painter: QPainter,
        selected: Collection[int] = (),
        traced: str | None = None,
        lit: Collection[str] = (),
        left: float = -1e9,
        *,
        brief: bool = False,
    ) -> None:
        self.painter, self.theme, self.brief = painter, theme.current(), brief
        self.selected, self.traced, self.lit, self.left = selected, traced, lit, left
        self._font, self.blend = cache(_font), cache(theme.blend)
        self._chips: dict[str, tuple[QColor, QColor, QColor]] = {}

    def type_colors(self, object_type: str) -> tuple[QColor, QColor, QColor]:
        """The type's colour, a tint of it, and a shade that reads on the tint."""
        if object_type not in self._chips:
            color = theme.type_color(object_type)
            tint = theme.blend(color, self.theme.surface, 0.24 if self.theme.dark else 0.15)
            self._chips[object_type] = color, tint, theme.blend(color, self.theme.text, 0.72)
        return self._chips[object_type]

    def text(self, area: QRectF, text: str, face: Face, color: QColor | str, flags: int = CENTRE) -> None:
        self.painter.setFont(self._font(face))
        self.painter.setPen(QColor(color))
        self.painter.drawText(area, flags, text)

    def box(self, area: QRectF, radius: float, fill: QColor | str | None, pen: QPen | None = None) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen if pen is None else pen)
        self.painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else QColor(fill))
        self.painter.drawRoundedRect(area, radius, radius)

    def halo(self, area: QRectF, radius: float) -> None:
        pen = QPen(QColor(self.theme.accent), 2)
        self.box(area.adjusted(-4, -4, 4, 4), radius + 4, None, pen)

    def chip(self, area: QRectF, text: str, object_type: str, *, strong: bool = False, face: Face = CHIP) -> None:
        color, tint, shade = self.type_colors(object_type)
        self.box(area, area.height() / 2, color if strong else tint)
        self.text(area, text, face, self.theme.canvas if strong else shade)
