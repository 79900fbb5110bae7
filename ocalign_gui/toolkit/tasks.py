"""Work off the GUI thread: in a thread, or in a spawned process that Cancel kills."""

import threading
import time
import weakref
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QCoreApplication, QMetaMethod, QObject, Qt, QTimer, Signal, SignalInstance
from shiboken6 import isValid

_HEAD_START_MS = 10
_PROGRESS_INTERVAL, _UNWIND_SECONDS = 0.05, 10
_active: set["Task"] = set()


class _Cancelled(BaseException):
    """Unwinds a thread from its progress callback, past any `except Exception`."""


class Task(QObject):
    """Calls `work()` once, after `start`. Use `functools.partial` for arguments.

    With `reports`, the call is `work(progress=callback)`, and what the callback is given arrives by `progressed`.
    With `process`, `work`, its result and its errors must pickle, and its module should not import Qt.

    All signals arrive on the GUI thread. `finished` always comes last, after a result, an error or `cancel`.
    Nothing else arrives once the task is cancelled or its parent is gone. An error that nobody listens to is raised
    on the GUI thread. The task keeps itself alive while it runs.
    """

    progressed = Signal(object)
    succeeded = Signal(object)
    failed = Signal(object)
    finished = Signal()

    def __init__(
        self, work: Callable[..., Any], parent: QObject | None = None, *, process: bool = False, reports: bool = False
    ) -> None:
        super().__init__()
        # No Qt parent: a finished task goes when its last reference does, and `cancel` stays safe until then.
        self._owner, self._work, self._process, self._reports = parent, work, process, reports
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._reported = 0.0
        self._relay = _relay()
        self.running = False

    @property
    def awaited(self) -> bool:
        """Whether its result is still to come."""
        return self.running and self in _active

    def start(self) -> None:
        self.running = True
        _active.add(self)
        _after_painting(self._relay, self._begin)

    def cancel(self) -> None:
        """Kill the process, or stop the thread at its next progress report. Harmless at any time."""
        self._stop.set()
        self._finish()

    def _begin(self) -> None:
        if self._wanted:
            self._thread.start()
        else:
            self._end(None, None)

    def _run(self) -> None:
        try:
            if self._process:
                from ocalign_core.support.processes.killable import call_in_process

                result = call_in_process(self._work, self._report if self._reports else None, self._check)
            else:
                result = self._work(progress=self._report) if self._reports else self._work()
            self._relay.posted.emit(partial(self._end, result, None))
        except _Cancelled:
            self._relay.posted.emit(partial(self._end, None, None))
        except Exception as error:
            self._relay.posted.emit(partial(self._end, None, error))

    def _check(self) -> None:
        if self._stop.is_set() or not self._wanted:
            raise _Cancelled

    def _report(self, value: object) -> None:
        self._check()
        now = time.monotonic()
        if not isinstance(value, int | float) or now - self._reported > _PROGRESS_INTERVAL:
            self._reported = now
            self._relay.posted.emit(partial(self._tell, self.progressed, value))

    @property
    def _wanted(self) -> bool:
        return self.running and (self._owner is None or isValid(self._owner))

    def _tell(self, signal: SignalInstance, value: object) -> None:
        if self._wanted:
            signal.emit(value)

    def _end(self, result: object, error: Exception | None) -> None:
        _active.discard(self)
        try:
            if error is None:
                self._tell(self.succeeded, result)
            elif self._wanted and not self._heard(self.failed):
                raise error
            else:
                self._tell(self.failed, error)
        finally:
            self._finish()
            self._let_go()

    def _let_go(self) -> None:
        """A slot that refers to its task would keep both for ever, and with them a whole audit."""
        for signal in (self.progressed, self.succeeded, self.failed, self.finished):
            if self._heard(signal):
                signal.disconnect()
        del self._work
        self._owner = None

    def _heard(self, signal: SignalInstance) -> bool:
        return self.isSignalConnected(QMetaMethod.fromSignal(signal))

    def _finish(self) -> None:
        wanted, self.running = self._wanted, False
        if wanted:
            self.finished.emit()


def run(
    owner: QObject | None,
    work: Callable[..., Any],
    succeeded: Callable[[Any], object],
    failed: Callable[[Exception], object] | SignalInstance | None = None,
    *,
    process: bool = False,
    reports: bool = False,
) -> Task:
    """Start a task. Its signals come later, so more can be connected."""
    task = Task(work, owner, process=process, reports=reports)
    task.succeeded.connect(succeeded)
    if failed:
        task.failed.connect(failed)
    task.start()
    return task


class Latest:
    """Runs one task at a time: the next one cancels the one before. It is no longer `busy` when the result arrives."""

    def __init__(self, owner: QObject) -> None:
        self._owner = weakref.ref(owner)  # a circle would keep a closed dialog, and with it a whole log
        self._task: Task | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None and self._task.awaited

    def run(
        self,
        work: Callable[..., Any],
        succeeded: Callable[[Any], object],
        failed: Callable[[Exception], object] | SignalInstance | None = None,
        *,
        process: bool = False,
        reports: bool = False,
    ) -> Task:
        self.cancel()
        self._task = run(self._owner(), work, succeeded, failed, process=process, reports=reports)
        return self._task

    def cancel(self) -> None:
        if self.busy and self._task:
            self._task.cancel()


def timer(parent: QObject, milliseconds: int, slot: Callable[[], object], *, repeats: bool = False) -> QTimer:
    """It waits to be started."""
    made = QTimer(parent, interval=milliseconds, singleShot=not repeats)
    made.timeout.connect(slot)
    return made


def _after_painting(context: QObject, start: Callable[[], object]) -> None:
    """A thread takes half of the interpreter's time, so it waits until the window has dealt with what started it.

    The wait is counted from the event loop's next turn, since the present one may have much left to do.
    """
    QTimer.singleShot(0, context, lambda: QTimer.singleShot(_HEAD_START_MS, context, start))


def tasks_running() -> bool:
    return any(task.running for task in _active)


def stop_all_tasks() -> None:
    """Cancel every task, and return once their processes are gone and their half-written files are deleted."""
    tasks = list(_active)
    for task in tasks:
        task.cancel()
    for task in tasks:
        if task._thread.is_alive() and (task._process or task._reports):
            task._thread.join(None if task._process else _UNWIND_SECONDS)


class _Relay(QObject):
    """Carries calls from any thread to the GUI thread. It outlives every task."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, call: Callable[[], None]) -> None:
        call()


@cache
def _relay() -> _Relay:
    return _Relay()
