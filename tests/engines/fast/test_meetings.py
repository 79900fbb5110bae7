"""Meetings are for large executions. Here they are called on small ones, whose optima are known."""

from collections import Counter
from contextlib import suppress
from itertools import count, islice
from math import inf
from random import Random

import pytest
from msgspec.structs import replace

from benchmarks.hubs import write_thinned
from ocalign_core import Settings, align, align_log, check_alignment, read_log, read_net, split_log
from ocalign_core.alignment.scope import applied_net
from ocalign_core.engines.fast import automaton, master, population, pricing
from ocalign_core.engines.fast.branching import BranchAndPrice
from ocalign_core.engines.fast.flow import Flow, Loop
from ocalign_core.engines.fast.fronts import END, GainingLoop
from ocalign_core.engines.fast.meetings import Slot
from ocalign_core.engines.fast.model import Model
from ocalign_core.engines.fast.moves import alignment_of
from ocalign_core.engines.fast.order import Order
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.progress import Progress
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.screen import Screen
from ocalign_core.engines.fast.settling import Settled
from ocalign_core.engines.fast.traces import model_moves
from ocalign_core.engines.fast.untangling import Untangling
from ocalign_core.support import deadline
from tests.engines.fast.random_cases import OPTIONS, random_case
from tests.engines.fast.test_equal_times import with_ties
from tests.support import SHARED, make_log, make_net, needs_shared

NO_LIMIT = deadline.Deadline(inf)
# A product is in every event, so that they have one order. Items need a release, which an order gives to many at once.
RELEASES = make_net(
    "see: p0>p0 i0>i0* o0>o0*", "release: o0>o0 i0>i1*", "ship: i1>iZ p0>p0", ": p0>pZ", ": o0>oZ", ": i0>iZ"
)


@pytest.fixture(autouse=True)
def all_are_large(monkeypatch):
    monkeypatch.setattr(Problem, "is_large", True)


def problem_of(log, net, **settings):
    [execution] = split_log(log, net).executions
    return Problem.of(execution, Model(net, Settings(**settings)))


def settled_with(problem, bindings, paths):
    return Settled.of(problem, bindings, Flow(paths, problem.lifecycles, []), NO_LIMIT)


def untangled(relaxation):
    return next(filter(None, Untangling(relaxation).solutions()), None)


def bounds_before_and_after(relaxation):
    before = max(relaxation.solve(inf))
    relaxation.name_partners()
    return before, max(islice(relaxation.solve(inf), 40))


def check_random_case(seed, ties, monkeypatch):
    """Returns whether meetings raised the bound, and whether they gave an alignment."""
    random = Random(seed)
    case = random_case(f"meetings {seed}", random.sample(OPTIONS, seed % 3), objects=6, size=4, events=14)
    settings = replace(case.settings, equal_times="any-order") if ties else case.settings
    execution = max(case.executions, key=lambda own: len(own.events), default=None)
    if not execution:
        return False, False
    execution = with_ties(execution, random, seed % 8 == 4) if ties else execution
    with monkeypatch.context() as small:
        ticks = count()
        small.setattr(deadline, "monotonic", lambda: 1000.0 * next(ticks))
        small.setattr(Problem, "is_large", False)
        best = align(execution, case.net, replace(settings, time_limit=1000.0 * 1500))
    if not best.cost:
        return False, False
    model = Model(applied_net(case.net, settings), settings)
    problem, addable = Problem.of(execution, model), [model.lifecycle(k) for k in model.kinds if best.added_objects]
    before, after, solution = 0, 0, None
    with monkeypatch.context() as timed, suppress(deadline.OutOfTime):
        timed.setattr(deadline, "monotonic", lambda: 1000.0 * next(ticks))
        relaxation = Relaxation(problem, addable, deadline.Deadline(1000.0 * 3000))
        before, after = bounds_before_and_after(relaxation)
        assert max(before, after) <= best.cost, case
        solution = untangled(relaxation)
        assert max(islice(relaxation.solve(inf), 10)) <= best.cost, case
    if solution:
        check_alignment(found := alignment_of(execution, problem, solution, 0), execution, case.net, settings)
        assert found.cost >= best.lower_bound, case
    return after > before, bool(solution)


@pytest.mark.parametrize("form", ["unfolded", "lazy", "ties", "crowded", "screened"])
def test_random_cases_get_true_bounds_and_valid_alignments(form, monkeypatch):
    if form == "lazy":
        monkeypatch.setattr(automaton, "MAX_UNFOLDED", 0)
    if form == "screened":
        monkeypatch.setattr(population, "BREADTH", 1)
    if form == "crowded":
        monkeypatch.setattr(pricing, "FEW_COLUMNS", 1)
    outcomes = [check_random_case(seed, form == "ties", monkeypatch) for seed in (*range(20), 116, 213, 523)]
    assert any(raised for raised, _ in outcomes)
    assert sum(found for _, found in outcomes) >= 5


