"""Aligns many executions, and hands out the results as they come."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from queue import Empty, SimpleQueue
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Net
from ocalign_core.run.aligner import align_packed, aligner_for, failure, job_of, packed, unpacked
from ocalign_core.support.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    from ocalign_core.run.pool import WorkerPool

PARCEL = 3_000  # the most events sent at once, unless one execution has more
PARCELS_PER_WORKER = 24
# Workers take a while to start and to learn the net, so they are started only for this many seconds of work.
WORTH_A_POOL = 3.0
SAMPLE = 0.5  # seconds of work from which the rest is estimated


class Parcel(NamedTuple):
    executions: list[Execution]
    failures: int = 0


class Batch:
    """Iterate once. `cancel` and `prefer` may be called from another thread.

    A small job is done in this process, unless `isolated` is set or an executor is given.
    """

    def __init__(
        self,
        executions: Iterable[Execution],
        net: Net,
        settings: Settings,
        *,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        isolated: bool = False,
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"the number of jobs must be 1 or more, not {jobs}")
        if executor:
            from ocalign_core.run.cluster import answering

            executor = answering(executor)
        self._net, self._job, self._executor, self._isolated = net, job_of(net, settings), executor, isolated
        self._jobs = jobs or cores()
        self._waiting = {execution.id: execution for execution in executions}
        self._by_size = deque(sorted(self._waiting.values(), key=lambda execution: len(execution.events)))
        self._events = sum(len(execution.events) for execution in self._by_size)
        self._parcel = min(PARCEL, self._events // (PARCELS_PER_WORKER * self._jobs))
        self._preferred: deque[str] = deque(maxlen=1)
        self._suspects: deque[Parcel] = deque()
        self._accused: deque[Parcel] = deque()  # failed twice; tried last, with nothing else running
        self._finished: SimpleQueue[Future[bytes] | None] = SimpleQueue()
        self._pool: WorkerPool | None = None
        self._cancelled = False

    def cancel(self) -> None:
        self._cancelled = True
        self._finished.put(None)
        if pool := self._pool:
            pool.kill()

    def prefer(self, execution_id: str) -> None:
        self._preferred.append(execution_id)

    def __iter__(self) -> Iterator[list[Alignment]]:
        if self._executor:
            check_net(self._net)
        elif not self._isolated:  # otherwise the workers check the net, where that can be cancelled
            yield from self._while_small()
        if self._waiting:
            yield from self._on_workers()

    def _while_small(self) -> Iterator[list[Alignment]]:
        aligner, done, began = aligner_for(self._job), 0, monotonic()
        while self._waiting and not self._cancelled:
            spent = monotonic() - began
            can_share = self._jobs > 1 and len(self._waiting) > 1
            if can_share and spent > SAMPLE and done and spent * (self._events - done) / done > WORTH_A_POOL:
                return
            executions = self._take(largest=False)
            done += sum(len(execution.events) for execution in executions)
            yield aligner.align_each(executions)

    def _on_workers(self) -> Iterator[list[Alignment]]:
        out: dict[Future[bytes], Parcel] = {}
        try:
            while (self._waiting or self._suspects or self._accused or out) and not self._cancelled:
                # An executor may have any number of workers, and keeps its own queue.
                while (self._waiting or self._suspects) and (self._executor or len(out) < self._jobs):
                    self._send(self._suspects.popleft() if self._suspects else Parcel(self._take(largest=True)), out)
                if self._accused and not out:
                    self._send(self._accused.popleft(), out)
                try:
                    future = self._finished.get(timeout=0.2)  # Ctrl+C cannot break an endless wait on Windows
                except Empty:
                    continue
                if future and not self._cancelled and (alignments := self._receive(future, out.pop(future))):
                    yield alignments
        finally:
            for future in out:
                future.cancel()
            if self._pool:
                self._pool.shutdown()

    def _send(self, parcel: Parcel, out: "dict[Future[bytes], Parcel]") -> None:
        from concurrent.futures import BrokenExecutor

        from ocalign_core.run.pool import WorkerPool

        if not self._executor and not self._pool:
            self._pool = WorkerPool(self._jobs, background=self._isolated)
        executor = self._executor or self._pool
        assert executor
        try:
            future = executor.submit(align_packed, self._job, packed(parcel.executions))
        except BrokenExecutor:
            self._executor = None
            self._suspects.append(parcel)
        else:
            out[future] = parcel
            future.add_done_callback(self._finished.put)

    def _receive(self, future: "Future[bytes]", parcel: Parcel) -> list[Alignment]:
        """After a failure each execution is tried in a parcel of its own. In our pool, one that fails then is lost.

        On a cluster a death also fails the calls that were queued at that worker, so there is one more try.
        """
        from concurrent.futures import BrokenExecutor, CancelledError

        try:
            return unpacked(future.result())
        except InputError:  # a fault of the net
            raise
        except BrokenExecutor:  # one death breaks a ProcessPoolExecutor for good, so our own workers take over
            self._executor = None
            self._suspects.append(parcel)
        except (Exception, CancelledError) as error:
            if not parcel.failures:
                self._suspects += [Parcel([execution], 1) for execution in parcel.executions]
            elif parcel.failures == 1 and self._executor:
                self._accused.append(parcel._replace(failures=2))
            else:
                return [failure(parcel.executions[0], error)]
        return []

    def _take(self, *, largest: bool) -> list[Execution]:
        if self._preferred and (preferred := self._waiting.pop(self._preferred.pop(), None)):
            return [preferred]
        executions: list[Execution] = []
        events = 0
        while self._waiting and events <= self._parcel:
            execution = self._by_size.pop() if largest else self._by_size.popleft()
            if self._waiting.pop(execution.id, None):
                executions.append(execution)
                events += len(execution.events)
        return executions


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
