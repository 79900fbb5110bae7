from datetime import datetime

import pytest
from msgspec.structs import replace

from tests.audit.support import orders
from tests.deviations.support import LOOSE, SHOP, findings, ids, only, timed
from tests.support import make_log, make_net

# A payment p settles any number of invoices i.
PAYING = make_net("approve: i0>i1", "pay: p0>pZ i1>iZ*")
SHIPPED = "pick: i1", "pack: p1 i1", "send: p1"


def test_the_later_payments_are_the_duplicates_even_where_the_first_is_cheaper_to_drop():
    log = make_log("approve: i1", "approve: i2", "pay: p1 i1 i2", "pay: p2 i1", "pay: p3 i2")
    first, second = findings(log, PAYING)
    assert first.title == "“pay” again"
    assert first.sentence == "“pay” for i1 was recorded on 3 Jan 2024 with p1, and again on 4 Jan 2024 with p2."
    assert (first.objects, second.objects) == (("i1", "p2"), ("i2", "p3"))
    assert (ids(first.events), ids(first.context), first.bystanders) == (["e4"], ["e3"], ("p1",))


def test_a_third_payment_tells_how_many_there_were():
    last = findings(orders("create approve pay pay pay"))[-1]
    assert last.sentence.endswith("on 3 Jan 2024, and again on 5 Jan 2024. In all it was recorded 3 times.")


def test_a_payment_run_does_not_accuse_its_other_invoices():
    finding = only(make_log("approve: i1", "approve: i2", "pay: p1 i1", "pay: p2 i1 i2"), PAYING)
    assert (finding.objects, finding.bystanders) == (("i1", "p2"), ("i2", "p1"))


def test_a_run_that_may_recur_is_not_repeated():
    net = make_net("pay: o0>oZ p0>p0", ": p0>pZ")
    finding = only(make_log("pay: o1 p1", "pay: o2 p1", "pay: o1 p1"), net)
    assert finding.sentence == "“pay” for o1 was recorded on 1 Jan 2024, and again on 3 Jan 2024."


def test_a_first_payment_ahead_of_the_approval_is_mentioned():
    assert only(orders("create pay approve pay")).sentence == (
        "“pay” for o1 was recorded on 2 Jan 2024, and again on 4 Jan 2024. "
        "The first came before “approve” on 3 Jan 2024."
    )


def test_each_object_has_its_own_first_time():
    log = make_log("approve: i1", "approve: i2", "pay: p1 i1", "pay: p2 i2", "pay: p3 i1 i2")
    assert only(log, PAYING).sentence == (
        "“pay” for i1 and i2 was recorded on 5 Jan 2024 with p3, "
        "and also for i1 on 3 Jan 2024 with p1 and for i2 on 4 Jan 2024 with p2."
    )


def test_two_at_one_time_are_not_put_in_order():
    finding = only(timed("0 create: o1", "1 approve: o1", "2 pay: o1", "2 pay: o1"))
    assert (finding.sentence, finding.caveats) == ("“pay” for o1 was recorded twice on 3 Jan 2024.", [])


def test_a_document_made_for_a_repetition_lacks_no_steps():
    finding = only(make_log("place: o1 i1", "pay: o1", *SHIPPED, "pack: p2 i1"), LOOSE)
    assert (finding.kind, finding.objects) == ("repeated", ("i1", "p2"))


def test_clocks_in_different_zones_show_their_offsets():
    log = orders("create approve pay pay")
    times = "01T08:00Z", "02T08:00Z", "03T15:00+01:00", "03T10:00-05:00"
    events = (replace(e, time=datetime.fromisoformat(f"2024-01-{t}")) for e, t in zip(log.events, times, strict=True))
    sentence = only(replace(log, events=tuple(events))).sentence
    assert sentence.endswith("3 Jan 2024 at 15:00 +0100, and again on 3 Jan 2024 at 10:00 -0500.")