def test_a_screen_finds_the_gains_and_loops_that_each_object_would(monkeypatch):
    prospects, seen = Screen.prospects, Counter()

    def compared(screen, duals, bids, limit):
        found = {prospect.object: prospect for prospect in prospects(screen, duals, bids, limit)}
        for o in screen.objects:
            try:
                offer = screen._master.traces[o].offer(duals.quote(o, bids.get(o, ())), NO_LIMIT)
            except GainingLoop:
                assert found[o].gain == inf
                seen["loops"] += 1
                continue
            gain = offer.gain + duals.present.get(o, 0)
            assert (found[o].gain if o in found else 0) == pytest.approx(max(gain, 0), abs=1e-3)
            if o in found and o in bids:
                bidden = {(t, layer) for t, layer in model_moves(offer.path) if t in dict(bids[o][layer])}
                assert bidden <= set(found[o].moves)
                seen["bids"] += bool(bidden)
            seen["gains" if o in found else "none"] += 1
        return list(found.values())

    monkeypatch.setattr(population, "BREADTH", 1)
    monkeypatch.setattr(Screen, "prospects", compared)
    for seed in range(20, 160):
        check_random_case(seed, False, monkeypatch)
    assert min(seen[kind] for kind in ("loops", "bids", "gains", "none")) >= 10, seen


def test_objects_from_different_times_do_not_share_a_model_move():
    log = make_log("see: p1 o1", *(event for n in (1, 2, 3) for event in (f"see: p1 i{n}", f"ship: p1 i{n}")))
    problem = replace(
        problem := problem_of(log, RELEASES), classes=[problem.model.dearer(c, 9) for c in problem.classes]
    )
    relaxation = Relaxation(problem, (), NO_LIMIT)
    assert bounds_before_and_after(relaxation) == (4, 6)
    assert problem.cost(untangled(relaxation)) == 6


def test_objects_that_wait_at_one_time_do():
    log = make_log("see: p1 o1 i1 i2 i3", "ship: p1 i1", "ship: p1 i2", "ship: p1 i3")
    relaxation = Relaxation(problem := problem_of(log, RELEASES), (), NO_LIMIT)
    assert bounds_before_and_after(relaxation) == (4, 4)
    assert problem.cost(untangled(relaxation)) == 4


def test_of_two_moves_that_wait_for_each_other_one_is_left_out():
    net = make_net("step: o0>o0", "link: o0>o0*", "join: o0>o0*2", ": o0>oZ")
    problem = problem_of(make_log("link: o1 o2", "step: o1", "step: o2"), net)
    paths = [trace.path for trace in problem.alone(NO_LIMIT)]
    crossed = [[Slot.at(2, 0, 1), Slot.at(2, 1, 2)], [Slot.at(2, 0, 2), Slot.at(2, 1, 1)]]
    settled = settled_with(problem, crossed, paths)
    assert (settled.order, settled.knots) == ([0, 2, 3, 1], [[(crossed[0], {0, 1}), (crossed[1], {0, 1})]])
    level = [[Slot.at(2, 0, 1), Slot.at(2, 1, 1)], [Slot.at(2, 0, 2), Slot.at(2, 1, 2)]]
    assert settled_with(problem, level, paths).order == [0, 3, 1, 2, 4]


def test_a_settled_move_stays_where_its_objects_path_needs_it():
    """Each use needs a charge. Two leaders over the same layers must not both come before the first."""
    net = make_net("charge: o0>o1 p0>p0", "use: o1>o0", "see: o0>o0 p0>p0", ": o0>oZ", ": p0>pZ")
    problem = problem_of(make_log("see: o1 p1", "use: o1", "use: o1"), net)
    paths = [(((), 2, 0), ((0,), 1, 0), ((0,), 1, 0), ((), END, 0)), (((), 2, 0), ((0, 0), END, 0))]
    twice = [[Slot(0, 0, 1, 2), Slot.at(0, 1, 1)]] * 2
    assert settled_with(problem, twice, paths).order == [0, 3, 1, 4, 2]


# Staff are hired to pack or to release, and stay in that job.
JOBS = make_net(
    *("hire packer: o0>o1", "hire releaser: o0>o2", "pack: o1>o1 i1>iZ p0>p0", "release: o2>o2 i0>i1*"),
    *("see: p0>p0 i0>i0* o2>o2*", ": o1>oZ", ": o2>oZ", ": p0>pZ"),
)
UNRELEASED = [event for n in (1, 2, 3) for event in (f"see: p1 i{n}", f"pack: o1 i{n} p1")]


def test_a_meeting_counts_on_the_loop_of_one_who_passes_it():
    log = make_log("hire packer: o1", "hire releaser: o2", "see: p1 o2", *UNRELEASED)
    relaxation = Relaxation(problem := problem_of(log, JOBS), (), NO_LIMIT)
    assert bounds_before_and_after(relaxation) == (4, 6)
    assert {(loop.object, loop.layer) for loop in relaxation.flow().loops} == {(1, 2)}
    assert problem.cost(untangled(relaxation)) == 6


