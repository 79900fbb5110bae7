"""One engine with its check, and the function that workers run."""

import threading
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from msgspec import msgpack
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.fitness import Fitness
from ocalign_core.alignment.replay import Replay
from ocalign_core.alignment.scope import applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.checks import check_net, tolerated_growth
from ocalign_core.net.petri_net import Net
from ocalign_core.run.twins import Twins, shape_of
from ocalign_core.support.errors import InputError

_thread = threading.local()


class Aligner:
    def __init__(self, net: Net, settings: Settings) -> None:
        check_net(net)
        self._applied, self._settings = applied_net(net, settings), settings
        if settings.ignore and tolerated_growth(net):  # a step that multiplies tokens may have turned silent
            check_net(self._applied)
        self._types, self._replay = set(net.object_types), Replay(net, settings)
        self._fitness = Fitness(self._applied, settings)
        self._solve: Callable[[Execution], Alignment] | None = None
        self._twins = Twins()

    def _new_engine(self) -> Callable[[Execution], Alignment]:
        if self._settings.engine == "paper":
            from ocalign_core.engines.paper import solve

            return partial(solve, net=self._applied, settings=self._settings)
        from ocalign_core.engines.fast.dispatch import Dispatch

        return Dispatch(self._applied, self._settings).solve

    def align(self, execution: Execution) -> Alignment:
        shape = shape_of(execution, self._settings) if self._settings.engine == "fast" else None
        if shape is None:
            return self._replayed(execution)
        alignment = self._twins.alignment(shape, execution)
        if alignment is None:
            alignment = self._replayed(execution)
            self._twins.remember(shape, alignment, execution)
        return alignment

    def _replayed(self, execution: Execution) -> Alignment:
        if foreign := set(execution.object_types.values()) - self._types:
            cause = f"the net has no object type '{min(foreign)}'; take the executions from split_log"
            raise InputError(cause, place=f"execution '{execution.id}'")
        # An engine that Ctrl+C or a lack of memory breaks off may remember half a fact, so it is not used again.
        solve, self._solve = self._solve or self._new_engine(), None
        alignment = solve(execution)
        self._solve = solve
        self._replay.check(alignment, execution)
        if alignment.cost is None:
            return alignment
        return replace(alignment, fitness=self._fitness.of(execution, alignment.cost))

    def align_each(self, executions: Iterable[Execution]) -> list[Alignment]:
        """A failure costs only its own execution."""
        alignments = []
        for execution in executions:
            try:
                alignments.append(self.align(execution))
            except Exception as error:
                alignments.append(failure(execution, error))
        return alignments


def failure(execution: Execution, error: BaseException) -> Alignment:
    cause = "it ran out of memory" if isinstance(error, MemoryError) else str(error) or type(error).__name__
    return Alignment(execution.id, "unsolved", lower_bound=0, reason=f"Aligning this execution failed: {cause}.")


def job_of(net: Net, settings: Settings) -> bytes:
    return msgpack.encode((net, settings), enc_hook=dict)


def aligner_for(job: bytes) -> Aligner:
    """Engines get faster with use, so they are kept. They are not thread-safe, so each thread has its own."""
    if not hasattr(_thread, "aligners"):
        _thread.aligners = lru_cache(4)(lambda job: Aligner(*msgpack.decode(job, type=tuple[Net, Settings])))
    aligner: Aligner = _thread.aligners(job)
    return aligner


def packed(executions: Iterable[Execution]) -> bytes:
    """MessagePack is several times quicker than pickle here. Attributes stay behind."""
    bare = [
        replace(execution, events=tuple([replace(event, attributes=()) for event in execution.events]))
        if any(event.attributes for event in execution.events)
        else execution
        for execution in executions
    ]
    return msgpack.encode(bare, enc_hook=dict)


def align_packed(job: bytes, executions: bytes) -> bytes:
    return msgpack.encode(aligner_for(job).align_each(msgpack.decode(executions, type=list[Execution])))


def unpacked(alignments: bytes) -> list[Alignment]:
    return msgpack.decode(alignments, type=list[Alignment])
