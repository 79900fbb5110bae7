"""From the tables to the findings, for someone with only a keyboard."""

from PySide6.QtCore import Qt

from ocalign_gui.pages.controls.editor import ControlEditor
from ocalign_gui.pages.controls.library import LibraryDialog
from ocalign_gui.window import opening
from tests.formats.logs.extracts.support import SAP, write_tables
from tests.gui.window.cases import ORDERS, POLICY


def test_the_start_screen_opens_a_folder_of_tables(user, tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "ask_folder", lambda *_: write_tables(tmp_path / "sap", SAP))
    user.press("Tab")
    user.press("Return")
    user.until(lambda: user.workspace.log)
    assert user.pages.controls.isVisible()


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
