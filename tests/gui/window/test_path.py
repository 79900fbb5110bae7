"""From the tables to the findings, for someone with a small screen or only a keyboard."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QScreen

from ocalign_gui.dialogs.importing.recipe.dialog import RecipeDialog
from ocalign_gui.pages.controls.editor import ControlEditor
from ocalign_gui.pages.controls.library import LibraryDialog
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.window import opening
from ocalign_gui.window.header import PAGES
from tests.formats.logs.extracts.support import SAP, write_tables
from tests.gui.window.cases import ORDERS, POLICY
from tests.support import DATA


def test_the_start_screen_opens_a_folder_of_tables(user, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "ask_folder", lambda *_: write_tables(tmp_path / "sap", SAP))
    user.press("Tab")
    user.press("Return")
    user.until(lambda: user.workspace.log)
    assert user.pages.controls.isVisible()
    assert "“SAP purchasing” brings" in user.window.status.currentMessage()


def test_the_policy_menu_leads_to_controls_from_any_page(auditor):
    for command, dialog in (("Standard controls", LibraryDialog), ("New control", ControlEditor)):
        auditor.pages.show_page("overview")
        auditor.choose(command)
        auditor.dialog(dialog).reject()
        assert auditor.pages.controls.isVisible()


def test_a_rule_is_begun_at_its_first_gap_which_tab_comes_back_to(user, files):
    user.open(files(ORDERS, POLICY)[0])
    user.press("Tab")
    user.press("Return")
    user.wait()
    bar = user.pages.net.rule_bar
    assert user.window.focusWidget() is bar.each
    user.press("Tab")
    assert user.window.focusWidget() is bar.step
    user.qtbot.keyClick(bar.step, Qt.Key.Key_Backtab)
    assert user.window.focusWidget() is bar.each


def test_a_rule_leads_to_its_findings_in_a_window_that_keeps_its_small_size(user, tmp_path):
    user.window.resize(small := QSize(910, 470))
    user.open(write_tables(tmp_path / "sap", SAP))
    table = user.pages.controls.table
    assert table.columnWidth(1) > table.fontMetrics().horizontalAdvance("Who orders does not receive the goods")
    user.choose("Add a rule")
    user.wait()
    page = user.pages.net
    for gap, words in zip(("each", "step", "earlier"), ("order line", "Receive goods", "Post invoice"), strict=True):
        getattr(page.rule_bar, gap).setCurrentText(words)
    user.press("Return")
    user.until(page.apply_button.isEnabled)
    user.press("Ctrl+Return")
    user.wait()
    assert "1 rule" in user.pages.header.inputs.text()
    assert user.pages.fit.isVisible() and {mismatch.kind for mismatch in user.pages.fit.mismatches} == {"note"}
    user.click(page.review)
    assert user.pages.findings.isVisible() and not user.pages.fit.isVisible()
    for name in PAGES:
        user.pages.show_page(name)
        user.wait()
        assert user.window.size() == small
    assert user.pages.executions.browser.table.columnWidth(0) > 100
    assert user.pages.overview.top.y() > user.pages.overview.rows.y()


def test_the_overview_tells_of_rows_that_gave_no_event(user, tmp_path):
    orders = SAP["EKKO"].strip().splitlines()
    user.open(write_tables(tmp_path / "sap", SAP | {"EKKO": "\n".join([*orders, orders[-1]])}))
    user.pages.show_page("overview")
    fates = user.workspace.log.account.extract.fates
    assert fates["faulty"]
    assert user.pages.overview.rows.remark.text().startswith(f"{fates['faulty'] + fates['unmatched']} row")
    assert [line.value for line in user.pages.overview.rows.lines[1:]] == [f"{count:,}" for count in fates.values()]


def test_the_arrow_keys_list_the_documents_of_another_outcome(user):
    user.open(DATA / "controls" / "simulated.json.gz", DATA / "controls" / "simulated.controls.json")
    details = user.pages.controls.details
    assert details.document == details.result.violated[0]
    details.buttons["violated"].setFocus()
    user.press("Right")
    assert details.document == details.result.passed[0]


@pytest.mark.parametrize("command", ["Sign off", "Draw a sample", "Who is reviewing", "Settings"])
def test_tab_leads_from_a_forms_fields_to_its_action_and_only_then_to_cancel(auditor, command):
    auditor.choose(command)
    dialog, stops = auditor.dialog(Dialog), []
    if hasattr(dialog, "name"):
        dialog.name.setText("U900")
    while dialog.focusWidget() is not dialog.cancel and len(stops) < 30:
        stops.append(dialog.focusWidget())
        dialog.focusNextChild()
    assert len(stops) > 2 and stops[-1] is dialog.confirm
    dialog.reject()


def test_in_a_narrow_window_list_and_details_take_turns_beside_a_wide_drawing(user):
    user.window.resize(910, 470)
    user.click(user.window.start.samples[1])
    user.wait()
    page = user.pages.executions
    assert (page.shows("list"), page.shows("details"), page.alignment.width() > 560) == (True, False, True)
    user.press("F8")
    assert (page.shows("list"), page.shows("details"), page.alignment.width() > 560) == (False, True, True)
    user.press("Ctrl+F")
    assert page.search.isVisible() and page.search.hasFocus()
    user.window.resize(1366, 700)
    user.wait()
    assert page.shows("list") and page.shows("details") and page.details.width() > 200


def test_on_a_small_screen_the_recipe_editor_fits_and_gives_its_form_the_height(user, tmp_path, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(911, 512))
    user.open(write_tables(tmp_path / "sap", SAP))
    user.choose("Edit the recipe")
    dialog = user.dialog(RecipeDialog)
    user.until(dialog.confirm.isEnabled)
    assert dialog.width() <= 911 and dialog.height() <= 480
    assert dialog.form.visibleRegion().boundingRect().height() > 240
    dialog.reject()


def test_the_keys_begin_in_the_list_of_executions(auditor):
    auditor.press("Ctrl+5")
    assert auditor.pages.executions.browser.table.hasFocus()
