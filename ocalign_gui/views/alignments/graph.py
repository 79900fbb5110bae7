"""The alignment graph, from left to right."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import TypeAlias

from ocalign_gui.toolkit.drawing.layout import Graph, Point
from ocalign_gui.views.alignments.boxes import Card, Cell
from ocalign_gui.views.alignments.columns import Columns
from ocalign_gui.views.alignments.marks import Fold, Link, Mark
from ocalign_gui.views.alignments.outline import Outline
from ocalign_gui.views.alignments.picture import Picture

# A shown move, or the fold between two shown moves, either of which may be absent.
_Node: TypeAlias = int | tuple[int | None, int | None]

_GAP, _WIDE_GAP = 38, 110
_PORT_GAP = 9
_STUB = 18


class GraphPlan:
    """The boxes and edges of an outline, before they have a place. Lay out `graph`, then ask for the `picture`.

    `outer_folds` are those before an object's first shown move and after its last.
    """

    def __init__(self, outline: Outline, *, outer_folds: bool = True) -> None:
        self.outline = outline
        folds: dict[_Node, tuple[set[int], list[str]]] = {}
        passing: dict[tuple[_Node, _Node], dict[str, list[str]]] = {}
        for o in dict.fromkeys(o for index in sorted(outline.shown) for o in outline.moves[index].objects):
            steps = list(outline.steps(o))
            if not outer_folds:
                steps = [step for n, step in enumerate(steps) if isinstance(step, int) or 0 < n < len(steps) - 1]
            shown = [None, *(step if isinstance(step, int) else None for step in steps), None]
            nodes = [step if isinstance(step, int) else (shown[n], shown[n + 2]) for n, step in enumerate(steps)]
            for node, step in zip(nodes, steps, strict=True):
                if isinstance(step, tuple):
                    moves, objects = folds.setdefault(node, (set(), []))
                    moves.update(step)
                    objects.append(o)
            for pair in pairwise(nodes):
                passing.setdefault(pair, {}).setdefault(outline.types[o], []).append(o)
        order = sorted([*outline.shown, *folds], key=_position)
        number = {node: n for n, node in enumerate(order)}
        self._boxes = [
            Card.for_move(node, outline) if isinstance(node, int) else self._fold(*folds[node]) for node in order
        ]
        self._passing = list(passing.values())
        edges = [(number[source], number[target]) for source, target in passing]
        self.graph = Graph([(box.width, box.height) for box in self._boxes], edges, rank_gap=_GAP, node_gap=18)

    def _fold(self, moves: set[int], objects: list[str]) -> Fold:
        return Fold.of(tuple(sorted(moves)), objects, self.outline.noun)

    def picture(self, columns: Columns) -> Picture:
        boxes, column = self._boxes, columns.column
        widths = [0.0] * (max(column, default=0) + 1)
        for box, own in zip(boxes, column, strict=True):
            widths[own] = max(widths[own], box.width)
        lefts = [0.0, *accumulate(w + gap for w, gap in zip(widths, self._gaps(columns, len(widths)), strict=True))]
        for box, own, middle in zip(boxes, column, columns.middle, strict=True):
            if isinstance(box, Card):
                box.width = widths[own]
            box.x, box.y = lefts[own] + (widths[own] - box.width) / 2, middle - box.height / 2
        spans = [(left, left + width) for left, width in zip(lefts, widths, strict=False)]
        links = sorted(self._links(columns, spans), key=_tile)
        return Picture([*links, *sorted(boxes, key=_tile)])

    def _gaps(self, columns: Columns, count: int) -> list[float]:
        """Steep edges get more room."""
        gaps = [float(_GAP)] * count
        for (source, target), passes in zip(self.graph.edges, columns.passes, strict=True):
            heights = [] if passes is None else [columns.middle[source], *passes, columns.middle[target]]
            for own, (a, b) in enumerate(pairwise(heights), columns.column[source]):
                gaps[own] = max(gaps[own], min(_WIDE_GAP, 22 + abs(a - b) / 4))
            if passes is None:
                gaps[columns.column[source]] = max(gaps[columns.column[source]], 3 * _STUB)
                gaps[columns.column[target] - 1] = max(gaps[columns.column[target] - 1], 3 * _STUB)
        return gaps

    def _links(self, columns: Columns, spans: list[tuple[float, float]]) -> Iterator[Link]:
        """One link for each type on each edge: level through the columns, and curved in the gaps."""
        leaves, enters = self._ports(columns)
        for edge, (source, target) in enumerate(self.graph.edges):
            a, b, passes = self._boxes[source], self._boxes[target], columns.passes[edge]
            first, last, types = columns.column[source], columns.column[target], self._passing[edge]
            ends = a.index if isinstance(a, Cell) else None, b.index if isinstance(b, Cell) else None
            for n, (kind, objects) in enumerate(sorted(types.items())):
                start, end = (a.x + a.width, leaves[edge, kind]), (b.x, enters[edge, kind])
                if passes is None:
                    out = Link.through([start, (start[0] + _STUB, start[1])], objects, kind, ends)
                    into = Link.through([(end[0] - _STUB, end[1]), end], objects, kind, ends)
                    out.arrow, out.other_end, into.other_end = False, end, start
                    yield from (out, into)
                    continue
                points: list[Point] = [start]
                if spans[first][1] > start[0] + 1:
                    points.append((spans[first][1], start[1]))
                for (left, right), y in zip(spans[first + 1 : last], passes, strict=True):
                    y += (n - (len(types) - 1) / 2) * 5
                    if abs(y - points[-1][1]) < 8:  # no ripples
                        y = points[-1][1]
                    points += [(left, y), (right, y)]
                if spans[last][0] < end[0] - 8:
                    points.append((spans[last][0], end[1]))
                yield Link.through([*points, end], objects, kind, ends)

    def _ports(self, columns: Columns) -> list[dict[tuple[int, str], float]]:
        """The heights at which links leave and enter: spread over a box's side, in the order of where they lead."""
        found = []
        for side in (0, 1):
            wanted: dict[int, list[tuple[float, int, str]]] = {}
            for edge, ends in enumerate(self.graph.edges):
                passes = columns.passes[edge]
                towards = passes[-side] if passes else columns.middle[ends[1 - side]]
                wanted.setdefault(ends[side], []).extend([(towards, edge, kind) for kind in self._passing[edge]])
            ports = {}
            for node, own in wanted.items():
                step = min(_PORT_GAP, (self._boxes[node].height - 12) / len(own))
                for n, (_, edge, kind) in enumerate(sorted(own)):
                    ports[edge, kind] = columns.middle[node] + (n - (len(own) - 1) / 2) * step
            found.append(ports)
        return found


def _position(node: _Node) -> tuple[int, int, int]:
    """An order in which every edge leads forwards."""
    if isinstance(node, int):
        return node, 0, 0
    before, after = node
    return (after or 0, -1, 0) if before is None else (before, 1, after or 0)


def _tile(mark: Mark) -> int:
    return int(mark.y // 1000) * 100_000 + int(mark.x // 1000)
