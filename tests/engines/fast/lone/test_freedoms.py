"""Objects that may be open, may have started earlier, or have events in an unknown order."""

from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Settings, check_alignment, split_log
from ocalign_core.engines.fast.engine import FastEngine
from ocalign_core.engines.fast.lone import widening
from ocalign_core.engines.fast.lone.engine import LoneEngine
from tests.engines.fast.faults import against_brute_force
from tests.engines.fast.lone.support import lone_case
from tests.engines.fast.test_equal_times import cheapest_over_all_orders, with_ties
from tests.support import START, at_once, make_log, make_net, timed

ANY_ORDER = Settings(equal_times="any-order")
FORK = make_net("open: o0>o1,o3", "a: o1>o2", "b: o3>o4", "c: o4>o5", "close: o2,o5>oZ")
LEEWAYS = [(), ("open",), ("started",), ("open", "started", "costs")]


def alone(execution, net, settings):
    alignment = LoneEngine(net, "order", settings).solve(execution)
    if alignment:
        check_alignment(alignment, execution, net, settings)
    return alignment


def aligned(log, net, settings):
    [execution] = split_log(log, net).executions
    return alone(execution, net, settings)


def events_of(alignment):
    return [move.event for move in alignment.moves if move.event]


def shuffled_in_ties(execution, random):
    time, events = 0, []
    for event in execution.events:
        time += random.random() < 0.3
        events.append(replace(event, time=execution.events[0].time.replace(minute=time)))
    random.shuffle(events)
    return replace(execution, events=tuple(sorted(events, key=lambda event: event.time)))


def check_leeway(seed, options):
    case, random = lone_case(f"{options} {seed}", options), Random(seed)
    for whole in case.executions:
        first = random.randrange(len(whole.events))
        execution = replace(whole, events=whole.events[first : random.randint(first + 1, len(whole.events))])
        alignment = alone(execution, case.net, case.settings)
        assert against_brute_force(alignment, execution, case.net, case.settings) is None, case


def check_ties_against_the_stages(seed, options):
    case = lone_case(f"ties {options} {seed}", options, size=12, events=10, traces=3)
    settings = replace(case.settings, equal_times="any-order")
    for execution in (shuffled_in_ties(own, Random(seed)) for own in case.executions):
        found, wanted = alone(execution, case.net, settings), FastEngine(case.net, settings).solve(execution)
        assert (found.status, found.cost) == (wanted.status, wanted.cost), case
        if found.cost == alone(execution, case.net, case.settings).cost:
            assert events_of(found) == [event.id for event in execution.events], case


def check_ties_against_every_order(seed):
    case = lone_case(f"orders {seed}", LEEWAYS[seed % 4], size=8, events=4, traces=3)
    for execution in (with_ties(own, Random(seed), seed % 3) for own in case.executions if len(own.events) <= 5):
        found = alone(execution, case.net, replace(case.settings, equal_times="any-order"))
        assert found or seed % 3, "only events that are partly ordered may be left to the stages"
        assert not found or found.cost == cheapest_over_all_orders(execution, case.net, case.settings), case


@pytest.mark.parametrize("first_width", [1, widening.FIRST_WIDTH])
@pytest.mark.parametrize("options", LEEWAYS[1:], ids=", ".join)
def test_cut_off_traces_get_the_cost_of_brute_force(options, first_width, monkeypatch):
    monkeypatch.setattr(widening, "FIRST_WIDTH", first_width)
    for n in range(15):
        check_leeway(100 * first_width + n, options)


@pytest.mark.parametrize("options", LEEWAYS, ids=", ".join)
def test_ties_get_the_cost_of_the_stages_and_keep_the_files_order_where_it_is_as_cheap(options):
    for seed in range(20):
        check_ties_against_the_stages(seed, options)


def test_ties_cost_the_least_of_all_their_orders():
    for seed in range(36):
        check_ties_against_every_order(seed)


