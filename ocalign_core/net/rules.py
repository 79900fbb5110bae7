"""A rule of a net: one sentence about the steps of each object of a type. `monitors` puts it into force."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from ocalign_core.support.errors import InputError
from ocalign_core.support.wording import times

MOST_TIMES = 100
"""The highest count that a rule may name. Each costs the net a place."""


class Rule(Struct, frozen=True, omit_defaults=True):
    """For `each` object of a type, `step` needs an `earlier` one, never comes after it, or is counted.

    A count is from `min` to `max`, where None is no limit. The ids of the rule's places and silent transitions begin
    with `id` and a dot. It is given by `add_rule`.
    """

    kind: Literal["needs", "never-after", "count"]
    each: str
    step: str
    earlier: str = ""
    min: int = 0
    max: int | None = None
    id: str = ""

    def __post_init__(self) -> None:
        if self.kind != "count":
            if self.earlier in ("", self.step) or self.min or self.max is not None:
                raise InputError(f"a rule of the kind '{self.kind}' names two different steps, and no count")
        elif self.earlier or (self.min == 0 and self.max is None):
            raise InputError("a count names one step, and its least or its greatest number")
        elif self.max is not None and self.max < self.min:
            raise InputError(f"no count is at least {self.min} and at most {self.max}")
        elif self.min < 0 or (self.max or self.min) > MOST_TIMES:
            raise InputError(f"a net counts from 0 to {MOST_TIMES}")

    @property
    def steps(self) -> tuple[str, ...]:
        return (self.earlier, self.step) if self.earlier else (self.step,)

    @property
    def sentence(self) -> str:
        if self.kind == "count":
            demand = "never happens" if self.max == 0 else f"happens {self.how_often}"
        else:
            demand = f"{'happens only' if self.kind == 'needs' else 'never happens'} after “{self.earlier}”"
        return f"For each {self.each}, “{self.step}” {demand}."

    @property
    def how_often(self) -> str:
        if self.max is None:
            return f"at least {times(self.min)}"
        if self.min == self.max:
            return f"exactly {times(self.max)}" if self.max else "never"
        return f"{self.min} to {self.max} times" if self.min else f"at most {times(self.max)}"

    def allows(self, activities: Sequence[str | None]) -> bool:
        """Whether an object of the rule's type obeys it, if these are all its steps in their order."""
        if self.kind == "count":
            times = activities.count(self.step)
            return self.min <= times and (self.max is None or times <= self.max)
        first = activities.index(self.earlier) if self.earlier in activities else len(activities)
        return self.step not in (activities[:first] if self.kind == "needs" else activities[first:])
