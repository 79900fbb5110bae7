import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.net.editing import nodes_of, numbers, remove
from ocalign_core.net.rules import Rule
from ocalign_gui.pages.net.editor_canvas import Chosen, EditorCanvas
from ocalign_gui.pages.net.page import NetPage
from ocalign_gui.pages.net.step_dialog import StepDialog
from ocalign_gui.toolkit.drawing import layouter
from ocalign_gui.views.nets import figure
from tests.gui.views.nets.driving import AWKWARD, LEFT, at, click, drag, press, shown, solved
from tests.support import make_log, make_net

NET = make_net("place: o0>o1 i0>iZ*", "approve: o1>o2", "pay: o2>oZ", ": o1>o2")
LOG = make_log("place: o1 i1 i2", "approve: o1", "pay: o1", "place: o2 i3", "pay: o2")


@pytest.fixture
def page(qtbot, load):
    made = shown(qtbot, NetPage(load(LOG, NET, alignments=solved(LOG, NET))))
    QTest.mouseClick(made.tabs, LEFT, pos=made.tabs.tabRect(1).center())
    qtbot.waitUntil(lambda: bool(made.editor.draft.hints.types and made.editor.draft.verdict))
    return made


@pytest.fixture
def draft(page):
    return page.editor.draft


@pytest.fixture
def canvas(page):
    return page.editor.canvas


def verdict(qtbot, draft):
    qtbot.waitUntil(lambda: draft.verdict is not None)
    return draft.verdict


def pull(canvas, source, target):
    QTest.mouseMove(canvas.viewport(), at(canvas, source))
    drag(canvas, canvas.handle_of(canvas.nodes[source]).center(), target)


def arcs(net):
    return {(arc.source, arc.target) for arc in net.arcs}


def test_making_a_step_mandatory_and_applying_realigns(qtbot, page, draft, canvas, workspace):
    click(canvas, "t2")
    QTest.mouseClick(page.editor.inspector.buttons["Make mandatory"], LEFT)
    assert workspace.net is NET
    assert page.has_unsaved_edits()
    verdict(qtbot, draft)
    with qtbot.waitSignal(workspace.results_settled, timeout=60_000):
        QTest.mouseClick(page.apply_button, LEFT)
    assert sorted(alignment.cost for alignment in workspace.alignments.values()) == [0, 1]
    assert not page.has_unsaved_edits()


def test_forbidding_points_at_the_steps_that_can_then_not_happen(qtbot, page, draft, canvas):
    draft.load(make_net("place: o0>o1", "pay: o1>oZ", "approve: o0>oZ"))
    click(canvas, "t1")
    press(canvas, "F")
    assert [(doubt.nodes, doubt.cause) for doubt in verdict(qtbot, draft).doubts] == [
        (("t2",), "the rules leave no way through it")
    ]


def test_a_policy_is_drawn_from_nothing_with_the_enter_key(qtbot, page, draft, canvas):
    page.start_empty_net()
    assert "Add step" in canvas.message
    for _ in range(3):
        QTest.mouseClick(page.editor.add_step, LEFT)
        dialog = next(each for each in page.findChildren(StepDialog) if each.isVisible())
        QTest.keyClick(dialog.activity, Qt.Key.Key_Return)
    assert [alignment.cost for alignment in solved(LOG, draft.net)] == [0, 1]
    assert numbers(draft.net, "t1") == {"order": 1, "item": None}
    assert verdict(qtbot, draft).faults == ()


def test_a_fault_shows_on_the_element_and_blocks_apply_until_undone(qtbot, page, draft, canvas):
    before = draft.net
    click(canvas, "t3")
    press(canvas, "Del")
    assert verdict(qtbot, draft).faults
    assert [name for name, item in canvas.nodes.items() if item.flag == "fault"] == ["oZ"]
    assert not page.apply_button.isEnabled()
    press(canvas, "Ctrl+Z")
    assert draft.net == before
    assert not page.has_unsaved_edits()
    press(canvas, "Ctrl+Y")
    assert "t3" not in canvas.nodes


def test_a_dragged_node_is_saved_where_it_was_dropped(page, draft, canvas, choose_file, tmp_path):
    target = canvas.nodes["t2"].pos() + QPointF(10, 150)
    drag(canvas, "t2", target)
    choose_file(tmp_path / "policy.json")
    QTest.mouseClick(page.save_button, LEFT)
    saved = read_net(tmp_path / "policy.json")
    assert saved.transitions[1].position == pytest.approx((target.x(), target.y()), abs=2)
    assert saved == draft.net
    assert not page.has_unsaved_edits()


