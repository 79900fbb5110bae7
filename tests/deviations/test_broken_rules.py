from datetime import timedelta
from functools import reduce
from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Ignore, Settings
from ocalign_core.net.checks import net_faults
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from tests.audit.support import aligned
from tests.deviations.support import findings, only, timed
from tests.engines.fast.random_cases import random_case
from tests.net.test_rules import obeys, random_rule
from tests.support import START, make_log, make_net

ANY = make_net("receive: o0>o0", "pay: o0>o0", "note: o0>o0", ": o0>oZ")
LINE = make_net("order: o0>o1", "receive: o1>o2", "pay: o2>oZ")
NEEDS, ONCE = Rule("needs", "order", "pay", "receive"), Rule("count", "order", "pay", max=1)
NEVER_AFTER = replace(NEEDS, kind="never-after")


def log_of(words):
    return make_log(*(f"{word}: o1" for word in words.split()))


def titles(words, net, *rules, settings=None):
    return [finding.title for finding in findings(log_of(words), reduce(add_rule, rules, net), settings)]


@pytest.mark.parametrize(
    ("rule", "words", "sentence"),
    [
        (NEEDS, "pay", "“pay” for o1 was recorded on 1 Jan 2024, and “receive” not at all."),
        (
            NEEDS,
            "pay pay receive pay receive",
            "“pay” for o1 was recorded on 1 Jan 2024 and 2 Jan 2024, before any “receive”. "
            "The first was recorded on 3 Jan 2024.",
        ),
        (
            NEVER_AFTER,
            "pay receive pay pay",
            "“pay” for o1 was recorded on 3 Jan 2024 and 4 Jan 2024, after “receive” on 2 Jan 2024.",
        ),
        (ONCE, "pay note pay", "“pay” for o1 was recorded on 1 Jan 2024, and again on 3 Jan 2024."),
        (
            replace(ONCE, max=2),
            "pay pay pay",
            "“pay” for o1 was recorded on 3 Jan 2024. That makes 3 times, where the policy says at most twice.",
        ),
        (replace(ONCE, max=0), "pay", "“pay” for o1 was recorded on 1 Jan 2024, but the policy forbids it."),
        (replace(ONCE, min=1), "note", "“pay” is missing for o1, where the policy says exactly once."),
        (
            replace(ONCE, min=3, max=None),
            "pay",
            "A further “pay” is missing for o1: it was recorded only on 1 Jan 2024, "
            "where the policy says at least 3 times.",
        ),
    ],
)
def test_a_finding_says_what_its_rule_says(rule, words, sentence):
    assert only(log_of(words), add_rule(ANY, rule)).sentence == sentence


def test_the_steps_that_an_alignment_moves_to_obey_a_rule_are_not_accused():
    net = make_net("create: o0>o1 i0>i1*", "approve: o1>o2 i1>iZ*", "delegate: o1>o2 i1>iZ*", "send: o2>oZ")
    log = make_log("create: o1 i1 i2", "delegate: o1 i1 i2", "send: o1")
    finding = only(log, add_rule(net, Rule("needs", "order", "send", "approve")))
    assert (finding.title, finding.objects, len(finding.moves)) == ("“send” without any “approve”", ("o1",), 3)


def test_objects_that_one_event_lets_down_share_a_finding_and_the_others_stand_by():
    net = add_rule(make_net("receive: o0>o0", "pay: o0>o0*", ": o0>oZ"), NEEDS)
    finding = only(make_log("receive: o2", "pay: o1 o2 o3"), net)
    assert (finding.objects, finding.bystanders) == (("o1", "o3"), ("o2",))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("order pay", ["“pay” without any “receive”"]),
        ("order pay receive", ["“pay” before any “receive”"]),
        ("order receive pay pay", ["“pay” again"]),
        ("receive pay pay", ["“order” is missing", "“pay” again"]),
    ],
)
def test_what_the_drawn_steps_forbid_as_well_is_told_once(words, expected):
    assert titles(words, LINE, NEEDS, ONCE) == expected


def test_only_an_order_rests_on_equal_times():
    log = timed("0 pay: o1", "0 receive: o1", "0 pay: o1")
    found = findings(log, reduce(add_rule, (NEEDS, NEVER_AFTER, ONCE), ANY))
    assert {finding.kind: finding.on_equal_times for finding in found} == {
        "out of order": True,
        "unexpected": True,
        "repeated": False,
    }


@pytest.mark.parametrize(
    "settings", [Settings(started_before=START + timedelta(hours=1)), Settings(ignore=(Ignore("receive"),))]
)
def test_a_step_that_is_ignored_or_may_lie_before_the_extract_is_not_missed(settings):
    assert titles("pay pay", ANY, NEEDS, ONCE, settings=settings) == ["“pay” again"]


def test_on_random_nets_every_breaker_is_accused_and_a_rule_accuses_no_other_document_with_a_history():
    breaches = 0
    for seed in range(60):
        case = random_case(f"findings {seed}", objects=2, events=5, runs=8)
        rule = random_rule(Random(seed), case.net)
        if net_faults(net := add_rule(case.net, rule)):
            continue
        before, after = aligned(case.log, case.net), aligned(case.log, net)
        accused = {o for finding in after.findings.values() for o in finding.objects}
        for name in after.by_standing["deviating"]:
            traces = {o: [e.activity for e in after.events_of[o]] for o in after.executions[name].object_types}
            breakers = {o for o in traces if case.log.object_types[o] == rule.each and not obeys(rule, traces[o])}
            assert breakers <= accused, case
            if before.standing(name) == "conforming":
                assert all(len(traces[o]) == 1 for o in accused.intersection(traces) - breakers), case
                breaches += 1
    assert breaches > 10


@pytest.mark.parametrize(
    ("rule", "dated", "sentence"),
    [
        (NEEDS, "pay", "on the same day as the first “receive”. Nothing shows that “receive” came first."),
        (NEVER_AFTER, "receive", "on the same day as “receive”. Nothing shows that “pay” came first."),
    ],
)
def test_a_bare_date_is_listed_first_in_its_day_whatever_the_file_says(rule, dated, sentence):
    log = timed(*(f"{0 if step == dated else 0.5} {step}: o1" for step in ("pay", "receive")))
    log = replace(log, events=tuple(replace(event, whole_day=event.activity == dated) for event in log.events))
    finding = only(log, add_rule(ANY, rule))
    assert finding.sentence.endswith(sentence) and finding.on_equal_times
