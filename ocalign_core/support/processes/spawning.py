"""Starting a worker process that may be killed at any moment, and that never outlives its parent."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from ocalign_core.support.processes.dedicating import dedicate_process
from ocalign_core.support.processes.streams import provide_streams


def start_worker(serve: Callable[[Any], None]) -> tuple[BaseProcess, Any]:
    """Spawn a process that calls `serve` with its end of a pipe. Returns the process and our end.

    The worker speaks first, with an empty message. Until then, use the pipe only after `has_spoken`.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    with theirs:
        process = context.Process(target=_run, args=(serve, theirs), daemon=True)
        process.start()
    return process, ours


def has_spoken(process: BaseProcess, pipe: Any, seconds: float | None = None) -> bool:
    """Wait for a message, or raise EOFError. On Windows, the pipe of a worker that dies while starting stays open."""
    ready = wait([pipe, process.sentinel], seconds)
    if ready and pipe not in ready:
        raise EOFError
    return bool(ready)


def _run(serve: Callable[[Any], None], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    dedicate_process()
    provide_streams()  # pm4py draws progress bars
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):  # the parent has hung up
        pipe.send_bytes(b"")
        serve(pipe)


def _follow_parent() -> None:
    """A parent that was killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
