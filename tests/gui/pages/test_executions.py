from datetime import date

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Event, EventLog
from ocalign_gui.pages.executions.browser import ExecutionBrowser
from ocalign_gui.pages.executions.model import COLUMNS
from ocalign_gui.views.words import facts
from tests.gui.support import restore
from tests.gui.window.cases import ORDERS, POLICY
from tests.support import START, make_log


@pytest.fixture
def browser(qtbot, load):
    made = ExecutionBrowser(load(ORDERS, POLICY))
    qtbot.addWidget(made)
    made.resize(520, 600)
    with qtbot.waitActive(made):
        made.show()
    return made


@pytest.fixture
def column(qtbot, browser):
    def texts(name="name", role=Qt.ItemDataRole.DisplayRole):
        qtbot.waitUntil(lambda: not browser.busy)
        model = browser.model
        return [model.index(row, COLUMNS.index(name)).data(role).strip() for row in range(model.rowCount())]

    texts()
    return texts


def click_row(qtbot, browser, row):
    at = browser.table.visualRect(browser.model.index(row, 0)).center()
    qtbot.mouseClick(browser.table.viewport(), Qt.MouseButton.LeftButton, pos=at)


def test_the_costliest_come_first_and_a_header_click_sorts(qtbot, browser, column):
    assert column() == ["o5", "o3", "o4", "o1", "o2"]
    header = browser.table.horizontalHeader()
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(20, 10))
    assert column() == ["o1", "o2", "o3", "o4", "o5"]


def test_the_current_execution_stays_marked_through_sorting(qtbot, browser, column, workspace):
    click_row(qtbot, browser, 1)
    assert workspace.current == "o3"
    browser.table.sort_by("name", descending=False)
    assert column()[browser.table.currentIndex().row()] == "o3"


def test_enter_traces_each_found_object_in_turn(qtbot, browser, column, workspace):
    qtbot.keyClicks(browser.filters.search, "I7")
    traced = []
    for _ in range(3):
        with qtbot.waitSignal(workspace.revealed):
            qtbot.keyClick(browser.filters.search, Qt.Key.Key_Return)
        traced.append(workspace.selection.traced)
    assert traced == ["i7", "i77", "i7"]
    assert column() == ["o5"]


def test_filters_combine_and_clear(qtbot, browser, column):
    filters = browser.filters
    qtbot.keyClicks(filters.status, "Dev")
    assert column() == ["o5", "o3", "o4"]
    qtbot.mouseClick(filters.more, Qt.MouseButton.LeftButton)
    filters.max_cost.setValue(1)
    filters.since.setDate(date(2024, 1, 9))
    assert column() == ["o4"]
    assert (filters.more.text(), browser.count.text()) == ("Filters (2)", "1 of 5 executions")
    qtbot.keyClicks(filters.object_type, "item")
    assert column() == []
    qtbot.mouseClick(browser.clear, Qt.MouseButton.LeftButton)
    assert len(column()) == 5
    assert filters.more.text() == "Filters"


def test_a_missing_activity_can_be_filtered_for(qtbot, browser, column):
    qtbot.keyClicks(browser.filters.activity, "approve")
    assert column() == ["o1", "o2"]
    browser.filters.deviating_there.click()
    assert column() == ["o5", "o3", "o4"]


def test_variants_open_and_close(qtbot, browser, column, workspace):
    browser.filters.grouped.click()
    assert [name.rpartition(" ")[2] for name in column()] == ["(2)", "(2)", "(1)"]
    assert column("cost") == ["0", "1", "2"]
    click_row(qtbot, browser, 1)
    assert (workspace.current, column()[2:4]) == ("o3", ["o3", "o4"])
    rows = []
    for execution in ("o2", "i7", "o4"):
        workspace.set_current(execution)
        rows.append(browser.table.currentIndex().row())
    assert rows == [0, 4, 3]
    qtbot.keyClick(browser.table, Qt.Key.Key_Up)
    qtbot.keyClick(browser.table, Qt.Key.Key_Up)
    qtbot.keyClick(browser.table, Qt.Key.Key_Left)
    assert len(column()) == 3


def test_a_restriction_shows_exactly_its_executions_until_lifted(qtbot, browser, column, workspace):
    qtbot.keyClicks(browser.filters.search, "o1")
    workspace.restrict(["o3", "o4"], "<b>Approval</b> is missing")
    assert (column(), workspace.current) == (["o3", "o4"], "o3")
    assert browser.caption.text() == "<b>Approval</b> is missing"
    qtbot.mouseClick(browser.lift, Qt.MouseButton.LeftButton)
    assert len(column()) == 5


def test_nothing_unproven_looks_proven(column, workspace):
    results = [
        Alignment("o1", "bounded", 4, 2, 0.507),
        Alignment("o2", "optimal", 1, 1, 0.999),
        Alignment("o3", "unsolved"),
        Alignment("o4", "no-alignment"),
    ]
    restore(workspace, ORDERS, POLICY, Settings(), results)
    assert column("cost") == ["≤ 4", "1", "–", "–", ""]
    assert column("fitness") == ["≥ 50%", "99%", "–", "–", ""]
    assert facts(workspace.executions["o1"], results[0]).startswith("Cost at most 4  ·  Fitness ≥ 50%")
    assert column("status") == ["Undetermined", "Deviating", "Undetermined", "Without alignment", "Not aligned"]


def test_an_id_is_never_read_as_markup(column, workspace):
    restore(workspace, EventLog((Event("e", "pay", START, ("<i>&",)),), {"<i>&": "order"}), POLICY, Settings(), [])
    assert column() == ["<i>&"]
    assert "&lt;i&gt;&amp;" in column(role=Qt.ItemDataRole.ToolTipRole)[0]


def test_a_column_of_figures_is_as_wide_as_they_need(qtbot, browser, column, load):
    table = browser.table
    load(make_log("place: o1492453276"), POLICY, Settings(model_costs={"pay": 1_000_000}))
    column()

    def spare(name):
        return table.columnWidth(COLUMNS.index(name)) - table.sizeHintForColumn(COLUMNS.index(name))

    qtbot.waitUntil(lambda: 0 <= spare("cost") <= 8)
    assert spare("name") > 0


def test_only_rows_in_view_are_read_even_if_the_list_was_filled_while_hidden(qtbot, browser, load, monkeypatch):
    asked, text = set(), browser.model.text
    monkeypatch.setattr(browser.model, "text", lambda item, column: asked.add(item.id) or text(item, column))
    browser.hide()
    with qtbot.waitSignal(browser.listed):
        load(make_log(*(f"place: o{n}" for n in range(200))), POLICY, alignments=[])
    QApplication.processEvents()
    with qtbot.waitSignal(browser.table.measured):
        browser.show()
    assert 0 < len(asked) < 50
