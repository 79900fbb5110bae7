"""What is there when the time runs out."""

from math import inf
from random import Random

import pytest

from ocalign_core import Settings, align, align_log, check_alignment, read_log, read_net, split_log
from ocalign_core.alignment.scope import applied_net
from ocalign_core.engines.fast import automaton, engine, greedy
from ocalign_core.engines.fast.model import Model
from ocalign_core.engines.fast.moves import alignment_of
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.support import deadline
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.support import SHARED, make_log, make_net, needs_shared

SHOP = make_net("place: o0>o1 i0>i1* p0>p0", "pay: o1>oZ i1>iZ*", ": p0>pZ")


def greedily(execution, net, settings=None, adding=False):
    """The checked alignment, or None."""
    model = Model(applied_net(net, settings or Settings()), settings or Settings())
    problem, addable = Problem.of(execution, model), [model.lifecycle(kind) for kind in model.kinds if adding]
    solution = greedy.greedy_solution(problem, addable, deadline.Deadline(inf), keen=False)
    if solution:
        check_alignment(alignment := alignment_of(execution, problem, solution, 0), execution, net, settings)
    return solution and alignment


@pytest.mark.parametrize("most", [0, automaton.MAX_UNFOLDED], ids=["lazy", "unfolded"])
def test_what_it_finds_is_valid_and_it_mostly_finds_something(most, monkeypatch):
    monkeypatch.setattr(automaton, "MAX_UNFOLDED", most)
    found = []
    for n in range(60):
        case = random_case(f"greedy {most} {n}", Random(n).sample(OPTIONS, n % 3), objects=3, events=6)
        for execution in case.executions:
            best = align(execution, case.net, case.settings)
            guess = greedily(execution, case.net, case.settings, adding=bool(best.added_objects))
            assert not guess or guess.cost >= best.cost, case
            found += [bool(guess)] if best.moves else []
    assert sum(found) > 0.8 * len(found)


def test_a_missing_step_is_taken_once_by_all_who_lack_it_and_with_their_own_partner():
    log = make_log("place: o2 p2", "pay: o2", "stray: p1 p2", "stray: o1 p1", "pay: o1 i1 i2")
    moves = greedily(split_log(log, SHOP).executions[0], SHOP).moves
    assert [set(move.objects) for move in moves if move.kind == "model" and move.deviates] == [{"o1", "i1", "i2", "p1"}]


def test_an_object_that_was_left_without_a_partner_does_not_count_on_one_again(monkeypatch):
    net = make_net("open: o0>o1 p0>pZ", "idle: p0>pZ", "undo: o1>oZ i0>iZ*2", ": o0>oZ", ": i0>iZ")
    [execution] = split_log(make_log("open: o1 p1", "open: o1 p2", "stray: p1 i1"), net).executions
    settings = Settings(log_costs={"open": 9})
    assert greedily(execution, net, settings).cost == align(execution, net, settings).cost
    monkeypatch.setattr(greedy, "PASSES", 1)
    assert greedily(execution, net, settings) is None


def test_a_large_execution_gets_its_first_alignment_long_before_the_end(monkeypatch):
    """Here the proof takes all of the time, and leaves none for the end."""
    now = [0.0]

    def proving(progress, addable, limit):
        now[0] = 30
        limit.left()
        now[0] = 100
        limit.left()

    monkeypatch.setattr(deadline, "monotonic", lambda: now[0])
    monkeypatch.setattr(engine, "_prove", proving)
    monkeypatch.setattr(Problem, "is_large", True)
    [alignment] = align_log(make_log("place: o1 i1 p1", "stray: o1"), SHOP, Settings(time_limit=61))
    assert (alignment.status, alignment.cost) == ("bounded", 3)


@needs_shared
def test_a_log_that_its_staff_join_into_one_execution_is_proven():
    folder = SHARED / "hard" / "recruiting-threshold"
    [alignment] = align_log(read_log(folder / "log.json.gz"), read_net(folder / "net.json"))
    assert (alignment.status, alignment.cost) == ("optimal", 2290)


def test_an_early_guess_that_takes_long_leaves_time_for_the_proof(monkeypatch):
    now, prove = [0.0], engine._prove

    def slow_guess(problem, addable, limit):
        while limit.left():
            now[0] += 1

    def proving(progress, addable, limit):
        now[0] = 20
        limit.left()
        prove(progress, addable, limit)

    monkeypatch.setattr(deadline, "monotonic", lambda: now[0])
    monkeypatch.setattr(engine, "_guess", slow_guess)
    monkeypatch.setattr(engine, "_prove", proving)
    monkeypatch.setattr(Problem, "is_large", True)
    [alignment] = align_log(make_log("place: o1 i1 p1", "stray: o1"), SHOP, Settings(time_limit=62))
    assert (alignment.status, alignment.cost) == ("optimal", 3)
