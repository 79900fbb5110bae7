"""The results file: JSON with every execution's moves, which other programs can replay."""

import os
from collections.abc import Iterable

from msgspec.json import Encoder

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.execution import Execution
from ocalign_core.support.files import replacing_by_name

_CHUNK = 1 << 16


def write_results(
    executions: Iterable[Execution], alignments: Iterable[Alignment], path: str | os.PathLike[str]
) -> None:
    """Write one entry for each execution. A failure leaves an earlier file as it was."""
    by_id = {alignment.execution: alignment for alignment in alignments}
    text, encode = bytearray(b'{"format": "ocalign-results", "version": 1, "executions": ['), Encoder().encode_into
    with replacing_by_name(path) as temporary, open(temporary, "wb") as file:
        for n, execution in enumerate(executions):
            text += b",\n" if n else b"\n"
            encode(_entry(execution, by_id[execution.id]), text, -1)
            if len(text) > _CHUNK:
                file.write(text)
                del text[:]
        file.write(text + b"\n]}\n")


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
