"""Cases that end worse without a heuristic or a tuning constant, even with more work.

Work is how often the clock is read, so the outcome is the same on any machine.
"""

from itertools import count, islice
from math import inf
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest
from msgspec.structs import replace

from benchmarks import simulation
from ocalign_core import Settings, read_log, read_net, split_log
from ocalign_core.alignment.scope import applied_net
from ocalign_core.engines.fast import (
    automaton,
    bindings,
    branching,
    diving,
    engine,
    lattice,
    master,
    order,
    pricing,
    schedule,
    search,
    traces,
    walker,
)
from ocalign_core.engines.fast.model import Model
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.support import deadline
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.support import SHARED, at_once, make_log, make_net, needs_shared

TICK = 1000.0  # seconds; the solver keeps its own time, and must not run out of it


def random_input(seed):
    random = Random(seed)
    options = random.sample(OPTIONS, seed % 3)
    objects, events = random.choice((4, 6, 9, 12)), random.choice((8, 16, 30))
    case = random_case(f"worth {seed}", options, objects=objects, size=5, events=events)
    return case.executions, applied_net(case.net, case.settings), case.settings


def yard(seed, events):
    with TemporaryDirectory() as folder:
        simulation.write_log(simulation.yard(Random(seed)), events, Path(folder, "log.json"), noise=0.25)
        log = read_log(Path(folder, "log.json"))
    return split_log(log, simulation.YARD).executions, simulation.YARD, Settings()


def solved(inputs, work, monkeypatch):
    """How far the largest execution's cost is above its bound within so much work, and the work that it took."""
    executions, net, settings = inputs
    ticks = count()
    monkeypatch.setattr(deadline, "monotonic", lambda: TICK * next(ticks))
    fast = engine.FastEngine(net, replace(settings, time_limit=TICK * work))
    found = fast.solve(max(executions, key=lambda execution: len(execution.events)))
    return 0 if found.status == "no-alignment" else (found.cost or inf) - found.lower_bound, next(ticks)


def order_that_moves_loops(*arguments, loops_in_place=False):
    return order.Order(*arguments)


# What is switched off, and the seed of a random case.
WITHOUT = {
    "retries at ordering": (branching, "ATTEMPTS", 0, 436),
    "loops where the flow has them": (branching, "Order", order_that_moves_loops, 140),
    "dives": (branching, "DIVES", 0, 1400),
    "more than one step of a dive": (diving, "DEPTH", 1, 1400),
    "short searches": (branching, "SEARCHES", 0, 1697),
    "short searches of some length": (search, "SHORT", 1, 1697),
    "short searches with several objects": (branching, "FEW_OBJECTS", 2, 1697),
    "branches around a deadlock": (branching, "DEADLOCK_BRANCHES", 0, 1546),
    "a search without the events": (engine, "_any_run", lambda *_: iter(()), 555),
    "turns between the search and the branches": (search, "SLICE", 10**9, 542),
    "a low first penalty": (master, "FIRST_PENALTY", 1 << 17, 1297),
    "a penalty that grows": (branching, "MAX_PENALTY", 1, 331),
    "a fine for not following": (traces, "FINE", 1, 1297),
    "partners from nearby events": (bindings, "NEARBY", 0, 436),
    "moves that pass others": (walker.Walker, "_allows", lambda *_: False, 421),
}


@pytest.mark.parametrize("name", WITHOUT)
def test_a_random_case_ends_worse_without(name, monkeypatch):
    *switch, seed = WITHOUT[name]
    gap, work = solved(random_input(seed), 600 if seed == 1400 else 2_000, monkeypatch)
    monkeypatch.setattr(*switch)
    assert solved(random_input(seed), 2 * work, monkeypatch)[0] > gap


def test_a_beam_takes_more_work_under_the_full_fine(monkeypatch):
    monkeypatch.setattr(automaton, "MAX_UNFOLDED", 0)
    gap, work = solved(random_input(80), 600, monkeypatch)
    monkeypatch.setattr(traces, "FINE_IN_BEAM", traces.FINE)
    assert solved(random_input(80), 2 * work, monkeypatch)[0] > gap == 0


def test_hubs_take_more_work_without_unfolded_automata(monkeypatch):
    gap, work = solved(yard(0, 600), inf, monkeypatch)
    monkeypatch.setattr(automaton, "MAX_UNFOLDED", 0)
    assert solved(yard(0, 600), 2 * work, monkeypatch)[0] > gap == 0


def test_a_yard_stays_unproven_where_ready_partners_cannot_stand_in(monkeypatch):
    inputs = yard(6, 2_500)
    gap, work = solved(inputs, inf, monkeypatch)
    monkeypatch.setattr(schedule.Schedule, "_swap_in_ready_partners", lambda *_: False)
    assert solved(inputs, 1.5 * work, monkeypatch)[0] > gap == 0


