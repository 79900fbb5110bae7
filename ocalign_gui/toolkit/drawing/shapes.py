"""Curves and arrowheads."""

import math

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPolygonF

from ocalign_gui.toolkit.drawing.layout import Point


def arrowhead(before: Point, tip: Point, length: float = 8) -> QPolygonF:
    """A triangle at `tip` that points away from `before`."""
    angle = math.atan2(tip[1] - before[1], tip[0] - before[0])
    wings = [
        QPointF(tip[0] - length * math.cos(a), tip[1] - length * math.sin(a)) for a in (angle - 0.45, angle + 0.45)
    ]
    return QPolygonF([QPointF(*tip), *wings])
