"""A canvas that shows one net."""

from collections import deque
from collections.abc import Collection

from msgspec.structs import replace
from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted
from ocalign_gui.toolkit.drawing.canvas import Canvas
from ocalign_gui.toolkit.drawing.layouter import Layouter
from ocalign_gui.views.nets.arranging import arrange
from ocalign_gui.views.nets.figure import Figure, too_large
from ocalign_gui.views.nets.items import ArcItem, Ends, NodeItem, net_items
from ocalign_gui.views.nets.links import RuleItem, rule_items

READABLE_ZOOM = 0.7

_AROUND = 50


class NetCanvas(Canvas):
    """`nodes`, `arcs` and `links` are the items in view. N and Shift+N go through the nodes from left to right."""

    drawn = Signal()  # `present` has filled the scene
    stepped_to = Signal(str)  # a node was reached by keyboard

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(name, parent)
        self.nodes: dict[str, NodeItem] = {}
        self.arcs: dict[Ends, ArcItem] = {}
        self.links: list[RuleItem] = []
        self.layouter = Layouter(self)
        self.cursor_node: str | None = None
        self.opening: str | None = None  # the node to show first, where the net is too big to show whole
        self._wanted: Figure | None = None
        self._arranged: deque[tuple[Figure, Net]] = deque(maxlen=12)  # so that going back to a net is instant
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.add_command("Next place or step", ["N"], lambda: self._step(1))
        self.add_command("Previous place or step", ["Shift+N"], lambda: self._step(-1))

    @property
    def busy(self) -> bool:
        return self.layouter.busy

    def present(self, figure: Figure, least_zoom: float) -> None:
        """Arrange the figure, in the background if it is big, then draw and fit it."""

        def show(net: Net) -> None:
            if known is None:
                self._arranged.append((figure, net))
            self._empty()
            self.draw(replace(figure, net=net))
            self.fit_net(least_zoom)
            self.drawn.emit()

        if refusal := too_large(figure.net):
            self.say(refusal)
            return
        if self.busy and figure == self._wanted:
            return
        self._wanted, known = figure, next((net for each, net in self._arranged if each == figure), None)
        if known is None:
            arrange(figure, self.layouter, show)
        else:
            self.layouter.drop()
            show(known)
        if self.busy:
            self._empty()
            self.show_message(f"Arranging {counted(len(figure.net.transitions), 'transition')}…")

    def draw(self, figure: Figure) -> None:
        """Draw a figure whose nodes have positions, and leave the view where it is.

        What is on the canvas already is kept if it is unchanged, so that an edit of a big net is quick.
        """
        scene, before = self.scene(), {*self.arcs.values(), *self.nodes.values(), *self.links}
        self.nodes, self.arcs = net_items(figure, self.nodes, self.arcs)
        self.links = rule_items(figure.net, self.nodes)
        after = [*self.arcs.values(), *self.nodes.values(), *self.links]
        for item in before.difference(after):
            scene.removeItem(item)
        for item in after:
            if item not in before:
                scene.addItem(item)
        self.show_message("")

    def say(self, message: str) -> None:
        """Show these words instead of any net, drawn or still to come."""
        self.layouter.drop()
        self._empty()
        self.show_message(message)

    def fit_net(self, least_zoom: float) -> None:
        """Show all of the net or, if that takes a smaller zoom, its opening or its start at a readable one."""

        def look_closer() -> None:
            if first := self.nodes.get(self.opening or "") or min(self.nodes.values(), key=NodeItem.x, default=None):
                self.look_within(first.pos(), READABLE_ZOOM)

        self.fit(least_zoom, look_closer)

    def reveal_node(self, node: str) -> None:
        """Bring it into view, with its arcs' ends and what hangs below it."""
        self.reveal(self.nodes[node].area.adjusted(-_AROUND, -_AROUND / 2, _AROUND, _AROUND))

    def node_at(self, point: QPointF) -> NodeItem | None:
        return next((item for item in self.scene().items(point) if isinstance(item, NodeItem)), None)

    def light(self, nodes: Collection[str]) -> None:
        for name, item in self.nodes.items():
            item.lit = name in nodes
        self.viewport().update()

    def _empty(self) -> None:
        self.nodes, self.arcs, self.links = {}, {}, []
        # Not `clear`: what Python still holds must stay alive until it is let go.
        for item in self.scene().items():
            if item.parentItem() is None:
                self.scene().removeItem(item)

    def _step(self, by: int) -> None:
        order = sorted(self.nodes, key=lambda name: (self.nodes[name].x(), self.nodes[name].y()))
        if order:
            at = order.index(self.cursor_node) + by if self.cursor_node in self.nodes else min(by, 0)
            self.cursor_node = name = order[at % len(order)]
            self.setAccessibleDescription(self.nodes[name].description)
            self.reveal_node(name)
            self.stepped_to.emit(name)
