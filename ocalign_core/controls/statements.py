"""A control as one sentence."""

from ocalign_core.controls.control import (
    Belongs,
    Calendar,
    Control,
    Count,
    Deadline,
    Duplicate,
    Duties,
    Limit,
    Match,
    Needs,
    NeverAfter,
    Number,
    OneForOne,
    Quantity,
    Same,
    Split,
    Step,
    activity,
    path,
)
from ocalign_core.controls.values import figure
from ocalign_core.support.wording import capital, counted, listed, times


def statement(control: Control) -> str:
    """All that the control tests."""
    conditions = [f"“{name}” is {_all(values, 'or')}" for name, values in control.where.items()]
    scope = f" whose {' and whose '.join(conditions)}" if conditions else ""
    return f"For each {control.each}{scope}, {_rule(control)}."


def title(control: Control) -> str:
    """Its own title, or else what it asks."""
    return control.title or capital(_rule(control))


def heading(control: Control) -> str:
    return f"{control.id}: {title(control)}"


def _rule(control: Control) -> str:
    match control:
        case Needs():
            return f"{step_of(control.step)} needs {step_of(control.earlier)} first"
        case NeverAfter():
            return f"{step_of(control.step)} never comes after {step_of(control.earlier)}"
        case OneForOne():
            net = f", net of {_all(tuple(control.cancelled_by.values()))}" if control.cancelled_by else ""
            return f"each {step_of(control.step)} needs its own {step_of(control.earlier)} first{net}"
        case Count():
            how_often = "never happens" if control.max == 0 else f"happens {allowed_times(control)}"
            return f"{step_of(control.step)} {how_often}"
        case Deadline():
            return f"{step_of(control.step)} follows {step_of(control.earlier)} within {days(control.days)}"
        case Calendar():
            holidays = [f"listed holiday ({len(control.holidays):,} in all)"] * bool(control.holidays)
            return f"{step_of(control.step)} never falls on a {listed([*control.never_on, *holidays], 8, 'or')}"
        case Duties():
            first, second = map(step_of, control.steps)
            return f"no “{control.user}” records both {first} and {'another ' * (first == second)}{second}"
        case Limit():
            return f"{quantity_of(control.value)} is at most {figure(control.max, control.value.of)}"
        case Match():
            verb = "does not exceed" if control.excess_only else "matches"
            margins = [figure(control.tolerance, control.value.of)] * bool(control.tolerance)
            margins += [f"{figure(control.percent)}%"] * bool(control.percent)
            margin = f" {'by more than' if control.excess_only else 'within'} {' or '.join(margins)}" * bool(margins)
            return f"{quantity_of(control.value)} {verb} {quantity_of(control.against)}{margin}"
        case Same():
            return f"the “{control.of}” is the same as that{of_related(control.via)}"
        case Belongs():
            return f"no step names it with another {control.to} than that of its {step_of(control.step)}"
        case Duplicate():
            names = [f"“{name}”" + " (punctuation aside)" * (name in control.loosely) for name in control.same]
            when = "before it" if control.days is None else f"up to {days(control.days)} before it"
            return f"no other with the same {listed(names, len(names))} has {step_of(control.step)} {when}"
        case Split():
            return (
                f"{quantity_of(control.value)} is not split to stay within {figure(control.max, control.value.of)} "
                f"among those with the same {_all(control.same)} and {step_of(control.step)} within "
                f"{days(control.days)}"
            )


def step_of(step: Step) -> str:
    return f"“{activity(step)}”{of_related(path(step))}"


def of_related(via: tuple[str, ...], *, all_of_them: bool = False) -> str:
    """Such as " of its item's order"."""
    if via and all_of_them and not via[-1].endswith("s"):
        via = (*via[:-1], counted(2, via[-1]).removeprefix("2 "))
    return f" of its {'’s '.join(via)}".replace("s’s ", "s’ ") if via else ""


def days(count: Number) -> str:
    return "1 day" if count == 1 else f"{figure(count)} days"


def allowed_times(control: Count) -> str:
    if control.max is None:
        return f"at least {times(control.min)}"
    if control.min == control.max:
        return f"exactly {times(control.max)}"
    return f"{control.min:,} to {control.max:,} times" if control.min else f"at most {times(control.max)}"


def summed(quantity: Quantity) -> str:
    """Such as: “quantity” in “Receive” less “Return”."""
    steps = f" in “{quantity.step}”" * bool(quantity.step) + f" less “{quantity.minus}”" * bool(quantity.minus)
    return f"“{quantity.of}”{steps}"


def quantity_of(quantity: Quantity) -> str:
    total = "total " * bool(quantity.step or quantity.minus or quantity.via)
    return f"the {total}{summed(quantity)}{of_related(quantity.via, all_of_them=True)}"


def _all(names: tuple[object, ...], conjunction: str = "and") -> str:
    return listed([f"“{name}”" for name in names], len(names), conjunction)
