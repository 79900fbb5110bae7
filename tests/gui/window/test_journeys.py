"""Whole jobs, through the real window."""

from collections import Counter
from datetime import datetime, timedelta
from sys import getrefcount

import openpyxl
from PySide6.QtCore import QStandardPaths

from ocalign_core.project.file import ProjectFile
from ocalign_gui.dialogs.discovery.dialog import DiscoveryDialog
from ocalign_gui.dialogs.importing.mapping_dialog import MappingDialog
from ocalign_gui.pages.net.step_dialog import StepDialog
from ocalign_gui.review.forms import ReviewerDialog
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.window.header import PAGES
from tests.gui.pages.net.test_rules import state
from tests.gui.window.cases import ORDERS, POLICY
from tests.support import PACKAGING, SHARED, make_log, needs_shared


def test_from_opening_a_file_to_a_selected_move(user, choose_file):
    choose_file(PACKAGING / "log.json")
    user.click(user.window.start.drop_zone.button)
    user.wait()
    choose_file(PACKAGING / "net.json")
    user.click(user.pages.missing.open_net)
    user.wait()
    page = user.pages.executions
    model, canvas = page.browser.model, page.alignment.canvas
    assert [model.index(0, column).data() for column in (2, 3, 4, 6)] == ["7", "3", "6", "Deviating"]

    cell = next(mark for mark in canvas.picture.marks if isinstance(mark, Cell) and mark.move.kind == "model")
    canvas.look_at(cell.area.center())
    user.click(canvas.viewport(), canvas.mapFromScene((cell.area.topLeft() * 9 + cell.area.center()) / 10))
    assert user.workspace.selection.moves == (cell.index,)
    assert "Expected at this point" in page.details.toPlainText()
    assert cell.index in page.verdict.finding.moves


@needs_shared
def test_the_loan_log_fills_with_proven_costs(user):
    user.open(SHARED / "cases/loan/log.json.gz", SHARED / "cases/loan/net.json")
    model = user.pages.executions.browser.model
    costs = [int(model.index(row, 4).data()) for row in range(model.rowCount())]
    assert (len(costs), sum(costs)) == (550, 543)
    assert costs == sorted(costs, reverse=True)


def test_the_list_widens_for_long_ids(user, files):
    user.open(*files(make_log("place: order_149245327614924"), POLICY))
    table = user.pages.executions.browser.table
    assert table.model().index(0, 0).data() == "order_149245327614924"
    user.until(lambda: table.columnWidth(0) >= table.sizeHintForColumn(0))