def test_a_few_branches_first_spare_a_yard_the_exponential_search(monkeypatch):
    def searching(*_):
        raise MemoryError

    inputs = yard(4, 2_500)
    monkeypatch.setattr(engine, "Search", searching)
    assert solved(inputs, inf, monkeypatch)[0] == 0
    monkeypatch.setattr(engine, "PATIENCE", 1)
    with pytest.raises(MemoryError):
        solved(inputs, inf, monkeypatch)


def test_the_limits_on_what_is_remembered_change_no_result(monkeypatch):
    def results():
        return [list(map(engine.FastEngine(*rest).solve, own)) for own, *rest in map(random_input, range(12))]

    remembering = results()
    for module, limit in ((engine, "SMALL"), (engine, "REMEMBERED"), (traces, "LONG"), (lattice, "MAX_REMEMBERED")):
        monkeypatch.setattr(module, limit, 0)
    assert results() == remembering


def test_a_hubs_fronts_repeat_once_the_states_left_behind_are_dropped(monkeypatch):
    net = make_net("serve: o0>o1", ": o1>o0", ": o1>oZ")
    [execution] = split_log(make_log(*["serve: o1"] * 100, "stray: o1"), net).executions

    def fronts():
        problem = Problem.of(execution, Model(net, Settings()))
        [trace] = problem.alone(deadline.Deadline(inf))
        return trace.cost, len(trace.lattice._fronts)

    cost, few = fronts()
    monkeypatch.setattr(lattice, "HUB", inf)
    assert fronts()[0] == cost == 1 and fronts()[1] > 10 * few


def test_a_hubs_fronts_repeat_once_its_states_are_capped_and_a_capped_way_must_prove_its_cost(monkeypatch):
    net = make_net("left: o0>o1", "right: o0>o2", "a: o1>o1", "b: o2>o2", ": o1>oZ", ": o2>oZ")

    def alone(*events):
        [execution] = split_log(make_log(*events), net).executions
        [trace] = Problem.of(execution, Model(net, Settings())).alone(deadline.Deadline(inf))
        return trace.cost, len(trace.lattice._fronts)

    # Under the cap, the right branch would seem to cost 12 for the first 40 events.
    assert alone("left: o1", *["a: o1"] * 40, *["b: o1"] * 30)[0] == 30
    cost, few = alone("left: o1", *["a: o1"] * 200, "b: o1")
    monkeypatch.setattr(lattice, "CAP", inf)
    again, many = alone("left: o1", *["a: o1"] * 200, "b: o1")
    assert again == cost == 1 and many > 5 * few


@needs_shared
def test_few_new_columns_in_a_round_keep_the_program_small(monkeypatch):
    monkeypatch.setattr(Problem, "is_large", False)  # or low bids would keep the first round small as well
    folder = SHARED / "hard" / "recruiting-quarter"
    log, net = read_log(folder / "log.json.gz"), read_net(folder / "net.json")
    problem = Problem.of(split_log(log, net).executions[0], Model(net, Settings()))

    def columns():
        program = Relaxation(problem, (), deadline.Deadline(inf))
        list(islice(program.solve(inf), 8))
        return len(program.master.columns)

    few = columns()
    monkeypatch.setattr(pricing, "FEW_COLUMNS", 10**9)
    assert columns() > 3 * few


def test_a_tied_log_move_is_taken_out_of_a_model_moves_way():
    """In the file's order, the package is sent before the item is picked, and so cannot have been packed."""
    net = make_net("pick: i0>i1", "pack: p0>p1 i1>iZ*", "send: p1>pZ")
    [execution] = split_log(at_once("send: p1", "stray: p1 i1", "pick: i1"), net).executions
    problem, limit = Problem.of(execution, Model(net, Settings(equal_times="any-order"))), deadline.Deadline(inf)
    flow = Relaxation(problem, (), limit).first_guess()
    solutions = [order.Order(problem, flow, limit, log_moves=timing).solution(5) for timing in (None, "last", "first")]
    assert [solution and problem.cost(solution) for solution in solutions] == [None, 4, 4]


def test_one_round_finds_all_the_loops_that_gain_for_a_type():
    net = make_net("pick: i0>i1 p0>p0", "pack: i1>i2 p0>p0", "ship: i2>iZ p0>p0", ": p0>pZ")
    [execution] = split_log(make_log("ship: i1 p1"), net).executions
    program = Relaxation(Problem.of(execution, Model(net, Settings())), (), deadline.Deadline(inf))
    next(program.solve(inf))
    assert [column.detour.new_moves for column in program.master.columns.values()] == [[(0, 0)], [(1, 0)]]
