"""Places, transitions and arcs as items of a scene."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from ocalign_core.net.editing import nodes_of, with_marked_ends
from ocalign_core.net.petri_net import Arc, Place, Transition
from ocalign_core.support.wording import listed
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import BODY, CHIP, SMALL, Ink, fitted
from ocalign_gui.toolkit.drawing.shapes import arrowhead
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views.nets import geometry
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.geometry import LINE, PADDING, RADIUS

Flag: TypeAlias = Literal["fault", "doubt"]
Ends: TypeAlias = tuple[str, str]  # of an arc: source and target

_READABLE = 0.3  # the least zoom at which text is worth drawing


class Drawn(QGraphicsItem):
    """An item that is painted with the theme's `Ink`, within `bounds`."""

    def __init__(self) -> None:
        super().__init__()
        self.bounds = QRectF()

    def boundingRect(self) -> QRectF:
        return self.bounds

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        self.draw(Ink(painter), widget is None or painter.worldTransform().m11() >= _READABLE)

    def draw(self, ink: Ink, detailed: bool) -> None:
        raise NotImplementedError


class NodeItem(Drawn):
    """`lit` marks it as part of the selection, and `flag` as faulty or doubtful."""

    corner: float = 7

    def __init__(self, node: Place | Transition, figure: Figure, types: Sequence[str] = ()) -> None:
        super().__init__()
        self.node, self.types = node, list(types)
        self.id, self.caption = node.id, figure.captions.get(node.id, "")
        self.body = geometry.box((0, 0), geometry.node_size(node, figure))
        self.bounds = self.body.adjusted(-10, -10, 10, 10)
        self.lit = False
        self.flag: Flag | None = None
        self.description = self.tip = ""
        self.setPos(*(node.position or (0, 0)))
        self.setZValue(1)

    @property
    def area(self) -> QRectF:
        return self.body.translated(self.pos())

    def describe(self, *lines: str) -> None:
        self.description, self.tip = lines[0], tooltip(*lines)
        self.setToolTip(self.tip)

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRoundedRect(self.body.adjusted(-3, -3, 3, 3), self.corner, self.corner)
        return path

    def draw(self, ink: Ink, detailed: bool) -> None:
        if self.lit or self.isSelected():
            ink.halo(self.body, self.corner)
        self.draw_body(ink, detailed)
        if self.flag:
            color = ink.theme.danger if self.flag == "fault" else ink.theme.warning
            ink.box(self.body, self.corner, None, QPen(QColor(color), 2))
            badge = geometry.box((self.body.right(), self.body.top()), (15, 15))
            ink.box(badge, 7.5, color)
            ink.text(badge, "!" if self.flag == "fault" else "?", CHIP, ink.theme.canvas)

    def draw_body(self, ink: Ink, detailed: bool) -> None:
        raise NotImplementedError


class PlaceItem(NodeItem):
    """A circle in its type's colour. A start has a triangle in it, an end a second ring and a square."""

    corner = RADIUS

    def __init__(self, place: Place, figure: Figure) -> None:
        super().__init__(place, figure)
        self.place, self.object_type = place, figure.type_shown(place.object_type)
        self.look = figure.looks.get(place.id)
        self.caption, width = geometry.caption_line(self.caption or (self.object_type if place.initial else ""))
        self._caption_area = geometry.box((0, -RADIUS - 12), (width, LINE))
        self.bounds |= self._caption_area
        role = " and ".join(word for word, own in (("start", place.initial), ("end", place.final)) if own) or "place"
        self.describe(f"{role.capitalize()} of {self.object_type}", figure.tips.get(place.id, f"Place {place.id}"))

    def draw_body(self, ink: Ink, detailed: bool) -> None:
        color, tint, shade = ink.type_colors(self.object_type)
        ink.box(self.body, RADIUS, ink.theme.moves[self.look].fill if self.look else tint, QPen(color, 1.6))
        if self.place.final:
            ink.box(self.body.adjusted(3, 3, -3, -3), RADIUS, None, QPen(color, 1.2))
        if self.place.initial:
            ink.painter.setPen(Qt.PenStyle.NoPen)
            ink.painter.setBrush(color)
            ink.painter.drawPolygon(QPolygonF([QPointF(-3.5, -5.5), QPointF(6, 0), QPointF(-3.5, 5.5)]))
        elif self.place.final:
            ink.box(QRectF(-4, -4, 8, 8), 1, color)
        if detailed and self.caption:
            ink.box(self._caption_area, 4, ink.theme.canvas)
            ink.text(self._caption_area, self.caption, SMALL, shade)


class TransitionItem(NodeItem):
    """A box with its activity, underlined in the colours of its types. A silent one is a dark bar."""

    def __init__(self, transition: Transition, figure: Figure, types: Sequence[str]) -> None:
        super().__init__(transition, figure, types)
        self.transition, self.look = transition, figure.looks.get(transition.id)
        self.lines = [] if transition.label is None else geometry.label_lines(transition.label)
        self.corner = 7 if self.lines else 3
        name = "Silent step: no event is expected" if transition.label is None else transition.label
        involved = f"Involves {listed(types, 6)}" if types else ""
        self.describe(name, self.caption, involved, figure.tips.get(self.id, f"Transition {self.id}"))

    def draw_body(self, ink: Ink, detailed: bool) -> None:
        if not self.lines:
            ink.box(self.body, self.corner, ink.theme.muted)
            return
        if self.look:
            style = ink.theme.moves[self.look]
            ink.box(self.body, self.corner, style.fill, style.pen())
        else:
            ink.box(self.body, self.corner, ink.theme.surface, QPen(QColor(ink.theme.faint), 1.2))
        if not detailed:
            return
        row = QRectF(self.body.left(), self.body.top() + PADDING - 2, self.body.width(), LINE)
        for line in self.lines:
            ink.text(row, line, BODY, ink.theme.text)
            row.translate(0, LINE)
        if self.caption:
            ink.text(row, geometry.caption_line(self.caption)[0], SMALL, ink.theme.muted)
        width = min(18, (self.body.width() - 2 * PADDING) / max(1, len(self.types)))
        for n, kind in enumerate(self.types):
            left = (n - len(self.types) / 2) * width
            ink.box(QRectF(left + 1, self.body.bottom() - 8, width - 2, 3), 1.5, theme.type_color(kind))


