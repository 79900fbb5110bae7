import sys
import threading
from collections import Counter

import pytest
from PySide6.QtCore import QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QAccessible, QAction, QScreen
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.project.file import ProjectFile
from ocalign_gui.state import preferences
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.prompts import ask_save_path
from ocalign_gui.window.header import PAGES
from ocalign_gui.window.unexpected import UnexpectedErrors
from tests.gui.window.cases import ORDERS, POLICY

OWN_SETTINGS = Settings(ignore=(Ignore("add sample"),))


def test_a_window_with_nothing_unsaved_closes_unasked(auditor):
    assert auditor.window.close()


def test_closing_with_unsaved_work_asks_and_can_be_cancelled_or_saved(auditor, tmp_path, choose_file):
    auditor.workspace.set_settings(OWN_SETTINGS)
    auditor.wait()
    assert auditor.window.isWindowModified()
    auditor.press("Ctrl+Q")
    auditor.answer("Cancel")
    assert auditor.window.isVisible()

    choose_file(tmp_path / "no such folder" / "kept.ocalign")
    auditor.press("Ctrl+Q")
    auditor.answer("Save")
    assert "kept.ocalign" in auditor.answer()
    assert auditor.window.isVisible()

    choose_file(tmp_path / "kept.ocalign")
    auditor.press("Ctrl+Q")
    auditor.answer("Save")
    auditor.until(auditor.window.isHidden)
    assert ProjectFile.open(tmp_path / "kept.ocalign").audit.settings == OWN_SETTINGS


def test_opening_over_unsaved_work_asks(auditor, files):
    auditor.workspace.set_settings(OWN_SETTINGS)
    auditor.open(*files(ORDERS, POLICY))
    auditor.answer("Cancel")
    assert auditor.workspace.settings == OWN_SETTINGS
    auditor.open(*files(ORDERS, POLICY))
    auditor.answer("Discard")
    assert (auditor.workspace.settings, auditor.workspace.net.activities) == (
        Settings(equal_times="any-order"),
        POLICY.activities,
    )


def test_edits_that_are_not_applied_count_as_unsaved(auditor):
    auditor.choose("Edit the net")
    auditor.pages.net.editor.draft.change(POLICY, "Replace")
    auditor.press("Ctrl+W")
    assert "net" in auditor.answer("Discard")
    auditor.until(auditor.window.start.isVisible)


def test_size_layout_and_theme_are_remembered(auditor, new_user, files):
    auditor.choose("Dark")
    assert theme.current().dark
    page = auditor.pages.executions
    page.browser.table.sort_by("events", descending=False)
    page.moveSplitter(page.sizes()[0] + 40, 1)
    width = page.sizes()[0]
    auditor.window.close()
    later = new_user()
    later.open(*files(ORDERS, POLICY))
    assert later.pages.executions.sizes()[0] == width
    assert later.pages.executions.browser.table.order.column == "events"
    assert preferences.theme_mode() == "dark"
    assert not preferences.layout_state("window").isEmpty()


def test_damaged_preferences_count_as_none(new_user):
    for key, text in (
        ("recent", "[3]"),
        ("settings", '{"time_limit": -1}'),
        ("theme", "?"),
        ("layout/window", '"AA=="'),
    ):
        QSettings().setValue(f"v1/{key}", text)
    assert new_user().window.start.recent == []
    assert (preferences.usual_settings(), preferences.theme_mode()) == (Settings(equal_times="any-order"), "system")


def test_a_file_whose_name_is_not_text_is_left_out_of_the_recent_ones():
    for name in ("march.csv", "caf\udce9.csv"):
        preferences.remember(preferences.Recent(name))
    assert [recent.file for recent in preferences.recent_files()] == ["march.csv"]


@pytest.mark.parametrize(("typed", "saved"), [("a", "a.svg"), ("Q1 v1.2", "Q1 v1.2.svg"), ("a.PNG", "a.PNG")])
def test_a_saved_file_gets_a_suffix_that_says_what_it_is(choose_file, tmp_path, typed, saved):
    choose_file(tmp_path / typed)
    assert ask_save_path(None, "Save", "drawing.svg", "SVG (*.svg);;PNG (*.png)") == tmp_path / saved


def test_the_edit_menu_copies_the_current_executions_name(auditor):
    auditor.pages.executions.browser.table.setFocus()
    auditor.window.menus.refresh()
    auditor.choose("Copy")
    assert QApplication.clipboard().text() == "p1"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the system starts the viewer")
