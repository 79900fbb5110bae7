from PySide6.QtCore import QObject

from ocalign_gui.toolkit.drawing.layout import Graph, lay_out
from ocalign_gui.toolkit.drawing.layouter import QUICK, Layouter, within_effort


def chain(length):
    return Graph([(60, 30)] * length, [(n, n + 1) for n in range(length - 1)])


def test_nodes_run_left_to_right_and_every_edge_has_its_own_route():
    layout = lay_out(Graph([(60, 30)] * 3, [(0, 1), (0, 1), (1, 2), (2, 0)]))
    assert layout.centres == sorted(layout.centres)
    assert len({tuple(route) for route in layout.routes}) == 4
    assert layout.routes[3][0][0] > layout.routes[3][-1][0]


def test_long_edges_count_as_effort():
    plain = chain(60)
    assert within_effort(plain, QUICK)
    assert not within_effort(Graph(plain.sizes, [*plain.edges, *((n, 59) for n in range(20))]), QUICK)


def test_a_small_graph_is_laid_out_at_once_and_drops_a_big_one(qtbot):
    owner, sizes = QObject(), []
    layouter = Layouter(owner)
    layouter.request(chain(QUICK + 1), lambda layout: sizes.append(len(layout.centres)))
    assert layouter.busy
    layouter.request(chain(3), lambda layout: sizes.append(len(layout.centres)))
    assert (sizes, layouter.busy) == ([3], False)
    layouter.request(chain(QUICK), lambda layout: sizes.append(len(layout.centres)))
    qtbot.waitUntil(lambda: not layouter.busy, timeout=30_000)
    assert sizes == [3, QUICK]
