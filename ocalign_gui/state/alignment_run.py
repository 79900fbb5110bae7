"""The thread that drives a run. Worker processes do the computing."""

import threading
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QThread, Signal

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Net

if TYPE_CHECKING:
    from ocalign_core.run.batch import Batch

_HEAD_START_SECONDS = 0.15  # for the window to show the new inputs, before this thread competes for the interpreter


class AlignmentRun(QThread):
    """Aligns the given executions, or all those of a log, which it first announces by `split`.

    Results gather until they are taken, so a fast run cannot flood the event loop.
    """

    split = Signal(object, object)  # the Population, and its executions by id
    failed = Signal(object)

    def __init__(self, work: EventLog | list[Execution], net: Net, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._work, self._net, self._settings = work, net, settings
        self._lock = threading.Lock()
        self._batch: Batch | None = None
        self._results: list[Alignment] = []
        self._preferred: str | None = None
        self._cancelled = threading.Event()

    def run(self) -> None:
        try:
            if not self._cancelled.wait(_HEAD_START_SECONDS):
                self._align()
        except Exception as error:
            self.failed.emit(error)

    def _align(self) -> None:
        from ocalign_core.run.batch import Batch

        if isinstance(self._work, EventLog):
            population = split_log(self._work, self._net, self._settings)
            executions = list(population.executions)
            self.split.emit(population, {execution.id: execution for execution in executions})
        else:
            executions = self._work
        batch = Batch(executions, self._net, self._settings, isolated=True)
        with self._lock:
            if self._cancelled.is_set():
                return
            self._batch = batch
        if self._preferred is not None:
            batch.prefer(self._preferred)
        for alignments in batch:
            with self._lock:
                self._results += alignments

    def take(self) -> list[Alignment]:
        """The results since the last call."""
        with self._lock:
            taken, self._results = self._results, []
        return taken

    def prefer(self, execution_id: str) -> None:
        self._preferred = execution_id
        if self._batch:
            self._batch.prefer(execution_id)

    def cancel(self) -> None:
        with self._lock:
            self._cancelled.set()
        if self._batch:
            self._batch.cancel()