def test_a_workbook_reaches_alignments_with_no_typing(user, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Purchasing report"], [], ["Purchase Order", "Invoice", "Activity", "Posting Date"]):
        book.active.append(row)
    for n in range(12):
        for step, (activity, invoiced) in enumerate([("Create order", 0), ("Receive invoice", 1), ("Pay", 1)]):
            day = datetime(2025, 3, 1) + timedelta(days=n, hours=step)
            book.active.append([f"PO-{n}", f"INV-{n}" if invoiced else None, activity, day])
    book.save(tmp_path / "export.xlsx")

    user.drop(tmp_path / "export.xlsx")
    mapping = user.dialog(MappingDialog)
    user.until(mapping.confirm.isEnabled)
    user.click(mapping.confirm)
    user.wait()
    user.click(user.pages.missing.discover)
    discovery = user.dialog(DiscoveryDialog)
    user.until(discovery.confirm.isEnabled)
    user.click(discovery.confirm)
    user.until(lambda: user.workspace.complete)
    assert [alignment.standing for alignment in user.workspace.alignments.values()] == ["conforming"] * 12
    assert user.pages.net.log_view.isVisible()

    user.until(user.pages.discovered.isVisible)  # such a result is no audit yet, and the window says so
    user.click(user.pages.discovered.state_policy)
    assert user.pages.net.editor.isVisible()


def test_a_net_can_be_drawn_for_a_log(user, files):
    user.open(files(make_log("place: o1", "place: o2", "place: o2"), POLICY)[0])
    user.choose("Draw a new net")
    user.wait()
    user.click(user.pages.net.editor.add_step)
    user.dialog(StepDialog).accept()
    user.until(user.pages.net.apply_button.isEnabled)
    user.click(user.pages.net.apply_button)
    user.wait()
    assert {name: alignment.cost for name, alignment in user.workspace.alignments.items()} == {"o1": 0, "o2": 1}


def test_the_sample_goes_from_the_start_screen_to_a_reviewed_pdf(user, tmp_path, choose_file, monkeypatch):
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: str(tmp_path))
    user.click(user.window.start.samples[0])
    user.wait()
    user.click(user.pages.overview.review)
    user.wait()
    user.press("E")
    reviewer = user.dialog(ReviewerDialog)
    user.qtbot.keyClicks(reviewer.name, "U104")
    user.click(reviewer.confirm)
    user.wait()
    choose_file(tmp_path / "paper.pdf")
    user.press("Ctrl+E")
    user.wait()

    assert (tmp_path / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert user.window.status.open_export.isVisible()
    review = ProjectFile.open(user.window.audit.path).review
    decisions = [review.decision(key) for key in user.window.audit.analyst.status.analysis.audit.findings]
    assert {(made.verdict, made.stamp.who) for made in decisions if made} == {("exception", "U104 (preparer)")}


def test_a_project_reopens_without_its_files_and_without_aligning(user, new_user, files, tmp_path, choose_file):
    inputs = files(ORDERS, POLICY)
    user.open(*inputs)
    choose_file(tmp_path / "march.ocalign")
    user.press("Ctrl+S")
    user.wait()
    assert user.window.windowTitle().startswith("march.ocalign")
    assert user.window.close()
    for file in inputs:
        file.unlink()

    later = new_user()
    with later.qtbot.assertNotEmitted(later.workspace.running_changed):
        later.click(later.window.start.recent[0])
        later.wait()
    assert later.workspace.alignments == user.workspace.alignments
    assert later.pages.overview.isVisible()
    assert later.pages.header.inputs.text().startswith("orders.json")
    assert not later.window.isWindowModified()


def test_a_newer_extract_keeps_the_net(user, files, choose_file):
    user.open(*files(ORDERS, POLICY))
    choose_file(files(make_log("place: o9", "pay: o9"), POLICY, "april")[0])
    user.choose("Replace the log with a newer extract")
    user.wait()
    assert {name: alignment.cost for name, alignment in user.workspace.alignments.items()} == {"o9": 1}


def test_a_closed_audit_leaves_the_memory(user, files, tmp_path):
    user.open(*files(ORDERS, POLICY))
    for page in PAGES:
        user.pages.show_page(page)
        user.wait()
    user.window.audit.save_as(tmp_path / "march.ocalign")
    user.wait()
    log, alignment, alone = user.workspace.log, user.workspace.alignments["o3"], object()
    user.press("Ctrl+W")
    user.until(lambda: getrefcount(log) == getrefcount(alignment) == getrefcount(alone))


@needs_shared
def test_two_sentences_find_the_invoices_that_the_public_log_pays_twice(user):
    user.open(SHARED / "controls" / "procure-to-pay.json.gz")
    user.click(user.pages.missing.rules)
    page, log = user.pages.net, user.workspace.log
    user.until(page.rule_bar.each.count)
    state(page, "goods receipt", "Execute Payment", "happens only after", "Create Goods Receipt")
    state(page, "invoice receipt", "Execute Payment", "happens at most")
    user.until(page.apply_button.isEnabled)
    user.click(page.apply_button)
    user.wait()
    payments = Counter(o for event in log.events if event.activity == "Execute Payment" for o in event.objects)
    twice = {o for o, times in payments.items() if times > 1 and log.object_types[o] == "invoice receipt"}
    (group,) = user.window.audit.analyst.status.analysis.audit.groups
    assert (group.title, group.objects, len(twice)) == ("“Execute Payment” again", twice, 188)