class ArcItem(Drawn):
    """A line in its type's colour, double where it is variable. `paired` arcs run both ways, and bend apart."""

    def __init__(self, arc: Arc, source: NodeItem, target: NodeItem, label: str, paired: bool) -> None:
        super().__init__()
        self.arc, self.source, self.target, self.paired = arc, source, target, paired
        place = source if isinstance(source, PlaceItem) else target
        assert isinstance(place, PlaceItem)
        self.object_type = place.object_type
        self.label = label or (f"×{arc.weight}" if arc.weight > 1 else "")
        self.lit = False
        self.setZValue(0.5 if self.label else 0)
        self.route([QPointF(*point) for point in arc.waypoints])
        number = "Any number of (variable arc)" if arc.variable else f"Exactly {arc.weight}"
        self.setToolTip(tooltip(f"{number}: {self.object_type}", label and f"Variables: {label}"))

    def route(self, bends: Sequence[QPointF] = ()) -> None:
        """Follow the nodes at its ends."""
        start, end = self.source.area, self.target.area
        bends = [point for point in bends if not start.contains(point) and not end.contains(point)]
        if self.paired and not bends:
            bends = [geometry.aside(start.center(), end.center(), 13, 0.5)]
        first = geometry.border_point(start, isinstance(self.source, PlaceItem), bends[0] if bends else end.center())
        before = bends[-1] if bends else start.center()
        tip = geometry.border_point(end, isinstance(self.target, PlaceItem), before)
        self._head = arrowhead((before.x(), before.y()), (tip.x(), tip.y()), 10 if self.arc.variable else 8)
        self.path = geometry.smooth_path([first, *bends, (self._head.at(1) + self._head.at(2)) / 2])
        at = self.path.pointAtPercent(0.5) if self.label else tip
        self._label_area = geometry.box((at.x(), at.y()), (fitted(self.label, CHIP)[1] + 8, 14))
        self.prepareGeometryChange()
        self.bounds = (self.path.boundingRect() | self._label_area).adjusted(-10, -10, 10, 10)

    def shape(self) -> QPainterPath:
        return QPainterPathStroker(QPen(Qt.GlobalColor.black, 10)).createStroke(self.path)

    def draw(self, ink: Ink, detailed: bool) -> None:
        painter, color = ink.painter, theme.type_color(self.object_type)
        strong, glow = self.lit or self.isSelected(), QColor(ink.theme.accent)
        glow.setAlphaF(0.22)
        strokes = [(glow, 9.0)] if strong else []
        strokes += [(color, 4.4), (QColor(ink.theme.canvas), 2.0)] if self.arc.variable else [(color, 1.3)]
        for shade, width in strokes:
            painter.strokePath(self.path, QPen(shade, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color)
        painter.drawPolygon(self._head)
        if self.label and detailed:
            ink.chip(self._label_area, self.label, self.object_type)


def net_items(
    figure: Figure, old_nodes: Mapping[str, NodeItem] = {}, old_arcs: Mapping[Ends, ArcItem] = {}
) -> tuple[dict[str, NodeItem], dict[Ends, ArcItem]]:
    """The items of a figure whose nodes have positions: nodes by id, arcs by their ends.

    Old items are used again where their element is unchanged. They must stem from a figure with the same writing.
    """
    net = figure.net
    shown = {place.id: figure.type_shown(place.object_type) for place in net.places}
    types: dict[str, set[str]] = {transition.id: set() for transition in net.transitions}
    for arc in net.arcs:
        place, transition = (arc.source, arc.target) if arc.source in shown else (arc.target, arc.source)
        types[transition].add(shown[place])

    def node_item(node: Place | Transition) -> NodeItem:
        old, own = old_nodes.get(node.id), sorted(types.get(node.id, ()))
        if old and (old.node, old.types, (old.x(), old.y())) == (node, own, node.position):
            return old
        return PlaceItem(node, figure) if isinstance(node, Place) else TransitionItem(node, figure, own)

    def arc_item(arc: Arc) -> ArcItem:
        ends = arc.source, arc.target
        old, source, target, paired = old_arcs.get(ends), nodes[arc.source], nodes[arc.target], ends[::-1] in arcs
        if old and (old.arc, old.source, old.target, old.paired) == (arc, source, target, paired):
            return old
        return ArcItem(arc, source, target, figure.arc_labels.get(ends, ""), paired)

    nodes = {node.id: node_item(node) for node in nodes_of(with_marked_ends(net))}
    arcs = {(arc.source, arc.target): arc for arc in net.arcs}
    return nodes, {ends: arc_item(arc) for ends, arc in arcs.items()}
