"""From the tables to the findings, for someone with a small screen or only a keyboard."""

from PySide6.QtCore import QSize, Qt

from ocalign_gui.pages.controls.editor import ControlEditor
from ocalign_gui.pages.controls.library import LibraryDialog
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


def test_the_arrow_keys_list_the_documents_of_another_outcome(user):
    user.open(DATA / "controls" / "simulated.json.gz", DATA / "controls" / "simulated.controls.json")
    details = user.pages.controls.details
    assert details.document == details.result.violated[0]
    details.buttons["violated"].setFocus()
    user.press("Right")
    assert details.document == details.result.passed[0]
