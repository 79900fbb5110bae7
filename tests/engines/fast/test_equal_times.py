"""`any-order`: the cheapest alignment over all orders that the times allow."""

import gzip
import json
import subprocess
import sys
from datetime import timedelta
from itertools import combinations, permutations
from math import inf
from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import (
    InputError,
    InvalidAlignmentError,
    Settings,
    align,
    align_log,
    check_alignment,
    read_log,
    read_net,
    split_log,
    write_results,
)
from ocalign_core.engines.fast import automaton, crossing, traces
from ocalign_core.formats.nets import net_from_document
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.support import SHARED, START, at_once, make_log, make_net, needs_shared, timed

ANY_ORDER = Settings(equal_times="any-order", time_limit=10)
APPROVAL = make_net("approve: o0>o1", "pay: o1>oZ")


def events_of(alignment):
    return [move.event for move in alignment.moves if move.event]


@pytest.mark.parametrize(
    ("times", "cost"),
    [
        ((0, 0), 0),
        ((0, 1), 2),
        (("day", 23), 0),
        (("day", 24), 2),
        (((0, 1), (0, 2)), 2),
        (((0, 1), (0, 1)), 0),
        (((0, 1), 0), 0),
        ((("day", 1), ("day", 2)), 2),
    ],
)
def test_a_payment_before_its_approval_deviates_only_where_that_order_is_known(times, cost):
    log = timed(make_log("pay: o1", "approve: o1"), *times)
    [alignment] = align_log(log, APPROVAL, ANY_ORDER)
    assert (alignment.status, alignment.cost) == ("optimal", cost)
    assert events_of(alignment) == (["e1", "e2"] if cost else ["e2", "e1"])
    assert align_log(log, APPROVAL)[0].cost == 2


def test_a_chain_of_objects_does_not_lead_back_in_time():
    """The order needs its 11 o'clock step before the shared one, and the item needs that before its own at 10."""
    net = make_net("late: o0>o1", "shared: o1>oZ i0>i1", "early: i1>iZ")
    log = make_log("shared: o1 i1", "early: i1", "late: o1")
    assert align_log(timed(log, "day", 10, 10), net, ANY_ORDER)[0].cost == 0
    [alignment] = align_log(timed(log, "day", 10, 11), net, ANY_ORDER)
    assert (alignment.status, alignment.cost) == ("optimal", 2)


def test_the_replay_check_refuses_an_order_that_the_times_rule_out():
    net = make_net("late: o0>o1", "shared: o1>oZ i0>i1", "early: i1>iZ")
    log = make_log("shared: o1 i1", "early: i1", "late: o1")
    [alignment] = align_log(timed(log, 0, 0, 0), net, ANY_ORDER)
    for times, settings in (
        ((0, 0, 0), Settings()),
        ((0, 0, 1), ANY_ORDER),
        (("day", 10, 11), ANY_ORDER),
        (((0, 1), 0, (0, 2)), ANY_ORDER),
    ):
        with pytest.raises(InvalidAlignmentError, match="out of order"):
            check_alignment(alignment, split_log(timed(log, *times), net).executions[0], net, settings)


def test_an_object_that_accepts_the_files_order_keeps_it():
    net = make_net("approve: o0>o1", "pay: o1>oZ i0>i0", "note: i0>i0", ": i0>iZ")
    [alignment] = align_log(at_once("pay: o1 i1", "note: i1", "approve: o1"), net, ANY_ORDER)
    assert events_of(alignment) == ["e3", "e1", "e2"]


def test_executions_that_differ_only_in_their_ties_get_their_own_results():
    log = timed(make_log("pay: o1", "approve: o1", "pay: o2", "approve: o2"), 0, 0, 1, 2)
    assert [alignment.cost for alignment in align_log(log, APPROVAL, ANY_ORDER)] == [0, 2]


def test_hundreds_of_equal_steps_at_one_time_are_counted():
    net = make_net("receive: o0>o1", "invoice: o1>o0", "note: o0>o0", "close: o0>oZ")
    log = at_once("close: o1", *["invoice: o1"] * 61, *["note: o1"] * 200, *["receive: o1"] * 60)
    [alignment] = align_log(log, net, ANY_ORDER)
    assert (alignment.status, alignment.cost) == ("optimal", 1)


def test_a_block_with_too_many_orders_still_gets_an_alignment_and_a_bound(monkeypatch):
    monkeypatch.setattr(crossing, "MOST_SETS", 1)
    net = make_net("a: o0>o1", "b: o1>o2", "c: o2>o3", "d: o3>oZ", "e: i0>iZ")
    [alignment] = align_log(at_once("c: o1", "b: o1", "a: o1", "stray: o1 i1"), net, ANY_ORDER)
    assert (alignment.status, alignment.lower_bound, alignment.cost) == ("bounded", 3, 4)