def test_arrow_keys_move_and_tidying_puts_back(draft, canvas):
    before = draft.net.transitions[2].position
    click(canvas, "t3")
    press(canvas, "Down", "Down")
    assert draft.net.transitions[2].position == (before[0], before[1] + 16)
    press(canvas, "L")
    assert draft.net.transitions[2].position == before


def test_dragging_the_handle_connects(draft, canvas):
    before = arcs(draft.net)
    pull(canvas, "o0", "t3")
    assert arcs(draft.net) - before == {("o0", "t3")}


def test_dragging_the_handle_to_free_paper_adds_a_step_to_name(draft, canvas):
    pull(canvas, "o2", canvas.nodes["o2"].pos() + QPointF(60, 160))
    QTest.keyClicks(canvas.window().focusWidget(), "cancel\r")
    assert (draft.net.transitions[-1].label, draft.net.arcs[-1].source) == ("cancel", "o2")


def test_an_impossible_connection_is_explained(page, draft, canvas):
    before = draft.net
    pull(canvas, "o0", "iZ")
    assert draft.net is before
    assert "cannot turn into" in page.editor.notice.text()


def test_a_band_selects_several(canvas):
    corner = QPointF(70, 40)
    drag(
        canvas, canvas.nodes["t3"].pos() - corner, canvas.nodes["oZ"].pos() + corner, Qt.KeyboardModifier.ShiftModifier
    )
    assert {"t3", "oZ"} <= set(canvas.chosen.nodes)


def test_names_are_offered_from_the_log_and_kept_as_typed(qtbot, page, draft, canvas):
    QTest.mouseDClick(canvas.viewport(), LEFT, pos=at(canvas, "t2"))
    field = page.editor.inspector.activity
    assert [field.itemText(n) for n in range(field.count())] == ["place", "approve", "pay"]
    field.line.insert(AWKWARD)
    QTest.keyClick(field, Qt.Key.Key_Return)
    assert draft.net.transitions[1].label == AWKWARD
    assert [doubt.nodes for doubt in verdict(qtbot, draft).doubts] == [("t2",)]


def test_an_arc_turns_variable_and_weighted_together_with_its_siblings(page, draft, canvas):
    click(canvas, canvas.arcs["o2", "t3"].path.pointAtPercent(0.5))
    field = page.editor.inspector.numbers["order"]
    press(field.choice, "Down")
    assert [arc.variable for arc in draft.net.arcs if "t3" in (arc.source, arc.target)] == [True, True]
    press(field.choice, "Down")
    press(field.weight, "Up")
    assert [arc.weight for arc in draft.net.arcs if "t3" in (arc.source, arc.target)] == [3, 3]


def test_places_and_silent_transitions_are_added_by_key_and_marked(page, draft, canvas):
    press(canvas, "S", "P")
    press(page.editor.inspector.start, "Space")
    assert (len(nodes_of(draft.net)), draft.net.transitions[-1].label) == (len(nodes_of(NET)) + 2, None)
    assert draft.net.places[-1].initial


def test_types_are_renamed_and_removed(qtbot, page, draft):
    types = page.editor.inspector.types
    press(types, "F2")
    QTest.keyClicks(page.focusWidget(), "position\r")
    qtbot.waitUntil(lambda: draft.net.object_types == ("order", "position"))
    QTest.mouseClick(page.editor.inspector.remove_type, LEFT)
    assert draft.net.object_types == ("position",)


def test_a_net_opened_meanwhile_does_not_lose_the_edits(draft, canvas, load):
    click(canvas, "t3")
    press(canvas, "O")
    other = make_net("x: o0>oZ")
    load(LOG, other, alignments=[])
    assert draft.net.activities == ("x",)
    press(canvas, "Ctrl+Z")
    assert draft.net.activities == ("approve", "place")


def test_a_saved_net_with_faults_opens_for_mending(qtbot, page, draft, choose_file, tmp_path):
    write_net(remove(NET, ["t3"]), tmp_path / "half.json")
    choose_file(tmp_path / "half.json")
    with qtbot.waitSignal(draft.changed):
        QTest.mouseClick(page.open_button, LEFT)
    assert verdict(qtbot, draft).faults


def test_saving_without_ever_editing_saves_the_workspaces_net(qtbot, load, choose_file, tmp_path):
    page = NetPage(load(LOG, NET, alignments=[]))
    qtbot.addWidget(page)
    choose_file(tmp_path / "policy.pnml")
    assert page.ask_to_save()
    assert arcs(read_net(tmp_path / "policy.pnml")) == arcs(NET)


def test_a_step_is_found_by_part_of_its_name(page, canvas):
    page.editor.finder.setFocus()
    QTest.keyClicks(page.editor.finder, "PROV\r")
    assert canvas.chosen.nodes == ("t2",)
    assert page.focusWidget() is canvas


