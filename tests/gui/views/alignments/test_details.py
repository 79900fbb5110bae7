from datetime import timedelta

from msgspec.structs import replace
from PySide6.QtCore import Qt, QUrl

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Attribute
from tests.support import START, make_log, make_net

NET = make_net("create: o0>o1", "approve: o1>o2", "pay: o2>oZ")


def lines(user):
    return " | ".join(filter(None, user.details.toPlainText().splitlines()))


def test_a_missing_step_is_told_with_its_window_of_time_and_its_cost(user, load):
    load(make_log("create: o1", "pay: o1"), NET, Settings(model_costs={"approve": 4}))
    user.press(Qt.Key.Key_N)
    assert "at this point for o1. | Due after | 2024-01-01 00:00 | Due before | 2024-01-02 00:00" in lines(user)
    assert "Cost | 4" in lines(user)


def test_an_event_that_can_never_fit_says_why(user, load):
    load(make_log("create: o1", "approve: o1", "pay: o1", "refund: o1"), NET)
    user.press(Qt.Key.Key_N)
    assert "is not allowed here. The net has no such step." in lines(user)


def test_attributes_are_those_at_the_time_of_the_event(user, load):
    log = make_log("create: o1", "approve: o1", "pay: o1")
    events = tuple(replace(event, attributes=(Attribute("user", "<U104>"),)) for event in log.events)
    amounts = Attribute("amount", 250, START + timedelta(days=2)), Attribute("amount", 100, START)
    workspace = load(replace(log, events=events, object_attributes={"o1": amounts}), NET)
    workspace.select_moves([1])
    assert "user | <U104>" in lines(user) and "amount | 100" in lines(user)
    workspace.select_moves([2])
    assert "amount | 250" in lines(user)


def test_links_select_neighbours_and_trace_objects(user, load):
    workspace = load(make_log("create: o1", "pay: o1"), NET)

    def follow(text):
        cursor = user.details.document().find(text, user.details.toPlainText().rindex(text))
        cursor.setPosition(cursor.selectionStart() + 1)
        user.push(user.details.viewport(), user.details.cursorRect(cursor).center())

    follow("approve")
    follow("pay")
    assert [move.activity for move in user.selected()] == ["pay"]
    follow("o1")
    assert workspace.selection.traced == "o1"


def test_the_name_of_an_attribute_is_not_broken_in_a_narrow_pane(user, load):
    log = make_log("create: o1", "pay: o1")
    load(replace(log, object_attributes={"o1": (Attribute("department", "IT"),)}), NET)
    user.window.setSizes([1000, 200])
    user.press(Qt.Key.Key_N)
    document = user.details.document()
    block = document.find("department").block()
    document.documentLayout().blockBoundingRect(block)  # lays it out
    assert block.layout().lineCount() == 1


def test_the_legend_forgets_the_types_of_the_last_log(user, load, workspace):
    load(make_log("create: o1", "pay: o1"), NET)
    user.wait()
    assert "order" in user.pane.legend.accessibleDescription()
    workspace.clear()
    assert "order" not in user.pane.legend.accessibleDescription()


def test_an_unexpected_event_sets_no_date_for_a_missing_step(user, load, workspace):
    load(make_log("create: o1", "refund: o1", "pay: o1"), NET)
    workspace.select_moves([n for n, move in enumerate(workspace.alignment.moves) if move.kind == "model"])
    assert "Due after | 2024-01-01 00:00 | Due before | 2024-01-03 00:00" in lines(user)


def test_the_findings_are_listed_and_a_first_payment_is_not_blamed(user, load):
    net = make_net("approve: i0>i1", "pay: p0>pZ i1>iZ*")
    workspace = load(make_log("approve: i1", "approve: i2", "pay: p1 i1 i2", "pay: p2 i1", "pay: p3 i2"), net)
    assert "2 findings" in lines(user) and "“pay” again | F1 · i1 and p2" in lines(user)
    user.details.anchorClicked.emit(QUrl("link:0"))
    assert {move.event for move in user.selected()} >= {"e3", "e4"}
    assert "take it for the original" in lines(user)
    for index in range(len(workspace.alignment.moves)):
        workspace.select_moves([index])
        assert "missing" not in lines(user)