def test_the_paper_engine_is_refused():
    with pytest.raises(InputError, match="the paper engine needs events in one order"):
        Settings(engine="paper", equal_times="any-order")


def with_ties(execution, random, mixed):
    """Runs of events get one time. With `mixed`, some have only their day, or a sequence number."""
    events, hour = [], 0
    for event in execution.events:
        hour += random.choice((0, 0, 0, 9 if mixed else 24))
        whole_day = mixed and random.random() < 0.3
        time = START + timedelta(hours=hour - hour % 24 if whole_day else hour)
        events.append(replace(event, time=time, whole_day=whole_day))
    if mixed:
        events = [
            replace(e, sequence=random.choice((None, n // 2))) if e.time == START else e for n, e in enumerate(events)
        ]
    random.shuffle(events)
    return replace(execution, events=tuple(sorted(events, key=lambda e: (e.time, e.sequence or 0))))


def known_to_precede(a, b):
    if a.time == b.time:
        return None not in (a.sequence, b.sequence) and a.sequence < b.sequence and set(a.objects) & set(b.objects)
    return a.time + timedelta(days=a.whole_day) <= b.time


def cheapest_over_all_orders(execution, net, settings):
    orders = {}
    for events in permutations(execution.events):
        if not any(known_to_precede(later, earlier) for earlier, later in combinations(events, 2)):
            orders[tuple(tuple(e.id for e in events if o in e.objects) for o in execution.object_types)] = events
    results = [align(replace(execution, events=events), net, settings) for events in orders.values()]
    assert all(result.status in ("optimal", "no-alignment") for result in results)
    return min(inf if result.cost is None else result.cost for result in results)


def check_random_case(seed, mixed):
    options = Random(seed).sample(OPTIONS, seed % 3)
    case = random_case(f"ties {seed}", options, objects=3, events=4, time_limit=10)
    for execution in (with_ties(own, Random(seed), mixed) for own in case.executions if len(own.events) <= 6):
        found = align(execution, case.net, replace(case.settings, equal_times="any-order"))
        assert found.status in ("optimal", "no-alignment"), (seed, case)
        assert (inf if found.cost is None else found.cost) == cheapest_over_all_orders(
            execution, case.net, case.settings
        ), (seed, case)
        if found.cost is not None and found.cost == align(execution, case.net, case.settings).cost:
            check_alignment(found, execution, case.net, case.settings)  # the file's order is as good, and is kept


@pytest.mark.parametrize("mixed", [False, True], ids=["dates", "dates, times and sequences"])
@pytest.mark.parametrize(
    "switch", [None, (automaton, "MAX_UNFOLDED", 0), (traces, "LONG", 0)], ids=["usual", "lazy", "hubs"]
)
def test_random_cases_cost_the_least_of_all_their_orders(mixed, switch, monkeypatch):
    if switch:
        monkeypatch.setattr(*switch)
    first = 100 * (2 * len(switch[1] if switch else "") + mixed)
    for seed in range(first, first + 25):
        check_random_case(seed, mixed)


@needs_shared
def test_public_small_cases_get_their_proven_costs(tmp_path):
    for case in json.loads(gzip.decompress((SHARED / "cases" / "equal-times.json.gz").read_bytes())):
        (tmp_path / "log.json").write_text(json.dumps(case["log"]), encoding="utf-8")
        log, net = read_log(tmp_path / "log.json"), net_from_document(case["net"])
        found = align_log(log, net, replace(ANY_ORDER, missing_objects="never"))
        assert {a.execution: a.cost if a.status == "optimal" else a.status for a in found} == case["expected"]


@needs_shared
@pytest.mark.parametrize("name", ["orders", "delivery"])
def test_public_logs_with_dates_alone_cost_no_more_than_in_their_true_order(name, tmp_path):
    folder, dates, results = SHARED / "cases" / name, tmp_path / "log.json", tmp_path / "results.json"
    subprocess.run(
        [sys.executable, "-B", SHARED / "reference/dates_only.py", folder / "log.json.gz", dates], check=True
    )
    log, net = read_log(dates), read_net(folder / "net.json")
    expected, found = json.loads((folder / "expected.json").read_bytes()), align_log(log, net, ANY_ORDER)
    assert all(alignment.status == "optimal" and alignment.cost <= expected[alignment.execution] for alignment in found)
    write_results(split_log(log, net).executions, found, results)
    check = [sys.executable, "-B", SHARED / "reference/check.py", "--any-order", dates, folder / "net.json", results]
    subprocess.run(check, check=True)
