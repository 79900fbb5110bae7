"""Spawned worker processes that can be ended at once, and whose death costs only the call that they held."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from ocalign_core.errors import OCAlignError
from ocalign_core.process import dedicate_process


class WorkerDied(OCAlignError):
    pass


class WorkerPool(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, and starts another where that one has died."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers, "ocalign-worker")
        self._own = threading.local()
        self._guard = threading.Lock()
        self._processes: list[BaseProcess] = []
        self._killed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, function, args, kwargs)

    def kill(self) -> None:
        """May be called from any thread. A solver does not heed a request, so its process is ended."""
        with self._guard:
            self._killed = True
            for process in self._processes:
                process.kill()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self.kill()
        super().shutdown(cancel_futures=True)
        for process in self._processes:
            process.join()

    def _call(self, *call: Any) -> Any:
        if getattr(self._own, "pipe", None) is None:
            self._own.pipe = self._spawn()
        try:
            self._own.pipe.send(call)
            result, error = self._own.pipe.recv()
        except (EOFError, OSError):
            self._own.pipe = self._own.pipe.close()
            raise WorkerDied("its worker process ended, perhaps for lack of memory") from None
        if error:
            raise error
        return result

    def _spawn(self) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with self._guard, theirs:
            if self._killed:
                raise WorkerDied("the run was cancelled")
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            self._processes.append(process)
        return ours


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    dedicate_process()
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, args, kwargs = pipe.recv()
            answer: tuple[Any, Exception | None]
            try:
                answer = function(*args, **kwargs), None
            except Exception as error:
                answer = None, error
            pipe.send(answer)


def _follow_parent() -> None:
    """A parent that was killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
