"""The options of a run."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Literal

from msgspec import Struct

from ocalign_core.support.errors import InputError


class Ignore(Struct, frozen=True):
    """Leave out an activity or, where `object_type` is given, that type's objects at the activity."""

    activity: str
    object_type: str | None = None


class Settings(Struct, frozen=True, kw_only=True):
    """How to align.

    `time_limit` is in seconds per execution. `log_costs` and `model_costs` map an activity to its cost per object,
    1 by default. `rename` maps a log's activity to the net's; every other option uses the new name.
    A date without a zone is UTC. With `equal_times="any-order"`, events whose order is not known may be taken in
    whichever order is cheapest; otherwise they have that of the file.
    """

    engine: Literal["fast", "paper"] = "fast"
    time_limit: float = 60.0
    missing_objects: Literal["if-needed", "never"] = "if-needed"
    open_since: datetime | None = None
    started_before: datetime | None = None
    log_costs: Mapping[str, int] = {}
    model_costs: Mapping[str, int] = {}
    ignore: tuple[Ignore, ...] = ()
    rename: Mapping[str, str] = {}
    equal_times: Literal["file-order", "any-order"] = "file-order"

    def __post_init__(self) -> None:
        if self.engine not in ("fast", "paper"):
            raise InputError(f"the engine is 'fast' or 'paper', not {self.engine!r}")
        if self.missing_objects not in ("if-needed", "never"):
            raise InputError(f"missing objects are added 'if-needed' or 'never', not {self.missing_objects!r}")
        if self.equal_times not in ("file-order", "any-order"):
            raise InputError(f"events with equal times are in 'file-order' or 'any-order', not {self.equal_times!r}")
        if self.engine == "paper" and self.equal_times == "any-order":
            raise InputError("the paper engine needs events in one order: use the fast engine, or the file's order")
        if not self.time_limit > 0:
            raise InputError(f"the time limit must be more than 0 seconds, not {self.time_limit}")
        for activity, cost in (*self.log_costs.items(), *self.model_costs.items()):
            if type(cost) is not int or not 1 <= cost <= MAX_COST:
                raise InputError(f"the cost of '{activity}' must be a whole number from 1 to {MAX_COST:,}, not {cost}")

    def may_be_open(self, last_event: datetime) -> bool:
        return self.open_since is not None and last_event >= _zoned(self.open_since)

    def may_have_started(self, first_event: datetime) -> bool:
        return self.started_before is not None and first_event < _zoned(self.started_before)


# Keeps sums far inside the range where the solver's floating point tells whole numbers apart.
MAX_COST = 1_000_000


def _zoned(time: datetime) -> datetime:
    return time if time.tzinfo else time.replace(tzinfo=UTC)
