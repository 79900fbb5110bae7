"""Giving every node a position: the author's where there is one, and else Graphviz's."""

import math
from collections.abc import Callable, Iterator
from itertools import count

from msgspec.structs import replace
from PySide6.QtCore import QRectF

from ocalign_core.net.editing import move, nodes_of
from ocalign_core.net.firing import initial_markings
from ocalign_core.net.petri_net import Net, Place, Point, Transition
from ocalign_gui.toolkit.drawing.layout import Graph, Layout, lay_out, point_on
from ocalign_gui.toolkit.drawing.layouter import Layouter
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.geometry import box, node_size, simplified

_GAP = 36
_START_HEIGHT = 58  # of a start place, with its share of the name above and the tokens below


def arrange(figure: Figure, layouter: Layouter, done: Callable[[Net], object]) -> None:
    """Call `done` with the positioned net: at once, unless `layouter` is busy afterwards."""
    layouter.drop()
    if net := _as_drawn(figure):
        done(net)
    else:
        arrange_afresh(figure, layouter, done)


def arrange_afresh(figure: Figure, layouter: Layouter, done: Callable[[Net], object]) -> None:
    if net := _as_grid(figure):
        layouter.drop()
        done(net)
    else:
        layouter.request(_graph(figure), lambda layout: done(_laid_out(figure.net, layout)))


def arranged(figure: Figure) -> Net:
    """As `arrange`, for those who can wait."""
    return _as_drawn(figure) or _as_grid(figure) or _laid_out(figure.net, lay_out(_graph(figure)))


def is_drawn(net: Net) -> bool:
    """Whether most nodes have a position of their own."""
    return 2 * len({node.position for node in nodes_of(net)} - {None}) > len(nodes_of(net))


def with_newcomers_placed(figure: Figure) -> Net:
    """Put each node without a position on a free spot near its neighbours. No other node moves."""
    net = figure.net
    boxes = _boxes(figure)
    for node in nodes_of(net):
        if node.id in boxes:
            continue
        size = node_size(node, figure)
        reach = size[0] / 2 + _GAP
        wishes = [
            (b.right() + reach, b.center().y()) for a in net.arcs if a.target == node.id and (b := boxes.get(a.source))
        ]
        wishes += [
            (b.left() - reach, b.center().y()) for a in net.arcs if a.source == node.id and (b := boxes.get(a.target))
        ]
        wishes = wishes or [(0, max((b.bottom() + 2 * _GAP for b in boxes.values()), default=0))]
        x, y = (sum(values) / len(wishes) for values in zip(*wishes, strict=True))
        spots = (box((x, y + side * n * _GAP / 2), size) for n in count() for side in (1, -1))
        boxes[node.id] = next(
            s for s in spots if not any(s.adjusted(-8, -16, 8, 16).intersects(b) for b in boxes.values())
        )
    return move(
        net, {n.id: (boxes[n.id].center().x(), boxes[n.id].center().y()) for n in nodes_of(net) if not n.position}
    )


def _as_drawn(figure: Figure) -> Net | None:
    """Other programs draw smaller transitions than ours, so their nets may need more room."""
    if not is_drawn(figure.net):
        return None
    tries = (replace(figure, net=_scaled(figure.net, factor)) for factor in (1, 1.3, 1.6, 2, 2.5, 3))
    return with_newcomers_placed(next((each for each in tries if not _overlaps(_boxes(each))), figure))


def _as_grid(figure: Figure) -> Net | None:
    """Steps that only lead back to where they began have no order, and Graphviz would put them in one tall column."""
    net, ends = figure.net, {(arc.source, arc.target) for arc in figure.net.arcs}
    if len(net.transitions) < 2 or not ends or ends != {(target, source) for source, target in ends}:
        return None
    places = {t.id: [n for n, p in enumerate(net.places) if (p.id, t.id) in ends] for t in net.transitions}
    steps = sorted(net.transitions, key=lambda t: places[t.id])
    width, height = (max(sizes) + 1.5 * _GAP for sizes in zip(*(node_size(t, figure) for t in steps), strict=True))
    half = math.ceil(math.sqrt(len(steps)) / 4)
    rows = [row for row in range(-half, half + 1) if row]  # the places go between
    positions = {t.id: (n // len(rows) * width, rows[n % len(rows)] * height) for n, t in enumerate(steps)}
    span = max(x for x, _ in positions.values()) + width
    for n, place in enumerate(net.places):
        positions[place.id] = (n + 0.5) * span / len(net.places) - width / 2, 0
    return replace(move(net, positions), arcs=tuple(replace(arc, waypoints=()) for arc in net.arcs))


def _boxes(figure: Figure) -> dict[str, QRectF]:
    return {n.id: box(n.position, node_size(n, figure)) for n in nodes_of(figure.net) if n.position}


def _overlaps(boxes: dict[str, QRectF]) -> bool:
    passed: list[QRectF] = []
    for area in sorted(boxes.values(), key=QRectF.left):
        passed = [other for other in passed if other.right() > area.left()]
        if any(area.intersects(other) for other in passed):
            return True
        passed.append(area)
    return False


def _scaled(net: Net, factor: float) -> Net:
    def scaled(point: Point) -> Point:
        return point[0] * factor, point[1] * factor

    moved = move(net, {node.id: scaled(node.position) for node in nodes_of(net) if node.position})
    return replace(moved, arcs=tuple(replace(arc, waypoints=tuple(map(scaled, arc.waypoints))) for arc in net.arcs))


def _ordered(net: Net) -> list[Place | Transition]:
    """Graphviz breaks cycles in the order of the nodes, so the start places go first."""
    starts = {place for marking in initial_markings(net).values() for place in marking}
    return sorted(nodes_of(net), key=lambda node: node.id not in starts)


def _graph(figure: Figure) -> Graph:
    nodes = _ordered(figure.net)
    number = {node.id: n for n, node in enumerate(nodes)}
    sizes, entered = [node_size(node, figure) for node in nodes], {arc.target for arc in figure.net.arcs}
    return Graph(
        [(w, h if node.id in entered else max(h, _START_HEIGHT)) for node, (w, h) in zip(nodes, sizes, strict=True)],
        [(number[arc.source], number[arc.target]) for arc in figure.net.arcs],
        frozenset(n for n, node in enumerate(nodes) if isinstance(node, Place)),
        rank_gap=2 * _GAP if figure.arc_labels else 30,
        node_gap=_GAP,
    )


def _laid_out(net: Net, layout: Layout) -> Net:
    centres = {node.id: centre for node, centre in zip(_ordered(net), layout.centres, strict=True)}
    arcs = [
        replace(arc, waypoints=tuple(simplified([centres[arc.source], *_samples(route), centres[arc.target]])))
        for arc, route in zip(net.arcs, layout.routes, strict=True)
    ]
    return replace(move(net, centres), arcs=tuple(arcs))


def _samples(route: list[Point]) -> Iterator[Point]:
    for n in range(0, len(route) - 3, 3):
        for t in (0.0, 0.33, 0.67)[n == 0 :]:
            x, y = point_on(route[n : n + 4], t)
            yield round(x, 1), round(y, 1)
