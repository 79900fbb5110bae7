"""Each of these nets once held a run for minutes or for ever, whatever its time limit."""

import pytest

from ocalign_core import InputError, Settings, align_log, audit_log, split_log
from ocalign_core.alignment.fitness import Fitness
from ocalign_core.net.checks import check_net
from ocalign_core.net.object_net import ObjectNet
from tests.support import make_log, make_net


def in_a_row(steps, kinds="o", *, back=False):
    names = [*range(steps), "Z"]
    moves = [(f"s{n}", names[n], names[n + 1]) for n in range(steps)]
    moves += [("", after, before) for _, before, after in moves[1:] if back]
    return make_net(*(f"{label}: " + " ".join(f"{k}{a}>{k}{b}" for k in kinds) for label, a, b in moves))


def side_by_side(branches, *, paired=False, alone=True):
    """With `paired`, each branch can also be done in one step with either of the next two."""
    starts, ends = (",".join(f"o{side}{n}" for n in range(branches)) for side in "ab")
    steps = [f"s{n}: oa{n}>ob{n}" for n in range(branches) if alone]
    pairs = [(n, (n + far) % branches) for n in range(branches) for far in (1, 2) if paired]
    steps += [f"both: oa{n},oa{m}>ob{n},ob{m}" for n, m in pairs]
    return make_net(f"start: o0>{starts}", *steps, f"end: {ends}>oZ")


def test_twenty_thousand_steps_in_a_row_are_aligned():
    [alignment] = align_log(make_log("s0: o1", "s1: o1", "s19999: o1"), in_a_row(20_000))
    assert (alignment.status, alignment.cost) == ("optimal", 19_997)


def test_a_choice_of_many_steps_is_aligned():
    [alignment] = align_log(make_log("s7: o1", "s8: o1"), make_net(*(f"s{n}: o0>oZ" for n in range(8_000))))
    assert (alignment.status, alignment.cost) == ("optimal", 1)


def test_a_wide_parallel_block_is_aligned():
    [alignment] = align_log(make_log("start: o1", "s5: o1", "end: o1"), side_by_side(800))
    assert (alignment.status, alignment.cost) == ("optimal", 799)
    assert alignment.fitness == pytest.approx(1 - 799 / (3 + 802))


@pytest.mark.parametrize("back", [False, True], ids=["in a row", "with a way back from each"])
def test_the_time_limit_ends_the_analysis_of_a_long_net_of_two_types(back):
    [alignment] = align_log(make_log("s0: o1 i1"), in_a_row(5_000, "oi", back=back), Settings(time_limit=0.3))
    assert alignment.status == "unsolved"


def test_a_net_too_tangled_for_a_cheapest_run_gives_no_fitness():
    net = side_by_side(60, paired=True)
    [execution] = split_log(make_log("start: o1"), net).executions
    assert Fitness(net, Settings()).of(execution, 61) is None


def test_a_net_is_refused_only_where_it_is_proven_that_it_cannot_finish():
    with pytest.raises(InputError, match="cannot reach its final marking"):
        check_net(side_by_side(7, paired=True, alone=False))
    undecided = side_by_side(201, paired=True, alone=False)
    [alignment] = align_log(make_log("start: o1"), undecided, Settings(time_limit=0.5))
    assert alignment.status in ("unsolved", "no-alignment")


def test_findings_are_worded_after_a_long_silent_stretch():
    net = make_net("a: o0>o1", *(f": o{n}>o{n + 1}" for n in range(1, 4_000)), "b: o4000>oZ")
    assert len(audit_log(make_log("b: o1", "a: o1"), net).findings) == 1


def test_a_search_is_left_when_its_effort_is_spent_and_the_next_is_free_again():
    own, runs = ObjectNet.of(in_a_row(50), "order"), []
    with own.within(100):
        runs.append(own.any_run())
    assert runs == []
    assert len(own.any_run()) == 50
