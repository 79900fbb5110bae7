from itertools import product
from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Settings, align_log, read_net, split_log, write_net
from ocalign_core.discovery.behaviour import behaviour_of
from ocalign_core.discovery.miner import mine
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.net import editing
from ocalign_core.net.checks import net_faults
from ocalign_core.net.monitors import add_rule, enforced, folded
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError
from tests.engines.fast.random_cases import random_case
from tests.support import make_log, make_net

ANY = make_net("a: o0>o0", "b: o0>o0", ": o0>oZ")
COUNTS = [(least, most) for least in range(4) for most in (*range(least, 4), None) if (least, most) != (0, None)]
NEEDS, ONCE = Rule("needs", "order", "b", "a"), Rule("count", "order", "b", max=1)
STRICT = Settings(missing_objects="never")


def obeys(rule, word):
    """The rules as the manual words them, apart from the code under test."""
    steps = [n for n, activity in enumerate(word) if activity == rule.step]
    earlier = [n for n, activity in enumerate(word) if activity == rule.earlier]
    if rule.kind == "needs":
        return all(any(e < s for e in earlier) for s in steps)
    if rule.kind == "never-after":
        return not any(e < s for e in earlier for s in steps)
    return rule.min <= len(steps) and (rule.max is None or len(steps) <= rule.max)


def fits(log, net, settings=STRICT):
    return [alignment.cost == 0 for alignment in align_log(log, net, settings)]


def log_of(words):
    return make_log(*(f"{activity}: o{n}" for n, word in enumerate(words) for activity in word))


def random_rule(random, net):
    kind = random.choice([kind for kind in net.object_types if editing.steps_of(net, kind)])
    steps = editing.steps_of(net, kind)
    if len(steps) > 1 and random.random() < 0.6:
        return Rule(random.choice(["needs", "never-after"]), kind, *random.sample(steps, 2))
    least, most = random.choice([(0, 1), (1, None), random.choice(COUNTS)])
    return Rule("count", kind, random.choice(steps), min=least, max=most)


def compare(random, log, net):
    """Add rules one by one. Returns, for each execution that fitted before a rule, whether it does afterwards."""
    executions, before, outcomes = split_log(log, net).executions, fits(log, net), []
    for _ in range(3):
        stricter = add_rule(net, rule := random_rule(random, net))
        expected = [
            fitted
            and all(
                obeys(rule, [event.activity for event in execution.events if o in event.objects])
                for o, kind in execution.object_types.items()
                if kind == rule.each
            )
            for fitted, execution in zip(before, executions, strict=True)
        ]
        if faults := net_faults(stricter):
            assert "no way from start to end obeys it" in faults[0].cause
            assert not any(
                e and rule.each in x.object_types.values() for e, x in zip(expected, executions, strict=True)
            )
            continue
        assert fits(log, stricter) == expected, stricter.rules
        outcomes += [now for was, now in zip(before, expected, strict=True) if was]
        net, before = stricter, expected
    return outcomes


@pytest.mark.parametrize(
    "rule",
    [NEEDS, Rule("never-after", "order", "b", "a"), *(Rule("count", "order", "b", min=a, max=b) for a, b in COUNTS)],
    ids=lambda rule: rule.sentence,
)
def test_a_rule_forbids_what_it_says_and_nothing_else(rule):
    words = [word for length in range(1, 6) for word in product("ab", repeat=length)]
    log, net = log_of(words), add_rule(ANY, rule)
    traces = [[event.activity for event in execution.events] for execution in split_log(log, net).executions]
    assert fits(log, net) == [obeys(rule, trace) for trace in traces] == [rule.allows(trace) for trace in traces]


def test_on_random_nets_a_trace_fits_exactly_if_it_fitted_before_and_obeys():
    outcomes = []
    for seed in range(80):
        case = random_case(f"rules {seed}", objects=3, events=6, runs=12)
        outcomes += compare(Random(seed), case.log, case.net)
    assert min(outcomes.count(True), outcomes.count(False)) > 15


def test_on_discovered_nets_a_trace_fits_exactly_if_it_fitted_before_and_obeys():
    outcomes = []
    for random in map(Random, range(8)):
        log = make_log(*(event for n in range(15) for event in random_order(random, n)))
        outcomes += compare(random, log, mine(behaviour_of(log, DiscoveryOptions())))
    assert min(outcomes.count(True), outcomes.count(False)) > 50


