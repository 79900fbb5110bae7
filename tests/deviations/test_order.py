import pytest

from ocalign_core.alignment.settings import Settings
from tests.audit.support import orders
from tests.deviations.support import PREPAID, SHOP, findings, ids, only, timed
from tests.support import make_log, make_net

THREE_WAY = make_net("create: o0>o1,o2", "goods: o1>o3", "bill: o2>o4", ": o3>o1", ": o4>o2", "clear: o3,o4>oZ")


def test_a_late_approval_is_after_the_payment_and_cites_it():
    finding = only(orders("create pay approve"))
    assert (finding.kind, finding.subject, finding.other) == ("out of order", "approve", "pay")
    assert finding.title == "“approve” after “pay”"
    assert finding.sentence == "“approve” for o1 was recorded on 3 Jan 2024, after “pay” on 2 Jan 2024."
    assert (ids(finding.events), ids(finding.context)) == (["e3"], ["e2"])
    assert not finding.caveats


def test_one_rule_is_one_group_whichever_step_the_alignment_moves():
    log = make_log(
        *("place: o1 i1 i2 i3", "pick: i1", "pick: i2", "pick: i3", "pack: p1 i1", "pay: o1 i1 i2 i3"),
        *("send: p1 i1", "pack: p2 i2 i3", "send: p2 i2 i3"),
        *("place: o2 i4 i5", "pick: i4", "pack: p3 i4", "send: p3 i4", "pay: o2 i4 i5"),
        *("pick: i5", "pack: p4 i5", "send: p4 i5"),
    )
    first, second = findings(log, PREPAID)
    assert first.title == second.title == "“pack” before “pay”"
    assert first.sentence == "“pack” for i1 of o1 was recorded on 5 Jan 2024 with p1, before “pay” on 6 Jan 2024."
    assert [(f.objects, f.bystanders) for f in (first, second)] == [(("i1", "o1"), ("p1",)), (("i4", "o2"), ("p3",))]


def test_a_reminder_before_a_late_payment_is_no_finding():
    log = make_log("place: o1 i1", "pick: i1", "pack: p1 i1", "send: p1 i1", "remind: o1 i1", "pay: o1 i1")
    assert only(log, PREPAID).title == "“pack” before “pay”"


def test_two_unpaid_orders_in_one_package_are_two_findings():
    log = make_log(
        *("place: o1 i1", "place: o2 i2", "pick: i1", "pick: i2"),
        *("pack: p1 i1 i2", "send: p1 i1 i2", "pay: o1 i1", "pay: o2 i2"),
    )
    assert [finding.objects for finding in findings(log, PREPAID)] == [("i1", "o1"), ("i2", "o2")]


def test_one_early_event_is_one_finding_and_spares_those_that_were_ready():
    log = make_log(
        *("place: o1 i1 i2 i3", "pay: o1 i1 i2 i3", "pick: i3"),
        *("pack: p1 i1 i2 i3", "pick: i1", "pick: i2", "send: p1 i1 i2 i3"),
    )
    assert only(log, SHOP).sentence == (
        "“pick” for i1 and i2 was recorded on 5 Jan 2024 and 6 Jan 2024, after “pack” on 4 Jan 2024 with p1."
    )


def test_one_late_event_is_one_finding():
    log = make_log("pick: i1", "pick: i2", "place: o1 i1 i2", "pay: o1 i1 i2", "pack: p1 i1 i2", "send: p1 i1 i2")
    assert only(log, SHOP).objects == ("i1", "i2")


def test_an_event_ahead_of_two_requirements_names_both():
    assert only(orders("create clear bill goods"), THREE_WAY).sentence == (
        "“clear” for o1 was recorded on 2 Jan 2024, before “bill” on 3 Jan 2024 and “goods” on 4 Jan 2024."
    )


def test_a_step_that_had_come_before_is_a_further_one():
    log = orders("create goods bill clear goods bill clear goods bill goods", "create bill clear goods")
    early, again, late = findings(log, THREE_WAY)
    assert early.title == "“clear” before a further “goods”"
    assert early.sentence == (
        "“clear” for o1 was recorded on 4 Jan 2024, before a further “goods” on 5 Jan 2024 "
        "and “bill” on 6 Jan 2024, which the policy puts first. There was also “goods” on 2 Jan 2024."
    )
    assert (again.title, late.title) == ("“clear” again", "“goods” after “clear”")


@pytest.mark.parametrize("more", range(1, 6))
def test_any_number_of_further_events_is_the_same_one_finding(more):
    finding = only(orders("create goods bill clear" + " goods" * more), THREE_WAY)
    assert (finding.title, ids(finding.events)) == ("“clear” before a further “goods”", ["e4"])


