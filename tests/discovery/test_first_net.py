import random
from itertools import permutations

from ocalign_core.discovery.coverage import coverage_of
from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.paths import PathChecker
from ocalign_core.discovery.proposal import readable
from ocalign_core.run import align_log
from tests.discovery.test_choosing import JOINED, orders
from tests.support import make_net

SEQUENCE = make_net("a: o0>o1", "b: o1>o2", "c: o2>o3", "d: o3>oZ")
FLOWER = make_net(": o0>o1", *(f"{step}: o1>o1" for step in "abcd"), ": o1>oZ")
PARALLEL = make_net(": o0>o1,o2,o3,o4", "a: o1>o5", "b: o2>o6", "c: o3>o7", "d: o4>o8", ": o5,o6,o7,o8>oZ")


def proposal(log, **chosen):
    return readable(log, DiscoveryOptions(**chosen))


def test_a_small_orderly_log_is_used_whole():
    assert proposal(orders(*["abcd"] * 300, "abd", "ax")) == DiscoveryOptions(object_types=("order",))


def test_types_that_join_the_log_are_left_out_unless_chosen():
    assert proposal(JOINED).object_types == ("order",)
    assert proposal(JOINED, object_types=("item",)).object_types == ("item",)


def test_of_many_activities_the_common_ones_are_kept():
    assert proposal(orders(*(f"ab{rare}" for rare in "efghijklmnopqrst"))).activities == ("a", "b")


def test_of_a_disorderly_log_the_usual_variants_are_kept():
    every_order = ["".join(way) for way in permutations("abcd")]
    assert proposal(orders(*["abcd"] * 200, *["abdc"] * 50, *every_order)).variants == 2
    assert proposal(orders(*every_order)).variants is None  # none is usual


def test_a_common_repetition_is_kept_though_each_number_of_it_is_rare():
    every_order = ["".join(way) for way in permutations("abcd")]
    repeating = [f"a{'b' * times}cd" for times in range(2, 30)] * 2
    assert proposal(orders(*["abcd"] * 300, *repeating, *every_order)).variants == 2


def test_coverage_counts_events_and_the_objects_that_fit():
    log = orders("abcd", "abxcd", "abcd", "acbd")
    assert coverage_of(log, SEQUENCE, {"x"}).message.startswith(
        "The net covers 4 of 5 activities and 94% of the events, and the paths of 3 of 4 objects (75%)."
    )
    assert coverage_of(log, SEQUENCE).fitting == 2


def test_a_net_without_order_is_said_to_allow_nearly_everything():
    log = orders("abcd")
    assert [coverage_of(log, net).free_pairs for net in (SEQUENCE, FLOWER, PARALLEL)] == [0, 6, 6]
    assert "nearly everything" in coverage_of(log, FLOWER).warning
    assert not coverage_of(log, SEQUENCE).warning


def test_a_path_fits_exactly_if_it_aligns_at_no_cost():
    loops = (": o0>o1,o2", "a: o1>o3", ": o3>o1", "b: o2>o4", ": o2>o4", "c: o3,o4>o5", ": o3,o4>o5", ": o5>o0")
    net, chance = make_net(*loops, "d: o5>oZ", "a: o5>oZ"), random.Random(1)
    ways = ["".join(chance.choices("aabcd", k=chance.randint(1, 5))) for _ in range(200)]
    fitting = [alignment.cost == 0 for alignment in align_log(orders(*ways), net, jobs=1)]
    assert list(map(PathChecker(net, "order").fits, ways)) == fitting
    assert 20 < sum(fitting) < 180