def random_order(random, n):
    items = [f"i{n}x{k}" for k in range(random.randint(1, 3))]
    yield f"place: o{n} {' '.join(items)}"
    for activity in random.choices("abcd", k=random.randint(0, 5)):
        some = " ".join(random.sample(items, random.randint(1, len(items))))
        yield f"{activity}: " + {"a": f"o{n}", "b": items[0], "c": some, "d": f"o{n} {some}"}[activity]


@pytest.mark.parametrize("engine", ["fast", "paper"])
@pytest.mark.parametrize("arcs", ["*", "*2"])
def test_a_step_that_takes_several_objects_is_counted_for_each(arcs, engine):
    net = add_rule(make_net(f"b: o0>o0{arcs}", ": o0>oZ"), ONCE)
    log = make_log("b: o1 o2", "b: o3 o4", "b: o4 o5")
    assert fits(log, net, replace(STRICT, engine=engine)) == [True, False]


def test_a_step_that_is_forbidden_for_one_type_still_happens_without_it():
    net = add_rule(make_net("b: o0>o0* i0>iZ", ": o0>oZ"), Rule("count", "order", "b", max=0))
    assert fits(make_log("b: i1", "b: i2 o1"), net) == [True, False]


def test_rules_are_removed_one_by_one_and_leave_no_trace():
    def with_rules(rules):
        return enforced(replace(folded(both), rules=rules))

    both = add_rule(add_rule(ANY, NEEDS), ONCE)
    assert add_rule(both, ONCE) == both
    assert fits(log_of(["b", "abb"]), with_rules(both.rules[1:])) == [True, False]
    assert fits(log_of(["b", "abb"]), with_rules(both.rules[:1])) == [False, True]
    assert with_rules(()) == ANY


def test_start_and_end_places_that_are_only_implied_stay_so():
    assert fits(log_of(["ab", "b"]), add_rule(make_net("a: o1>o2", "b: o2>o3"), ONCE)) == [True, False]


def test_monitors_whose_sentences_were_lost_stay_in_force():
    plain = replace(add_rule(ANY, NEEDS), rules=())
    assert fits(log_of(["ab", "b", "abb"]), add_rule(plain, ONCE)) == [True, False, False]


def test_rules_follow_new_names():
    net = editing.rename_type(editing.relabel(add_rule(ANY, NEEDS), "t1", "approve"), "order", "invoice")
    assert [rule.sentence for rule in net.rules] == ["For each invoice, “b” happens only after “approve”."]
    assert net_faults(net) == []


@pytest.mark.parametrize(
    ("net", "cause"),
    [
        (add_rule(make_net("b: o0>o1", "a: o1>oZ"), NEEDS), "no way from start to end obeys it"),
        (add_rule(add_rule(ANY, ONCE), Rule("count", "order", "b", min=2)), "obeys it and the rules before it"),
        (enforced(editing.remove(add_rule(ANY, NEEDS), ["t1"])), "the net has no step “a” for order"),
        (folded(add_rule(ANY, NEEDS)), "their places and arcs were changed"),
        (editing.connect(add_rule(ANY, ONCE), "t2", "rule1.permit"), "their places and arcs were changed"),
    ],
)
def test_a_rule_that_cannot_hold_or_is_not_in_force_is_a_fault(net, cause):
    assert [cause in fault.cause for fault in net_faults(net)] == [True]


@pytest.mark.parametrize("name", ["net.json", "net.pnml"])
def test_rules_survive_saving(tmp_path, name):
    net = add_rule(add_rule(add_rule(ANY, NEEDS), ONCE), Rule("count", "order", "a", min=2))
    write_net(net, tmp_path / name)
    assert read_net(tmp_path / name) == net


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"needs"', '"wants"', "wants"), ('"id": "rule1"', '"id": ""', "its own"), ('"earlier": "a"', '"max": 1', "two")],
)
def test_a_broken_rule_in_a_file_is_named(tmp_path, old, new, cause):
    write_net(add_rule(ANY, NEEDS), path := tmp_path / "net.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"rule number 1: .*{cause}"):
        read_net(path)
