from collections import Counter
from datetime import timedelta
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QTextDocumentFragment

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Event, EventLog
from ocalign_gui.state.workspace import Selection
from ocalign_gui.toolkit.tasks import tasks_running
from ocalign_gui.views.alignments.boxes import Card
from ocalign_gui.views.alignments.marks import Badge, Link, RowLabel, Rule, Text
from tests.support import START, make_log, make_net

SHOP = make_net("place: o0>o1 i0>i1*", "pick: i1>i2", ": i2>i3", "ship: o1>oZ i3>iZ*")


def top_of(cell):
    return QPointF(cell.area.center().x(), cell.y + 10)


def test_an_empty_pane_says_what_to_do(user):
    assert "Pick an execution" in user.canvas.message
    assert "Pick an execution" in user.details.toPlainText()


def test_the_graph_has_a_two_part_box_for_each_move_and_the_alignment_s_edges(user, packaging):
    assert len(user.marks(Card)) == len(packaging.alignment.moves)
    assert sorted({link.ends for link in user.marks(Link)}) == packaging.alignment.edges
    assert user.cell("setup box", "log").bands == ("setup box", None)
    assert user.cell("setup envelope", "model").bands == (None, "setup envelope")
    assert "Deviating. Cost 6" in user.controls.headline.accessibleDescription()
    assert "Expected at this point" in user.pane.legend.accessibleDescription()


def test_a_click_selects_a_move_and_a_click_on_the_paper_clears_it(any_view, packaging):
    before = any_view.cell("setup envelope", "model"), any_view.canvas.grab().toImage()
    any_view.click(top_of(before[0]))
    assert [move.activity for move in any_view.selected()] == ["setup envelope"]
    assert "The net expects “setup envelope” at this point for p1." in any_view.details.toPlainText()
    assert any_view.canvas.grab().toImage() != before[1]
    any_view.push(any_view.canvas.viewport(), QPoint(2, 2))
    assert packaging.selection == Selection()


def test_keys_step_through_the_deviations_and_wrap(any_view, packaging):
    deviations = [index for index, move in enumerate(packaging.alignment.moves) if move.deviates]
    visited = []
    for key in [Qt.Key.Key_N] * 6 + [Qt.Key.Key_F8, Qt.Key.Key_P]:
        any_view.press(key)
        visited += packaging.selection.moves
    assert visited == [*deviations, deviations[0], deviations[-1]]
    assert any_view.controls.counter.text() == "Deviation 6 of 6"


def test_arrows_walk_along_an_object_s_path(any_view, packaging):
    any_view.click(top_of(any_view.cell("prepare sample", "sync")))
    (start,) = any_view.selected()
    any_view.press(Qt.Key.Key_Right)
    assert [(move.activity, move.objects) for move in any_view.selected()] == [("add sample", start.objects)]
    any_view.press(Qt.Key.Key_Escape)
    assert not any_view.selected()
    any_view.press(Qt.Key.Key_Return)
    assert any_view.selected()


def test_the_selection_survives_a_change_of_view(user, packaging):
    user.press(Qt.Key.Key_N)
    user.open_tab("Lanes")
    assert user.canvas.current.move == user.selected()[0]


def test_a_selected_transition_lights_its_moves(user, packaging):
    own = tuple(n for n, move in enumerate(packaging.alignment.moves) if move.transition == "t07")
    packaging.select(Selection(own, node="t07"))
    assert [packaging.alignment.moves[index].activity for index in user.canvas.selected] == ["prepare sample"] * 2


def test_the_reductions_and_the_execution_show_their_own_moves(user, packaging):
    seen = []
    for _ in range(3):
        user.press(Qt.Key.Key_Down, on=user.controls.parts)
        seen.append(Counter(card.move.kind for card in user.marks(Card)))
    assert seen == [{"sync": 4, "log": 3}, {"sync": 4, "model": 3}, {"sync": 4, "log": 3}]
    assert user.cell("setup box", "log").bands == ("setup box", "2024-01-01 00:01")


def test_revealing_a_move_leaves_a_reduction_that_lacks_it(user, packaging):
    missing = user.cell("setup envelope", "model").index
    user.press(Qt.Key.Key_Down, on=user.controls.parts)
    packaging.reveal(packaging.current, [missing])
    assert user.sees(missing)


def test_a_chip_traces_its_object_until_told_to_stop(user, packaging):
    card = user.cell("setup box", "log")
    user.click(QPointF(card.area.center().x(), card.area.bottom() - 12))
    assert packaging.selection == Selection(traced="p1")
    user.push(user.pane.overlay.trace)
    assert packaging.selection.traced is None


