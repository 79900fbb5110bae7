import gzip
import json
from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import Settings, align, align_log, read_log, read_net, split_log
from ocalign_core.deviations.detection import findings_of
from ocalign_core.engines.fast.lone import widening
from ocalign_core.engines.fast.lone.engine import LoneEngine
from ocalign_core.net import regions
from ocalign_core.support.deadline import OutOfTime
from tests.engines.fast.faults import against_brute_force, needless_silent_loop
from tests.engines.fast.lone.support import lone_case
from tests.support import SHARED, make_log, make_net, needs_shared

CHAIN = make_net(*(f"a{n}: o{n}>o{n + 1}" for n in range(29)), "a29: o29>oZ")


def aligned(activities, net, **options):
    [alignment] = align_log(make_log(*(f"{activity}: o1" for activity in activities)), net, Settings(**options))
    return alignment


def deviations(alignment):
    return [(move.kind, move.event or move.activity) for move in alignment.moves if move.deviates]


def check_against_brute_force(cases):
    for case in cases:
        for execution in case.executions:
            result = align(execution, case.net, case.settings), execution, case.net, case.settings
            assert against_brute_force(*result) is None, case
            assert needless_silent_loop(*result) is None, case


@pytest.mark.parametrize("first_width", [1, widening.FIRST_WIDTH])
@pytest.mark.parametrize("options", [(), ("costs",), ("large costs", "ignore")], ids=", ".join)
def test_random_nets_give_the_cost_of_brute_force(options, first_width, monkeypatch):
    monkeypatch.setattr(widening, "FIRST_WIDTH", first_width)
    cases = [lone_case(f"{options} {first_width} {n}", options) for n in range(30)]
    assert all(LoneEngine(case.net, "order", Settings()).solve(case.executions[0]) for case in cases)
    check_against_brute_force(cases)


def test_a_tangled_net_is_left_to_the_stages(monkeypatch):
    monkeypatch.setattr(regions, "MOST_TANGLED", 0)
    cases = [lone_case(f"tangled {n}") for n in range(20)]
    assert not all(LoneEngine(case.net, "order", Settings()).solve(case.executions[0]) for case in cases)
    check_against_brute_force(cases)


@pytest.mark.parametrize("remembered", [0, widening.MAX_REMEMBERED])
def test_a_result_does_not_depend_on_what_is_remembered(remembered, monkeypatch):
    for n in range(20):
        case = lone_case(f"order {n}", traces=10)
        forwards = [align(execution, case.net) for execution in case.executions]
        with monkeypatch.context() as patch:
            patch.setattr(widening, "MAX_REMEMBERED", remembered)
            twin = replace(case.net, name=f"a new engine that remembers {remembered}")
            assert [align(execution, twin) for execution in reversed(case.executions)] == forwards[::-1], case


def test_forty_parallel_branches_with_many_deviations_are_decided():
    starts, ends = (",".join(f"o{n}{end}" for n in range(40)) for end in "ac")
    branches = [step for n in range(40) for step in (f"a{n}: o{n}a>o{n}b", f"b{n}: o{n}b>o{n}c")]
    net = make_net(f"open: o0>{starts}", *branches, f"close: {ends}>oZ")
    order = Random(0).sample(range(40), 40)
    swapped, dropped = order[:10], order[10:25]
    events = [*(f"b{n}" for n in swapped), *(f"a{n}" for n in order), *(f"b{n}" for n in order[25:])]
    alignment = aligned(["open", *events, "close"], net)
    assert (alignment.status, alignment.cost) == ("optimal", 2 * len(swapped) + len(dropped))


def test_of_two_equal_events_the_later_is_the_repeat():
    assert deviations(aligned("aabb", make_net("a: o0>o1", "b: o1>oZ"))) == [("log", "e2"), ("log", "e4")]


def test_of_two_optima_the_one_with_fewer_missing_steps_wins():
    assert deviations(aligned("abb", make_net("a: o0>o1", "b: o1>o2", "c: o2>o1", ": o2>oZ"))) == [("log", "e3")]


def test_a_gap_wider_than_the_first_beam_is_crossed():
    alignment = aligned([f"a{n}" for n in (*range(5), *range(25, 30))], CHAIN)
    assert deviations(alignment) == [("model", f"a{n}") for n in range(5, 25)]


def test_thousands_of_steps_in_a_row_are_aligned_and_each_missing_one_is_found():
    net = make_net(*(f"a{n}: o{n}>o{n + 1}" for n in range(2_999)), "a2999: o2999>oZ")
    log = make_log("a0: o1", "a2000: o1")
    [alignment] = align_log(log, net)
    findings = findings_of(split_log(log, net).executions, {"o1": alignment}, net, Settings())
    assert (alignment.status, alignment.cost, len(findings)) == ("optimal", 2_998, 2_998)
    assert (
        sum("between “a0”" in finding.sentence and "and “a2000”" in finding.sentence for finding in findings) == 1_999
    )


def test_at_the_time_limit_the_last_beam_gives_an_alignment_and_a_bound(monkeypatch):
    def spend(self, _):
        if len(self._beams) > 1:
            raise OutOfTime

    monkeypatch.setattr(widening.Widening, "_spend", spend)
    alignment = aligned([f"a{n}" for n in (*range(5), *range(25, 30))], CHAIN, time_limit=59)
    assert (alignment.status, alignment.lower_bound, alignment.cost) == ("bounded", widening.FIRST_WIDTH, 30)


@needs_shared
@pytest.mark.parametrize("name", ["M1", "M7", "a42", "prAm6", "prEm6", "receipt", "road-traffic", "sepsis"])
def test_classic_benchmarks_get_their_known_costs(name):
    folder = SHARED / "hard" / name
    log, net = read_log(folder / "log.xes.gz"), read_net(folder / "net.pnml")
    expected = json.loads(gzip.decompress((folder / "expected.json.gz").read_bytes()))
    results = [align(execution, net) for execution in split_log(log, net).executions if execution.id in expected]
    assert {result.execution: result.cost for result in results if result.status == "optimal"} == expected
