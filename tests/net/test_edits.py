import random

import pytest

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import solve
from ocalign_core.net import composing, editing, pruning
from ocalign_core.net.checks import net_faults
from ocalign_core.net.liveness import dead_parts
from ocalign_core.net.petri_net import Arc
from ocalign_core.support.errors import InputError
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


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (pruning.make_mandatory, "abc abbc"),
        (pruning.allow_once, "ac abc"),
        (pruning.forbid, "ac"),
        (pruning.take_out, "ac"),
    ],
)
def test_pruning_a_mined_loop(edit, expected):
    net = edit(MINED, "t2")
    assert allowed(net, "ac abc abbc") == expected
    assert not dead_parts(net).nodes


def test_pruning_leaves_no_needless_silent_step():
    net = pruning.allow_once(pruning.make_mandatory(MINED, "t2"), "t2")
    assert [transition.label for transition in net.transitions] == ["a", "b", "c"]


def test_forbidding_a_step_removes_what_can_only_follow_it():
    net = make_net("a: o0>o1", "b: o1>oZ i0>i1", "c: o0>oZ i0>iZ", "d: i1>iZ")
    assert pruning.forbid(net, "t1").activities == ("c",)


def test_forbidding_the_only_way_closes_the_gap_for_that_type_alone():
    net = pruning.forbid(make_net("a: o0>o1 i0>iZ", "b: o1>oZ", "c: i0>iZ"), "t1")
    assert allows(net, "b: o1", "c: i1")
    assert all(transition.label for transition in net.transitions)


def test_pruning_spares_what_is_still_being_drawn():
    net, loose = editing.add_transition(MINED, "later")
    assert loose in {transition.id for transition in pruning.forbid(net, "t2").transitions}


def test_only_the_closest_bypass_goes_at_a_time():
    net = make_net("a: o0>o1", "b: o1>o2", "c: o2>oZ", ": o1>o2", ": o0>o2")
    once = pruning.make_mandatory(net, "t2")
    assert allowed(once, "c ac abc") == "c abc"
    assert allowed(pruning.make_mandatory(once, "t2"), "c ac abc") == "abc"


def test_a_neighbours_bypass_in_a_loop_is_neither_bypass_nor_repeat():
    net = make_net(": o0>o1", "a: o1>o2", "b: o2>o3", ": o2>o3", ": o3>o1", ": o3>oZ")
    assert (pruning.bypasses(net, "t2"), pruning.repeats(net, "t2")) == ([], ["t5"])


@pytest.mark.parametrize("seed", range(30))
def test_step_edits_never_make_a_fault(seed):
    chance, net = random.Random(seed), editing.EMPTY
    edits = [composing.make_optional, composing.allow_repeating, pruning.forbid, pruning.take_out]
    edits += [pruning.make_mandatory, pruning.allow_once]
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
