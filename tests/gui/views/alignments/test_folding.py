import random
from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, Qt

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.log.execution import Execution
from ocalign_gui.toolkit.drawing.layout import lay_out
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.columns import from_layout, stacked
from ocalign_gui.views.alignments.graph import GraphPlan
from ocalign_gui.views.alignments.lanes import lanes_picture
from ocalign_gui.views.alignments.marks import Fold, Link, RowLabel
from ocalign_gui.views.alignments.outline import Options, Outline
from tests.support import make_log


def test_a_big_execution_opens_on_its_deviations(any_view, big):
    shown = {cell.index for cell in any_view.marks()}
    deviations = [index for index, move in enumerate(big.alignment.moves) if move.deviates]
    assert shown >= set(deviations) and len(shown) < 12
    assert any_view.sees(deviations[0])
    assert any_view.pane.overlay.shown.text().endswith("of 452 moves")


def test_one_click_unfolds_a_stretch(any_view, big):
    fold = any_view.marks(Fold)[-1]
    any_view.click(fold.area.center())
    assert any_view.canvas.picture.cells.keys() >= set(fold.moves)


def test_everything_unfolds_and_folds_again_around_the_selected_move(any_view, big):
    any_view.press(Qt.Key.Key_P)
    (index,), folded = big.selection.moves, len(any_view.marks())
    any_view.push(any_view.pane.overlay.fold)
    assert len(any_view.canvas.picture.cells) == len(big.alignment.moves) and any_view.sees(index)
    any_view.press(Qt.Key.Key_F)
    assert len(any_view.marks()) == folded and any_view.sees(index)


def test_a_key_unfolds_beside_the_selected_move(user, big):
    user.press(Qt.Key.Key_N)
    user.press(Qt.Key.Key_Right)
    before = len(user.marks())
    user.press(Qt.Key.Key_U)
    assert len(user.marks()) > before


def test_a_revealed_move_or_object_comes_out_of_its_fold(any_view, big):
    big.reveal(big.current, [300])
    any_view.wait()
    assert any_view.sees(300)
    big.reveal(big.current, traced="i7")
    any_view.wait()
    assert any_view.sees(next(n for n, move in enumerate(big.alignment.moves) if "i7" in move.objects))


def test_tracing_a_mere_neighbour_gives_it_a_row(user, big):
    user.open_tab("Lanes")
    assert [label.objects for label in user.marks(RowLabel)] == [("i40",), ("i110",)]
    big.trace("p1")
    assert ("p1",) in [label.objects for label in user.marks(RowLabel)]


def test_the_map_leads_to_far_places(user, big):
    user.open_tab("Lanes")
    user.press(Qt.Key.Key_F)
    minimap = user.canvas.minimap
    assert minimap.isVisible()
    user.push(minimap, minimap.rect().bottomRight() - QPoint(7, 7))
    assert user.canvas.visible_area().center().y() > 0.9 * user.canvas.picture.area.bottom()


def test_moving_on_drops_the_picture_in_the_making(user, big):
    user.wait()
    user.pane.overlay.fold.click()
    assert user.pane.busy
    big.set_current(None)
    assert not user.pane.busy and not user.marks()


def random_outline(seed):
    rng = random.Random(seed)
    objects = [f"{rng.choice('oip')}{n}" for n in range(rng.randint(1, 25))]
    log = make_log(*(f"a{n % 7}: {' '.join(set(rng.choices(objects, k=rng.randint(1, 3))))}" for n in range(60)))
    moves = tuple(Move("log" if rng.random() < 0.1 else "sync", e.id, None, e.activity, e.objects) for e in log.events)
    execution = Execution("x", log.events, log.object_types)
    return Outline(execution, Alignment("x", "optimal", moves=moves), Options(folded=bool(seed % 2)))


@pytest.mark.parametrize("seed", range(12))
def test_no_two_boxes_overlap_and_every_link_leads_right(seed):
    outline = random_outline(seed)
    by_graphviz, by_stacking = GraphPlan(outline), GraphPlan(outline)
    for picture in (
        by_graphviz.picture(from_layout(by_graphviz.graph, lay_out(by_graphviz.graph))),
        by_stacking.picture(stacked(by_stacking.graph)),
        lanes_picture(outline),
    ):
        assert picture.cells.keys() >= set(outline.deviations)
        boxes = [mark.area for mark in picture.marks if isinstance(mark, Cell | Fold)]
        assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
        for link in (mark for mark in picture.marks if isinstance(mark, Link)):
            assert [x for x, _ in link.points] == sorted(x for x, _ in link.points)
            assert not any(box.contains(x + 1, y) for x, y in link.points[1:-1] for box in boxes)
