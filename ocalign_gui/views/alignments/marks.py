"""The things that pictures are made of. They are plain data, so a thread can make a hundred thousand of them."""

from collections.abc import Sequence
from itertools import pairwise

from msgspec import Struct
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen

from ocalign_core.run.flattened import Contradiction
from ocalign_core.support.wording import counted, listed
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import BODY, CHIP, LEFT, NAME, SMALL, Face, Ink, fitted
from ocalign_gui.toolkit.drawing.layout import Point
from ocalign_gui.toolkit.drawing.shapes import arrowhead


class Click(Struct, frozen=True):
    """What a click asks for: to select moves, trace an object, unfold moves, or look at another place."""

    moves: tuple[int, ...] = ()
    trace: str | None = None
    unfold: tuple[int, ...] = ()
    go_to: Point | None = None


class Mark(Struct, gc=False):
    """Something within a rectangle. It fades while an object other than its `objects` is traced."""

    x: float
    y: float
    width: float
    height: float
    objects: Sequence[str]

    @property
    def area(self) -> QRectF:
        return QRectF(self.x, self.y, self.width, self.height)

    def paint(self, ink: Ink) -> None:
        raise NotImplementedError

    def sketch(self, ink: Ink) -> None:
        """Paint as seen from afar, cheaply. Small things are left out."""

    def covers(self, point: QPointF, ink_left: float) -> bool:
        return False

    def click(self, point: QPointF) -> Click:
        return Click()

    def tip(self, point: QPointF) -> Sequence[str]:
        return ()


class Solid(Mark):
    """A mark that answers to the mouse all over its rectangle."""

    def covers(self, point: QPointF, ink_left: float) -> bool:
        return self.area.contains(point)


class Fold(Solid):
    """Conforming moves, folded away."""

    moves: tuple[int, ...]
    text: str

    @staticmethod
    def of(moves: tuple[int, ...], objects: Sequence[str], noun: str, count: int | None = None) -> "Fold":
        text, width = fitted(f"+ {counted(count or len(moves), noun)}", SMALL)
        return Fold(0, 0, width + 20, 22, objects, moves, text)

    def paint(self, ink: Ink) -> None:
        ink.box(self.area, self.height / 2, ink.theme.window, QPen(QColor(ink.theme.strong_border), 1))
        ink.text(self.area, self.text, SMALL, ink.theme.muted)

    def sketch(self, ink: Ink) -> None:
        ink.painter.fillRect(self.area, QColor(ink.theme.border))

    def click(self, point: QPointF) -> Click:
        return Click(unfold=self.moves)

    def tip(self, point: QPointF) -> Sequence[str]:
        whose = f" of {listed(self.objects)}" if self.objects else ""
        return f"{self.text.removeprefix('+ ')}{whose}, folded away.", "Click to unfold."


