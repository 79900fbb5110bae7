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
