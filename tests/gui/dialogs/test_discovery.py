import multiprocessing

import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.discovery.origin import only_describes
from ocalign_gui.dialogs.discovery.dialog import DiscoveryDialog
from tests.support import make_log

LEFT = Qt.MouseButton.LeftButton
# Twenty orders that one item joins. The last two are called about.
LOG = make_log(*(e for n in range(20) for e in (f"place: o{n} i1", f"pay: o{n}")), "call: o18", "call: o19")


@pytest.fixture
def dialog(workspace):
    workspace.set_log(LOG)
    made = DiscoveryDialog(workspace)
    made.open()
    yield made
    if shiboken6.isValid(made):
        made.close()


def counted(qtbot, dialog, headline):
    qtbot.waitUntil(lambda: dialog.headline.text().startswith(headline) and not dialog.progress.isVisible())


def tick(qtbot, checklist, row):
    view = checklist.view
    qtbot.mouseClick(view.viewport(), LEFT, pos=view.visualRect(view.model().index(row, 0)).center())


def test_a_joining_type_starts_unticked_and_ticking_it_warns(qtbot, dialog):
    counted(qtbot, dialog, "20 executions")
    assert (dialog.choices.types.ticked, dialog.warning.isVisible()) == (("order",), False)
    assert "“item”" in dialog.choices.left_out.text()
    tick(qtbot, dialog.choices.types, 1)
    counted(qtbot, dialog, "1 execution")
    assert dialog.warning.isVisible()
    assert "“item” joins the whole log" in dialog.warning.text()
    qtbot.mouseClick(dialog.leave_out, LEFT)
    counted(qtbot, dialog, "20 executions")
    assert not dialog.warning.isVisible()


def test_the_preview_follows_the_variants_and_an_empty_choice(qtbot, dialog):
    counted(qtbot, dialog, "20 executions")
    qtbot.keyClick(dialog.choices.coverage, Qt.Key.Key_Up)
    qtbot.waitUntil(lambda: "Using 1 of 2 variants, with 18 executions (90%)" in dialog.outlook.text())
    qtbot.mouseClick(dialog.choices.activities.none, LEFT)
    counted(qtbot, dialog, "Nothing to discover")
    assert not dialog.confirm.isEnabled()


def test_return_discovers_a_net_that_the_log_conforms_to(qtbot, workspace, dialog):
    counted(qtbot, dialog, "20 executions")
    tick(qtbot, dialog.choices.activities, 0)
    qtbot.keyClick(dialog.choices.activities.view, Qt.Key.Key_Down)
    assert dialog.choices.activities.unticked == {"pay"}
    with qtbot.waitSignal(workspace.results_settled, timeout=60_000):
        qtbot.keyClick(dialog.choices.activities.view, Qt.Key.Key_Return)
    assert (workspace.net.object_types, workspace.net.activities) == (("order",), ("call", "place"))
    assert workspace.settings.ignore == (Ignore("pay"),)
    assert [alignment.cost for alignment in workspace.alignments.values()] == [0] * 20


def test_what_an_earlier_discovery_left_out_is_named_and_then_aligned_again(qtbot, workspace):
    workspace.set_settings(Settings(ignore=(Ignore("pay"),)))
    workspace.set_log(LOG)
    dialog = DiscoveryDialog(workspace)
    assert any("earlier choice to ignore or rename “pay”" in each.text() for each in dialog.findChildren(QLabel))
    dialog.open()
    with qtbot.waitSignal(workspace.results_settled, timeout=60_000):
        qtbot.mouseClick(dialog.confirm, LEFT)
    assert (workspace.settings.ignore, workspace.population.events_ignored) == ((), 0)
    assert only_describes(workspace.net, LOG)


def test_space_ticks_the_current_row(qtbot, dialog):
    counted(qtbot, dialog, "20 executions")
    view = dialog.choices.activities.view
    view.setFocus()
    qtbot.keyClick(view, Qt.Key.Key_End)
    qtbot.keyClick(view, Qt.Key.Key_Space)
    assert dialog.choices.activities.unticked == {"call"}


def test_cancel_ends_the_worker_and_keeps_the_choices(qtbot, workspace, dialog):
    others = set(multiprocessing.active_children())
    qtbot.mouseClick(dialog.confirm, LEFT)  # before the log has been looked at
    qtbot.waitUntil(lambda: bool(set(multiprocessing.active_children()) - others), timeout=30_000)
    qtbot.mouseClick(dialog.cancel, LEFT)
    qtbot.waitUntil(lambda: not set(multiprocessing.active_children()) - others, timeout=30_000)
    counted(qtbot, dialog, "20 executions")
    assert (dialog.isVisible(), dialog.confirm.isEnabled(), workspace.net) == (True, True, None)
    with qtbot.waitSignal(dialog.rejected):
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
