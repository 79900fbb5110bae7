"""Spawned worker processes that can be ended at once, and whose death costs only the call that they held."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from ocalign_core.support.errors import OCAlignError
from ocalign_core.support.processes.spawning import has_spoken, start_worker


class WorkerDied(OCAlignError):
    pass


class WorkerPool(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, and starts another where that one has died."""

    def __init__(self, workers: int, *, background: bool = False) -> None:
        super().__init__(workers, "ocalign-worker")
        self._serve = _serve_in_background if background else _serve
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
        starting = None
        if getattr(self._own, "pipe", None) is None:
            starting, self._own.pipe = self._spawn()
        try:
            if starting and has_spoken(starting, self._own.pipe):
                self._own.pipe.recv_bytes()
            self._own.pipe.send(call)
            result, error = self._own.pipe.recv()
        except (EOFError, OSError):
            self._own.pipe = self._own.pipe.close()
            raise WorkerDied("its worker process ended, perhaps for lack of memory") from None
        if error:
            raise error
        return result

    def _spawn(self) -> tuple[BaseProcess, Any]:
        with self._guard:
            if self._killed:
                raise WorkerDied("the run was cancelled")
            process, pipe = start_worker(self._serve)
            self._processes.append(process)
        return process, pipe


def _serve_in_background(pipe: Connection) -> None:
    """With a worker on every core, a window must still get its turn."""
    if sys.platform == "win32":
        import ctypes

        this_process, below_normal = ctypes.c_void_p(-1), 0x4000
        ctypes.windll.kernel32.SetPriorityClass(this_process, below_normal)
    else:
        os.nice(5)
    _serve(pipe)


def _serve(pipe: Connection) -> None:
    answer: tuple[Any, Exception | None]
    while True:
        function, args, kwargs = pipe.recv()
        try:
            answer = function(*args, **kwargs), None
        except Exception as error:
            answer = None, error
        pipe.send(answer)
