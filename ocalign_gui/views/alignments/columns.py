"""Boxes in columns: as Graphviz placed them or, where it would take too long, stacked in linear time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from msgspec import Struct

from ocalign_gui.toolkit.drawing.layout import Graph, Layout, Point, point_on

_LANE = 14  # the room of an edge that passes through a column
_FAR, _FAR_COLUMNS = 1500, 30
_PART_GAP = 40


class Columns(Struct, frozen=True):
    """Each node's column and middle, and each edge's height in the columns it passes: None if too long to draw."""

    column: list[int]
    middle: list[float]
    passes: list[list[float] | None]


def from_layout(graph: Graph, layout: Layout) -> Columns:
    xs = sorted({round(x) for x, _ in layout.centres})
    column = [bisect_left(xs, round(x)) for x, _ in layout.centres]
    passes: list[list[float] | None] = [
        [_height_at(route, x) for x in xs[column[source] + 1 : column[target]]]
        for (source, target), route in zip(graph.edges, layout.routes, strict=True)
    ]
    return Columns(column, [y for _, y in layout.centres], passes)


def _height_at(route: list[Point], x: float) -> float:
    start = 3 * max(0, bisect_right([point[0] for point in route[:-1:3]], x) - 1)
    piece, low, high, y = route[start : start + 4], 0.0, 1.0, 0.0
    for _ in range(10):
        t = (low + high) / 2
        at, y = point_on(piece, t)
        low, high = (t, high) if at < x else (low, t)
    return y


def stacked(graph: Graph) -> Columns:
    """Every edge must lead to a higher node number. Each connected part lies below the one before.

    A node is placed right after its predecessors, level with them where its column is still free.
    """
    entering: list[list[int]] = [[] for _ in graph.sizes]
    before: list[list[int]] = [[] for _ in graph.sizes]
    after: list[list[int]] = [[] for _ in graph.sizes]
    for edge, (source, target) in enumerate(graph.edges):
        entering[target].append(edge)
        before[target].append(source)
        after[source].append(target)
    column = _ranks(before, after)
    middle = [0.0] * len(column)
    passes: list[list[float] | None] = [None] * len(graph.edges)
    top = 0.0
    for part in _parts(before, after):
        free = [top] * (max(column[node] for node in part) + 1)
        last = top
        for node in part:
            own, half = column[node], graph.sizes[node][1] / 2
            near = sorted(middle[source] for source in before[node] if middle[source] > free[own] - _FAR)
            wish = (near[(len(near) - 1) // 2] + near[len(near) // 2]) / 2 if near else last
            last = middle[node] = max(wish, free[own] + half)
            free[own] = last + half + graph.node_gap
            for edge in sorted(entering[node], key=lambda edge: middle[graph.edges[edge][0]]):
                source = graph.edges[edge][0]
                first = column[source] + 1
                if own - first <= _FAR_COLUMNS:
                    lane = max([middle[source], *free[first:own]])
                    if max(lane, last) - min(middle[source], last) <= _FAR:
                        passes[edge] = [lane] * (own - first)
                        free[first:own] = [lane + _LANE] * (own - first)
        top = max(free) + _PART_GAP
    return Columns(column, middle, passes)


def _ranks(before: list[list[int]], after: list[list[int]]) -> list[int]:
    """As early as possible; then a node moves up to its successors where that makes the edges no longer."""
    rank: list[int] = []
    for sources in before:
        rank.append(max([rank[source] + 1 for source in sources], default=0))
    for node in reversed(range(len(rank))):
        if after[node] and len(after[node]) >= len(before[node]):
            rank[node] = min([rank[target] for target in after[node]]) - 1
    return rank


def _parts(before: list[list[int]], after: list[list[int]]) -> Iterator[list[int]]:
    """The connected parts, each depth first, with every node after its predecessors."""
    placed = [False] * len(before)
    for start in range(len(before)):
        part, later = [], [start]
        while later:
            needed = [(later.pop(), False)]
            while needed:
                node, ready = needed.pop()
                if placed[node]:
                    continue
                if ready:
                    placed[node] = True
                    part.append(node)
                    later += reversed(after[node])
                else:
                    needed.append((node, True))
                    needed += [(source, False) for source in reversed(before[node])]
        if part:
            yield part
