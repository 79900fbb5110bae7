import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.net.editing import rename_type
from ocalign_gui.window.banners.fit_panel import FitPanel
from tests.fit.test_joining import paid_in_batches
from tests.gui.support import restore
from tests.support import make_log, make_net

NET = make_net("place: o0>o1", "pay: o1>oZ")


@pytest.fixture
def show(qtbot, workspace):
    def show(log, net=NET):
        restore(workspace, log, net, Settings(), [])
        panel = FitPanel(workspace)
        qtbot.addWidget(panel)
        panel.resize(900, 40)
        qtbot.waitSignal(panel.compared).wait()
        return panel

    return show


def button(panel, text):
    return next(each for each in panel.findChildren(QPushButton) if each.text().startswith(text) and each.isVisible())


def press(qtbot, panel, text):
    with qtbot.waitSignal(panel.compared):
        qtbot.mouseClick(button(panel, text), Qt.MouseButton.LeftButton)


def test_it_stays_away_from_a_fitting_log_until_asked(show):
    panel = show(make_log("place: o1", "pay: o1"))
    assert not panel.isVisible()
    panel.reopen()
    assert panel.isVisible()
    assert "fits" in panel.summary.text()


def test_one_click_matches_all_spellings_and_aligns_again(qtbot, workspace, show):
    panel = show(make_log("Place: o1", "PAY : o1"))
    with qtbot.waitSignal(workspace.results_settled, timeout=60_000):
        press(qtbot, panel, "Match 2 spellings")
    assert workspace.settings.rename == {"Place": "place", "PAY ": "pay"}
    assert [alignment.cost for alignment in workspace.alignments.values()] == [0]


def test_a_remedy_in_the_details_is_told_and_can_be_undone(qtbot, workspace, show):
    panel = show(make_log("place: o1", "<b>call</b>: o1", "write: o1", "pay: o1"))
    qtbot.mouseClick(panel.details, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: any("<b>call" in each.text() and each.isVisible() for each in panel.findChildren(QLabel)))
    assert {each.textFormat() for each in panel.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    press(qtbot, panel, "Leave out of the audit")
    assert workspace.settings.ignore == (Ignore("<b>call</b>"),)
    assert panel.summary.text().startswith("“<b>call</b>” is now ignored.")
    press(qtbot, panel, "Undo")
    assert (workspace.settings, len(panel.mismatches), panel.undo.isVisible()) == (Settings(), 2, False)


def test_an_activity_is_matched_from_the_menu_by_keyboard(qtbot, workspace, show):
    panel = show(make_log("place: o1", "zahlen: o1"))
    panel.reopen()
    menu = next(each.menu() for each in panel.findChildren(QPushButton) if each.menu())
    menu.popup(panel.pos())
    with qtbot.waitSignal(panel.compared):
        qtbot.keyClick(menu, Qt.Key.Key_Down)
        qtbot.keyClick(menu, Qt.Key.Key_Return)
    assert (workspace.settings.rename, panel.mismatches) == ({"zahlen": "pay"}, [])


def test_a_net_without_types_takes_the_logs(qtbot, workspace, show):
    panel = show(make_log("place: o1", "pay: o1"), rename_type(NET, "order", "case"))
    press(qtbot, panel, "Use “order”")
    assert (workspace.net, panel.mismatches) == (NET, [])


def test_once_hidden_it_returns_only_for_something_new(qtbot, workspace, show):
    panel = show(make_log("place: o1", "call: o1", "pay: o1"))
    qtbot.mouseClick(panel.dismiss, Qt.MouseButton.LeftButton)
    with qtbot.waitSignal(panel.compared):
        workspace.set_settings(Settings(time_limit=5))
    assert not panel.isVisible()
    with qtbot.waitSignal(panel.compared):
        workspace.set_net(make_net("place: o0>oZ"))
    assert panel.isVisible()
    workspace.clear()
    assert not panel.isVisible()


def test_one_click_leaves_out_all_that_a_short_policy_does_not_name(qtbot, workspace, show):
    panel = show(make_log("place: o1", "call: o1", "write: o1", "visit: o1", "payy: o1"))
    press(qtbot, panel, "Leave out 3 activities")
    assert {rule.activity for rule in workspace.settings.ignore} == {"call", "write", "visit"}
    assert "Is it the net's “pay”?" in panel.summary.text()


def test_a_type_that_joins_unrelated_documents_is_named_first_and_can_be_left_out(qtbot, workspace, show):
    log, net = paid_in_batches("batch")
    panel = show(log, net)
    assert "“batch” joins 20 executions into 2" in panel.summary.text()
    with qtbot.waitSignal(workspace.results_settled, timeout=60_000):
        press(qtbot, panel, "Ignore “batch”")
    assert [alignment.cost for alignment in workspace.alignments.values()] == [0] * 20
    assert panel.mismatches == []