class Link(Mark):
    """Objects of one type on their way from one move to the next, level or in an S between each two points.

    Where the other end is too far to follow with the eye, the link is a stub, and a click leads to `other_end`.
    """

    points: Sequence[Point]
    object_type: str
    ends: tuple[int | None, int | None]
    arrow: bool = True
    other_end: Point | None = None

    @staticmethod
    def through(
        points: Sequence[Point], objects: Sequence[str], object_type: str, ends: tuple[int | None, int | None]
    ) -> "Link":
        left, heights = points[0][0] - 4, [y for _, y in points]
        top = min(heights) - 5
        return Link(left, top, points[-1][0] + 4 - left, max(heights) + 5 - top, objects, points, object_type, ends)

    def path(self) -> QPainterPath:
        path = QPainterPath(QPointF(*self.points[0]))
        last_x, last_y = self.points[-1]
        for (x0, y0), (x1, y1) in pairwise([*self.points[:-1], (last_x - 6 * self.arrow, last_y)]):
            path.cubicTo((x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1)
        return path

    def paint(self, ink: Ink) -> None:
        color, painter = ink.type_colors(self.object_type)[0], ink.painter
        lit = ink.traced in self.objects or any(end in ink.selected for end in self.ends)
        pen = QPen(color, (1.4 if len(self.objects) == 1 else 2) + lit, c=Qt.PenCapStyle.FlatCap)
        painter.strokePath(self.path(), pen)
        x, y = self.points[-1]
        if self.arrow:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(color)
            painter.drawPolygon(arrowhead((x - 1, y), (x, y), 8 + lit))
        if self.other_end is not None:
            x = self.points[0][0] if self.arrow else x
            ink.box(QRectF(x - 3, y - 3, 6, 6), 3, ink.theme.canvas, QPen(color, 1.4))

    def sketch(self, ink: Ink) -> None:
        ink.painter.setPen(QPen(ink.type_colors(self.object_type)[0], 0))
        ink.painter.drawLines([QLineF(*a, *b) for a, b in pairwise(self.points)])

    def covers(self, point: QPointF, ink_left: float) -> bool:
        x = point.x()
        for (x0, y0), (x1, y1) in pairwise(self.points):
            if x0 - 4 <= x <= x1 + 4:
                heights = [y0 + (y1 - y0) * _ease((x + dx - x0) / max(1, x1 - x0)) for dx in (-4, 4)]
                if min(heights) - 4 <= point.y() <= max(heights) + 4:
                    return True
        return False

    def click(self, point: QPointF) -> Click:
        return Click(trace=self.objects[0]) if self.other_end is None else Click(go_to=self.other_end)

    def tip(self, point: QPointF) -> Sequence[str]:
        hint = f"Click to trace {self.objects[0]}." if self.other_end is None else "Click to go to the other end."
        return f"{self.object_type}: {listed(self.objects, 8)}", hint


def _ease(share: float) -> float:
    share = min(1, max(0, share))
    return share * share * (3 - 2 * share)


class Rule(Mark):
    """A filled rectangle: an object's lane in its type's colour, a join in a move's, or else a divider."""

    object_type: str | None = None
    look: theme.Look | None = None

    def paint(self, ink: Ink) -> None:
        if self.object_type is not None:
            color = ink.type_colors(self.object_type)[0]
        else:
            color = QColor(ink.theme.moves[self.look].border if self.look else ink.theme.border)
        ink.painter.fillRect(self.area, color)

    def sketch(self, ink: Ink) -> None:
        self.paint(ink)


class Text(Mark):
    """One line. `color` names a colour of the theme."""

    text: str
    face: Face = BODY
    color: str = "text"

    @staticmethod
    def at(x: float, y: float, text: str, face: Face = BODY, color: str = "text") -> "Text":
        return Text(x, y, fitted(text, face)[1], 18, (), text, face, color)

    def paint(self, ink: Ink) -> None:
        ink.text(self.area, self.text, self.face, getattr(ink.theme, self.color), LEFT)


class RowLabel(Mark):
    """An object's name before its row. It stays in view as the row scrolls by, so it spans the whole row."""

    object_type: str
    gutter: float

    @staticmethod
    def room(o: str) -> float:
        return fitted(o, NAME, 190)[1] + 30

    def paint(self, ink: Ink) -> None:
        o, x = self.objects[0], max(self.x, ink.left)
        opacity = ink.painter.opacity()
        ink.painter.setOpacity(1)
        ink.painter.fillRect(QRectF(x - 1, self.y, self.gutter + 1, self.height), QColor(ink.theme.canvas))
        ink.painter.setOpacity(opacity)
        text, width = fitted(o, NAME, 190)
        area = QRectF(x + self.gutter - width - 24, self.y + self.height / 2 - 11, width + 20, 22)
        ink.chip(area, text, self.object_type, strong=o == ink.traced or o in ink.lit, face=NAME)

    def covers(self, point: QPointF, ink_left: float) -> bool:
        return QRectF(max(self.x, ink_left), self.y, self.gutter, self.height).contains(point)

    def click(self, point: QPointF) -> Click:
        return Click(trace=self.objects[0])

    def tip(self, point: QPointF) -> Sequence[str]:
        return f"{self.object_type}: {self.objects[0]}", "Click to trace it."


class Frame(Mark):
    """A ring around two moves that contradict each other."""

    def paint(self, ink: Ink) -> None:
        ink.box(self.area, 8, None, QPen(QColor(ink.theme.danger), 1.4))


class Badge(Solid):
    """The number of a contradiction."""

    number: int
    contradiction: Contradiction

    @staticmethod
    def at(x: float, y: float, number: int, contradiction: Contradiction, o: str) -> "Badge":
        return Badge(x, y, max(16, fitted(str(number), CHIP)[1] + 9), 16, (o,), number, contradiction)

    def paint(self, ink: Ink) -> None:
        ink.box(self.area, 8, ink.theme.danger, QPen(QColor(ink.theme.canvas), 1.5))
        ink.text(self.area, str(self.number), CHIP, ink.theme.canvas)

    def sketch(self, ink: Ink) -> None:
        ink.painter.fillRect(self.area, QColor(ink.theme.danger))

    def click(self, point: QPointF) -> Click:
        return Click(self.contradiction.moves)

    def tip(self, point: QPointF) -> Sequence[str]:
        return (self.contradiction.message,)
