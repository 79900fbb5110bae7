"""How big nodes are, and how arcs run between them."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainterPath

from ocalign_core.net.petri_net import Place, Point, Transition
from ocalign_gui.toolkit.drawing.ink import BODY, SMALL, fitted, wrapped
from ocalign_gui.views.nets.figure import Figure

RADIUS, LINE, PADDING = 14, 15, 10

_TEXT_WIDTH, _MOST_LINES, _CORNER = 116, 4, 46


def label_lines(label: str) -> list[str]:
    lines = wrapped(
        " ".join(label.splitlines()), BODY, _TEXT_WIDTH * (1.6 if len(label) > 40 or " " not in label else 1)
    )
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], lines[_MOST_LINES - 1] + "…"]


def caption_line(caption: str) -> tuple[str, float]:
    return fitted(caption, SMALL, 150)


def node_size(node: Place | Transition, figure: Figure) -> Point:
    if isinstance(node, Place):
        return 2 * RADIUS, 2 * RADIUS
    if node.label is None:
        return 12, 28
    widths = [fitted(line, BODY)[1] for line in label_lines(node.label)]
    if node.id in figure.captions:
        widths.append(caption_line(figure.captions[node.id])[1])
    return max(64, math.ceil(max(widths)) + 2 * PADDING), len(widths) * LINE + 2 * PADDING


def box(centre: Point, size: Point) -> QRectF:
    return QRectF(centre[0] - size[0] / 2, centre[1] - size[1] / 2, *size)


def border_point(area: QRectF, round_shape: bool, towards: QPointF) -> QPointF:
    """Where the line from a node's centre to a point leaves the node."""
    way = towards - area.center()
    x, y = abs(way.x()) / area.width(), abs(way.y()) / area.height()
    reach = 2 * (math.hypot(x, y) if round_shape else max(x, y))
    return area.center() + way / reach if reach else area.center()


def aside(start: QPointF, end: QPointF, distance: float, share: float = 0.5) -> QPointF:
    """A point along the way, moved to the traveller's left."""
    line = QLineF(start, end)
    return line.pointAt(share) + QPointF(line.dy(), -line.dx()) * (distance / (line.length() or 1))


def smooth_path(points: Sequence[QPointF]) -> QPainterPath:
    """The line through these points, with its corners rounded."""
    path = QPainterPath(points[0])
    for (before, corner), (_, after) in pairwise(pairwise(points)):
        entry, leave = (QLineF(corner, other) for other in (before, after))
        path.lineTo(entry.pointAt(min(0.5, _CORNER / (entry.length() or 1))))
        path.quadTo(corner, leave.pointAt(min(0.5, _CORNER / (leave.length() or 1))))
    path.lineTo(points[-1])
    return path


def simplified(points: Sequence[Point], tolerance: float = 4) -> list[Point]:
    """The corners that a line needs to stay within `tolerance` of these points, without its ends (Douglas-Peucker)."""
    if len(points) < 3:
        return []
    (ax, ay), (bx, by) = points[0], points[-1]
    offsets = [abs((bx - ax) * (ay - y) - (ax - x) * (by - ay)) for x, y in points[1:-1]]
    far = 1 + offsets.index(max(offsets))
    if offsets[far - 1] <= tolerance * math.dist(points[0], points[-1]):
        return []
    return [*simplified(points[: far + 1], tolerance), points[far], *simplified(points[far:], tolerance)]
