from msgspec.structs import replace
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog, QLabel, QTableView

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.report.listings import executions_table
from tests.audit.support import aligned, orders, sample_audit
from tests.support import at_once


def test_an_empty_page_says_what_to_do(desk):
    assert "No log is open" in [label.text() for label in desk.overview.findChildren(QLabel) if label.isVisible()]


def test_a_standing_lists_its_executions(sample):
    sample.click(next(line for line in sample.overview.executions.lines if "deviating" in line.caption))
    assert sample.workspace.restriction.executions == {f.execution for f in sample_audit().findings.values()}


def test_rows_left_out_are_explained(sample):
    sample.click(next(line for line in sample.overview.rows.lines if "outside" in line.caption))
    model = sample.overview.findChild(QDialog).findChild(QTableView).model()
    assert model.index(0, 0).data().startswith("“Review vendor”: 24 events")


def test_a_top_finding_opens_its_group(sample):
    sample.click(sample.overview.top.lines[1])
    assert sample.findings.isVisible()
    assert list(sample.findings.table.findings) == list(sample_audit().groups[1].findings)


def test_a_bar_of_a_month_lists_its_findings(sample, qtbot):
    chart = sample.overview.periods
    qtbot.mouseClick(chart, Qt.MouseButton.LeftButton, pos=QPoint(int(chart.width() * 7.5 / len(chart.bars)), 40))
    sample.settle()
    assert sample.findings.header.title.text() == "Findings of Aug 2025"
    assert set(sample.findings.table.findings) == {f for f in sample_audit().findings.values() if f.time.month == 8}


def test_a_bar_can_be_chosen_from_the_keyboard(sample):
    sample.overview.costs.setFocus()
    sample.press(Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Return)
    assert {sample.workspace.alignments[name].cost for name in sample.workspace.restriction.executions} == {1}


def test_accepted_findings_raise_only_the_second_rate(reviewing):
    for group in sample_audit().groups:
        reviewing.controller.give("accepted", group)
    reviewing.setCurrentWidget(reviewing.overview)
    reviewing.settle()
    assert [figure.value for figure in reviewing.overview.key_figures[1:3]] == ["73.9%", "100%"]


def test_the_cut_off_hint_lists_its_findings(desk):
    desk.open(aligned(orders("create pay", "create approve")))
    desk.click(desk.overview.cut_off)
    assert [finding.objects for finding in desk.findings.table.findings] == [("o2",)]


def test_a_stopped_run_is_shown_as_such_and_can_be_finished(desk):
    audit = aligned(orders("create pay", "create"))
    desk.open(Audit(audit.log, audit.net, audit.settings, audit.population, [audit.alignments["o1"]]))
    assert desk.overview.period.text().startswith("The run was stopped: 1 of 2 are aligned.")
    desk.workspace.resume()
    desk.settle()
    assert desk.overview.key_figures[3].remark == "2 orders, 3 findings"
    assert desk.overview.period.text().startswith("Events from")


def test_documents_that_pass_only_by_a_choice_of_order_are_counted_and_listed(desk):
    log = at_once("create: o1", "pay: o1", "approve: o1", "create: o2", "approve: o2", "pay: o2")
    desk.open(aligned(log, settings=Settings(equal_times="any-order")))
    assert desk.overview.period.text().endswith("equal times count in any order")
    assert desk.overview.order_not_known.text() == "Order not known for 1 document"
    desk.click(desk.overview.order_not_known)
    model = desk.overview.findChild(QDialog).findChild(QTableView).model()
    assert model.index(0, 0).data().startswith("o1 (order): “approve” taken before “pay”")


def test_what_is_not_proven_is_marked_on_the_pages_and_in_the_exports(desk, tmp_path):
    audit = aligned(orders("create pay", "create pay", "create approve pay"))
    first, second, third = audit.alignments.values()
    results = [replace(first, status="bounded", lower_bound=0), Alignment(second.execution, "unsolved"), third]
    desk.open(audit := Audit(audit.log, audit.net, audit.settings, audit.population, results))
    assert desk.overview.top.remark.text().endswith("Not proven: 1.")
    assert desk.overview.cost_remark.text() == "Left out, for want of a proven cost: 2."
    assert desk.controller.analyst.status.worklists[0].size == "1 order (not proven)"
    assert next(iter(executions_table(audit).rows))[-1] == "Not proven: the least cost is between 0 and 1."
    desk.controller.export("csv", path := tmp_path / "findings.csv")
    desk.settle()
    assert path.read_text(encoding="utf-8-sig").count("has no result") == 1
