from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core import align
from ocalign_core.engines.fast import automaton
from tests.engines.fast.brute_force import TooLarge
from tests.engines.fast.faults import against_brute_force, needless_silent_loop
from tests.engines.fast.random_cases import OPTIONS, random_case

CASES = 40


def check_against_brute_force(cases):
    compared = 0
    for case in cases:
        for execution in case.executions:
            result = align(execution, case.net, case.settings), execution, case.net, case.settings
            assert needless_silent_loop(*result) is None, case
            try:
                assert against_brute_force(*result, most_states=500) is None, case
            except TooLarge:
                continue
            compared += 1
    assert compared >= CASES * 0.75


@pytest.mark.parametrize("options", [(), *((option,) for option in OPTIONS), OPTIONS], ids=lambda o: ", ".join(o))
def test_each_option_gives_the_cost_of_brute_force(options):
    check_against_brute_force(random_case(f"{options} {n}", options, objects=3, events=6) for n in range(CASES))


@pytest.mark.parametrize("most", [0, 3])
def test_automata_that_are_not_unfolded_give_the_cost_of_brute_force(most, monkeypatch):
    monkeypatch.setattr(automaton, "MAX_UNFOLDED", most)
    options = [Random(n).sample(OPTIONS, n % 3) for n in range(CASES)]
    check_against_brute_force(random_case(f"lazy {most} {n}", own, objects=3) for n, own in enumerate(options))


def test_both_engines_find_the_same_costs():
    costs = set()
    for n in range(2 * CASES):
        case = random_case(f"engines {n}", Random(n).sample(OPTIONS, n % 3), objects=3, size=3, events=5)
        for execution in case.executions:
            fast, paper = (align(execution, case.net, replace(case.settings, engine=e)) for e in ("fast", "paper"))
            assert (fast.status, fast.cost) == (paper.status, paper.cost), case
            costs.add(fast.cost)
    assert {None, 0, 1, 2, 3, 4, 5} <= costs


def test_a_result_does_not_depend_on_what_was_aligned_before():
    for n in range(CASES // 2):
        case = random_case(f"order {n}", objects=3, runs=6)
        forwards = [align(execution, case.net, case.settings) for execution in case.executions]
        twin = replace(case.net, name="starts with a new engine")
        backwards = [align(execution, twin, case.settings) for execution in reversed(case.executions)]
        assert forwards == backwards[::-1], case
