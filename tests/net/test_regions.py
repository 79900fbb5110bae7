import pytest

from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.regions import regions
from tests.support import make_net

FORK, JOIN = ": o0>o1,o2,o3", ": o4,o5,o6>oZ"


def shape(region):
    """Per block, the shapes of its branches."""
    return [sorted(map(shape, block.branches)) for block in region.blocks.values()]


def regions_of(*transitions):
    net = make_net(*transitions)
    return regions(ObjectNet.of(net, "order"), [transition.label for transition in net.transitions])


@pytest.mark.parametrize(
    ("transitions", "branches"),
    [
        ([FORK, "a: o1>o4", "b: o2>o5", "c: o3>o6", JOIN], [[], [], []]),
        ([FORK, "a: o1>o4", "a: o2>o5", "c: o3>o6", JOIN], [[], []]),
        ([FORK, "a: o1>o4", "b: o2>o5", ": o4,o5>o7", "c: o3>o6", ": o6,o7>oZ"], [[], [[[], []]]]),
    ],
    ids=["apart", "one activity in two", "two join first"],
)
def test_branches_are_kept_apart_where_they_share_nothing(transitions, branches):
    assert shape(regions_of(*transitions)) == [branches]


def test_a_branch_that_can_leave_a_token_behind_makes_no_block():
    steps = ": o0>o1,o2", "a: o1>o3", "b: o2>o5", ": o3,o5>oZ"
    [fork] = regions_of(*steps).blocks
    assert fork not in regions_of(*steps, "c: o1>o3,o4").blocks


@pytest.mark.parametrize("leak", ["b: o0>o0,o1", "b: >o1"])
def test_an_unbounded_net_has_no_regions(leak):
    assert regions_of("a: o0>oZ", leak) is None
