from functools import partial
from itertools import count
from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Arc, InputError, Net, Place, Transition
from ocalign_core.net import boundedness
from ocalign_core.net.checks import check_net, net_faults
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.support import deadline
from tests.support import make_net

PAY = make_net("pay: o0>oZ")


def with_arcs(*arcs):
    return replace(PAY, arcs=arcs)


FAULTY = [
    (Net((), (), ()), "the net", "no places"),
    (replace(PAY, transitions=(*PAY.transitions, Transition("o0", "x"))), "id 'o0'", "used 2 times"),
    (with_arcs(Arc("o0", "t9")), "arc from 'o0' to 't9'", "no place or transition 't9'"),
    (with_arcs(Arc("o0", "oZ")), "arc from 'o0' to 'oZ'", "must join a place and a transition"),
    (with_arcs(*PAY.arcs, Arc("o0", "t1")), "arc from 'o0' to 't1'", "repeated"),
    (with_arcs(Arc("o0", "t1", weight=0)), "arc from 'o0' to 't1'", "must be 1 or more"),
    (with_arcs(Arc("o0", "t1", True, 2)), "arc from 'o0' to 't1'", "cannot have a weight"),
    (with_arcs(Arc("o0", "t1", True), Arc("t1", "oZ")), "transition 't1' (pay)", "variable and regular arcs"),
    (with_arcs(Arc("o0", "t1", weight=2), Arc("t1", "oZ")), "transition 't1' (pay)", "different weights"),
    (make_net("a: o1>o2", "b: o2>o1,oZ"), "object type 'order'", "no start"),
    (make_net("a: o0>o1", "b: o1>o0"), "object type 'order'", "no end"),
    (make_net("a: o0>oZ i0>i1", "b: i2>iZ"), "object type 'item'", "cannot reach its final marking"),
    (make_net("a: o0>oZ,o1"), "object type 'order'", "cannot reach its final marking"),
    (make_net(": o0>o0,o1", "b: o0>oZ"), "object type 'order'", "grow without bound in place 'o1'"),
    (make_net("a: o0>o0,o2", "b: o0>oZ i0>iZ"), "object type 'order'", "grow without bound in place 'o2'"),
    (make_net("a: o0>o0,oZ"), "object type 'order'", "grow without bound in place 'oZ'"),
]


@pytest.mark.parametrize(("net", "place", "cause"), FAULTY, ids=[cause for *_, cause in FAULTY])
def test_a_faulty_net_is_refused_with_file_element_and_cause(net, place, cause):
    with pytest.raises(InputError) as refusal:
        check_net(net, "net.json")
    assert (refusal.value.file, refusal.value.place) == ("net.json", place)
    assert cause in refusal.value.cause


@pytest.mark.parametrize(
    "net",
    [
        replace(PAY, places=(Place("o0", "order"), Place("oZ", "order"))),
        make_net("a: o0>oZ i0>iZ*", "b: o0>oZ*2"),
        make_net("split: o0>o1,o2", "a: o1>o3", "b: o2>o3", "c: o3>o4", "join: o3,o4>oZ"),
        make_net("a: o0>oZ", "never: o1>o1,o2"),
    ],
    ids=["no flags", "styles differ between types", "two tokens in a place", "a leak that cannot fire"],
)
def test_an_unusual_but_sound_net_is_accepted(net):
    assert net_faults(net) == []


def plain_verdict(steps):
    """From all reachable markings. With so few places and steps, a bounded net stays far below 30 tokens."""
    seen, stack = {("o0",)}, [("o0",)]
    while stack:
        marking = stack.pop(0)
        if len(marking) > 30 or len(seen) > 300:
            return "without bound"
        for before, after in steps:
            if set(before) <= set(marking):
                tokens = [*marking, *after]
                for place in before:
                    tokens.remove(place)
                if (reached := tuple(sorted(tokens))) not in seen:
                    seen.add(reached)
                    stack.append(reached)
    return None if ("oZ",) in seen else "cannot reach"


@pytest.mark.parametrize("few", [boundedness.FEW_MARKINGS, 0], ids=["by listing markings", "by weights and walks"])
def test_random_nets_get_the_verdict_of_listing_all_markings(few, monkeypatch):
    monkeypatch.setattr(boundedness, "FEW_MARKINGS", few)
    random, places, verdicts = Random(1), ["o0", "o1", "o2", "o3", "oZ"], set()
    for _ in range(300):
        steps = [[random.sample(places, random.choice((1, 1, 2))) for _ in "ab"] for _ in range(random.randint(2, 6))]
        steps += [[["o0"], ["o1"]], [["o3"], ["oZ"]]]
        faults = net_faults(make_net(*(f": {','.join(before)}>{','.join(after)}" for before, after in steps)))
        verdicts.add(verdict := plain_verdict(steps))
        assert [verdict in fault.cause for fault in faults] == [True] * bool(verdict), steps
    assert len(verdicts) == 3


@pytest.mark.parametrize(("iterations", "grows"), [(boundedness.ITERATIONS, False), (0, True)])
def test_the_search_for_weights_ends_by_its_work_and_not_by_the_clock(monkeypatch, iterations, grows):
    monkeypatch.setattr(boundedness, "ITERATIONS", iterations)
    monkeypatch.setattr(deadline, "monotonic", partial(next, count(step=1000)))
    net = ObjectNet.of(make_net("split: o0>o1,o2", "again: o1>o3,o4", "join: o2,o3,o4>oZ"), "order")
    assert boundedness.may_grow_by(net, range(3)) == grows
