from datetime import UTC, date, datetime

import pytest
from PySide6.QtCore import QPoint, QSettings, Qt

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_gui.dialogs.settings.dialog import SettingsDialog
from ocalign_gui.state import preferences
from tests.gui.window.cases import ORDERS, POLICY

UNUSUAL = Settings(
    engine="paper",
    time_limit=2.5,
    missing_objects="never",
    open_since=datetime(2024, 1, 9, 13, 30, tzinfo=UTC),
    started_before=datetime(2024, 1, 2),
    log_costs={"pay": 3, "not in this log": 2},
    model_costs={"approve": 1_000_000},
    ignore=(Ignore("place", "item"), Ignore("gone"), Ignore("pay", "unknown type")),
    rename={"Pay!": "pay"},
)


def test_the_example_sets_every_option():
    assert all(
        getattr(UNUSUAL, name) != getattr(preferences.DEFAULT_SETTINGS, name) for name in Settings.__struct_fields__
    )


@pytest.mark.parametrize(("log", "net"), [(ORDERS, POLICY), (None, None)])
def test_an_untouched_dialog_changes_nothing_and_defaults_can_be_restored(user, log, net):
    dialog = SettingsDialog(UNUSUAL, log, net, user.window)
    assert dialog.settings() == UNUSUAL
    dialog.defaults.click()
    assert dialog.settings() == Settings(equal_times="any-order")


def test_applying_aligns_again_and_only_general_settings_reach_the_next_audit(user, new_user, files):
    user.open(*files(ORDERS, POLICY))
    user.click(user.pages.header.settings)
    dialog = user.dialog(SettingsDialog)
    dialog.open_since.applies.click()
    dialog.open_since.day.setDate(date(2024, 1, 11))
    dialog.time_limit.setValue(5)
    dialog.tabs.setCurrentIndex(1)
    user.click(dialog.costs.viewport(), dialog.costs.visualItemRect(dialog.costs.item(0, 2)).center())
    user.qtbot.keyClicks(dialog.costs.focusWidget(), "7")
    user.click(dialog.confirm)
    user.wait()
    assert sorted(alignment.cost for alignment in user.workspace.alignments.values()) == [0, 0, 1, 7, 7]

    later = new_user()
    later.open(*files(ORDERS, POLICY, "other"))
    assert later.workspace.settings == Settings(equal_times="any-order", time_limit=5)


def test_with_nothing_open_it_offers_what_the_next_audit_will_use(user, files):
    preferences.remember_settings(Settings(time_limit=5))
    user.choose("Settings")
    dialog = user.dialog(SettingsDialog)
    assert not dialog.open_since.isVisible() and not dialog.tabs.isTabVisible(1)
    user.click(dialog.missing_objects, QPoint(8, 8))
    dialog.accept()
    user.open(*files(ORDERS, POLICY))
    assert user.workspace.settings == Settings(equal_times="any-order", time_limit=5, missing_objects="never")


def test_activities_can_be_left_out_and_renamed_from_the_keyboard(user):
    dialog = SettingsDialog(Settings(), ORDERS, POLICY, user.window)
    dialog.open()
    dialog.tabs.setCurrentIndex(2)
    dialog.left_out.setCurrentItem(dialog.left_out.topLevelItem(0))
    user.qtbot.keyClick(dialog.left_out, Qt.Key.Key_Space)
    dialog.tabs.setCurrentIndex(3)
    dialog.names.setCurrentCell(1, 1)
    user.qtbot.keyClick(dialog.names, Qt.Key.Key_F2)
    user.qtbot.keyClick(dialog.names.focusWidget(), Qt.Key.Key_Down)
    assert dialog.settings() == Settings(ignore=(Ignore("approve"),), rename={"pay": "approve"})


def test_the_papers_method_takes_the_files_order_only_while_it_is_chosen(user):
    dialog = SettingsDialog(preferences.DEFAULT_SETTINGS, ORDERS, POLICY, user.window)
    dialog.engine.setCurrentIndex(1)
    assert dialog.settings() == Settings(engine="paper") and not dialog.any_order.isEnabled()
    dialog.engine.setCurrentIndex(0)
    assert dialog.settings() == Settings(equal_times="any-order")


def test_settings_stored_without_equal_times_hold_for_their_recent_log_but_not_for_a_new_audit(user):
    QSettings().setValue("v1/settings", '{"time_limit": 5}')
    QSettings().setValue("v1/recent", '[{"file": "log.json", "settings": {"time_limit": 5}}]')
    assert preferences.usual_settings() == Settings(time_limit=5, equal_times="any-order")
    assert preferences.recent_files()[0].settings == Settings(time_limit=5, equal_times="file-order")
