"""A finished view: marks to paint and to find."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.marks import Mark

MAP_COLUMNS, MAP_ROWS = 56, 30

_BUNCH = 64
_FADED = 0.28


class Picture:
    """Marks, the later above the earlier. They are culled in bunches, so list neighbours together.

    `cells` holds the marks of each move of the alignment, and `map` the kind of move in each square of a coarse grid.
    """

    def __init__(self, marks: Sequence[Mark] = ()) -> None:
        self.marks = marks
        self.cells: dict[int, list[Cell]] = {}
        for mark in marks:
            if isinstance(mark, Cell) and mark.index is not None:
                self.cells.setdefault(mark.index, []).append(mark)
        bunches = [marks[n : n + _BUNCH] for n in range(0, len(marks), _BUNCH)]
        self._bunches = [(*_bounds(bunch), bunch) for bunch in bunches]
        left, top, right, bottom = _bounds(marks) if marks else (0, 0, 0, 0)
        self.area = QRectF(left, top, right - left, bottom - top).adjusted(-6, -6, 6, 6)
        self.map: dict[tuple[int, int], str] = {}
        across, down = MAP_COLUMNS / self.area.width(), MAP_ROWS / self.area.height()
        for cells in self.cells.values():
            for cell in cells:
                square = int((cell.x + cell.width / 2 - left) * across), int((cell.y + cell.height / 2 - top) * down)
                if cell.move.deviates:
                    self.map[square] = cell.move.kind
                else:
                    self.map.setdefault(square, "sync")

    def dismantle(self) -> None:
        """Free the marks bunch by bunch. Freeing a huge picture in one go would hold the interpreter lock."""
        self.marks, self.cells = (), {}
        while self._bunches:
            self._bunches.pop()

    def within(self, area: QRectF) -> list[Mark]:
        left, top, right, bottom = area.left() - 6, area.top() - 6, area.right() + 6, area.bottom() + 6
        return [
            mark
            for x0, y0, x1, y1, bunch in self._bunches
            if y0 <= bottom and y1 >= top and x0 <= right and x1 >= left
            for mark in bunch
            if mark.y <= bottom and mark.y + mark.height >= top and mark.x <= right and mark.x + mark.width >= left
        ]

    def at(self, point: QPointF, ink_left: float) -> Mark | None:
        near = self.within(QRectF(point, point))
        return next((mark for mark in reversed(near) if mark.covers(point, ink_left)), None)


def paint(marks: Sequence[Mark], ink: Ink, *, sketch: bool = False) -> None:
    painter = ink.painter
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not sketch)
    for mark in marks:
        if ink.traced is not None:
            chosen = isinstance(mark, Cell) and mark.index in ink.selected
            painter.setOpacity(_FADED if mark.objects and ink.traced not in mark.objects and not chosen else 1)
        if sketch:
            mark.sketch(ink)
        else:
            mark.paint(ink)
    painter.restore()


def _bounds(marks: Sequence[Mark]) -> tuple[float, float, float, float]:
    return (
        min([mark.x for mark in marks]),
        min([mark.y for mark in marks]),
        max([mark.x + mark.width for mark in marks]),
        max([mark.y + mark.height for mark in marks]),
    )
