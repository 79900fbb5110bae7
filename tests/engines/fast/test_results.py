from datetime import timedelta

import pytest

from ocalign_core import Ignore, Settings, align, align_log, read_log, read_net, split_log
from tests.support import SHARED, START, make_log, make_net, needs_shared

ORDER = make_net("place: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>o2", "close: o2>oZ")
PREPAID = make_net("place: o0>o1 i0>i1*", "pay: o1>oZ i1>i2*", "pack: p0>pZ i2>iZ*")


def aligned(log, net, **options):
    [alignment] = align_log(log, net, Settings(**options))
    return alignment


def deviations(alignment):
    return sorted((move.kind, move.activity, *sorted(move.objects)) for move in alignment.moves if move.deviates)


def test_a_missing_payment_takes_the_items_of_its_own_order():
    log = make_log("place: o1 i1 i4", "place: o2 i2 i5", "place: o3 i3 i6", "pack: p1 i1 i2 i3", "pack: p2 i4 i5 i6")
    assert deviations(aligned(log, PREPAID)) == [
        ("model", "pay", "i1", "i4", "o1"),
        ("model", "pay", "i2", "i5", "o2"),
        ("model", "pay", "i3", "i6", "o3"),
    ]


def test_a_missing_step_takes_the_one_partner_that_the_log_shows():
    net = make_net("place: o0>o1 i0>i1", "pack: p0>pZ i1>i2*", "pay: o1>oZ i2>iZ")
    alignment = aligned(make_log("place: o1 i2", "place: o2 i1", "pack: p1 i1 i2"), net)
    assert deviations(alignment) == [("model", "pay", "i1", "o2"), ("model", "pay", "i2", "o1")]


def test_a_distant_relative_does_not_take_the_place_of_a_near_one():
    net = make_net("book: i0>i1", "load: i1>i2 p0>p1", "drive: i2>iZ p1>p0", ": p0>pZ")
    steps = "book: i3", "book: i1", "load: i1 p2", "drive: i1 p1", "book: i2", "drive: i2 p1", "?: i3 p2"
    moves = aligned(make_log(*steps), net).moves
    assert [sorted(m.objects) for m in moves if m.kind == "model" and m.activity == "load"] == [
        ["i3", "p1"],
        ["i2", "p1"],
    ]


def test_objects_that_miss_a_variable_arc_step_together_share_one_move():
    net = make_net("place: o0>oZ i0>i1*", "pack: i1>iZ*")
    assert deviations(aligned(make_log("place: o1 i1 i2 i3"), net)) == [("model", "pack", "i1", "i2", "i3")]


@needs_shared
def test_missing_payments_in_a_public_log_gather_no_items_of_other_orders():
    folder = SHARED / "cases" / "prepaid"
    log, net = read_log(folder / "log.json.gz"), read_net(folder / "net.json")
    execution = sorted(split_log(log, net).executions, key=lambda execution: len(execution.events))[-10]
    placed = [set(event.objects) for event in execution.events if event.activity == "place order"]
    payments = [m for m in align(execution, net).moves if m.kind == "model" and m.activity == "pay order"]
    assert len(payments) > 10
    assert [move for move in payments if not any(objects >= set(move.objects) for objects in placed)] == []


def test_no_silent_loop_is_taken_without_need():
    net = make_net(": o0>o1", ": o1>o0", ": o1>o1 i0>i0", "pay: o1>oZ i0>iZ")
    assert [move.transition for move in aligned(make_log("pay: o1 i1"), net).moves] == ["t1", "t4"]


def test_a_lone_item_is_told_that_it_needs_an_order():
    alignment = aligned(make_log("pick: i17"), ORDER, missing_objects="never")
    assert (alignment.status, alignment.cost, alignment.lower_bound) == ("no-alignment", None, None)
    assert alignment.reason == (
        "item i17 can only start (with 'place') together with one 'order' object, and this execution has none."
    )


@pytest.mark.parametrize(
    ("transitions", "event", "words"),
    [
        (["pack: i0>iZ*3"], "pack: i1 i2", "together with 2 'other item' objects, and this execution has only 1"),
        (["a: o0>o1 i1>iZ", "b: o1>oZ i0>i1"], "a: o1 i1", "which can never be ready at that point"),
        (["pay: o0>oZ i0>iZ"], "pay: o1 i1 i2", "'pay' takes exactly one 'order' object and one 'item' object"),
    ],
    ids=["too few", "deadlock", "left over"],
)
def test_the_reason_names_what_stands_in_the_way(transitions, event, words):
    assert words in aligned(make_log(event), make_net(*transitions), missing_objects="never").reason


def test_a_deadlock_stays_one_with_any_number_of_added_objects():
    alignment = aligned(make_log("a: o1 i1"), make_net("a: o0>o1 i1>iZ", "b: o1>oZ i0>i1"))
    assert alignment.status == "no-alignment"
    assert alignment.reason.endswith("Adding objects would not help.")


def test_a_lone_item_gets_the_order_that_it_needs():
    alignment = aligned(make_log("pick: i1"), ORDER)
    assert (alignment.status, alignment.cost, alignment.added_objects) == ("optimal", 5, {"missing order 1": "order"})


def test_nothing_is_added_where_the_logged_objects_can_finish_at_any_price():
    alignment = aligned(make_log("x: i1"), make_net("slow: i0>iZ", ": i0>iZ o0>oZ"), model_costs={"slow": 9})
    assert (alignment.cost, alignment.added_objects) == (10, {})


def test_only_objects_active_since_the_date_are_open():
    alignment = aligned(make_log("place: o1 i1", "pay: o1"), ORDER, open_since=START + timedelta(1))
    assert (alignment.pending_steps, deviations(alignment)) == ({"o1": ("t4",)}, [("model", "pick", "i1")])


def test_an_execution_that_can_be_read_as_finished_is_not_open():
    net = make_net("pay: o0>o1", "pay: o0>oZ", "close: o1>oZ")
    assert aligned(make_log("pay: o1"), net, open_since=START).standing == "conforming"
    assert aligned(make_log("place: o1"), ORDER, open_since=START).standing == "still open"


def test_steps_before_the_extract_are_assumed_only_before_the_date():
    log = make_log("close: o1")
    assert aligned(log, ORDER, started_before=START + timedelta(1)).earlier_steps == {"o1": ("t1", "t3")}
    assert aligned(log, ORDER, started_before=START).cost == 2


@pytest.mark.parametrize(
    ("events", "rule"),
    [
        (["place: o1", "close: o1"], Ignore("pay")),
        (["place: o1 i1", "pay: o1 i1", "pick: i1", "close: o1"], Ignore("pay", "item")),
    ],
)
def test_what_is_ignored_is_neither_missing_nor_out_of_place(events, rule):
    assert aligned(make_log(*events), ORDER).cost > 0
    assert aligned(make_log(*events), ORDER, ignore=(rule,)).cost == 0


def test_fitness_compares_the_cost_with_links_and_cheapest_runs():
    assert aligned(make_log("place: o1 i1", "pay: o1"), ORDER).fitness == 1 - 2 / (3 + 3 + 2)
