import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog

from ocalign_core import Ignore, Settings, read_log, read_net
from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.net.editing import structure
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from ocalign_gui.pages.net.page import NetPage
from ocalign_gui.pages.net.rule_bar import RuleBar
from tests.gui.pages.net.test_editor import pull, verdict
from tests.gui.views.nets.driving import LEFT, click, drag, press, shown, solved
from tests.support import DATA, make_log, make_net

NET = make_net("place: o0>o1", "approve: o1>o1", "pay: o1>o1 p0>pZ", "close: o1>oZ")
LOG = make_log(
    *("place: o1", "approve: o1", "pay: o1 p1", "close: o1"),
    *("place: o2", "pay: o2 p2", "close: o2"),
    *("approve: o3", "close: o3"),
)
NEEDS = Rule("needs", "order", "pay", "approve")


@pytest.fixture
def open_page(qtbot, load):
    def open_page(log=LOG, net=NET, settings=None):
        page = shown(qtbot, NetPage(load(log, net, settings)))
        qtbot.waitUntil(lambda: bool(page.editor.draft.hints.types))
        return page

    return open_page


def state(page, each, step, demand, earlier=""):
    bar = page.rule_bar
    for box, text in ((bar.each, each), (bar.step, step), (bar.demand, demand), (bar.earlier, earlier)):
        assert not text or box.findText(text) >= 0
        box.setCurrentText(text)
    QTest.mouseClick(bar.add, LEFT)


def sentences(page):
    shown = page.editor.rules.sentences
    return [shown.item(n).text() for n in range(shown.count())]


def apply(qtbot, page, workspace):
    qtbot.waitUntil(page.apply_button.isEnabled)
    with qtbot.waitSignal(workspace.results_settled):
        QTest.mouseClick(page.apply_button, LEFT)
    return {name for name, alignment in workspace.alignments.items() if alignment.standing == "deviating"}


def test_a_sentence_becomes_a_link_and_its_preview_comes_true(qtbot, open_page, workspace):
    page = open_page()
    assert page.rule_bar.isVisible() and not page.rule_bar.add.isEnabled()
    state(page, "order", "pay", "happens only after", "approve")
    assert sentences(page) == ["For each order, “pay” happens only after “approve”."]
    assert [link.label for link in page.editor.canvas.links] == ["is needed before"]
    qtbot.waitUntil(lambda: page.preview.effect is not None)
    assert page.preview.headline.text() == "1 execution would newly deviate."
    assert "o2" in page.preview.examples.item(0).text()
    assert workspace.net is NET
    assert apply(qtbot, page, workspace) == {"o2", "o3"}
    qtbot.waitUntil(lambda: bool(page.log_view.canvas.links))
    assert len(page.log_view.canvas.nodes) == len(NET.places) + len(NET.transitions)
    assert not page.has_unsaved_edits() and not page.preview.isVisible()


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("never happens after", "never happens after “approve”"),
        ("happens at most", "happens at most twice"),
        ("happens at least", "happens at least twice"),
        ("happens exactly", "happens exactly twice"),
        ("never happens", "never happens"),
    ],
)
def test_the_rule_reads_as_the_sentence_that_was_completed(open_page, demand, words):
    page = open_page()
    page.rule_bar.times.setValue(2)
    state(page, "order", "pay", demand, "approve")
    assert sentences(page) == [f"For each order, “pay” {words}."]


def test_rules_are_saved_and_removed_one_by_one(open_page, choose_file, tmp_path):
    page = open_page(net=add_rule(NET, NEEDS))
    state(page, "order", "close", "happens at most")
    page.editor.rules.sentences.setCurrentRow(0)
    press(page.editor.rules.sentences, "Del")
    choose_file(tmp_path / "policy.pnml")
    assert page.ask_to_save()
    assert [rule.sentence for rule in read_net(tmp_path / "policy.pnml").rules] == sentences(page)
    assert sentences(page) == ["For each order, “close” happens at most once."]
    QTest.mouseClick(page.editor.rules.remove, LEFT)
    assert structure(page.editor.draft.policy) == structure(NET)


