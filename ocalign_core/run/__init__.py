"""Aligning one execution or a whole log, here or on many cores. Every result is replayed before it is returned."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Net
from ocalign_core.run.aligner import aligner_for, job_of
from ocalign_core.run.batch import Batch

if TYPE_CHECKING:
    from concurrent.futures import Executor


def align(execution: Execution, net: Net, settings: Settings | None = None) -> Alignment:
    """Align one execution, as `split_log` gives it for the same net and settings.

    The result is `optimal` only where that is proven. Of several optima it is always the same one.
    Raises InputError for a faulty net.
    """
    return aligner_for(job_of(net, settings or Settings())).align(execution)


def align_log(
    log: EventLog,
    net: Net,
    settings: Settings | None = None,
    *,
    jobs: int | None = 1,
    executor: "Executor | None" = None,
) -> list[Alignment]:
    """Align every execution, and return the results in the order of `split_log`.

    `jobs` is the most worker processes to use, or None for one per core. They are spawned, so a script that asks for
    them needs an `if __name__ == "__main__":` guard. With an `executor`, the work goes there instead.
    An execution whose worker dies comes back `unsolved`, with the reason.
    """
    settings = settings or Settings()
    return align_all(split_log(log, net, settings).executions, net, settings, jobs=jobs, executor=executor)


def align_all(
    executions: Sequence[Execution],
    net: Net,
    settings: Settings,
    *,
    jobs: int | None,
    executor: "Executor | None" = None,
) -> list[Alignment]:
    """The same for a log that is already split."""
    batch = Batch(executions, net, settings, jobs=jobs, executor=executor)
    results = {alignment.execution: alignment for alignments in batch for alignment in alignments}
    return [results[execution.id] for execution in executions]
