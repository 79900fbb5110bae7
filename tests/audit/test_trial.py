from random import Random

import pytest

from ocalign_core import Ignore, Settings
from ocalign_core.audit import trial
from ocalign_core.audit.running import audit_log
from ocalign_core.audit.trial import Trial, settings_for
from ocalign_core.controls.checking import check_controls
from ocalign_core.controls.control import Controls, Count
from ocalign_core.net.checks import net_faults
from ocalign_core.net.monitors import add_rule
from ocalign_core.run.batch import Batch
from tests.deviations.support import timed
from tests.engines.fast.random_cases import random_case
from tests.net.test_rules import ANY, NEEDS, ONCE, log_of, random_rule
from tests.support import START, make_net

NET = make_net("a: o0>o0", "b: o0>o0", "c: o0>oZ")
LOG = log_of(["abc", "bac", "abbc", "bb", "ab"])


@pytest.fixture(autouse=True)
def aligned(monkeypatch):
    """The executions that trials align, in this process."""
    seen = []

    def batch(executions, net, settings, isolated):
        seen.extend(execution.id for execution in executions)
        return Batch(executions, net, settings, jobs=1)

    monkeypatch.setattr(trial, "Batch", batch)
    return seen


def test_a_trial_counts_and_aligns_only_what_a_new_rule_touches(aligned):
    effect = Trial(LOG, add_rule(add_rule(NET, NEEDS), ONCE), Settings(), audit_log(LOG, NET)).run()
    assert (effect.headline, sorted(aligned)) == ("2 orders would newly deviate.", ["o1", "o2", "o3"])
    assert effect.details == (
        "The rules are broken by 3 orders. In all, 4 of 5 would deviate from the net. "
        "Of these, 1 would break no rule, and only depart from the drawn steps."
    )
    assert sorted("o1" in sentence for sentence in effect.examples) == [False, True]


def test_a_rule_whose_breakers_deviate_already_still_has_its_examples():
    log, net = log_of(["abbc", "ab"]), make_net("a: o0>o1", "b: o1>o2", "c: o2>oZ")
    effect = Trial(log, add_rule(net, ONCE), Settings(), audit_log(log, net)).run()
    assert effect.details.startswith("The rules are broken by 1 order, deviating already.")
    assert ["again" in sentence for sentence in effect.examples] == [True]


def test_a_step_that_is_new_in_the_net_is_no_longer_ignored():
    settings = Settings(ignore=(Ignore("a"), Ignore("c"), Ignore("c", "order")))
    assert settings_for(NET, settings, ANY).ignore == (Ignore("a"), Ignore("c", "order"))


def test_a_looser_net_says_what_would_no_longer_deviate():
    effect = Trial(LOG, NET, Settings(), audit_log(LOG, add_rule(NET, ONCE))).run()
    assert (effect.headline, effect.mended, effect.lawful) == ("No order would newly deviate.", 1, 0)


def test_without_earlier_results_nothing_is_called_new():
    assert Trial(LOG, NET, Settings(), None).run().headline == "2 orders would deviate."


@pytest.mark.parametrize(("equal_times", "broken"), [("file-order", 3), ("any-order", 1)])
def test_equal_times_count_as_they_will_afterwards(equal_times, broken):
    log = timed("0 b: o1", "0 a: o1", "1 c: o1", "0 b: o2", "0 a: o2", "0 b: o3", "1 a: o3", "2 c: o3")
    settings, net = Settings(equal_times=equal_times), add_rule(NET, NEEDS)
    effect, after = Trial(log, net, settings, audit_log(log, NET, settings)).run(), audit_log(log, net, settings)
    assert effect.breakers == {"order": broken}
    assert effect.standings["deviating"] == len(after.by_standing["deviating"])
    assert [finding.kind for finding in after.findings.values()].count("out of order") == broken


def test_a_cancelled_trial_has_no_effect():
    cancelled = Trial(LOG, NET, Settings(), None)
    cancelled.cancel()
    assert cancelled.run() is None


@pytest.mark.parametrize("options", [(), ("open", "started"), ("ignore", "costs", "missing")])
def test_a_trial_agrees_with_the_results_afterwards(options):
    newly = 0
    for seed in range(50):
        case = random_case(f"trial {seed}", options, objects=2, events=5, runs=8)
        if not net_faults(net := add_rule(case.net, random_rule(Random(seed), case.net))):
            before = audit_log(case.log, case.net, case.settings)
            after = audit_log(case.log, net, settings_for(net, case.settings))
            effect = Trial(case.log, net, case.settings, before).run()
            deviated = before.by_standing["deviating"] if effect.compared else ()
            assert effect.standings == {standing: len(own) for standing, own in after.by_standing.items() if own}
            assert effect.newly == len(set(after.by_standing["deviating"]) - set(deviated))
            newly += effect.newly
    assert newly > 3


def test_a_trial_foretells_the_overviews_count_where_controls_are_violated_too():
    net, controls = add_rule(NET, NEEDS), Controls((Count(id="C1", each="order", step="b", max=1),))
    effect = Trial(LOG, net, Settings(), None, lambda: check_controls(LOG, controls)).run()
    assert len(audit_log(LOG, net, controls=controls).by_standing["deviating"]) == 4
    assert "In all, 3 of 5 would deviate from the net." in effect.details
    assert "Overview would count 4." in effect.details


def test_an_open_document_may_still_have_a_step_before_it_at_which_its_type_is_ignored():
    net = add_rule(make_net("a: o0>o1", "b: o1>o2", "c: o2>oZ i0>iZ*"), ONCE)
    settings = Settings(open_since=START, ignore=(Ignore("c", "order"),))
    assert Trial(log_of(["abb"]), net, settings, None).run().breakers == {"order": 1}
