"""Dijkstra's algorithm on a graph that is unfolded as it is searched."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from typing import Generic, TypeVar

from ocalign_core.engines.paper.budget import Budget

Node = TypeVar("Node", bound=Hashable)
Edge = TypeVar("Edge")

# Bytes that the queue and the table of paths take for a node, beside the node itself.
_ENTRY = 520


class Dijkstra(Generic[Node, Edge]):
    """Iterating yields (distance, node) for each reachable node, nearest first.

    Of equally near nodes the one found last comes first, so that a run of free edges is followed to its end.
    The order depends on nothing but the order of `sources` and `edges`.
    """

    def __init__(
        self,
        sources: Iterable[tuple[int, Node]],
        edges: Callable[[Node], Iterable[tuple[int, Edge, Node]]],
        budget: Budget,
        node_size: int = 0,
    ) -> None:
        self._sources, self._edges, self._budget, self._size = sources, edges, budget, node_size + _ENTRY
        self._best: dict[Node, tuple[int, tuple[Node, Edge] | None]] = {}

    def __iter__(self) -> Iterator[tuple[int, Node]]:
        best, spend, size = self._best, self._budget.spend, self._size
        queue: list[tuple[int, int, Node]] = []
        age = 0
        for distance, node in self._sources:
            spend(size)
            best[node] = distance, None
            heappush(queue, (distance, age := age - 1, node))
        while queue:
            distance, _, node = heappop(queue)
            if distance > best[node][0]:
                continue
            yield distance, node
            spend()
            for weight, edge, target in self._edges(node):
                known = best.get(target)
                if known is None or distance + weight < known[0]:
                    spend(size)
                    best[target] = distance + weight, (node, edge)
                    heappush(queue, (distance + weight, age := age - 1, target))

    def path(self, node: Node) -> tuple[list[Node], list[Edge]]:
        """The nodes and the edges of a shortest path to a node that has been yielded."""
        nodes, edges = [node], []
        while (step := self._best[nodes[-1]][1]) is not None:
            nodes.append(step[0])
            edges.append(step[1])
        return nodes[::-1], edges[::-1]
