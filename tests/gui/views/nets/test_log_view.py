import pytest
from msgspec.structs import replace
from PySide6.QtTest import QTest

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Needs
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
    assert [item.text for item in counts(view, "t2").values()] == ["✓ 2", "− 1", "! 1"]
    assert "3 of 4 executions. Left out, for want of a proven alignment: 1" in view.summary.text()


def test_a_count_lists_the_executions_behind_it(view, workspace):
    click(view.canvas, counts(view, "t2")["missing"].sceneBoundingRect().center())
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
    assert row.text() == "1 × “call” is not in the policy"
    QTest.mouseClick(view.ranking.viewport(), LEFT, pos=view.ranking.visualItemRect(row).center())
    assert workspace.restriction.executions == {"o3"}


def test_a_change_of_theme_while_the_net_is_being_replaced_finds_the_counts_in_order(view, workspace, load):
    workspace.net_changed.connect(theme.signals.changed)
    load(LOG, make_net("other: o0>oZ"), alignments=[])
    assert view.ranking.count() == 0


def test_a_log_without_deviations_is_said_to_have_none(qtbot, view, load):
    load(log := make_log("place: o1", "pay: o1"), NET, alignments=solved(log, NET))
    qtbot.waitUntil(lambda: not view.counting)
    assert view.summary.text().endswith("The net allows them all.")


def test_neither_a_second_payment_nor_a_late_approval_is_missing(qtbot, view, load):
    net = make_net("record: i0>i1", "approve: i1>i2", "pay: p0>pZ i2>iZ*")
    twice = "record: i1", "approve: i1", "pay: p1 i1", "pay: p2 i1"
    log = make_log(*twice, "record: i2", "pay: p3 i2", "approve: i2")
    load(log, net, alignments=solved(log, net))
    qtbot.waitUntil(lambda: not view.counting and "t3" in view.canvas.nodes and bool(counts(view, "t3")))
    assert {view.ranking.item(n).text() for n in (0, 1)} == {"1 × “pay” again", "1 × “approve” after “pay”"}
    assert {item.kind for item in view.counts.items} == {"taken", "misplaced"}


def test_a_controls_group_has_its_whole_size_though_the_net_sees_only_part_of_it(view, workspace):
    log = make_log("pay: o1", "place: o2", "pay: o2", "pay: p1", "check: p2")
    control = Needs(id="C1", title="Placed first", each="order", step="pay", earlier="place")
    log = replace(log, object_types=dict.fromkeys(log.object_types, "order"))
    net = make_net("place: o0>o1", "pay: o1>oZ", "check: o0>oZ")
    audit = audit_log(log, net, controls=Controls((control,)))
    first, second = audit.findings.values()
    workspace.restore(audit)
    workspace.set_findings({"o1": [first], "p1": [replace(second, moves=())]}, audit)
    assert view.ranking.item(0).text() == "2 × C1: Placed first (1 on the net)"


@pytest.mark.parametrize(("proven", "ending"), [(0, "alignment: 4."), (1, "3. The net allows those counted.")])
def test_executions_that_were_not_solved_are_not_said_to_be_without_deviations(qtbot, load, proven, ending):
    results = solved(LOG, NET)
    unsolved = [Alignment(each.execution, "unsolved") for each in results[proven:]]
    workspace = load(LOG, NET, alignments=[*results[:proven], *unsolved])
    workspace.set_findings({})
    view = shown(qtbot, LogView(workspace))
    qtbot.waitUntil(lambda: not view.counting)
    assert view.summary.text().endswith(ending)