def test_a_key_traces_each_object_of_a_move_in_turn(user, packaging):
    user.click(top_of(user.cell("receive sample order", "sync")))
    traced = []
    for _ in range(4):
        user.press(Qt.Key.Key_T)
        traced.append(packaging.selection.traced)
    assert traced == [*user.selected()[0].objects, None]


def test_silent_moves_come_and_go(any_view, load):
    load(make_log("place: o1 i1", "pick: i1", "ship: o1 i1"), SHOP)
    assert not any(cell.move.silent for cell in any_view.marks())
    any_view.press(Qt.Key.Key_Space, on=any_view.controls.silent)
    assert any(cell.move.silent for cell in any_view.marks())
    assert "Silent step" in any_view.pane.legend.accessibleDescription()


def test_lanes_join_a_shared_move_across_its_rows(user, load):
    workspace = load(make_log("place: o1 i1 i2", "pick: i2", "ship: o1 i2"), SHOP)
    user.open_tab("Lanes")
    labels = user.marks(RowLabel)
    assert [label.objects[0] for label in labels] == ["o1", "i1", "i2"]
    index = next(n for n, move in enumerate(workspace.alignment.moves) if move.event == "e3")
    upper, lower = user.canvas.picture.cells[index]
    assert upper.x == lower.x
    assert any(rule.area.intersects(upper.area) and rule.area.intersects(lower.area) for rule in user.marks(Rule))
    user.click(QPointF(labels[1].gutter - 15, labels[1].area.center().y()))
    assert workspace.selection.traced == "i1"


def test_a_contradiction_is_worded_and_leads_to_its_move(user, packaging):
    user.open_tab("Per object")
    assert "disagree on their first activity" in " ".join(text.text for text in user.marks(Text))
    user.click(user.marks(Badge)[0].area.center())
    assert [move.event for move in user.selected()] == ["e1"]


@pytest.mark.parametrize(
    ("alignment", "note"),
    [
        (Alignment("i1", "no-alignment", reason="i1 can only start with an order"), "i1 can only start with an order."),
        (Alignment("i1", "unsolved", lower_bound=3), "The true cost is at least 3."),
        (Alignment("i1", "unsolved", reason="the time limit ran out"), "The time limit ran out."),
        (None, "not aligned yet"),
    ],
)
def test_without_an_alignment_the_events_are_shown_with_the_reason(user, load, alignment, note):
    workspace = load(make_log("pick: i1", "ship: i1"), SHOP, alignments=[alignment] if alignment else [])
    assert note in user.controls.notes.text()
    assert [card.plain for card in user.marks(Card)] == [True, True]
    user.click(top_of(user.marks(Card)[0]))
    assert workspace.selection == Selection()
    user.open_tab("Lanes")
    assert [cell.plain for cell in user.marks()] == [True, True]
    user.open_tab("Per object")
    assert "no alignment to compare" in user.canvas.message


def test_added_and_open_objects_are_named(any_view, load):
    workspace = load(make_log("pick: i1"), SHOP)
    (added,) = workspace.alignment.added_objects
    assert f"needed by the net: {added}." in any_view.controls.notes.text()
    assert any_view.marks()
    load(make_log("place: o1 i1"), SHOP, Settings(open_since=START - timedelta(days=1)))
    assert "Still open" in any_view.controls.notes.text()
    assert "Conforming" not in any_view.controls.headline.accessibleDescription()


@pytest.mark.parametrize("name", ['say "hi" <b>&amp;</b>', "C:\\new\\l {a|b}", "發票 فاتورة Счёт"])
def test_awkward_names_stay_as_typed(any_view, load, choose_file, qtbot, tmp_path, name):
    load(EventLog((Event("e1", name, START, (name,)),), {name: "item"}), make_net("pick: i0>iZ"))
    cell = any_view.cell(name, "log")
    assert f"“{name}” happened for {name}" in QTextDocumentFragment.fromHtml(any_view.tip(top_of(cell))).toPlainText()
    any_view.click(top_of(cell))
    assert f"“{name}” happened for {name}" in any_view.details.toPlainText()
    choose_file(path := tmp_path / "drawing.svg")
    any_view.press(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
    qtbot.waitUntil(lambda: not tasks_running())
    texts = {text.text for text in ElementTree.parse(path).findall(".//{*}text")}
    assert "As expected" in texts
    assert all(any(word in text for text in texts) for word in name.split())
