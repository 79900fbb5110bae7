"""The canvas on which a picture is shown and picked from."""

from collections.abc import Collection, Sequence
from copy import copy

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QToolTip

from ocalign_gui.toolkit.drawing.canvas import ARROW_KEYS, MARGIN, Canvas
from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.toolkit.drawing.saving import Drawing
from ocalign_gui.toolkit.tasks import Task
from ocalign_gui.toolkit.widgets import ENTER_KEYS, tooltip
from ocalign_gui.views import words
from ocalign_gui.views.alignments import legend
from ocalign_gui.views.alignments.boxes import Card, Cell
from ocalign_gui.views.alignments.marks import Click, Fold, Mark
from ocalign_gui.views.alignments.minimap import Minimap
from ocalign_gui.views.alignments.picture import Picture, paint

_READABLE_IN_BRIEF, _READABLE, _OPENING_ZOOM = 0.42, 0.62, 0.8
_SKETCH_BELOW, _SKETCH_ABOVE, _MOST_SKETCHED = 0.3, 900, 4000
_LEGEND_WIDTH = 420


class PictureCanvas(Canvas):
    """`picked` carries the `Click` that the mouse or the arrow keys asked for, or None for a click on the paper."""

    picked = Signal(object)
    saves_in_thread = True

    def __init__(self) -> None:
        super().__init__("Alignment")
        self.picture = Picture()
        self.keys: Sequence[legend.Key] = ()
        self.selected: Collection[int] = ()
        self.traced: str | None = None
        self.current: Mark | None = None  # where the arrow keys start from
        self._lit: Collection[str] = ()
        self.min_zoom = 0.06
        self.minimap = Minimap(self)
        self.minimap.asked.connect(self.look_within)
        self.setMouseTracking(True)
        self.clicked.connect(self._on_clicked)

    def set_picture(self, picture: Picture) -> None:
        if len(self.picture.marks) > _MOST_SKETCHED:
            Task(self.picture.dismantle).start()
        self.picture, self.current = picture, None
        self.scene().clear()
        self.scene().addRect(picture.area, Qt.PenStyle.NoPen)  # only for its size: see `drawForeground`
        self._update_map()
        self.show_message("")

    def highlight(self, moves: Sequence[int], traced: str | None) -> None:
        self.selected, self.traced = frozenset(moves), traced
        cells = [self.picture.cells[index][0] for index in moves if index in self.picture.cells]
        self._lit = {o for cell in cells for o in cell.move.objects}
        if not (isinstance(self.current, Cell) and self.current.index in self.selected):
            self.current = cells[0] if cells else None
        if not self.message:
            self.setAccessibleDescription(words.sentence(cells[0].move) if cells else "")
        self.viewport().update()

    def open_on(self, start: Mark | None, *, cards: bool) -> None:
        """Show everything if it can be read. Otherwise show `start`, or the top left, with no needless blank.

        A picture of `cards` can be read from further off, since they have a brief form.
        """

        def look_closer() -> None:
            across = self.viewport().width() / (self.picture.area.width() + MARGIN)
            zoom = min(across, 1) if across >= _READABLE else _OPENING_ZOOM
            self.look_within(start.area.center() if start else self.picture.area.topLeft(), zoom)

        self.fit(_READABLE_IN_BRIEF if cards else _READABLE, otherwise=look_closer)

    def bring_into_view(self, mark: Mark) -> None:
        if self.zoom < _SKETCH_BELOW:
            self.look_at(mark.area.center(), _OPENING_ZOOM)
        self.reveal(mark.area.adjusted(-8, -8, 8, 8))

    def folds_beside(self, mark: Mark) -> list[Fold]:
        """The folds in view on the paths of this mark's objects."""
        own = set(mark.objects)
        return [m for m in self.picture.within(self.visible_area()) if isinstance(m, Fold) and own & set(m.objects)]

    def drawing(self) -> Drawing:
        """The file gets the legend too."""
        area, keys = self.picture.area, [copy(key) for key in self.keys]
        marks, selected, traced = [*self.picture.marks, *keys], self.selected, self.traced
        width = max(_LEGEND_WIDTH, area.width())
        height = area.height() + 12 + legend.arrange(keys, area.left() + 6, area.bottom() + 12, width)
        page = QRectF(area.left(), area.top(), width, height).adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)
        return Drawing(page, lambda painter: paint(marks, Ink(painter, selected, traced)))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        area = self.visible_area()
        marks = self.picture.within(area)
        sketch = self.zoom < _SKETCH_BELOW or len(marks) > _SKETCH_ABOVE
        if len(marks) > _MOST_SKETCHED:  # the boxes alone still give the shape, and so does a sample of them
            marks = [mark for mark in marks if isinstance(mark, Cell)]
            marks = marks[:: len(marks) // _MOST_SKETCHED + 1]
        ink = Ink(painter, self.selected, self.traced, self._lit, area.left(), brief=self.zoom < _READABLE)
        paint(marks, ink, sketch=sketch)

    def look_at(self, centre: QPointF, zoom: float | None = None) -> None:
        super().look_at(centre, zoom)
        self._update_map()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self._update_map()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.minimap.move(self.width() - self.minimap.width() - 8, self.tools.y() - self.minimap.height() - 4)
        self._update_map()

    def _update_map(self) -> None:
        self.minimap.follow(self.picture, self.visible_area(), self.height())

    def _mark_at(self, point: QPointF) -> Mark | None:
        return None if self.message else self.picture.at(point, self.visible_area().left())

    def _aim(self, mark: Mark, point: QPointF) -> QPointF:
        """A card in brief shows no chips, so none can be hit."""
        return mark.area.topLeft() if isinstance(mark, Card) and self.zoom < _READABLE else point

    def _on_clicked(self, point: QPointF) -> None:
        mark = self._mark_at(point)
        click = mark.click(self._aim(mark, point)) if mark else Click()
        if click.go_to is not None:
            self.look_at(QPointF(*click.go_to))
        else:
            self.current = mark or self.current
            self.picked.emit(click if mark else None)

    def viewportEvent(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().viewportEvent(event)
        point = self.mapToScene(event.pos())
        mark = self._mark_at(point)
        QToolTip.showText(event.globalPos(), tooltip(*mark.tip(self._aim(mark, point))) if mark else "", self)
        return True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if not event.buttons():
            over = self._mark_at(self.mapToScene(event.position().toPoint()))
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.zoom < _READABLE and not self.message:
            self.zoom_by(1 / self.zoom, event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows walk from the selected move, and pan while there is none or Shift is held."""
        walks = self.current is not None and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.key() in ARROW_KEYS and walks:
            self._select(self._neighbour(*ARROW_KEYS[event.key()]))
        elif event.key() in (*ENTER_KEYS, Qt.Key.Key_Space) and not self.message:
            area = self.visible_area()
            cells = self._selectable(area)
            self._select(min(cells, key=lambda c: (c.area.center() - area.center()).manhattanLength(), default=None))
        else:
            super().keyPressEvent(event)

    def _selectable(self, area: QRectF) -> list[Cell]:
        return [mark for mark in self.picture.within(area) if isinstance(mark, Cell) and mark.click(QPointF()).moves]

    def _neighbour(self, dx: int, dy: int) -> Cell | None:
        """The nearest box in a direction. Left and right stay on the objects' paths where they can."""
        assert self.current is not None
        here, own = self.current.area, set(self.current.objects)

        def distance(cell: Cell) -> tuple[bool, float]:
            step = cell.area.center() - here.center()
            along, across = abs(step.x() * dx + step.y() * dy), abs(step.x() * dy + step.y() * dx)
            return bool(dx) and own.isdisjoint(cell.objects), along + (0.5 if dx else 3) * across

        def beyond(area: QRectF) -> bool:
            if dx:
                return area.left() >= here.right() if dx > 0 else area.right() <= here.left()
            return area.top() >= here.bottom() if dy > 0 else area.bottom() <= here.top()

        near = self._selectable(here.adjusted(-2500, -2500, 2500, 2500))
        return min((cell for cell in near if beyond(cell.area)), key=distance, default=None)

    def _select(self, cell: Cell | None) -> None:
        if cell is not None and cell.index is not None:
            self.current = cell
            self.picked.emit(Click((cell.index,)))
            self.bring_into_view(cell)
