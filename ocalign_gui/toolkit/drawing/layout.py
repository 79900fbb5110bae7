"""Layered layout by Graphviz. It sees only numbers, never a user's text, and this module needs no Qt."""

from collections.abc import Sequence
from contextlib import closing
from threading import Lock
from typing import TypeAlias

from msgspec import Struct

Point: TypeAlias = tuple[float, float]

_POINTS_PER_INCH = 72
_LOCK = Lock()  # Graphviz keeps global state between its calls


class Graph(Struct, frozen=True):
    """Node n has `sizes[n]` (width, height). Edges are pairs of node numbers, and may repeat.

    Edges end on a circle at `round_nodes`.
    """

    sizes: Sequence[Point]
    edges: Sequence[tuple[int, int]]
    round_nodes: frozenset[int] = frozenset()
    rank_gap: float = 44
    node_gap: float = 22


class Layout(Struct, frozen=True):
    """A centre for each node and a route for each edge, in the graph's order, with y growing downwards.

    A route is a start point and three more points for each cubic Bézier piece. It ends on the target's border.
    """

    centres: list[Point]
    routes: list[list[Point]]


def lay_out(graph: Graph) -> Layout:
    """Left to right. This holds the interpreter lock throughout: from the window, go through `Layouter`."""
    import pygraphviz

    if not graph.sizes:
        return Layout([], [])
    with _LOCK, closing(pygraphviz.AGraph(string=_dot(graph))) as drawn:
        drawn.layout("dot")
        centres = [_point(drawn.get_node(n).attr["pos"]) for n in range(len(graph.sizes))]
        routes = []
        for n, (source, target) in enumerate(graph.edges):
            spline = drawn.get_edge(source, target, f"e{n}").attr["pos"]
            # Graphviz gives up on an edge now and then; a straight one is better than none.
            straight = [centres[source]] * 2 + [centres[target]] * 2
            routes.append([_point(text) for text in spline.split(";")[0].split()] if spline else straight)
        return Layout(centres, routes)


def point_on(piece: Sequence[Point], t: float) -> Point:
    """The point of a cubic Bézier piece at `t`, from 0 to 1."""
    shares = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3
    x, y = (sum(share * point[axis] for share, point in zip(shares, piece, strict=True)) for axis in (0, 1))
    return x, y


def _dot(graph: Graph) -> str:
    inch = _POINTS_PER_INCH
    effort = "nslimit=2 nslimit1=2 mclimit=0.3" if len(graph.sizes) > 300 else ""
    lines = [
        f"digraph {{ graph [rankdir=LR ranksep={graph.rank_gap / inch:f} nodesep={graph.node_gap / inch:f} {effort}]",
        'node [label="" fixedsize=true]',
        "edge [dir=none]",
    ]
    for n, (width, height) in enumerate(graph.sizes):
        shape = "ellipse" if n in graph.round_nodes else "box"
        lines.append(f"{n} [shape={shape} width={width / inch:f} height={height / inch:f}]")
    lines += [f"{source} -> {target} [key=e{n}]" for n, (source, target) in enumerate(graph.edges)]
    return "\n".join([*lines, "}"])


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)
