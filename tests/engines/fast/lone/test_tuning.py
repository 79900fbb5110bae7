"""Cases that take more work, or end worse, with another value of a constant.

Work is the number of positions that the beams look at, and also drives the clock, so it is the same on any machine.
"""

from math import inf
from random import Random

import pytest

from ocalign_core import Settings, check_alignment, split_log
from ocalign_core.engines.fast.lone import unbounded, widening
from ocalign_core.engines.fast.lone.engine import LoneEngine
from ocalign_core.support import deadline
from tests.engines.fast.lone.test_unbounded import COUNTER
from tests.support import at_once, make_log, make_net

CHAIN = make_net(*(f"a{n}: o{n}>o{n + 1}" for n in range(299)), "a299: o299>oZ")
BRANCHES = range(8)
ROUNDS = make_net(
    "open: o0>" + ",".join(f"o{n}a" for n in BRANCHES),
    *(step for n in BRANCHES for step in (f"a{n}: o{n}a>o{n}b", f"b{n}: o{n}b>o{n}c")),
    "close: " + ",".join(f"o{n}c" for n in BRANCHES) + ">oY",
    ": oY>o0",
    ": oY>oZ",
)


def chain_without(steps):
    return make_log(*(f"a{n}: o1" for n in range(300) if n not in steps)), CHAIN


def one_round_at_once(lacking=()):
    events = [f"{step}{n}" for step in "ab" for n in BRANCHES]
    events = [name for name in ("open", *events, "close") if name not in lacking]
    Random(0).shuffle(events)
    return at_once(*(f"{name}: o1" for name in events)), ROUNDS


def checks_before_approval():
    """The approval fits at once, but then no check does."""
    checks = [f"check {n}" for n in range(13)]
    net = make_net(": o0>o1", *(f"{name}: o1>o1" for name in checks), "approve: o1>o2", "reopen: o2>o1", ": o2>oZ")
    return at_once(*(f"{name}: o1" for name in ("approve", *checks))), net


def solved(inputs, monkeypatch, limit=inf, times=1):
    """The alignment, and the work that it took."""
    (log, net), work, spend = inputs, [0], widening.Widening._spend

    def counting(self, positions):
        work[0] += positions
        spend(self, positions)

    settings = Settings(equal_times="any-order", time_limit=limit)
    [execution] = split_log(log, net).executions
    with monkeypatch.context() as patch:
        patch.setattr(widening.Widening, "_spend", counting)
        patch.setattr(deadline, "monotonic", lambda: work[0])
        *_, alignment = map(LoneEngine(net, "order", settings).solve, [execution] * times)
    check_alignment(alignment, execution, net, settings)
    return alignment, work[0]


MORE_WORK = {
    "a narrower first beam": ("FIRST_WIDTH", 1, chain_without(range(3, 300, 45))),
    "a wider first beam": ("FIRST_WIDTH", 32, chain_without([7])),
    "slower growth": ("GROWTH", 2, chain_without(range(3, 300, 10))),
    "faster growth": ("GROWTH", 16, chain_without(range(3, 300, 30))),
    "no probe": ("BREADTH", 10**6, one_round_at_once()),
    "a probe that follows one set": ("BREADTH", 1, checks_before_approval()),
}


@pytest.mark.parametrize("name", MORE_WORK)
def test_a_case_takes_more_work_with(name, monkeypatch):
    constant, value, inputs = MORE_WORK[name]
    alignment, work = solved(inputs, monkeypatch)
    monkeypatch.setattr(widening, constant, value)
    assert alignment.status == "optimal"
    assert solved(inputs, monkeypatch, limit=2 * work)[1] > 1.3 * work


def test_a_second_trace_takes_no_work_unless_the_first_is_forgotten(monkeypatch):
    inputs = chain_without([7])
    _, work = solved(inputs, monkeypatch)
    assert solved(inputs, monkeypatch, times=2)[1] == work
    monkeypatch.setattr(widening, "MAX_REMEMBERED", work)
    assert solved(inputs, monkeypatch, times=2)[1] == 2 * work


def test_a_tie_with_too_many_orders_ends_dearer_without_time_for_a_last_probe(monkeypatch):
    inputs = one_round_at_once(lacking=["a0", "b0", "a1", "b1", "a2", "b2"])
    alignment, _ = solved(inputs, monkeypatch, limit=30_000)
    monkeypatch.setattr(widening, "RESCUE_SHARE", 0)
    assert alignment.lower_bound < alignment.cost < solved(inputs, monkeypatch, limit=30_000)[0].cost


def test_a_trace_that_would_fill_the_memory_gets_an_alignment_and_a_bound(monkeypatch):
    monkeypatch.setattr(widening, "MOST_AT_ONCE", 8_000)
    alignment, work = solved(chain_without(range(3, 300, 10)), monkeypatch)
    assert (alignment.status, alignment.lower_bound, alignment.cost) == ("bounded", widening.FIRST_WIDTH, 30)
    assert work < 9_000


def test_the_margin_keeps_a_solvers_rounding_error_out_of_the_bound(monkeypatch):
    estimate = unbounded.MarkingEquation.estimate

    def a_little_high(*arguments):
        found = estimate(*arguments)
        return found._replace(cost=found.cost + 1e-7)

    monkeypatch.setattr(unbounded.MarkingEquation, "estimate", a_little_high)
    [execution] = split_log(at_once("open: o1", "deliver: o1", "order: o1", "close: o1"), COUNTER).executions
    engine = LoneEngine(COUNTER, "order", Settings(equal_times="any-order"))
    assert engine.solve(execution).lower_bound == 0
    monkeypatch.setattr(unbounded, "MARGIN", 0)
    assert engine.solve(execution).lower_bound == 1
