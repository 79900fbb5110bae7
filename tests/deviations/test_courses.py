"""Nets that allow almost anything, and whose few demands are drawn as places that steps only look at."""

from functools import reduce

import pytest
from msgspec.structs import replace

from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from tests.audit.support import orders
from tests.deviations.support import findings
from tests.support import make_net

ANYTHING = make_net("create: o0>o1", "approve: o1>o1", "pay: o1>o1", "goods: o1>o1", ": o1>oZ")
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
    net = make_net("open: o0>o1", "lend: o1>o2", "use: o2>o3", "return: o3>o1", "close: o1>oZ")
    way = f"open lend return {'lend use return ' * between} lend use use return close"
    kinds = sorted(finding.kind for finding in findings(orders(way), net))
    assert kinds == (["out of order"] if paired else ["missing", "repeated"])
