"""Curves and arrowheads."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath, QPolygonF

from ocalign_gui.drawing.layout import Point


def route_path(route: Sequence[Point]) -> QPainterPath:
    """The curve of a `Layout` route."""
    path = QPainterPath(QPointF(*route[0]))
    for n in range(1, len(route) - 2, 3):
        path.cubicTo(*route[n], *route[n + 1], *route[n + 2])
    return path


def arrowhead(before: Point, tip: Point, length: float = 8) -> QPolygonF:
    """A triangle at `tip` that points away from `before`."""
    angle = math.atan2(tip[1] - before[1], tip[0] - before[0])
    wings = [
        QPointF(tip[0] - length * math.cos(a), tip[1] - length * math.sin(a)) for a in (angle - 0.45, angle + 0.45)
    ]
    return QPolygonF([QPointF(*tip), *wings])