def test_a_stranger_in_an_event_is_accused_alone():
    log = make_log("place: o1", "place: o2", "pay: o1 o2", "pay: o2")
    finding = only(log, LOOSE)
    assert (finding.kind, finding.objects, finding.bystanders) == ("wrong objects", ("o2",), ("o1",))
    assert finding.sentence == (
        "“pay” for o1 was recorded on 3 Jan 2024 with o2, but the policy expects 1 object of type “order” there."
    )


def test_a_type_that_the_step_does_not_take():
    finding = only(make_log("place: o1 i1", "pay: o1 i1", *SHIPPED), LOOSE)
    assert finding.sentence.endswith("with i1, but the policy expects no object of type “item” there.")


def test_a_step_that_the_policy_lacks():
    finding = only(orders("create approve bribe pay"))
    assert finding.sentence == "“bribe” for o1 was recorded on 3 Jan 2024, but the policy has no such step."


def test_events_after_the_step_that_ends_their_turn_are_one_finding():
    finding = only(make_log("place: o1", "remind: o1", "pay: o1", "remind: o1", "remind: o1"), SHOP)
    assert finding.title == "“remind” is not allowed after “pay”"
    assert finding.sentence == (
        "“remind” for o1 was recorded on 4 Jan 2024 and 5 Jan 2024, after “pay” on 3 Jan 2024, "
        "when the policy no longer allows it."
    )
    assert not finding.on_equal_times


def test_an_event_at_the_time_that_its_turn_ends_is_not_said_to_be_later():
    finding = only(timed("0 place: o1", "1 pay: o1", "1 remind: o1"), SHOP)
    assert finding.on_equal_times
    assert "the times do not show" in finding.sentence


def test_what_follows_from_a_barred_step_is_no_second_finding():
    net = make_net("open: o0>o1", "lend: o1>o2", "return: o2>o1", "close: o1>oZ")
    finding = only(orders("open close lend return"), net)
    assert (finding.title, len(finding.moves)) == ("“lend” is not allowed after “close”", 2)


def test_steps_that_exclude_each_other():
    net = make_net("open: o0>o1", "accept: o1>o2", "reject: o1>oZ", "pay: o2>oZ")
    for way in ("open accept reject pay", "open reject accept pay"):
        assert only(orders(way), net).title == "“reject” as well as “accept”"


def test_a_stranger_is_shown_with_its_own_event():
    assert ids(only(make_log("place: o1", "place: o2", "pay: o1 o2", "pay: o2"), LOOSE).context) == ["e4"]


@pytest.mark.parametrize(("day", "doubt"), [(2, True), (3, False)])
def test_a_repetition_on_a_loop_is_in_doubt_if_it_has_the_time_of_another_step(day, doubt):
    net = make_net("open: o0>o1", "lend: o1>o2", "return: o2>o1", "close: o1>oZ")
    log = timed("0 open: o1", "1 lend: o1", "2 lend: o1", f"{day} return: o1", "4 close: o1")
    assert only(log, net).on_equal_times == doubt


def test_a_step_after_which_the_document_cannot_end():
    net = make_net("open: o0>oZ", "dispute: oZ>o1", "hear: o1>o2", "settle: o2>oZ")
    assert only(orders("open dispute"), net).title == "“dispute” is unexpected"


def test_a_repetition_has_no_clock_if_one_of_the_two_has_only_a_date():
    log = timed("0 create: o1", "1 approve: o1", "2 pay: o1", "2.5 pay: o1")
    mixed = replace(log, events=tuple(replace(event, whole_day=event.id == "e3") for event in log.events))
    assert only(mixed).sentence == "“pay” for o1 was recorded twice on 3 Jan 2024."


@pytest.mark.parametrize(
    ("way", "repeated"),
    [
        ("create approve approve approve pay", ["e4"]),
        ("create approve approve pay approve approve", ["e5", "e6"]),
        ("approve create approve approve pay", ["e4"]),
    ],
)
def test_of_two_approvals_side_by_side_the_second_is_no_repetition(way, repeated):
    net = make_net("create: o0>o1,o2", "approve: o1>o3", "approve: o2>o4", "pay: o3,o4>oZ")
    assert [(f.kind, *ids(f.events)) for f in findings(orders(way), net)] == [("repeated", id) for id in repeated]
