"""What a control says. The fields are the keys of the controls file, and docs/controls.md gives their rules."""

from datetime import date
from typing import Annotated, Literal, TypeAlias, get_args

from msgspec import Meta, Struct

from ocalign_core.log.event_log import Value

Name: TypeAlias = Annotated[str, Meta(min_length=1)]
Names: TypeAlias = Annotated[tuple[Name, ...], Meta(min_length=1)]
Times: TypeAlias = Annotated[int, Meta(ge=0)]
Number: TypeAlias = int | float
Margin: TypeAlias = Annotated[int, Meta(ge=0)] | Annotated[float, Meta(ge=0)]
Days: TypeAlias = Annotated[int, Meta(ge=0, le=100_000)] | Annotated[float, Meta(ge=0, le=100_000)]
Weekday: TypeAlias = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class _Part(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A misspelt key is refused, since it would change what is tested in silence."""


class RelatedStep(_Part, frozen=True):
    """An activity's events on the documents that a path of types leads to."""

    step: Name
    via: tuple[Name, ...] = ()


Step: TypeAlias = Name | RelatedStep
"""A bare name means the activity's events on the tested document itself."""


class Quantity(_Part, frozen=True):
    """The latest value of the attribute `of`, summed over the documents that `via` leads to.

    With `step` it is the sum over that activity's events instead, less the sum over those of `minus`.
    """

    of: Name
    via: tuple[Name, ...] = ()
    step: str = ""
    minus: str = ""


class _Control(_Part, frozen=True, kw_only=True, tag_field="kind"):
    """Is tested on `each` document of a type whose attributes have one of the values in `where`.

    `amount` and `currency` name attributes: the money that is at stake in a document, and what it is counted in.
    """

    id: Name
    each: Name
    title: str = ""
    risk: str = ""
    where: dict[Name, Annotated[tuple[Value, ...], Meta(min_length=1)]] = {}
    amount: str = ""
    currency: str = ""

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


class Needs(_Control, frozen=True, kw_only=True, tag="needs"):
    """Every `step` has an `earlier` at or before its time."""

    step: Step
    earlier: Step


class NeverAfter(_Control, frozen=True, kw_only=True, tag="never-after"):
    """No `step` is later than the first `earlier`."""

    step: Step
    earlier: Step


class OneForOne(_Control, frozen=True, kw_only=True, tag="one-for-one"):
    """There are never more of `step` than of `earlier`. `cancelled_by` maps either to what takes one back."""

    step: Step
    earlier: Step
    cancelled_by: dict[Name, Name] = {}


class Count(_Control, frozen=True, kw_only=True, tag="count"):
    """`step` happens from `min` to `max` times."""

    step: Step
    min: Times = 0
    max: Times | None = None


class Deadline(_Control, frozen=True, kw_only=True, tag="deadline"):
    """`step` follows the first `earlier` within `days`."""

    step: Step
    earlier: Step
    days: Days


class Calendar(_Control, frozen=True, kw_only=True, tag="calendar"):
    """`step` falls on none of these weekdays and holidays."""

    step: Step
    never_on: tuple[Weekday, ...] = ()
    holidays: tuple[date, ...] = ()


class Duties(_Control, frozen=True, kw_only=True, tag="duties"):
    """Nobody takes both `steps`. `user` is the events' attribute that says who did."""

    steps: tuple[Step, Step]
    user: Name


class Limit(_Control, frozen=True, kw_only=True, tag="limit"):
    """`value` is at most `max`."""

    value: Quantity
    max: Number


class Match(_Control, frozen=True, kw_only=True, tag="match"):
    """`value` is within `tolerance`, or within `percent`, of `against`."""

    value: Quantity
    against: Quantity
    tolerance: Margin = 0
    percent: Margin = 0
    excess_only: bool = False


class Same(_Control, frozen=True, kw_only=True, tag="same"):
    """The document and those that `via` leads to agree in the attribute `of`."""

    of: Name
    via: Names


class Belongs(_Control, frozen=True, kw_only=True, tag="belongs"):
    """The document stays with the one of type `to` that its earliest `step` names."""

    to: Name
    step: Step


class Duplicate(_Control, frozen=True, kw_only=True, tag="duplicate"):
    """No other document with the `same` attributes had its first `step` up to `days` before, or ever without `days`."""

    step: Step
    same: Names
    loosely: tuple[Name, ...] = ()
    days: Days | None = None


class Split(_Control, frozen=True, kw_only=True, tag="split"):
    """Documents with the `same` attributes do not stay under `max` one by one while they exceed it within `days`."""

    step: Step
    same: Names
    value: Quantity
    max: Number
    days: Days


Control: TypeAlias = (
    Needs
    | NeverAfter
    | OneForOne
    | Count
    | Deadline
    | Calendar
    | Duties
    | Limit
    | Match
    | Same
    | Belongs
    | Duplicate
    | Split
)
KINDS: dict[str, type[Control]] = {kind.__struct_config__.tag: kind for kind in get_args(Control)}


class Controls(_Part, frozen=True):
    """A list of controls, and what holds for all of them.

    `system_users` are no people, and may hold `*` and `?`. `unknown_values` count as blank. `optional_steps` may be
    absent from the log, while any other step that it lacks is taken for a misspelling. `as_of` is the day on which
    the log was extracted, where its last event does not tell.
    """

    controls: tuple[Control, ...] = ()
    system_users: tuple[str, ...] = ()
    unknown_values: tuple[str, ...] = ()
    optional_steps: tuple[str, ...] = ()
    as_of: date | None = None


def activity(step: Step) -> str:
    return step if isinstance(step, str) else step.step


def path(step: Step) -> tuple[str, ...]:
    return () if isinstance(step, str) else step.via
