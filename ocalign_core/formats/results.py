"""The results file: JSON with every execution's moves, which other programs can replay."""

import os
from collections.abc import Iterable

from msgspec.json import encode

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.execution import Execution
from ocalign_core.support.files import replacing_by_name


def write_results(
    executions: Iterable[Execution], alignments: Iterable[Alignment], path: str | os.PathLike[str]
) -> None:
    """Write one entry for each execution. A failure leaves an earlier file as it was."""
    by_id = {alignment.execution: alignment for alignment in alignments}
    with replacing_by_name(path) as temporary, open(temporary, "wb", buffering=1 << 18) as file:
        file.write(b'{"format": "ocalign-results", "version": 1, "executions": [')
        for n, execution in enumerate(executions):
            file.write(b",\n" if n else b"\n")
            file.write(encode(_entry(execution, by_id[execution.id])))
        file.write(b"\n]}\n")


def _entry(execution: Execution, alignment: Alignment) -> dict[str, object]:
    return {
        "id": execution.id,
        "objects": sorted(execution.object_types),
        "status": alignment.status,
        "cost": alignment.cost,
        "lower_bound": alignment.lower_bound,
        "fitness": alignment.fitness,
        "reason": alignment.reason,
        "silent_moves": [move.activity for move in alignment.moves].count(None),
        "added_objects": alignment.added_objects,
        "open_objects": sorted(alignment.pending_steps),
        "earlier_steps": alignment.earlier_steps,
        "pending_steps": alignment.pending_steps,
        "moves": alignment.moves,
        "edges": alignment.edges,
    }