def test_steps_outside_the_extract_are_named_branch_by_branch():
    settings = Settings(started_before=START.replace(year=2030), open_since=START)
    alignment = aligned(make_log("c: o1", "stray: o1"), FORK, settings)
    assert (alignment.cost, alignment.pending_steps["o1"][-1]) == (1, "t5")
    assert [step for step in alignment.earlier_steps["o1"] if step != "t2"] == ["t1", "t3"]


def test_no_step_is_assumed_outside_the_extract_where_none_is_needed():
    net = make_net(": o0>o1", "a: o1>o2", "b: o2>o1", ": o2>oZ")
    alignment = aligned(make_log("a: o1"), net, Settings(started_before=START.replace(year=2030), open_since=START))
    assert (alignment.standing, alignment.earlier_steps, alignment.pending_steps) == ("conforming", {}, {})


def test_of_two_optima_the_one_that_assumes_fewer_steps_outside_the_extract_wins():
    net = make_net("a: o0>o1", "b: o1>o2", "c: o2>o3", "d: o3>o4", "e: o4>oZ")
    settings = Settings(started_before=START.replace(year=2030), open_since=START)
    alignment = aligned(make_log("b: o1", "d: o1"), net, settings)
    assert [(move.kind, move.activity) for move in alignment.moves if move.deviates] == [("model", "c")]


def test_an_open_object_whose_next_step_needs_a_partner_is_left_to_the_stages():
    net = make_net("a: o0>o1", "b: o1>o2 i0>iZ", "c: o2>oZ", "cancel: o0>oZ")
    assert aligned(make_log("a: o1"), net, Settings(open_since=START)) is None


def test_only_the_events_that_are_needed_sooner_leave_the_files_order():
    alignment = aligned(at_once("b: o1", "stray: o1", "close: o1", "open: o1"), FORK, ANY_ORDER)
    assert (alignment.cost, events_of(alignment)) == (3, ["e4", "e1", "e2", "e3"])
    alignment = aligned(at_once("open: o1", "c: o1", "b: o1", "a: o1", "close: o1"), FORK, ANY_ORDER)
    assert (alignment.cost, events_of(alignment)) == (0, ["e1", "e3", "e2", "e4", "e5"])


def test_an_order_that_the_times_forbid_is_left_to_the_stages():
    log = timed(make_log("open: o1", "c: o1", "b: o1"), "day", 1, 2)
    assert aligned(log, FORK, ANY_ORDER) is None


def test_a_loop_has_one_rank_and_a_repeated_activity_joins_all_between():
    steps = "a: o0>o1,o4", "b: o1>o2", "c: o2>o1", "d: o2>o3", "e: o4>o5", "f: o3,o5>o6", "g: o6>o7", "f: o7>oZ"
    ranks = LoneEngine(make_net(*steps), "order", Settings())._ranks
    assert ranks["a"] < ranks["b"] == ranks["c"] < ranks["d"] < ranks["f"] == ranks["g"]
    assert {name: rank.depth for name, rank in ranks.items()} == dict(
        zip("abcdefg", (0, 1, 1, 1, 1, 0, 0), strict=True)
    )


def test_eighty_shuffled_events_of_forty_parallel_branches_at_once_are_decided():
    starts, ends = (",".join(f"o{n}{end}" for n in range(40)) for end in "ac")
    branches = [step for n in range(40) for step in (f"a{n}: o{n}a>o{n}b", f"b{n}: o{n}b>o{n}c")]
    net = make_net(f"open: o0>{starts}", *branches, f"close: {ends}>oZ")
    events = ["open", "close", "a0", *(f"a{n}" for n in range(40)), *(f"b{n}" for n in range(37))]
    Random(0).shuffle(events)
    alignment = aligned(at_once(*(f"{name}: o1" for name in events)), net, ANY_ORDER)
    assert (alignment.status, alignment.cost) == ("optimal", 4)
