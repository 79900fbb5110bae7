"""Nets that allow almost anything, and whose few demands are drawn as places that steps only look at."""

from functools import reduce

import pytest
from msgspec.structs import replace

from ocalign_core.deviations.lifecycle import Lifecycle
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from tests.audit.support import orders
from tests.deviations.support import findings, only
from tests.support import make_log, make_net

ANYTHING = make_net("create: o0>o1", "approve: o1>o1", "pay: o1>o1", "goods: o1>o1", ": o1>oZ")
LOAN = make_net("open: o0>o1", "call: o1>o1", "lend: o1>o2", "use: o2>o3", "return: o3>o1", "close: o1>oZ")
APPROVED = Rule("needs", "order", "pay", "approve")
ONCE = Rule("count", "order", "pay", max=1)
NO_LATE_GOODS = Rule("never-after", "order", "goods", "pay")


def drawn(net, *rules):
    return replace(reduce(add_rule, rules, net), rules=())


@pytest.mark.parametrize(
    ("rules", "way", "titles"),
    [
        ([APPROVED], "create pay", ["“approve” is missing"]),
        ([APPROVED], "create pay approve", ["“approve” after “pay”"]),
        ([APPROVED], "create pay pay pay approve", ["“approve” after “pay”"]),
        ([APPROVED, ONCE], "create approve pay pay", ["“pay” again"]),
        ([APPROVED, ONCE], "create pay approve pay", ["“pay” again"]),
        ([NO_LATE_GOODS], "create goods pay goods goods", ["“pay” before a further “goods”"]),
        ([NO_LATE_GOODS], "create goods pay goods goods pay", ["“pay” before a further “goods”"]),
    ],
)
def test_a_finding_names_the_rule_that_was_broken(rules, way, titles):
    assert [finding.title for finding in findings(orders(way), drawn(ANYTHING, *rules))] == titles


def test_a_step_that_stands_in_for_a_required_one_is_no_second_finding():
    either = make_net("create: o0>o1", "approve: o1>o2", "delegate: o1>o2", "pay: o2>oZ")
    (finding,) = findings(orders("create delegate pay"), drawn(either, APPROVED))
    assert (finding.title, len(finding.moves)) == ("“approve” is missing", 2)


@pytest.mark.parametrize(("between", "paired"), [(2, True), (30, False)])
def test_on_a_loop_a_lack_and_a_surplus_are_one_event_only_nearby(monkeypatch, between, paired):
    monkeypatch.setattr("ocalign_core.deviations.courses._Search.cheapest", lambda _: None)
    log = orders(f"open lend return {'call ' * between} use close")
    assert only(log, LOAN).kind == ("out of order" if paired else "missing")


def test_a_lack_and_a_surplus_in_different_rounds_of_a_loop_are_two_failures(monkeypatch):
    monkeypatch.setattr("ocalign_core.deviations.courses._Search.cheapest", lambda _: None)
    log = orders("open lend return lend use return lend use use return close")
    assert sorted(finding.kind for finding in findings(log, LOAN)) == ["missing", "repeated"]


def test_a_step_that_may_be_any_of_several_is_not_made_up_to_excuse_an_event():
    net = make_net("order: o0>o1", "cancel: o0>o2", ": o1>o2", "request: o2>o0", "bill: o1>oZ")
    assert only(orders("request order bill"), net).kind != "missing"


def test_silent_steps_in_another_branch_are_left_for_later():
    net = make_net(": o0>o1,o2", "call: o1>o1", ": o1>o3", ": o2>o4", ": o2>o5", ": o3,o4>o0", ": o3,o5>oZ")
    lifecycle = Lifecycle(net, "order")
    (tokens,) = [after for after, steps in lifecycle.ways(lifecycle.net.initial, "call").items()]
    assert list(lifecycle.ways(tokens, "call")) == [tokens]


def test_a_hub_is_not_blamed_for_the_many_events_that_were_dropped_for_others():
    net = make_net("create: o0>o1 i0>i0", "pay: o1>oZ i0>i1", "pay: o1>oZ i0>i2", ": i1>i0", "end: i2>iZ")
    paid = [f"{step}: o{n} i1" for n in range(300) for step in ("create", "pay", "pay")[: 2 + (n % 10 == 0)]]
    found = findings(make_log(*paid, "end: i1"), net)
    assert [finding.objects for finding in found] == [(f"o{n}",) for n in range(0, 300, 10)]
