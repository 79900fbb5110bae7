"""What the methods for one object are given, and what they return."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

LOG = -1
# In a beam, costs are scaled, and each visible step that the log lacks adds 1, also one outside the extract. So of two
# optima, the one that claims fewer such steps wins.
SCALE = 1 << 24
MATCHED = 1 << 20  # is added to a step that takes an event of a tie


class Tie(NamedTuple):
    """Events whose order is not known, and matters. The net has their activities only in one region, `depth` deep."""

    activities: tuple[str, ...]
    depth: int


class Leeway(NamedTuple):
    """Whether the object may have started before its first event, and need not be finished after its last."""

    started: bool = False
    open: bool = False


Letter: TypeAlias = str | Tie
Trace: TypeAlias = tuple[Letter, ...]
# A step that lies before the first event, and is no move, is written ~step.
Steps: TypeAlias = tuple[int, ...]
# Model moves, then the step that takes the next event, or LOG. A tie has all its steps among the model moves.
Segment: TypeAlias = tuple[Steps, int]
# The last segment has no event. Where the object is open, its steps are still to come.
Path: TypeAlias = list[Segment]


class Tariff(NamedTuple):
    """Per step, its activity and the cost of a model move. Per activity of the net, the cost of a log move."""

    activities: Sequence[str | None]
    model_costs: Sequence[int]
    log_costs: Mapping[str, int]

    def of_log_moves(self, activities: Iterable[str]) -> int:
        return sum(filter(None, map(self.log_costs.get, activities)))


class Outcome(NamedTuple):
    """A method leaves out of cost and bound the events whose activity the tariff lacks.

    `tied` says that the path follows the trace with ties, and not the file's order.
    """

    path: Path
    cost: int
    bound: int
    open: bool = False
    tied: bool = False


def log_moves_then(events: int, run: Steps) -> Path:
    """The path that every trace has, given any run of the net."""
    return [*[((), LOG)] * events, (run, LOG)]
