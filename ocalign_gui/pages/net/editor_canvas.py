"""The drawing surface of the editor. It changes no net, and only says what the user asked for."""

from collections.abc import Collection

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, QRectF, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QColor, QContextMenuEvent, QCursor, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QMenu

from ocalign_core.fit.hints import Verdict
from ocalign_core.net.editing import nodes_of
from ocalign_core.net.monitors import enforced
from ocalign_core.net.petri_net import Net
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.canvas import ARROW_KEYS
from ocalign_gui.toolkit.drawing.ink import Ink
from ocalign_gui.toolkit.drawing.shapes import arrowhead
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views.nets.arranging import with_newcomers_placed
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.geometry import box
from ocalign_gui.views.nets.items import Ends, Flag, NodeItem
from ocalign_gui.views.nets.net_canvas import NetCanvas

_FLAG = QGraphicsItem.GraphicsItemFlag
_NODE_FLAGS = _FLAG.ItemIsSelectable | _FLAG.ItemIsMovable
_NUDGE, _SNAP, _HANDLE = 8, 6, 8


class Chosen(Struct, frozen=True):
    nodes: tuple[str, ...] = ()
    arcs: tuple[Ends, ...] = ()


class EditorCanvas(NetCanvas):
    """Drag a node to move it, or its round handle to connect it. Shift and a drag select several."""

    chosen_changed = Signal()
    moved = Signal(object)  # dict[str, Point]
    connected = Signal(str, str)
    extended = Signal(str, QPointF)  # a connection from this node ended on free paper
    opened = Signal()  # a double click

    def __init__(self) -> None:
        super().__init__("Net editor")
        self.setMouseTracking(True)
        self.on_chosen: list[QAction] = []  # the commands that act on what is chosen
        self._hovered: NodeItem | None = None
        self._source: NodeItem | None = None  # of the connection that is being drawn
        self._pointer = QPointF()
        self._resting: dict[str, QPointF] = {}
        self.scene().selectionChanged.connect(self.chosen_changed)
        self.stepped_to.connect(lambda node: self.choose([node]))

    @property
    def chosen(self) -> Chosen:
        nodes = tuple(name for name, item in self.nodes.items() if item.isSelected())
        return Chosen(nodes, tuple(ends for ends, item in self.arcs.items() if item.isSelected()))

    def show_net(self, net: Net, chosen: Chosen, *, monitors: bool = False) -> None:
        """With `monitors`, the rules' places are drawn instead of their links. They cannot be edited."""
        own = {node.id for node in nodes_of(net)}
        if monitors:
            net = with_newcomers_placed(Figure(replace(enforced(net), rules=())))
        with QSignalBlocker(self.scene()):
            self.draw(Figure(net))
            for name in own:
                self.nodes[name].setFlags(_NODE_FLAGS)
            for ends, arc in self.arcs.items():
                arc.setFlag(_FLAG.ItemIsSelectable, own.issuperset(ends))
        self._hovered = self._source = None
        self._resting = {name: item.pos() for name, item in self.nodes.items()}
        self.choose(chosen.nodes, chosen.arcs)

    def is_editable(self, item: NodeItem) -> bool:
        return bool(item.flags() & _FLAG.ItemIsSelectable)

    def node_at(self, point: QPointF) -> NodeItem | None:
        item = super().node_at(point)
        return item if item and self.is_editable(item) else None

    def choose(self, nodes: Collection[str], arcs: Collection[Ends] = ()) -> None:
        with QSignalBlocker(self.scene()):
            for name, item in self.nodes.items():
                item.setSelected(name in nodes)
            for ends, arc in self.arcs.items():
                arc.setSelected(ends in arcs)
        self.cursor_node = next(iter(nodes), None)
        self.chosen_changed.emit()

    def show_verdict(self, verdict: Verdict) -> None:
        flags: dict[str, tuple[Flag, str]] = {n: ("doubt", each.cause) for each in verdict.doubts for n in each.nodes}
        flags |= {node: ("fault", f"{each.where}: {each.cause}") for each in verdict.faults for node in each.nodes}
        for name, item in self.nodes.items():
            item.flag, why = flags.get(name, (None, ""))
            item.setToolTip(tooltip(item.description, why) if why else item.tip)
        self.viewport().update()

    def free_spot(self) -> QPointF:
        """Under the pointer if that is over free paper, and else near the middle of the view."""
        at = self.viewport().mapFromGlobal(QCursor.pos())
        spot = self.mapToScene(at) if self.viewport().rect().contains(at) else self.visible_area().center()
        while any(item.area.adjusted(-50, -30, 50, 30).contains(spot) for item in self.nodes.values()):
            spot += QPointF(0, 20)
        return spot

    def open_near_here(self, staying: Collection[str]) -> None:
        """Have the next layout open on whichever of these nodes is now nearest to the middle of the view."""
        middle = self.visible_area().center()
        known = [name for name in self.nodes if name in staying]
        self.opening = min(known, key=lambda name: (self.nodes[name].pos() - middle).manhattanLength(), default=None)

    def handle_of(self, node: NodeItem) -> QRectF:
        """It keeps its size on the screen, whatever the zoom."""
        radius = _HANDLE / min(1, self.zoom)
        return box((node.area.right() + radius, node.y()), (2 * radius, 2 * radius))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        ink, accent = Ink(painter), QColor(theme.current().accent)
        if self._source:
            start, end = self.handle_of(self._source).center(), self._pointer
            if self._hovered and self._hovered is not self._source:
                ink.box(self._hovered.area.adjusted(-4, -4, 4, 4), self._hovered.corner + 4, None, QPen(accent, 2))
            painter.setPen(QPen(accent, 1.5, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(start, end))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(accent)
            painter.drawPolygon(arrowhead((start.x(), start.y()), (end.x(), end.y())))
        if node := self._source or self._hovered:
            handle = self.handle_of(node)
            x, y, size = handle.center().x(), handle.center().y(), handle.width()
            ink.box(handle, size / 2, accent)
            painter.setBrush(QColor(ink.theme.on_accent))
            painter.drawPolygon(arrowhead((x, y), (x + 0.3 * size, y), 0.55 * size))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = self.mapToScene(event.position().toPoint())
        on_handle = self._hovered and self.handle_of(self._hovered).contains(self._pointer)
        if event.button() == Qt.MouseButton.LeftButton and on_handle:
            self._source = self._hovered
        elif event.button() != Qt.MouseButton.RightButton and not self._source:
            banding = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.setDragMode(QGraphicsView.DragMode.RubberBandDrag if banding else QGraphicsView.DragMode.NoDrag)
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = self.mapToScene(event.position().toPoint())
        hovered, under = self._hovered, self.node_at(self._pointer)
        near_handle = hovered and self.handle_of(hovered).adjusted(-6, -6, 6, 6).contains(self._pointer)
        if under or self._source or not near_handle:
            self._hovered = under
        if not self._source:
            super().mouseMoveEvent(event)
            displaced = self._displaced() if event.buttons() else {}
            for (source, target), arc in self.arcs.items():
                if source in displaced or target in displaced:
                    arc.route()
            for link in self.links if displaced else ():
                link.route()
        if self._source or hovered is not self._hovered:
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        source, self._source = self._source, None
        if source is None:
            super().mouseReleaseEvent(event)
            self._drop()
            return
        point = self.mapToScene(event.position().toPoint())
        self.viewport().update()
        if (target := self.node_at(point)) and target is not source:
            self.connected.emit(source.id, target.id)
        elif target is None and not self.handle_of(source).adjusted(-12, -12, 12, 12).contains(point):
            self.extended.emit(source.id, point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            node = self.node_at(self.mapToScene(event.position().toPoint()))
            if node:
                self.choose([node.id])
            self.opened.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if by_mouse and not any(item.isSelected() for item in self.items(event.pos())):
            node = self.node_at(self.mapToScene(event.pos()))
            self.choose([node.id] if node else [])
        super().contextMenuEvent(event)

    def fill_menu(self, menu: QMenu) -> None:
        if self.chosen == Chosen():
            super().fill_menu(menu)
        else:
            menu.addActions([action for action in self.on_chosen if action.isEnabled()])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        way = ARROW_KEYS.get(event.key())
        if event.key() == Qt.Key.Key_Escape:
            self._source = None
            self.choose([])
            self.viewport().update()
        elif way and self.chosen.nodes:
            items = [self.nodes[name] for name in self.chosen.nodes]
            self.moved.emit({i.id: (i.x() + _NUDGE * way[0], i.y() + _NUDGE * way[1]) for i in items})
        else:
            super().keyPressEvent(event)

    def _displaced(self) -> dict[str, QPointF]:
        return {name: item.pos() for name, item in self.nodes.items() if item.pos() != self._resting[name]}

    def _drop(self) -> None:
        """A single node that is nearly level with a neighbour is made level."""
        positions = {name: (at.x(), at.y()) for name, at in self._displaced().items()}
        if len(positions) == 1:
            [(name, (x, y))] = positions.items()
            levels = [self.nodes[a if b == name else b].y() for a, b in self.arcs if name in (a, b)]
            positions[name] = x, next((level for level in levels if abs(level - y) <= _SNAP), y)
        if positions:
            self.moved.emit(positions)
