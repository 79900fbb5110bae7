"""A net's rules as items of a scene: each is one labelled link, which stands for its places."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainterPath, QPen, QPolygonF

from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import CHIP, Ink, fitted
from ocalign_gui.toolkit.drawing.shapes import arrowhead
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views.nets import geometry
from ocalign_gui.views.nets.items import Drawn, NodeItem, TransitionItem

_READS = {"needs": "is needed before", "never-after": "rules out a later"}
_HEIGHT = 16
_BOWS = (90, -90, 180, -180, 300, -300, 450, -450)


class RuleItem(Drawn):
    """A dashed arrow from the earlier step to the later one, or a count on top of its step."""

    def __init__(
        self, rule: Rule, steps: Sequence[NodeItem], nodes: Iterable[NodeItem], others: Iterable["RuleItem"]
    ) -> None:
        super().__init__()
        self.rule, self.label = rule, _READS.get(rule.kind) or rule.how_often
        self._steps, self._nodes, self._others = steps, list(nodes), list(others)
        self._size = fitted(self.label, CHIP)[1] + 14, _HEIGHT
        self._path, self._head, self.label_area = QPainterPath(), QPolygonF(), QRectF()
        self.setToolTip(tooltip(rule.sentence))
        self.setZValue(0.8 if rule.earlier else 1.5)
        self.route()

    def route(self) -> None:
        """Follow the steps, and keep clear of other nodes and labels."""
        labels, step = [other.label_area for other in self._others], self._steps[-1].area
        if self.rule.earlier:
            taken = labels + [node.area for node in self._nodes if node not in self._steps]
            self._path = min(map(self._bowed, _BOWS), key=lambda path: self._clashes(path, taken))
            before, tip = self._path.pointAtPercent(0.97), self._path.currentPosition()
            self._head = arrowhead((before.x(), before.y()), (tip.x(), tip.y()), 10)
            self.label_area = self._label_on(self._path)
        else:
            rows = (geometry.box((step.center().x(), step.top() - n * _HEIGHT), self._size) for n in count(0.5, 1.1))
            self.label_area = next(row for row in rows if not any(map(row.intersects, labels)))
        self.prepareGeometryChange()
        self.bounds = (self.label_area | self._path.boundingRect()).adjusted(-10, -10, 10, 10)

    def _bowed(self, bow: float) -> QPainterPath:
        start, end = (step.area for step in self._steps)
        bend = geometry.aside(start.center(), end.center(), bow)
        path = QPainterPath(geometry.border_point(start, False, bend))
        path.quadTo(bend, geometry.border_point(end, False, bend))
        return path

    def _label_on(self, path: QPainterPath) -> QRectF:
        middle = path.pointAtPercent(0.5)
        return geometry.box((middle.x(), middle.y()), self._size)

    def _clashes(self, path: QPainterPath, taken: Sequence[QRectF]) -> tuple[int, int]:
        """What the label would cover, and what the line would pass behind."""
        label, points = self._label_on(path), [path.pointAtPercent(n / 30) for n in range(31)]
        covered = sum(map(label.intersects, [*taken, *(step.area for step in self._steps)]))
        return covered, sum(any(map(area.contains, points)) for area in filter(path.boundingRect().intersects, taken))

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRect(self.label_area)
        return path

    def draw(self, ink: Ink, detailed: bool) -> None:
        color = theme.type_color(self.rule.each)
        ink.painter.strokePath(self._path, QPen(color, 2, Qt.PenStyle.DashLine))
        ink.painter.setPen(Qt.PenStyle.NoPen)
        ink.painter.setBrush(color)
        ink.painter.drawPolygon(self._head)
        ink.chip(self.label_area, self.label if detailed else "", self.rule.each, strong=True)


def rule_items(net: Net, nodes: Mapping[str, NodeItem]) -> list[RuleItem]:
    """Where several boxes have the name of a rule's step, the link goes to the first."""
    steps = [item for item in reversed(list(nodes.values())) if isinstance(item, TransitionItem)]
    named = {(kind, item.transition.label): item for item in steps for kind in item.types}
    items: list[RuleItem] = []
    for rule in sorted(net.rules, key=lambda rule: rule.kind != "count"):  # a count has no choice of where to go
        if all((rule.each, step) in named for step in rule.steps):
            items.append(RuleItem(rule, [named[rule.each, step] for step in rule.steps], nodes.values(), items))
    return items
