"""Layouts that never hold up the window."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

from PySide6.QtCore import QObject

from ocalign_gui.toolkit.drawing.layout import Graph, Layout, lay_out
from ocalign_gui.toolkit.tasks import Latest, Task

QUICK = 400  # about 30 ms of Graphviz


class Layouter(QObject):
    """Lays out one graph at a time: a small one at once, a big one in a process that the next request drops."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._work = Latest(self)
        if "pygraphviz" not in sys.modules:  # loading it takes longer than a small layout
            Task(partial(import_module, "pygraphviz")).start()

    @property
    def busy(self) -> bool:
        return self._work.busy

    def request(self, graph: Graph, done: Callable[[Layout], object]) -> None:
        """Call `done` on the GUI thread, before returning if the graph is small. Otherwise `busy` holds until then."""
        self.drop()
        if within_effort(graph, QUICK):
            done(lay_out(graph))
        else:
            self._work.run(partial(lay_out, graph), done, process=True)

    def drop(self) -> None:
        self._work.cancel()


def within_effort(graph: Graph, limit: int) -> bool:
    """Effort is roughly the nodes that Graphviz has to place. It gives an edge one in each rank that it crosses."""
    if len(graph.sizes) + len(graph.edges) > limit:
        return False
    targets: list[list[int]] = [[] for _ in graph.sizes]
    waiting = [0] * len(graph.sizes)
    for source, target in graph.edges:
        targets[source].append(target)
        waiting[target] += 1
    ranks, left = [0] * len(waiting), dict.fromkeys(range(len(waiting)))
    ready = [node for node in left if not waiting[node]]
    while left:
        node = ready.pop() if ready else max(left, key=ranks.__getitem__)  # a cycle is entered where it was reached
        del left[node]
        for target in targets[node]:
            if target in left:
                ranks[target] = max(ranks[target], ranks[node] + 1)
                waiting[target] -= 1
                if not waiting[target]:
                    ready.append(target)
    return len(ranks) + sum(max(1, abs(ranks[target] - ranks[source])) for source, target in graph.edges) <= limit
