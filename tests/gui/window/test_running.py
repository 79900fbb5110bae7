import multiprocessing

import pytest
from PySide6.QtWidgets import QApplication

from ocalign_core.alignment.settings import Settings
from tests.gui.window.cases import ENDLESS, ORDERS, POLICY


@pytest.fixture
def waiting(user):
    """A user who watches a run that has one result, and will not get the other."""
    user.workspace.set_net(POLICY, settings=Settings(engine="paper", time_limit=3600))
    user.workspace.set_log(ENDLESS)
    user.until(lambda: user.workspace.alignments)
    return user


def test_results_arrive_while_the_run_goes_on(waiting):
    browser = waiting.pages.executions.browser
    waiting.until(lambda: browser.model.rowCount() == 2)
    assert {browser.model.index(row, 6).data() for row in (0, 1)} == {"Conforming", "Waiting"}
    assert waiting.pages.header.state.text() == "1 of 2"
    assert multiprocessing.active_children()


def test_cancel_keeps_what_is_done_and_ends_the_workers(waiting):
    waiting.click(waiting.pages.header.cancel)
    assert not waiting.workspace.running
    assert list(waiting.workspace.alignments) == ["o1"]
    assert waiting.pages.header.state.text() == "Stopped at 1 of 2"
    waiting.until(lambda: not multiprocessing.active_children())


def test_closing_in_mid_run_leaves_no_process(waiting):
    waiting.window.close()
    waiting.answer("Discard")
    assert not waiting.window.isVisible()
    assert not multiprocessing.active_children()


def test_a_stopped_run_can_be_finished(user):
    user.workspace.set_net(POLICY)
    user.workspace.set_log(ORDERS)
    user.press("Ctrl+.")
    assert not user.workspace.complete
    user.click(user.pages.header.resume)
    user.wait()
    assert len(user.workspace.alignments) == 5


def test_results_of_a_replaced_run_never_arrive(waiting):
    waiting.workspace.set_log(ORDERS)
    waiting.workspace.set_settings(Settings(model_costs={"approve": 10}))
    waiting.wait()
    assert sorted(alignment.cost for alignment in waiting.workspace.alignments.values()) == [0, 0, 10, 10, 11]


def test_keys_do_not_reach_the_old_findings_while_a_new_run_is_on(auditor):
    auditor.press("Ctrl+4")
    auditor.wait()
    table = auditor.pages.findings.table
    assert table.current
    auditor.workspace.set_settings(Settings(time_limit=5))
    for keys in ("Return", "Shift+E"):
        auditor.qtbot.keySequence(table, keys)
    assert auditor.pages.current == "findings"
    assert QApplication.activeModalWidget() is None