def test_a_viewer_that_the_bundle_starts_does_not_get_its_libraries(user, tmp_path, monkeypatch):
    viewer, told = tmp_path / "xdg-open", tmp_path / "paper.pdf"
    viewer.write_text('#!/bin/sh\necho "$LD_LIBRARY_PATH,${QT_PLUGIN_PATH-unset}" > "$1"\n', encoding="utf-8")
    viewer.chmod(0o755)
    for name, value in (("frozen", True), ("_MEIPASS", "/bundle")):
        monkeypatch.setattr(sys, name, value, raising=False)
    for name, value in (("PATH", tmp_path), ("LD_LIBRARY_PATH", "/bundle:/own"), ("QT_PLUGIN_PATH", "/bundle/Qt")):
        monkeypatch.setenv(name, str(value))
    user.window.status.offer_to_open(told)
    user.click(user.window.status.open_export)
    user.until(lambda: told.exists() and told.stat().st_size)
    assert told.read_text(encoding="utf-8") == "/own,unset\n"


@pytest.mark.parametrize("in_thread", [False, True])
def test_an_unexpected_error_is_shown_and_logged_and_loses_nothing(auditor, tmp_path, monkeypatch, in_thread):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    UnexpectedErrors(auditor.window, tmp_path / "logs" / "errors.log")
    QTimer.singleShot(0, threading.Thread(target=lambda: 1 / 0).start if in_thread else lambda: 1 / 0)
    assert "errors.log" in auditor.answer()
    assert "ZeroDivisionError" in (tmp_path / "logs" / "errors.log").read_text(encoding="utf-8")
    assert auditor.workspace.alignment.cost == 6


def tab_stops(user):
    stops = []
    while (focused := QApplication.focusWidget()) not in stops:
        stops.append(focused)
        user.window.focusNextChild()
    return stops


@pytest.mark.parametrize("page", PAGES)
def test_every_page_fits_a_small_screen_and_names_what_tab_reaches(auditor, page):
    auditor.press(f"Ctrl+{PAGES.index(page) + 1}")
    auditor.wait()
    assert auditor.pages.shown is getattr(auditor.pages, page)
    needed = auditor.window.minimumSizeHint()
    assert needed.width() <= 1280 and needed.height() <= 660
    stops = tab_stops(auditor)
    controls = [w for w in auditor.window.findChildren(QWidget) if w.focusPolicy() & Qt.FocusPolicy.TabFocus]
    assert [w for w in controls if w.isVisible() and w.isEnabled() and not w.focusProxy() and w not in stops] == []
    assert [stop for stop in stops if not QAccessible.queryAccessibleInterface(stop).text(QAccessible.Text.Name)] == []


def test_tab_goes_through_the_executions_page_from_left_to_right(auditor):
    page = auditor.pages.executions
    page.search.setFocus()
    stops = tab_stops(auditor)
    wanted = [page.search, page.browser.table, page.alignment.canvas, page.nets.canvas, page.details]
    assert [stop for stop in stops if stop in wanted] == wanted


def test_no_two_commands_share_a_key(auditor):
    for page in PAGES:
        auditor.pages.show_page(page)
    everywhere = [
        a for a in auditor.window.findChildren(QAction) if a.shortcutContext() == Qt.ShortcutContext.WindowShortcut
    ]
    keys = Counter(key.toString() for action in everywhere for key in action.shortcuts())
    assert {"Ctrl+O", "Ctrl+S", "Ctrl+F", "F1", "F8"} <= keys.keys()
    assert [key for key, count in keys.items() if key and count > 1] == []


def test_commands_wait_until_they_can_work(user):
    enabled = {name for name, action in user.window.menus.named.items() if action.isEnabled()}
    assert {"Open", "Settings", "Manual"} <= enabled
    assert not enabled & {"Save project", "Discover a net", "Cancel", "Sign off", "Export the working paper (PDF)"}
    assert not any(map(user.pages.is_built, PAGES))


def test_a_low_screen_starts_without_the_net_below_the_alignment(new_user, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(960, 540))
    user = new_user()
    user.click(user.window.start.samples[1])
    user.wait()
    assert not user.pages.executions.nets.isVisible()
    user.press("Ctrl+F9")
    assert user.pages.executions.nets.isVisible()


@pytest.mark.parametrize("command", ["Discover a net", "Settings", "How the log was read", "History"])
def test_a_dialog_fits_a_full_hd_screen_at_twice_the_scale(auditor, monkeypatch, command):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(960, 540))
    auditor.choose(command)
    dialog = auditor.dialog(QDialog)
    auditor.wait()
    assert dialog.width() <= 960 and dialog.height() <= 510
    dialog.reject()
