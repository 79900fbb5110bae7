"""The view of every drawing."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QColor,
    QContextMenuEvent,
    QKeySequence,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QGraphicsItem,
    QGraphicsScene,
    QGraphicsView,
    QMenu,
    QWidget,
)

from ocalign_core.support.errors import InputError
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.drawing import icons
from ocalign_gui.toolkit.drawing.saving import FILTERS, Drawing, save_drawing
from ocalign_gui.toolkit.prompts import ask_save_path, show_error
from ocalign_gui.toolkit.tasks import run

MARGIN = 20
ARROW_KEYS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}

_STEP, _MAX_ZOOM, _MAX_FIT = 1.25, 4.0, 1.15
_TOOLS_ROOM = 48
_NOT_SAVED = "The drawing was not saved."
_GRABBING = QGraphicsItem.GraphicsItemFlag.ItemIsMovable | QGraphicsItem.GraphicsItemFlag.ItemIsSelectable


class Canvas(QGraphicsView):
    """A scene to zoom (wheel, pinch, + and -), pan (drag, arrow keys), fit (0) and save.

    Fill `scene()`, then call `fit()`. A drag pans unless it starts on a movable or selectable item. `clicked` gives the
    scene position of a left click that was no drag. `tools` float in a corner, unless they are put into a layout.
    """

    clicked = Signal(QPointF)
    announced = Signal(str)  # for the status bar
    saves_in_thread = False  # for a subclass whose `drawing` does not touch the scene

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.min_zoom = 0.02
        self.wheel_zooms = True  # otherwise it scrolls, and zooms with Ctrl
        self.message = ""
        # Kept until the user moves the view, so that a resize fits again.
        self._refit: tuple[float, Callable[[], object] | None] | None = None
        self._pressed_at: QPoint | None = None
        self._dragged_to: QPoint | None = None
        self.setScene(QGraphicsScene(self))
        self.setAccessibleName(name)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tools = theme.styled(QFrame(self), "card")
        row = hbox(on=self.tools, margins=2, spacing=0)
        for text, keys, icon, slot in (
            ("Zoom out", ["-", "Ctrl+-"], icons.ZOOM_OUT, lambda: self.zoom_by(1 / _STEP)),
            ("Zoom in", ["+", "=", "Ctrl++", "Ctrl+="], icons.ZOOM_IN, lambda: self.zoom_by(_STEP)),
            ("Fit", ["0", "Ctrl+0"], icons.FIT, lambda: self.fit()),
            ("Save drawing…", ["Ctrl+Alt+S"], icons.SAVE, self.ask_to_save),
        ):
            button = icons.tool_button(self.add_command(text, keys, slot, icon))
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(button)
        self._viewing = self.actions()
        theme.signals.changed.connect(self._repaint)

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    @property
    def _tools_float(self) -> bool:
        return self.tools.parent() is self

    def add_command(self, text: str, keys: Sequence[str], slot: Callable[[], object], icon: str = "") -> QAction:
        """An entry of the context menu, whose keys work while the canvas has the focus."""
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setToolTip(f"{text} ({keys[0]})" if keys else text)
        if icon:
            action.setIcon(icons.line_icon(icon))
        action.triggered.connect(lambda: slot())
        self.addAction(action)
        return action

    def show_message(self, text: str) -> None:
        """Say this in place of the drawing. An empty text shows the drawing again."""
        self.message = text
        self.setAccessibleDescription(text)
        self.setInteractive(not text)
        self.tools.setVisible(not text)
        self._repaint()

    def visible_area(self) -> QRectF:
        return self.mapToScene(self.viewport().rect()).boundingRect()

    def fit(self, floor: float = 0, otherwise: Callable[[], object] | None = None) -> None:
        """Show the whole drawing. If that would take a zoom below `floor`, call `otherwise` instead."""
        area = self.scene().itemsBoundingRect().adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)
        width, height = self.viewport().width(), self.viewport().height()
        zoom = min(width / area.width(), height / area.height(), _MAX_FIT)
        if otherwise and zoom < floor:
            otherwise()
        else:
            self.look_within(area.topLeft(), max(zoom, self.min_zoom))
        self._refit = floor, otherwise

    def look_at(self, centre: QPointF, zoom: float | None = None) -> None:
        zoom = zoom or self.zoom
        self._refit = None
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self._leave_room()
        self.centerOn(centre)

    def reveal(self, area: QRectF) -> None:
        """Centre on an area, unless it is in view already."""
        if not self.visible_area().contains(area & self.scene().itemsBoundingRect()):
            self.look_within(area.center())

    def look_within(self, wish: QPointF, zoom: float | None = None) -> None:
        """Look at a point, or as near to it as leaves no needless blank around the drawing."""
        zoom = zoom or self.zoom
        below = _TOOLS_ROOM / zoom if self._tools_float else MARGIN / 2
        area = self.scene().itemsBoundingRect().adjusted(-MARGIN / 2, -MARGIN / 2, MARGIN / 2, below)
        half = self.viewport().size().toSizeF() / zoom / 2
        x = _between(wish.x(), area.left() + half.width(), area.right() - half.width())
        y = _between(wish.y(), area.top() + half.height(), area.bottom() - half.height())
        self.look_at(QPointF(x, y), zoom)

    def zoom_by(self, factor: float, around: QPointF | None = None) -> None:
        """`around` is the point of the viewport that stays put, by default its centre."""
        middle = QRectF(self.viewport().rect()).center()
        around = middle if around is None else around
        fixed = self.viewportTransform().inverted()[0].map(around)
        zoom = min(_MAX_ZOOM, max(self.min_zoom, self.zoom * factor))
        self.look_at(fixed + (middle - around) / zoom, zoom)

    def pan_by(self, pixels: QPoint) -> None:
        self._refit = None
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - pixels.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - pixels.y())

    def drawing(self) -> Drawing:
        """What a file gets: the whole scene, with a margin."""
        scene = self.scene()
        area = scene.itemsBoundingRect().adjusted(-MARGIN, -MARGIN, MARGIN, MARGIN)
        return Drawing(area, lambda painter: scene.render(painter, area, area))

    def ask_to_save(self) -> None:
        path = None if self.message else ask_save_path(self, "Save drawing", f"{self.accessibleName()}.svg", FILTERS)
        if path is None:
            return
        save, saved = partial(save_drawing, self.drawing(), path), partial(self.announced.emit, f"Saved {path.name}")
        if self.saves_in_thread:
            self.announced.emit(f"Saving {path.name}…")
            run(self, save, lambda _: saved(), self._on_not_saved)
            return
        try:
            save()
        except InputError as error:
            self._on_not_saved(error)
        else:
            saved()

    def _on_not_saved(self, error: Exception) -> None:
        self.announced.emit(_NOT_SAVED)
        show_error(self, error, _NOT_SAVED)

    def _leave_room(self) -> None:
        """Let the drawing be dragged most of the way out of view, but never lost."""
        x, y = (0.85 * side / self.zoom for side in (self.viewport().width(), self.viewport().height()))
        self.setSceneRect(self.scene().itemsBoundingRect().adjusted(-x, -y, x, y))

    def _repaint(self) -> None:
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        painter.fillRect(rect.adjusted(-2, -2, 2, 2), QColor(theme.current().canvas))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.message:
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:
            area = self.viewport().rect()
            side = max(24, (area.width() - 520) // 2)
            painter.fillRect(area, QColor(theme.current().canvas))
            painter.setPen(QColor(theme.current().muted))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(area.adjusted(side, 0, -side, 0), flags, self.message)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._tools_float:
            self.tools.adjustSize()
            self.tools.move(self.width() - self.tools.width() - 8, self.height() - self.tools.height() - 8)
        if self._refit is None:
            self._leave_room()
        else:
            self.fit(*self._refit)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().viewportEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, keys = event.angleDelta(), event.modifiers()
        notched = event.phase() == Qt.ScrollPhase.NoScrollPhase and turn.y()  # a wheel, not a touchpad
        if keys & Qt.KeyboardModifier.ShiftModifier:
            self.pan_by(QPoint(turn.x() or turn.y(), 0))
        elif keys & Qt.KeyboardModifier.ControlModifier or (notched and self.wheel_zooms):
            self.zoom_by(_STEP ** (turn.y() / 120), event.position())
        else:
            self.pan_by(turn if event.pixelDelta().isNull() else event.pixelDelta())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, left = event.position().toPoint(), event.button() == Qt.MouseButton.LeftButton
        free = self.dragMode() == QGraphicsView.DragMode.NoDrag and not any(
            i.flags() & _GRABBING for i in self.items(at)
        )
        pans = event.button() == Qt.MouseButton.MiddleButton or (left and free)
        self._pressed_at, self._dragged_to = at if left else None, at if pans else None
        self._leave_room()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        if (
            self._pressed_at is not None
            and (at - self._pressed_at).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._pressed_at = None
        if self._dragged_to is None or self._pressed_at is not None:
            super().mouseMoveEvent(event)
            return
        self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        self.pan_by(at - self._dragged_to)
        self._dragged_to = at

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed_at, self._pressed_at = self._pressed_at, None
        if self._dragged_to is not None:
            self._dragged_to = None
            self.viewport().unsetCursor()
        super().mouseReleaseEvent(event)
        if pressed_at is not None and not self.message:
            self.clicked.emit(self.mapToScene(pressed_at))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.message:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.fill_menu(menu)
            menu.popup(event.globalPos())

    def fill_menu(self, menu: QMenu) -> None:
        """What can be done now: first the drawing's own commands, then those that every canvas has."""
        menu.addActions([action for action in self.actions() if action.isEnabled() and action not in self._viewing])
        menu.addSeparator()
        menu.addActions(self._viewing)


def _between(wish: float, low: float, high: float) -> float:
    return (low + high) / 2 if low > high else min(max(wish, low), high)