def right_click(canvas, point):
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, canvas.mapToGlobal(point))
    QApplication.sendEvent(canvas.viewport(), event)
    menu = QApplication.activePopupWidget()
    texts = [action.text() for action in menu.actions()]
    menu.close()
    return texts


def test_a_right_click_offers_what_suits_the_place_clicked(canvas):
    on_step = right_click(canvas, at(canvas, "t2"))
    assert {"Forbid", "Take out", "Make mandatory", "Allow repeating", "Connect to…", "Rename"} < set(on_step)
    assert not {"Forbid", "Make mandatory"} & set(right_click(canvas, at(canvas, "t4")))
    on_paper = right_click(canvas, QPoint(3, 3))
    assert {"Add step…", "Fit"} <= set(on_paper)
    assert not set(on_step) & set(on_paper)


def test_the_key_for_a_step_works_as_soon_as_a_new_net_is_begun(page):
    page.start_empty_net()
    QTest.keyClick(page.focusWidget(), Qt.Key.Key_A)
    assert page.findChild(StepDialog).isVisible()


def test_letters_typed_in_search_of_a_step_are_no_commands(page, draft):
    before = draft.net
    page.editor.finder.setFocus()
    QTest.keyClicks(page.editor.finder, "pastl")
    assert (page.editor.finder.currentText(), draft.net) == ("pastl", before)


def test_an_edit_that_lays_the_net_out_again_draws_it_once(draft):
    drawings = []
    draft.changed.connect(lambda: drawings.append(draft.net))
    draft.tidy()
    assert drawings == [draft.net]


def test_after_any_edits_the_canvas_shows_what_a_fresh_one_would(qtbot, page, draft, canvas):
    def shapes(canvas):
        arcs = {ends: (item.arc, item.path) for ends, item in canvas.arcs.items()}
        return arcs, {name: (item.area, item.tip) for name, item in canvas.nodes.items()}, len(canvas.scene().items())

    untouched = canvas.nodes["t1"]
    drag(canvas, "t2", canvas.nodes["t2"].pos() + QPointF(10, 150))
    pull(canvas, "t3", canvas.nodes["o2"].pos())
    pull(canvas, "iZ", canvas.nodes["t3"].pos())
    click(canvas, "t4")
    press(canvas, "Del", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y")
    qtbot.addWidget(fresh := EditorCanvas())
    fresh.show_net(draft.net, Chosen())
    assert canvas.nodes["t1"] is untouched
    assert shapes(canvas) == shapes(fresh)


def test_taking_out_keeps_the_layout_unless_it_would_leave_an_arc_across_the_net(qtbot, draft, canvas):
    line = [f"step {n}: o{n}>o{n + 1}" for n in range(20)]
    draft.load(make_net(*line, "skip: o12>o20", "close: o20>oZ", "wait: o19>o19"))
    before = canvas.nodes["t20"].pos()
    canvas.choose(["t2"])
    press(canvas, "O")
    assert canvas.nodes["t20"].pos() == before
    canvas.look_at(before)
    canvas.choose([f"t{n}" for n in range(14, 20)])
    press(canvas, "O")
    assert canvas.nodes["t20"].x() < before.x()
    assert canvas.visible_area().contains(canvas.nodes["t20"].area)


def test_a_remark_outlasts_a_slow_layout_but_not_the_next_edit(qtbot, page, draft, canvas, monkeypatch):
    monkeypatch.setattr(layouter, "QUICK", 0)
    click(canvas, "t3")
    with qtbot.waitSignal(draft.rearranged, timeout=60_000):
        press(page.editor.inspector.numbers["item"].choice, "Down")
    assert "last step of each item" in page.editor.notice.text()
    press(canvas, "Ctrl+Z")
    assert not page.editor.notice.isVisible()


def test_a_net_too_large_to_draw_says_so_and_still_takes_rules(qtbot, page, draft, canvas, workspace, monkeypatch):
    monkeypatch.setattr(figure, "MOST_ELEMENTS", 30)
    draft.load(make_net(*(f"s{n}: o0>oZ" for n in range(10))), "Open net")
    assert (canvas.nodes, "too large to draw: it has 32" in canvas.message) == ({}, True)
    assert not any(page.editor.named[name].isEnabled() for name in ("Add step…", "Add place", "Tidy up"))
    page.rule_bar.stated.emit(rule := Rule("count", "order", "s1", max=0))
    qtbot.waitUntil(page.apply_button.isEnabled)
    page.apply_button.click()
    assert [own.sentence for own in workspace.net.rules] == [rule.sentence]
    qtbot.waitUntil(lambda: "too large to draw" in page.log_view.canvas.message)
    draft.history.setIndex(0)
    assert (bool(canvas.nodes), page.editor.add_step.isEnabled()) == (True, True)
