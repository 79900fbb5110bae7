"""Sixteen parallel branches have at least 2**16 markings, so these tests end only if the net is not unfolded."""

from random import Random

import pytest

from ocalign_core import InputError, Settings, align_log
from tests.support import make_log, make_net

WIDTH = 16
SHAPES = {
    "self-loop": ["a{n}: o{n}a>o{n}a{partner}", ": o{n}a>o{n}z"],
    "skip or repeat": [
        ": o{n}a>o{n}z",
        ": o{n}a>o{n}b",
        "a{n}: o{n}b>o{n}c{partner}",
        ": o{n}c>o{n}b",
        ": o{n}c>o{n}z",
    ],
    "redo from the end": ["a{n}: o{n}a>o{n}z{partner}", ": o{n}a>o{n}z", ": o{n}z>o{n}a"],
    "two steps": ["a{n}: o{n}a>o{n}b{partner}", "b{n}: o{n}b>o{n}a", ": o{n}a>o{n}z"],
}
PARTNERS = {"alone": "", "with items": " i1>i1*", "with one item": " i1>i1"}


def wide_net(steps, partner="", *more):
    starts, ends = (",".join(f"o{n}{end}" for n in range(WIDTH)) for end in "az")
    branches = [step.format(n=n, partner=partner) for n in range(WIDTH) for step in steps]
    return make_net(f"open: o0>{starts} i0>i1*", *branches, f"close: {ends}>oZ i1>iZ*", *more)


def fitting_events(shape, partner, random):
    pending = [n for n in range(WIDTH) for _ in range(random.randrange(3))]
    events, inside = [], set()
    while pending or inside:
        n = random.choice([*pending, *sorted(inside)])
        if n in inside:
            inside.remove(n)
            events.append(f"b{n}: o1")
        else:
            pending.remove(n)
            events.append(f"a{n}: o1 {random.choice(['i1', 'i2']) if partner else ''}")
            inside.update([n] if shape == "two steps" else [])
    return ["open: o1 i1 i2", *events, "close: o1 i1 i2"]


def cost(events, net):
    [alignment] = align_log(make_log(*events), net, Settings(time_limit=10))
    assert alignment.status == "optimal"
    return alignment.cost


@pytest.mark.parametrize("partner", PARTNERS.values(), ids=PARTNERS)
@pytest.mark.parametrize("shape", SHAPES)
def test_sixteen_parallel_optional_loops_are_aligned(shape, partner):
    net, events = wide_net(SHAPES[shape], partner), fitting_events(shape, partner, Random(1))
    late = "a3: o1 i1" if partner else "a3: o1"
    assert cost(events, net) == 0
    assert cost(events[:-1], net) == 3
    assert cost([*events[1:], "stray: o1 i1 i2"], net) == 3 + 3
    assert cost([*events[:5], "stray: o1", *events[5:], late], net) == 1 + len(late.split()[1:])


@pytest.mark.parametrize("missing", [5, WIDTH])
@pytest.mark.parametrize("partner", ["", " i1>i1*"], ids=["alone", "with items"])
def test_each_missing_one_of_sixteen_parallel_steps_is_found(partner, missing):
    events = ["open: o1 i1", *(f"a{n}: o1" for n in range(missing, WIDTH)), "close: o1 i1"]
    assert cost(events, wide_net(["a{n}: o{n}a>o{n}z{partner}"], partner)) == missing


def test_half_done_branches_are_each_completed():
    net, events = (
        wide_net(SHAPES["two steps"]),
        ["open: o1", "a1: o1", "a2: o1", "b2: o1", "b7: o1", "a9: o1", "close: o1"],
    )
    assert cost(events, net) == 3


@pytest.mark.parametrize(
    "net",
    [
        make_net("place: o0>oZ i0>i1", "copy: i1>i1,i2", "drop: i2>", "pick: i1>iZ"),
        make_net("place: o0>oZ i0>iZ", "appear: >i0"),
        wide_net(SHAPES["skip or repeat"], "", "copy: i1>i1,iZ"),
    ],
    ids=["in a loop", "from nowhere", "beside a wide type"],
)
def test_a_type_whose_tokens_grow_is_refused_by_name(net):
    with pytest.raises(InputError, match="object type 'item': its tokens grow without bound in place 'i"):
        align_log(make_log("place: o1 i1"), net)


def test_a_leak_behind_sixteen_parallel_loops_is_found():
    with pytest.raises(InputError, match="object type 'order': its tokens grow without bound in place 'oLeak'"):
        align_log(make_log("open: o1"), wide_net(SHAPES["skip or repeat"], "", "leak: oZ>oZ,oLeak"))