def test_on_a_loop_neither_order_is_called_wrong_in_itself():
    net = make_net("open: o0>o1", "lend: o1>o2", "return: o2>o1", "close: o1>oZ")
    assert only(orders("open lend return return lend close"), net).sentence == (
        "“return” for o1 was recorded on 4 Jan 2024, while “lend” was due first. That was recorded only on 5 Jan 2024."
    )


def test_two_events_in_the_wrong_order_are_one_finding_for_an_item_and_its_hub():
    net = make_net("open: o0>o1", "load: o1>o2 i0>i1", "unload: o2>o1 i1>iZ", "close: o1>oZ")
    log = make_log("open: o1", "load: o1 i1", "unload: o1 i1", "unload: o1 i2", "load: o1 i2", "close: o1")
    assert only(log, net).sentence == "“unload” for i2 was recorded on 4 Jan 2024 with o1, before “load” on 5 Jan 2024."


def test_an_optional_step_can_be_early_too():
    log = make_log("remind: o1", "place: o1", "pay: o1")
    assert only(log, SHOP).title == "“remind” before “place”"


@pytest.mark.parametrize(
    ("whole_day", "words"), [(False, "at the same time as"), (True, "on the same day as")], ids=["instant", "day"]
)
def test_an_order_that_only_the_file_gives_is_not_stated_as_a_fact(whole_day, words):
    finding = only(timed("0 create: o1", "1 pay: o1", "1 approve: o1", whole_day=whole_day))
    assert finding.on_equal_times
    assert finding.sentence == (
        f"“approve” for o1 was recorded on 2 Jan 2024, {words} “pay” on 2 Jan 2024. "
        "Nothing shows that “approve” came first."
    )


def test_in_any_order_only_what_the_times_show_is_a_finding():
    log = timed(
        *("0 place: o1 i1 i2", "1 pack: p1 i1", "1 pick: i1", "1 pick: i2", "1 send: p1 i1"),
        *("2 pack: p2 i2", "2 send: p2 i2", "2 pay: o1 i1 i2"),
        whole_day=True,
    )
    finding = only(log, PREPAID, Settings(equal_times="any-order"))
    assert (finding.objects, finding.caveats) == (("i1", "o1"), [])


def test_equal_times_of_other_events_cast_no_doubt():
    assert not only(timed("0 create: o1", "0 pay: o1", "1 approve: o1")).on_equal_times


def test_steps_of_one_day_show_their_clocks():
    finding = only(timed("0 create: o1", "0.25 pay: o1", "0.5 approve: o1"))
    assert finding.sentence.endswith("1 Jan 2024 at 12:00, after “pay” on 1 Jan 2024 at 06:00.")


def test_an_event_that_was_in_order_is_not_given_up_for_later_ones():
    net = make_net("create: o0>o1", "goods: o1>o2", ": o2>o1", "pay: o2>oZ")
    settings = Settings(log_costs={"pay": 9}, model_costs={"pay": 9})
    assert only(orders("create goods pay goods goods goods"), net, settings).title == "“pay” before a further “goods”"


def test_a_step_that_had_been_allowed_before_is_not_said_to_break_a_fixed_order():
    net = make_net("open: o0>o1", "call: o1>o1", "lend: o1>o2", "return: o2>o1", "close: o1>oZ")
    settings = Settings(log_costs={"call": 9}, model_costs={"call": 9})
    assert only(orders("open lend call return close"), net, settings).title == "“call” while “return” was due"


def test_an_order_that_was_paid_late_is_named_even_if_its_item_was_picked_late_too():
    finding = only(make_log("place: o1 i1", "pack: p1 i1", "pick: i1", "pay: o1 i1", "send: p1 i1"), PREPAID)
    assert finding.objects == ("i1", "o1")


def test_one_items_late_pick_and_anothers_late_payment_are_not_blamed_on_both():
    placed = "place: o1 i1", "place: o2 i2", "pay: o1 i1", "pick: i2"
    log = make_log(*placed, "pack: p1 i1 i2", "pick: i1", "pay: o2 i2", "send: p1 i1 i2")
    assert {finding.title: finding.objects for finding in findings(log, PREPAID)} == {
        "“pick” after “pack”": ("i1",),
        "“pack” before “pay”": ("i2", "o2"),
    }


def test_like_events_that_passed_the_same_steps_are_one_finding():
    net = make_net("open: o0>o1", "call: o1>o1", "lend: o1>o2", "use: o2>o3", "return: o3>o1", "close: o1>oZ")
    settings = Settings(log_costs={"lend": 9, "use": 9}, model_costs={"lend": 9, "use": 9})
    finding = only(orders("open lend call call use return close"), net, settings)
    assert (finding.title, ids(finding.events)) == ("“call” while “return” was due", ["e3", "e4"])
