import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMenu

from ocalign_core.formats.logs.recipe import read_recipe
from ocalign_gui.dialogs.importing.recipe import dialog as recipe_dialog
from ocalign_gui.dialogs.importing.recipe.dialog import RecipeDialog
from ocalign_gui.dialogs.source_rows import SourceRowsDialog
from ocalign_gui.toolkit.tables import Grid
from tests.formats.logs.extracts.support import SAP, SHOP, attributes, steps, write_tables


def cells(grid, header):
    column = [grid.horizontalHeaderItem(n).text() for n in range(grid.columnCount())].index(header)
    return [grid.item(row, column).text() for row in range(grid.rowCount())]


def ready(user):
    dialog = user.dialog(RecipeDialog)
    user.until(dialog.confirm.isEnabled)
    return dialog


def pick(where, text):
    menu = where if isinstance(where, QMenu) else where.menu()
    (action,) = [action for action in menu.actions() if action.text() == text]
    action.trigger()


def retype(user, field, text):
    field = field.lineEdit() if hasattr(field, "lineEdit") else field
    field.selectAll()
    user.qtbot.keyClick(field, Qt.Key.Key_Backspace)
    user.qtbot.keyClicks(field, text)


@pytest.fixture
def shop(tmp_path):
    return write_tables(tmp_path / "shop", SHOP)


def test_a_guess_is_corrected_saved_and_remembered(user, shop, tmp_path, monkeypatch):
    user.drop(shop)
    dialog = ready(user)
    names = [dialog.parts.item(n).text().strip() for n in range(dialog.parts.count())]
    assert names == ["Documents", "order line", "order", "Steps", "Create order", "Shipped order"]
    retype(user, dialog.form.name, "item")
    dialog.show_part(3)
    retype(user, dialog.form.name, "Ship")
    dialog.show_part(2)
    dialog.form.where.adding.click()
    condition = dialog.form.where.editors[0]
    retype(user, condition.column, "Created by")
    retype(user, condition.values, "ann; cat")
    dialog.form.totals.adding.click()
    retype(user, dialog.form.totals.editors[0].column, "order_lines.Amount")
    retype(user, dialog.form.totals.editors[0].name, "ordered")
    assert cells(ready(user).preview.result, "item") == ["1/10 and 1/20"]
    monkeypatch.setattr(recipe_dialog, "ask_save_path", lambda *_: tmp_path / "shop.recipe.json")
    dialog.save.trigger()
    user.click(dialog.confirm)
    user.until(lambda: user.workspace.log)
    log = user.workspace.log
    assert steps(log) == [("Create order", "1", "1/10", "1/20"), ("Ship", "1", "1/10", "1/20")]
    assert attributes(log, "1/20")["ordered"] == 20.25

    user.drop(shutil.copytree(shop, tmp_path / "next year"))
    assert ready(user).draft.recipe == read_recipe(tmp_path / "shop.recipe.json")


def test_a_recipe_is_built_from_nothing_and_its_faults_are_shown(user, shop):
    user.drop(shop)
    dialog = ready(user)
    while dialog.remove.isEnabled():
        user.click(dialog.remove)
    user.until(lambda: "at least one document" in dialog.notice.text())
    pick(dialog.add_document, "orders")
    pick(dialog.add_step, "orders › Created on")
    pick(dialog.add_document, "order_lines")
    assert ready(user).preview.tabText(0) == "Result: no step concerns it yet"
    dialog.show_part(2)
    pick(dialog.form.references.adding, "order line")
    assert cells(ready(user).preview.result, "order line") == ["1/10 and 1/20", "2/10"]
    retype(user, dialog.form.date, "Craeted on")
    user.until(lambda: "Is it “Created on”?" in dialog.notice.text())
    assert not dialog.confirm.isEnabled()
    dialog.reject()


def test_known_tables_open_unasked_and_their_recipe_survives_the_editor(user, tmp_path):
    user.open(write_tables(tmp_path / "sap", SAP))
    before = user.workspace.log
    user.choose("How the log was read")
    account = user.dialog(QDialog)
    assert cells(account.findChildren(Grid)[0], "Filtered")[:2] == ["1", "1"]
    account.reject()
    user.choose("Edit the recipe")
    dialog = ready(user)
    for position, part in enumerate(dialog.draft.parts):
        dialog.show_part(position)
        assert dialog.form.value == part
    user.click(dialog.remove)
    user.click(ready(user).confirm)
    user.until(lambda: user.workspace.log is not before)
    assert user.workspace.log.events == before.events
    assert user.workspace.log.account.extract.name == "SAP purchasing, edited"
    assert "Clear invoice" not in user.workspace.log.account.extract.recipe


def source_rows(user):
    user.workspace.show_page("findings")
    user.wait()
    user.click(user.pages.findings.panel.sources)
    dialog = user.dialog(SourceRowsDialog)
    user.until(lambda: dialog.grids or dialog.locate_folder.isVisible())
    return dialog


def test_dropped_tables_lead_to_findings_to_their_rows_and_to_a_paper(user, tmp_path):
    folder = write_tables(tmp_path / "sap", SAP)
    user.open(folder)
    dialog = source_rows(user)
    assert "“quantity invoiced” of order line 4500000001/20 is 5" in user.pages.findings.panel.finding.sentence
    assert cells(dialog.grids["MSEG.csv"], "BWART") == ["101", "101", "102"]
    assert cells(dialog.grids["MSEG.csv"], "Step") == ["Receive goods", "Receive goods", "Reverse receipt"]
    dialog.reject()
    audit = user.window.audit
    audit.export("pdf", tmp_path / "paper.pdf")
    user.wait()
    assert (tmp_path / "paper.pdf").read_bytes().startswith(b"%PDF")

    audit.set_reviewer("U900", "preparer")
    audit.save_as(tmp_path / "audit.ocalign")
    user.wait()
    account = user.workspace.log.account
    original = shutil.copytree(folder, tmp_path / "original")
    write_tables(folder, {"MSEG": SAP["MSEG"].replace("102", "122")})
    user.choose("Close")
    user.open(tmp_path / "audit.ocalign")
    assert user.workspace.log.account == account
    dialog = source_rows(user)
    assert (dialog.grids, "MSEG.csv: the file has changed" in dialog.status.text()) == ({}, True)
    with user.qtbot.waitSignal(dialog.shown):
        dialog.look_in(original)
    assert cells(dialog.grids["MSEG.csv"], "BWART") == ["101", "101", "102"]
    dialog.reject()
