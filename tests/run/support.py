"""A log of many executions, and stand-ins for the workers' function that go wrong on one of them."""

import os
import threading
from contextlib import contextmanager

import psutil
import pytest
from msgspec import msgpack

from ocalign_core import Execution
from ocalign_core.run.aligner import align_packed
from tests.support import ON_WINE, make_log, make_net

NET = make_net("place: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>oZ")
STEPS = ("place: o{0} i{0}a i{0}b", "pick: i{0}a", "pay: o{0}", "pick: i{0}b")
LOG = make_log(*(step.format(n) for n in range(100) for k, step in enumerate(STEPS) if k == 0 or k != n % 5))
CULPRIT = "i57a"


def _holds_culprit(executions):
    return any(execution.id == CULPRIT for execution in msgpack.decode(executions, type=list[Execution]))


def killed(job, executions):
    if _holds_culprit(executions):
        psutil.Process(os.getpid()).kill()
    return align_packed(job, executions)


def out_of_memory(job, executions):
    if _holds_culprit(executions):
        raise MemoryError
    return align_packed(job, executions)


def endless(job, executions):
    if _holds_culprit(executions):
        threading.Event().wait()
    return align_packed(job, executions)


class _DiesWhenFetched:
    def __reduce__(self):
        psutil.Process(os.getpid()).kill()


def lost_then_failing(marker, job, executions):
    """The culprit's first result dies with its worker, and every later try fails."""
    if not _holds_culprit(executions):
        return align_packed(job, executions)
    if marker.exists():
        raise MemoryError
    marker.touch()
    return _DiesWhenFetched()


def dask_or_skip():
    if ON_WINE:
        pytest.skip("Dask waits for the coarse ticks of Windows' clock, which Wine does not have")
    return pytest.importorskip("distributed")


@contextmanager
def local_cluster():
    """A client of a real Dask cluster on loopback, which gives up on a call at its worker's first death."""
    distributed = dask_or_skip()
    scheduler = {"allowed_failures": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        # Otherwise a worker that happens to be restarting 15 s after a death is retired, and the cluster has none.
        pytest.importorskip("dask").config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=scheduler
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def only_the_culprit_is_lost(alignments, expected):
    [lost] = [alignment for alignment, wanted in zip(alignments, expected, strict=True) if alignment != wanted]
    assert (lost.execution, lost.status, lost.standing) == (CULPRIT, "unsolved", "undetermined")
    return lost.reason
