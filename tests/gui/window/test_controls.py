import json
import shutil
from datetime import date

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt

from ocalign_core import Project, read_controls, read_log, write_controls
from ocalign_core.cli import main
from ocalign_core.controls.checking import Checker
from ocalign_core.controls.control import Calendar, Controls, Count, Needs
from ocalign_core.report import working_paper
from ocalign_gui.exports import pdf
from ocalign_gui.pages.controls.editor import ControlEditor
from ocalign_gui.pages.controls.library import LibraryDialog
from ocalign_gui.pages.controls.offers import Offers
from ocalign_gui.pages.executions.verdict_strip import VerdictStrip
from ocalign_gui.review.forms import SignOffDialog
from ocalign_gui.review.sample_dialog import SampleDialog
from ocalign_gui.state import preferences
from tests.audit.support import POLICY, orders
from tests.support import DATA

LOG, CONTROLS = DATA / "controls" / "simulated.json.gz", DATA / "controls" / "simulated.controls.json"


def pick(field, words):
    assert field.isVisible() and field.findText(words) >= 0, [field.itemText(n) for n in range(field.count())]
    field.setCurrentText(words)
    field.activated.emit(field.currentIndex())


def tick(field, *names):
    for name in names:
        field.tick(field.list.findItems(name, Qt.MatchFlag.MatchExactly)[0])


def write(user, kind, each, **gaps):
    user.click(user.pages.controls.new)
    editor = user.dialog(ControlEditor)
    pick(editor.kind, kind)
    pick(editor.each, each)
    user.qtbot.wait(1)  # new lines show once the events are dealt with
    for key, words in gaps.items():
        field = editor.gaps[key]
        if isinstance(words, list):
            tick(field, *words)
        elif hasattr(field, "findText"):
            pick(field, words)
        else:
            user.qtbot.keyClicks(field, words)
    return editor


def add(user, editor):
    """Returns the number of violations that the editor showed."""
    user.until(lambda: editor.preview.result and editor.preview.result.control == editor.control)
    shown = len(editor.preview.result.violated)
    user.click(editor.confirm)
    user.wait()
    return shown


def rows(user):
    model = user.pages.controls.table.model()
    return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(model.rowCount())]


def test_from_a_log_to_a_signed_paper_whose_numbers_are_the_commands(user, tmp_path, choose_file, monkeypatch):
    user.open(LOG)
    user.click(user.pages.missing.controls)
    user.click(user.pages.controls.standard)
    library = user.dialog(LibraryDialog)
    assert (library.shared.system_users.text(), library.shared.unknown_values.text()) == ("BATCH*", "n/a")
    user.click(library.none)
    for name in ("P2P-02", "P2P-07"):
        library.entries[name].tick.click()
    user.click(library.confirm)
    user.wait()
    assert add(user, write(user, "A deadline", "invoice", step="pay", earlier="bill", days="10")) == 20
    duplicates = {"same": ["vendor", "reference"], "loosely": ["reference"], "step": "bill", "days": "20"}
    assert add(user, write(user, "No duplicates", "invoice", **duplicates)) == 36
    editor = write(user, "A value stays within a limit", "order", value="amount  –  total of its items", max="600")
    pick(editor.where.lines[0].attribute, "site")
    assert not editor.confirm.isEnabled()
    user.until(editor.where.lines[0].values.list.count)
    tick(editor.where.lines[0].values, "North")
    assert add(user, editor) == 4

    user.click(user.pages.controls.review)
    user.wait()
    assert len(user.pages.findings.table.findings) == 4
    user.choose("Sign off")
    signing = user.dialog(SignOffDialog)
    user.qtbot.keyClicks(signing.name, "U900")
    signing.path = tmp_path / "own.ocalign"
    user.click(signing.confirm)
    user.wait()
    papers = []
    monkeypatch.setattr(pdf, "working_paper", lambda *a: papers.append(working_paper.working_paper(*a)) or papers[0])
    choose_file(tmp_path / "paper.pdf")
    user.choose("Export the working paper (PDF)")
    user.wait()
    assert (tmp_path / "paper.pdf").read_bytes().startswith(b"%PDF") and papers[0].signed

    user.pages.show_page("controls")
    choose_file(saved := tmp_path / "own.controls.json")
    user.click(user.pages.controls.save)
    assert main(["check", str(LOG), "--controls", str(saved), "--json", str(tmp_path / "out.json")]) == 0
    outcomes = ("passed", "violated", "not_testable", "open", "did_not_arise")
    written = json.loads((tmp_path / "out.json").read_bytes())["controls"]
    counts = [[control["population"], *(len(control[key]) for key in outcomes)] for control in written]
    table = next(block for block in papers[0].blocks if getattr(block, "title", "") == "Controls")
    assert [list(row[1:7]) for row in table.rows] == [list(map(int, row[2:8])) for row in rows(user)] == counts
    assert [count[2] for count in counts] == [9, 45, 20, 36, 4]
    assert Project.open(tmp_path / "own.ocalign").audit.controls == read_controls(saved)
    assert not user.window.audit.has_unsaved_work


