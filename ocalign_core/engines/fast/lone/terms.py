"""What the methods for one object are given, and what they return."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

LOG = -1

Trace: TypeAlias = tuple[str, ...]
Steps: TypeAlias = tuple[int, ...]
# Model moves, then the step that takes the next event, or LOG. The last segment of a path has no event.
Segment: TypeAlias = tuple[Steps, int]
Path: TypeAlias = list[Segment]


class Tariff(NamedTuple):
    """Per step, its activity and the cost of a model move. Per activity of the net, the cost of a log move."""

    activities: Sequence[str | None]
    model_costs: Sequence[int]
    log_costs: Mapping[str, int]

    def of_log_moves(self, trace: Trace) -> int:
        return sum(filter(None, map(self.log_costs.get, trace)))


class Outcome(NamedTuple):
    """A method leaves out of cost and bound the events whose activity the tariff lacks."""

    path: Path
    cost: int
    bound: int


def log_moves_then(trace: Trace, run: Steps) -> Path:
    """The path that every trace has, given any run of the net."""
    return [*[((), LOG)] * len(trace), (run, LOG)]
