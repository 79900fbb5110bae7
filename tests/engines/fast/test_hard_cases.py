"""Small inputs on which some stage of the engine is easy to get wrong, and time limits that end it at any point."""

from datetime import timedelta
from itertools import count
from math import inf

import pytest

from ocalign_core import Ignore, Settings, align
from ocalign_core.engines.fast import automaton, engine
from ocalign_core.engines.fast.model import Model
from ocalign_core.engines.fast.order import Order
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.support import deadline
from tests.engines.fast.faults import against_brute_force, needless_silent_loop
from tests.engines.fast.random_cases import Case, random_case
from tests.support import START


def case(transitions, events, **settings):
    return Case(transitions.split(" | "), events.split(" | "), Settings(time_limit=10, **settings))


UNFOLDED = {
    "an object with no step left": case(
        "a: o0>o1* p5>p0 | a: p0>pZ* o5>o6 | : p0>p5 o1>o5,o7* | a: o7>o8 | : o6,o8>oZ*", "a: o1 | stray: o1 o2"
    ),
    "a loop of an added object": case(
        "c: i1>i2* o0>o1 | : i0>i1,i3*2 | a: o1>o2 i3>i4* | c: i2,i4>iZ* o2>o1 | b: o1>o3 | : o3>oZ*",
        "c: o2 | c: o2 | stray: i1 o2",
        started_before=START + timedelta(2),
        log_costs={"c": 1_000_000},
    ),
    "added objects that cannot avoid a dear step": case(
        ": o0>oZ* i0>i1*3 | b: i5>iZ* | c: i1>i5 | d: i1>i0*", "stray: o1", model_costs={"c": 1_000_000}
    ),
    "a free loop after the end": case(
        "a: o0>o5 p0>p1,p3* | c: o5>oZ* p5>p2* | : p1>p5* o0>oZ* | a: oZ>o0 p3>p4* | a: p2,p4>pZ*",
        "c: o1",
        ignore=(Ignore("a"),),
    ),
}
LAZY = {
    "a free self-loop": case(
        "b: i0>i5* p0>p1* | : i5>i1* p0>p0 | c: i1>iZ* p1>pZ*", "b: p3 | b: p1 p3", started_before=START + timedelta(1)
    ),
    "added objects that each need two more": case(
        "t: i0>i5 o0>o1 | t: i5>i1 | a: i1>iZ o0>o1,oZ | n: o1>oZ", "stray: o2"
    ),
    "two added objects that take turns": case(
        "l: i0>i1* oZ>o5 | p: o0>oZ i1>iZ* | w: o5>oZ*", "stray: i2", model_costs={"w": 3}
    ),
}


@pytest.mark.parametrize("name", [*UNFOLDED, *LAZY])
def test_the_result_is_that_of_brute_force(name, monkeypatch):
    if name in LAZY:
        monkeypatch.setattr(automaton, "MAX_UNFOLDED", 0)
    own = (UNFOLDED | LAZY)[name]
    [execution] = own.executions
    result = align(execution, own.net, own.settings), execution, own.net, own.settings
    assert against_brute_force(*result) is None
    assert needless_silent_loop(*result) is None


def test_many_added_objects_that_need_each_other_are_proven():
    own = case(
        "i: o0>o1,o3 i0>i5 p0>pZ* | : o1>o2 iZ>i0 | m: o3>o4*2 i5>iZ* | y: iZ>i9 | v: i9>iZ o2,o4>oZ",
        "stray: o1 p2 | m: p2",
        ignore=(Ignore("i", "order"),),
    )
    alignment = align(own.executions[0], own.net, own.settings)
    assert (alignment.status, alignment.cost) == ("optimal", 43)


def test_a_flow_that_cannot_be_ordered_still_leaves_an_alignment_near_it(monkeypatch):
    monkeypatch.setattr(engine, "_prove", lambda progress, *others: next(engine._flows(progress, *others)))
    monkeypatch.setattr(engine, "_rescue", lambda *_: None)
    own = case(
        "o: i0>iZ* | p: iZ>i5 | : i5>iZ*2",
        "p: i1 | p: i2 | p: i1 | o: i3 i1 | o: i3 | o: i2 | p: i1 | p: i3 | p: i3 | stray: i1 i2 i3 | p: i3",
    )
    alignment = align(own.executions[0], own.net, own.settings)
    assert (alignment.status, alignment.lower_bound, alignment.cost) == ("bounded", 7, 9)


def test_ordering_stops_when_the_time_is_up(monkeypatch):
    """The item and the order wait for each other, and breaking many such deadlocks can take longer than all else."""
    own = case("a: i0>i1 o1>oZ | b: i1>iZ o0>o1", "stray: i1 o1")
    problem = Problem.of(own.executions[0], Model(own.net, own.settings))
    limit = deadline.Deadline(60)
    order = Order(problem, Relaxation(problem, (), limit).first_guess(), limit)
    monkeypatch.setattr(deadline, "monotonic", lambda: inf)
    with pytest.raises(deadline.OutOfTime):
        order.solution(1)


def test_wherever_the_time_runs_out_the_bound_and_the_cost_enclose_the_optimum(monkeypatch):
    """The clock ticks each time that it is read, so a limit ends the work at the same point on any machine."""
    ticks, statuses = count(), set()
    monkeypatch.setattr(deadline, "monotonic", lambda: 100.0 * next(ticks))
    needing_objects = [
        case("b: i0>iZ*2", "b: i1 | stray: i1 i2 i3"),
        case("b: o0>o1 | c: i0>iZ o1>o5 | b: o5>oZ", "b: o1 | c: i3 o1 | b: o1 | stray: o1 i2 i3"),
    ]
    for own in (*needing_objects, *(random_case(f"time {n}", objects=5, events=12) for n in range(25))):
        results = [align(own.executions[0], own.net, Settings(time_limit=50 * 2**power)) for power in range(10)]
        statuses.update(alignment.status for alignment in results)
        bounds = [inf if alignment.status == "no-alignment" else alignment.lower_bound for alignment in results]
        assert max(bounds) <= min(inf if alignment.cost is None else alignment.cost for alignment in results), own
        for alignment in results:
            assert (alignment.reason is None) == (alignment.status in ("optimal", "bounded"))
            assert (alignment.standing == "undetermined") == (alignment.status in ("bounded", "unsolved"))
    assert statuses == {"unsolved", "bounded", "optimal", "no-alignment"}


def test_the_limit_holds_while_a_net_is_analysed_and_what_is_cut_short_leaves_no_false_memory(monkeypatch):
    steps = " | ".join(f": o{n}>o{n + 1}" for n in range(1, 30))
    own = case(f"a: o0>o1 i0>iZ | {steps} | b: o30>oZ", "a: o1 i1 | b: o1")
    fast, ticks = engine.FastEngine(own.net, Settings(time_limit=45)), count()
    monkeypatch.setattr(deadline.Watch, "STEPS", 1)
    monkeypatch.setattr(deadline, "monotonic", lambda: next(ticks))
    first = fast.solve(own.executions[0])
    assert first.status == "unsolved" and "while the net was being analysed" in first.reason
    monkeypatch.setattr(deadline, "monotonic", lambda: 0)
    assert fast.solve(own.executions[0]).cost == 0
