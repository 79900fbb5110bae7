import pytest
from PySide6.QtTest import QTest

from ocalign_core.alignment.alignment import Alignment
from ocalign_gui.toolkit import theme
from ocalign_gui.views.nets.log_view import LogView
from tests.gui.views.nets.driving import LEFT, click, press, shown, solved
from tests.support import make_log, make_net

NET = make_net("place: o0>o1", "pay: o1>oZ")
LOG = make_log(*("place: o1", "pay: o1"), "place: o2", *("place: o3", "pay: o3", "pay: o3", "call: o3"), "place: o4")


@pytest.fixture
def view(qtbot, load):
    made = shown(qtbot, LogView(load(LOG, NET, alignments=[*solved(LOG, NET)[:3], Alignment("o4", "unsolved")])))
    qtbot.waitUntil(lambda: not made.counting)
    return made


def counts(view, node):
    return {item.kind: item for item in view.counts.items if item.owner.id == node}


def test_each_step_shows_its_counts_over_proven_alignments(view):
    assert [item.text for item in counts(view, "t2").values()] == ["✓ 2", "− 1", "+ 1"]
    assert "3 of 4 executions. Left out, for want of a proven alignment: 1" in view.summary.text()


def test_a_count_lists_the_executions_behind_it(view, workspace):
    click(view.canvas, counts(view, "t2")["model"].sceneBoundingRect().center())
    assert (workspace.restriction.executions, workspace.restriction.caption) == ({"o2"}, "“pay” is missing")


@pytest.mark.parametrize(("node", "expected"), [("t2", {"o2", "o3"}), ("t1", {"o1", "o2", "o3"})])
def test_a_step_lists_those_that_deviate_at_it_or_else_those_that_match(view, workspace, node, expected):
    click(view.canvas, node)
    assert workspace.restriction.executions == expected


def test_the_keyboard_lists_them_too(view, workspace):
    press(view.canvas, "Shift+N", "Shift+N", "Return")
    assert workspace.restriction.executions == {"o2", "o3"}


def test_activities_that_the_net_lacks_are_not_lost(view, workspace):
    row = view.ranking.item(0)
    assert row.text() == "1 × call · not in the net"
    QTest.mouseClick(view.ranking.viewport(), LEFT, pos=view.ranking.visualItemRect(row).center())
    assert workspace.restriction.executions == {"o3"}


def test_a_change_of_theme_while_the_net_is_being_replaced_finds_the_counts_in_order(view, workspace, load):
    workspace.net_changed.connect(theme.signals.changed)
    load(LOG, make_net("other: o0>oZ"), alignments=[])
    assert view.ranking.count() == 0


def test_a_log_without_deviations_is_said_to_have_none(qtbot, view, load):
    load(log := make_log("place: o1", "pay: o1"), NET, alignments=solved(log, NET))
    qtbot.waitUntil(lambda: not view.counting)
    assert view.summary.text().endswith("No deviations.")
