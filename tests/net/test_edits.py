import random

import pytest

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import solve
from ocalign_core.net import composing, editing
from ocalign_core.net.checks import net_faults
from ocalign_core.net.liveness import dead_nodes
from ocalign_core.net.petri_net import Arc
from ocalign_core.support.errors import InputError
from tests.engines.fast.random_cases import random_case
from tests.net.test_rules import fits
from tests.support import make_log, make_net

LINE = make_net("a: o0>o1", "b: o1>o2", "c: o2>oZ")
# As the inductive miner draws "b may be skipped, or repeated".
MINED = make_net("a: o0>o1", "b: o2>o3", "c: o4>oZ", ": o1>o2", ": o3>o2", ": o3>o4", ": o1>o4")


def allows(net, *events):
    """Whether the net fits these events, or one order's activities if given as a single word."""
    assert net_faults(net) == []
    log = make_log(*(events if ":" in events[0] else [f"{activity}: o1" for activity in events[0]]))
    return all(solve(each, net, Settings(missing_objects="never")).cost == 0 for each in split_log(log, net).executions)


def allowed(net, words):
    return " ".join(word for word in words.split() if allows(net, word))


def test_steps_added_to_nothing_make_a_sequence_per_type():
    net, _ = composing.add_step(editing.EMPTY, "place", {"order": 1, "item": None})
    net, _ = composing.add_step(net, "pick", {"item": 1})
    assert allows(net, "place: o1 i1 i2", "pick: i1", "pick: i2")
    assert not allows(net, "pick: i1", "place: o1 i1")


@pytest.mark.parametrize(
    ("anchor", "where", "expected"),
    [
        ("t2", "after", "abxc"),
        ("t2", "before", "axbc"),
        ("t2", "instead", "abc axc"),
        ("t2", "alongside", "abxc axbc"),
        ("o1", "after", "axbc"),
        ("oZ", "after", "abcx"),
        (None, "after", "abcx"),
    ],
)
def test_a_step_goes_where_it_is_asked_to(anchor, where, expected):
    net, _ = composing.add_step(LINE, "x", {"order": 1}, anchor, where)
    assert allowed(net, "abc axc abxc axbc abcx") == expected


def test_repeating_one_side_of_a_choice_does_not_reopen_the_choice():
    net = composing.allow_repeating(make_net("a: o0>oZ", "b: o0>oZ"), "t1")
    assert allowed(net, "a aa b ab ba bb") == "a aa b"


def test_taking_a_step_out_of_a_mined_loop():
    net = composing.take_out(MINED, "t2")
    assert allowed(net, "ac abc abbc") == "ac"
    assert not dead_nodes(net)


@pytest.mark.parametrize("loosen", [composing.make_optional, composing.allow_repeating])
def test_loosening_twice_adds_nothing_more(loosen):
    once = loosen(LINE, "t2")
    assert LINE != once == loosen(once, "t2")


@pytest.mark.parametrize("loosen", [composing.make_optional, composing.allow_repeating])
def test_loosening_only_adds_runs(loosen):
    kept = gained = 0
    for seed in range(40):
        case = random_case(f"loosen {seed}", objects=2, events=6, runs=8)
        looser = loosen(case.net, random.Random(seed).choice(case.net.transitions).id)
        if net_faults(case.net) == net_faults(looser):
            pairs = list(zip(fits(case.log, case.net), fits(case.log, looser), strict=True))
            assert (True, False) not in pairs, case
            kept, gained = kept + pairs.count((True, True)), gained + pairs.count((False, True))
    assert kept > 20 and gained > 0


@pytest.mark.parametrize("seed", range(30))
def test_step_edits_never_make_a_fault(seed):
    chance, net = random.Random(seed), editing.EMPTY
    edits = [composing.make_optional, composing.allow_repeating, composing.take_out]
    for n in range(14):
        steps = [transition.id for transition in net.transitions if transition.label]
        if steps and chance.random() < 0.55:
            net = chance.choice(edits)(net, chance.choice(steps))
        else:
            wanted = {kind: chance.choice([1, None]) for kind in chance.sample(["order", "item"], chance.randint(1, 2))}
            where = chance.choice(["after", "before", "instead", "alongside"])
            net, _ = composing.add_step(net, f"s{n}", wanted, chance.choice([None, *steps]), where)
        assert net_faults(net) == []


def test_two_transitions_are_connected_through_a_place_that_keeps_their_kind_of_arc():
    net = editing.connect(make_net("a: i0>i1*", "b: i1>iZ*2"), "t1", "t2")
    assert net.arcs[-2:] == (Arc("t1", "p1", variable=True), Arc("p1", "t2", weight=2))


def test_places_of_different_types_cannot_be_connected():
    with pytest.raises(InputError, match="order cannot turn into item"):
        editing.connect(make_net("a: o0>oZ i0>iZ"), "o0", "iZ")


def test_renaming_a_type_never_merges_two():
    with pytest.raises(InputError, match="already has"):
        editing.rename_type(make_net("a: o0>oZ i0>iZ"), "order", "item")