def test_a_rule_is_undone_from_where_it_was_added(open_page):
    page = open_page()
    state(page, "order", "close", "happens at most")
    page.rule_bar.add.setFocus()
    press(page.rule_bar.add, "Ctrl+Z")
    assert sentences(page) == []


def test_places_show_on_request_and_cannot_be_edited(open_page):
    page = open_page(net=add_rule(NET, NEEDS))
    page.start_editing()
    canvas, before = page.editor.canvas, page.editor.draft.net
    assert "rule1.seen" not in canvas.nodes
    page.editor.rules.places.click()
    assert not canvas.links
    drag(canvas, "rule1.seen", canvas.nodes["t1"].pos())
    canvas.choose(["rule1.seen"])
    press(canvas, "Del")
    assert page.editor.draft.net == before


def test_a_rule_that_leaves_no_run_is_a_fault_and_is_not_tried(qtbot, open_page):
    page = open_page()
    state(page, "order", "place", "happens only after", "close")
    assert "no way from start to end obeys it" in verdict(qtbot, page.editor.draft).faults[0].cause
    assert not page.apply_button.isEnabled() and not page.preview.isVisible()


def test_where_a_step_has_several_types_the_user_says_which_takes_it_once(open_page):
    page = open_page()
    page.start_editing()
    click(page.editor.canvas, "t3")
    press(page.editor.canvas, "R")
    dialog = page.findChild(QInputDialog)
    dialog.setTextValue("package")
    dialog.accept()
    assert sentences(page) == ["For each package, “pay” happens at most once."]
    press(page.editor.canvas, "Shift+R")
    assert "Rules hold until you remove them" in page.editor.notice.text()


def test_allowing_all_else_leaves_only_what_breaks_a_rule(qtbot, open_page, workspace):
    page = open_page(net=add_rule(NET, NEEDS), settings=Settings(ignore=(Ignore("approve"), Ignore("close"))))
    page.start_editing()
    QTest.mouseClick(page.editor.rules.all_else, LEFT)
    qtbot.waitUntil(lambda: page.preview.effect is not None)
    assert "“approve” would no longer be ignored" in page.preview.details.text()
    assert apply(qtbot, page, workspace) == {"o2"}


def test_a_rule_on_a_step_that_discovery_left_out_takes_it_in(qtbot, open_page, workspace):
    net = make_net("place: o0>o1", "pay: o1>o1 p0>pZ", "close: o1>oZ")
    page = open_page(net=net, settings=Settings(ignore=(Ignore("approve"),)))
    state(page, "order", "pay", "happens only after", "approve")
    assert "lacked “approve”" in page.editor.notice.text()
    assert apply(qtbot, page, workspace) == {"o2", "o3"}


def test_rules_need_no_net_and_bring_their_types(qtbot, workspace):
    workspace.set_log(LOG)
    page = shown(qtbot, NetPage(workspace))
    qtbot.waitUntil(lambda: page.rule_bar.each.count() == 2)
    state(page, "order", "pay", "happens only after", "approve")
    assert page.editor.draft.net.object_types == ("order",)
    state(page, "package", "pay", "happens exactly")
    assert [each.cost for each in solved(LOG, page.editor.draft.policy)] == [0, 1, 0]
    assert len(sentences(page)) == 2


@pytest.mark.parametrize(
    ("file", "first", "then", "deviating"),
    [
        ("connect-optional.csv", "Approve", "Pay", {"I2"}),
        ("partial-deliveries.csv", "Record Goods Receipt", "Clear Invoice", {"PO2"}),
    ],
)
def test_connecting_two_steps_requires_their_order_and_nothing_else(
    qtbot, open_page, workspace, file, first, then, deviating
):
    log = read_log(DATA / "rules" / file)
    net = mine(behaviour_of(log, DiscoveryOptions()))
    page, ids = open_page(log, net), {transition.label: transition.id for transition in net.transitions}
    page.start_editing()
    qtbot.waitUntil(lambda: not page.editor.draft.arranging)
    pull(page.editor.canvas, ids[first], page.editor.canvas.nodes[ids[then]].pos())
    assert apply(qtbot, page, workspace) == deviating


def test_a_rule_asks_for_a_document_as_a_control_does(qtbot):
    qtbot.addWidget(bar := RuleBar())
    assert bar.each.placeholderText() == "Choose the document type"