def test_a_loop_that_nobody_passes_still_gives_a_true_bound_and_an_alignment():
    log = make_log("hire packer: o1", "hire packer: o2", *UNRELEASED[:2], "pack: o2 i2 p1")
    [execution] = split_log(log, JOBS).executions
    relaxation = Relaxation(problem := problem_of(log, JOBS), (), NO_LIMIT)
    assert bounds_before_and_after(relaxation)[1] <= align(execution, JOBS, Settings(engine="paper")).cost
    check_alignment(alignment_of(execution, problem, untangled(relaxation), 0), execution, JOBS, Settings())


def test_the_moves_of_a_loop_are_settled_in_its_order():
    net = make_net("take: o0>o1 p0>p0", "give: o1>o0 i0>i0", "see: o0>o0 p0>p0 i0>i0", ": o0>oZ", ": p0>pZ", ": i0>iZ")
    problem = problem_of(make_log("see: o1 p1 i1"), net)
    paths, loop = [trace.path for trace in problem.alone(NO_LIMIT)], Loop(problem.lifecycles[0], 0, 1, 0, (0, 1))
    give, take = [Slot.at(1, 2, 1), Slot.at(1, 0, 1)], [Slot.at(0, 1, 1), Slot.at(0, 0, 1)]
    assert Settled.of(problem, [give, take], Flow(paths, problem.lifecycles, [loop]), NO_LIMIT).order == [0, 2, 1]


def test_settling_ends_where_it_does_not_help(monkeypatch):
    log = make_log("see: p1 o1 i1", "ship: p1 i1")
    relaxation = Relaxation(problem := problem_of(log, RELEASES), (), NO_LIMIT)
    bounds_before_and_after(relaxation)
    monkeypatch.setattr(Order, "solution", lambda *_: None)
    monkeypatch.setattr(Settled, "of", lambda own, *_: Settled(own, range(len(own.events)), 0, []))
    monkeypatch.setattr(Settled, "lifted", lambda _, solution: solution)
    assert problem.cost(untangled(relaxation)) == 2


def hard(name):
    folder = SHARED / "hard" / name
    return read_log(folder / "log.json.gz"), read_net(folder / "net.json")


@needs_shared
def test_a_log_whose_items_need_moves_at_thirteen_times_is_proven():
    [alignment] = align_log(*hard("orders-with-staff"), Settings(time_limit=600))
    assert (alignment.status, alignment.cost) == ("optimal", 1167)


@needs_shared
def test_low_bids_keep_the_program_small(monkeypatch):
    problem = problem_of(*hard("recruiting-quarter"))

    def size():
        relaxation = Relaxation(problem, (), NO_LIMIT)
        return max(relaxation.solve(inf)), relaxation.master.size

    bound, small = size()
    monkeypatch.setattr(master.Master, "add_stand_in", lambda self, row: self.add_artificial(row, 1))
    again, large = size()
    assert again == bound == 708 and large > 1.5 * small


@needs_shared
@pytest.mark.parametrize("equal_times", ["file-order", "any-order"])
def test_one_untangling_comes_within_a_hundredth_of_the_bound(equal_times):
    relaxation = Relaxation(problem := problem_of(*hard("recruiting-quarter"), equal_times=equal_times), (), NO_LIMIT)
    list(relaxation.solve(inf))
    relaxation.name_partners()
    bound = max(relaxation.solve(inf, thorough=False))
    assert bound <= problem.cost(untangled(relaxation)) <= 1.01 * bound


class Dive(Exception):
    pass


@needs_shared
@pytest.mark.parametrize(("seed", "bound"), [(206, 826), (219, 826)])
def test_the_bound_is_complete_before_the_first_dive(seed, bound, tmp_path, monkeypatch):
    """In the first, an unused stand-in held a price up. In the second, many objects answer one meeting."""

    def dive(_):
        raise Dive

    folder = SHARED / "hard" / "recruiting-quarter"
    write_thinned(folder, seed, tmp_path / "log.json")
    progress = Progress(problem := problem_of(read_log(tmp_path / "log.json"), read_net(folder / "net.json")))
    monkeypatch.setattr(Untangling, "solutions", dive)
    with pytest.raises(Dive):
        list(BranchAndPrice(Relaxation(problem, (), NO_LIMIT), progress, ()).run())
    assert progress.bound >= bound


@needs_shared
def test_a_short_stall_calls_no_meetings(monkeypatch):
    folder = SHARED / "cases" / "prepaid"
    log, net = read_log(next(folder.glob("log.*"))), read_net(folder / "net.json")
    largest = max(split_log(log, net).executions, key=lambda execution: len(execution.events))
    relaxation = Relaxation(problem := Problem.of(largest, Model(net, Settings())), (), NO_LIMIT)
    list(BranchAndPrice(relaxation, progress := Progress(problem), ()).run())
    assert (progress.cost, progress.bound, relaxation.meetings.all) == (1466, 1466, [])
