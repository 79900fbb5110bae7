"""Workers that die while they start. On Windows, their end of the pipe then stays open."""

import multiprocessing
import os
import time

import pytest

from ocalign_core.run import pool
from ocalign_core.support.errors import OCAlignError
from ocalign_core.support.processes import killable, spawning


@pytest.fixture
def stillborn(monkeypatch):
    ours, theirs = multiprocessing.Pipe()

    def start_worker(serve):
        process, pipe = spawning.start_worker(serve)
        process.kill()
        pipe.close()
        return process, ours

    for module in (pool, killable):
        monkeypatch.setattr(module, "start_worker", start_worker)
    with theirs:
        yield theirs


def test_a_pool_does_not_wait_for_a_worker_that_never_took_its_pipe(stillborn):
    with pool.WorkerPool(1) as workers, stillborn, pytest.raises(pool.WorkerDied):
        workers.submit(len, bytes(1_000_000)).result(timeout=30)


def test_nor_does_a_single_call(stillborn):
    end = time.monotonic() + 30

    def check():
        assert time.monotonic() < end

    with pytest.raises(OCAlignError, match="ended early"):
        killable.call_in_process(os.getpid, None, check)
