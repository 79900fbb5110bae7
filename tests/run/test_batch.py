import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from msgspec.structs import replace

from ocalign_core import InputError, Settings, align, align_log, split_log
from ocalign_core.engines.fast.engine import FastEngine
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.run import batch, twins
from ocalign_core.run.batch import Batch
from tests.run import support
from tests.run.support import CULPRIT, LOG, NET, only_the_culprit_is_lost
from tests.support import DATA, make_log, make_net

EXECUTIONS = split_log(LOG, NET).executions


def in_own_pool():
    results = {a.execution: a for some in Batch(EXECUTIONS, NET, Settings(), jobs=2, isolated=True) for a in some}
    return [results[execution.id] for execution in EXECUTIONS]


def in_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        return align_log(LOG, NET, executor=executor)


def in_threads():
    with ThreadPoolExecutor(3) as executor:
        return align_log(LOG, NET, executor=executor)


@pytest.mark.parametrize("run", [in_own_pool, in_process_pool, in_threads])
def test_workers_give_the_results_of_one_process(run, expected):
    assert run() == expected


@pytest.mark.parametrize("run", [in_own_pool, in_process_pool])
def test_a_killed_worker_costs_one_execution(run, expected, monkeypatch):
    monkeypatch.setattr(batch, "align_packed", support.killed)
    assert "worker process ended" in only_the_culprit_is_lost(run(), expected)


@pytest.mark.parametrize("run", [in_own_pool, in_process_pool, in_threads])
def test_a_worker_out_of_memory_costs_one_execution(run, expected, monkeypatch):
    monkeypatch.setattr(batch, "align_packed", support.out_of_memory)
    assert "ran out of memory" in only_the_culprit_is_lost(run(), expected)


@pytest.mark.parametrize(("fault", "words"), [("memory", "ran out of memory"), ("cost", "cost 1, not 0")])
def test_an_engine_that_fails_or_errs_costs_one_execution(fault, words, expected, monkeypatch):
    solve = FastEngine.solve

    def faulty(engine, execution):
        if execution.id == CULPRIT and fault == "memory":
            raise MemoryError
        alignment = solve(engine, execution)
        return replace(alignment, cost=0, lower_bound=0) if execution.id == CULPRIT else alignment

    monkeypatch.setattr(FastEngine, "solve", faulty)
    monkeypatch.setattr(twins, "MOST_EVENTS", 0)  # or the culprit would never reach the engine
    assert words in only_the_culprit_is_lost(align_log(LOG, replace(NET, name=fault)), expected)


def test_an_interrupted_call_does_not_spoil_the_next(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    net = make_net("pay: o0>oZ*", "cancel: o0>oZ*")
    paid, cancelled = split_log(make_log("pay: o1 o2", "cancel: o3 o4"), net).executions
    assert align(paid, net).cost == 0
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ObjectNet, "fire", interrupt)
        align(cancelled, net)
    assert align(cancelled, net).cost == 0


def test_a_long_job_moves_to_workers_midway(expected, monkeypatch):
    monkeypatch.setattr(batch, "SAMPLE", -1)
    monkeypatch.setattr(batch, "WORTH_A_POOL", -1)
    results, workers = [], []
    for alignments in Batch(EXECUTIONS, NET, Settings(), jobs=2):
        results += alignments
        workers.append(len(multiprocessing.active_children()))
    assert workers[0] < workers[-1]
    assert sorted(results, key=expected.index) == expected


def test_cancel_ends_a_worker_that_never_answers(monkeypatch):
    monkeypatch.setattr(batch, "align_packed", support.endless)
    before, run = set(multiprocessing.active_children()), Batch(EXECUTIONS, NET, Settings(), jobs=2, isolated=True)
    run.prefer(CULPRIT)
    results = iter(run)
    next(results)
    assert len(set(multiprocessing.active_children()) - before) == 2
    threading.Thread(target=run.cancel).start()
    assert CULPRIT not in [alignment.execution for alignments in results for alignment in alignments]
    assert set(multiprocessing.active_children()) <= before


def test_workers_end_with_a_parent_that_is_killed():
    script = (
        "from tests.run.test_batch import *; batch.align_packed = support.endless;"
        "run = Batch(EXECUTIONS, NET, Settings(), jobs=2, isolated=True); run.prefer(CULPRIT); results = iter(run);"
        "next(results); print(*[worker.pid for worker in multiprocessing.active_children()], flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=DATA.parents[1], **pipes) as parent:
        workers = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        assert len(workers) == 2
        parent.kill()
        parent.communicate(timeout=30)  # the workers hold the same standard output, so it closes when they have ended


def test_a_preferred_execution_comes_first():
    run = Batch(EXECUTIONS, NET, Settings(), jobs=1)
    run.prefer(CULPRIT)
    ids = [alignment.execution for alignments in run for alignment in alignments]
    assert (ids[0], len(ids)) == (CULPRIT, len(EXECUTIONS))


def test_a_faulty_net_is_refused_before_any_work_is_sent():
    with ThreadPoolExecutor(1) as executor, pytest.raises(InputError, match="object type 'order'"):
        align_log(LOG, make_net("pay: o0>oZ,o1"), executor=executor)


def test_an_execution_of_another_net_is_refused():
    with pytest.raises(InputError, match="no object type 'item'"):
        align(EXECUTIONS[0], make_net("pay: o0>oZ"))


def test_a_faulty_net_is_refused_by_the_workers_that_a_window_can_cancel():
    with pytest.raises(InputError, match="cannot reach its final marking"):
        list(Batch(EXECUTIONS, make_net("a: o0,o1>oZ"), Settings(), jobs=1, isolated=True))