def test_the_editor_gives_back_every_kind_as_it_was(qtbot):
    checker, controls = Checker(read_log(LOG)), read_controls(CONTROLS)
    rare = Calendar(id="X", each="item", step="bill", holidays=(date(2024, 1, 1),), title="T", currency="vendor")
    controls, offers = replace(controls, controls=(*controls.controls, rare)), Offers.gather(checker.vocabulary)
    for control in controls.controls:
        editor = ControlEditor(None, checker, offers, controls, control)
        assert editor.controls == controls, control.id
        editor.reject()


def test_an_unfinished_sentence_says_what_it_lacks(user):
    user.open(LOG, CONTROLS)
    editor = write(user, "How often a step happens", "invoice", step="pay")
    assert "it allows any number" in editor.preview.documents.message
    user.qtbot.keyClicks(editor.gaps["max"], "1,5")
    assert editor.preview.documents.message == "Give a number of times, such as 2."
    pick(editor.kind, "A step needs another first")
    user.qtbot.wait(1)
    editor.each.setFocus()
    for stop in (editor.where.lines[0].attribute, *editor.gaps.values(), editor.about["id"]):
        editor.focusNextChild()
        assert editor.focusWidget() is stop
    assert editor.gaps["step"].currentText() == "pay"
    pick(editor.each, "order")
    assert (editor.gaps["step"].currentIndex(), editor.confirm.isEnabled()) == (-1, False)
    editor.reject()


@pytest.mark.parametrize("order", [(LOG, CONTROLS), (CONTROLS, LOG)])
def test_a_controls_file_opens_before_or_after_its_log_and_comes_back_with_it(user, new_user, order):
    for file in order:
        user.open(file)
    assert user.pages.current == "controls"
    assert rows(user)[0][2:8] == ["120", "94", "19", "0", "0", "7"]
    assert not user.window.audit.has_unsaved_work
    later = new_user()
    later.window.opener.open_recent(preferences.recent_files()[0])
    later.wait()
    assert rows(later) == rows(user)


def test_a_control_that_does_not_fit_the_log_says_so_and_can_be_mended(user, tmp_path):
    write_controls(Controls((Needs(id="C1", each="order", step="sent", earlier="approve"),)), tmp_path / "own.json")
    user.open(LOG, tmp_path / "own.json")
    assert rows(user)[0][-1] == "? Not tested: the log has no step “sent”. Did you mean “send”?"
    assert "give no assurance: C1" in user.window.audit.analyst.status.analysis.overview.cautions[0]
    user.click(user.pages.controls.edit)
    editor = user.dialog(ControlEditor)
    pick(editor.gaps["step"], "send")
    assert add(user, editor) == 19
    assert user.window.audit.has_unsaved_work
    user.drop(CONTROLS)
    assert "Save this audit" in user.answer("Cancel")
    assert len(rows(user)) == 1


def test_a_removed_control_can_be_brought_back(user, tmp_path):
    user.open(LOG, shutil.copy(CONTROLS, tmp_path))
    page, before = user.pages.controls, user.workspace.controls
    page.table.selectRow(2)
    user.click(page.remove)
    user.wait()
    assert [row[0] for row in rows(user)[:3]] == ["R1", "R2", "R4"]
    user.click(page.restore)
    assert user.workspace.controls == before


def test_with_a_net_a_violation_opens_its_graph_and_an_edit_aligns_nothing(user, files, tmp_path):
    weekends = Calendar(id="C1", each="order", step="pay", never_on=("Saturday", "Sunday"))
    write_controls(Controls((weekends,)), tmp_path / "own.json")
    user.open(*files(orders("create approve pay", "create approve pay"), POLICY), tmp_path / "own.json")
    alignments = user.workspace.alignments
    user.workspace.set_controls(Controls((weekends, Count(id="C2", each="order", step="pay", max=1))))
    user.pages.show_page("controls")
    user.wait()
    assert user.workspace.alignments is alignments and len(rows(user)) == 2
    user.click(user.pages.controls.graph)
    user.wait()
    [move] = user.workspace.selection.moves
    assert (user.pages.current, user.workspace.current) == ("executions", "o2")
    assert user.workspace.alignment.moves[move].activity == "pay"
    assert "Saturday" in user.pages.executions.findChild(VerdictStrip).sentence.text()


def test_a_sample_gets_its_size_from_the_plan_and_its_limit_from_the_verdicts(user, tmp_path):
    user.open(LOG, CONTROLS)
    user.choose("Draw a sample")
    dialog = user.dialog(SampleDialog)
    sizes = [dialog.size_field.value()]
    dialog.expected.setValue(1)
    sizes.append(dialog.size_field.value())
    dialog.expected.setValue(5)
    assert (dialog.confirm.isEnabled(), "below the tolerable" in dialog.advice.text()) == (False, True)
    dialog.expected.setValue(0)
    dialog.method.setCurrentIndex(1)
    assert [*sizes, dialog.size_field.value()] == [59, 93, 60]
    assert "without such an amount" in dialog.advice.text()
    dialog.method.setCurrentIndex(0)
    user.window.audit.set_reviewer("U900", "preparer")
    user.window.audit.save_as(tmp_path / "own.ocalign")
    user.wait()
    user.click(dialog.confirm)
    user.wait()
    page = user.pages.findings
    assert "59 picks still to review" in page.header.meaning.text()
    user.window.audit.give("accepted", page.table.findings)
    user.wait()
    assert "at most 5% of the findings" in page.header.meaning.text()
