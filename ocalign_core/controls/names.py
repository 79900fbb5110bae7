"""Checking a control against the names in a log, so that a slip never passes as "nothing violated"."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Literal

from msgspec import Struct

from ocalign_core.controls.clues import currency_attribute
from ocalign_core.controls.control import (
    Belongs,
    Calendar,
    Control,
    Count,
    Duplicate,
    Duties,
    Limit,
    Match,
    OneForOne,
    Quantity,
    Same,
    Split,
    Step,
    activity,
    path,
)
from ocalign_core.controls.values import looks_like_money
from ocalign_core.controls.vocabulary import Vocabulary, end_of
from ocalign_core.support.names import alike
from ocalign_core.support.wording import is_dated, listed


class Mention(Struct, frozen=True):
    """A name in a control. `owner` is the type that is to have it, or for an event's attribute the activity."""

    role: Literal["type", "step", "attribute", "event attribute", "any attribute"]
    name: str
    owner: str = ""


def mentions(control: Control) -> Iterator[Mention]:
    """Types come before the names that they own."""
    yield Mention("type", control.each)
    for step in steps_in(control):
        yield from _path(control, path(step))
        owner = end_of(control.each, path(step))
        yield Mention("step", activity(step), owner)
        if isinstance(control, Duties):
            yield Mention("event attribute", control.user, activity(step))
        if isinstance(control, OneForOne) and activity(step) in control.cancelled_by:
            yield Mention("step", control.cancelled_by[activity(step)], owner)
    for quantity in quantities_in(control):
        yield from _path(control, quantity.via)
        owner = end_of(control.each, quantity.via)
        for name in filter(None, (quantity.step, quantity.minus)):
            yield Mention("step", name, owner)
            yield Mention("event attribute", quantity.of, name)
        if not quantity.step:
            yield Mention("attribute", quantity.of, owner)
    if isinstance(control, Same):
        yield from _path(control, control.via)
        yield from (Mention("attribute", control.of, owner) for owner in (control.each, control.via[-1]))
    if isinstance(control, Belongs):
        yield Mention("type", control.to, control.each)
    for name in filter(None, (*getattr(control, "same", ()), *control.where, control.amount)):
        yield Mention("attribute", name, control.each)
    if control.currency:
        yield Mention("any attribute", control.currency)


def steps_in(control: Control) -> list[Step]:
    if isinstance(control, Duties):
        return list(control.steps)
    return [getattr(control, key) for key in ("step", "earlier") if hasattr(control, key)]


def quantities_in(control: Control) -> list[Quantity]:
    return [getattr(control, key) for key in ("value", "against") if hasattr(control, key)]


def amount_attribute(control: Control) -> str:
    """The one that says what is at stake in a document, if any."""
    tested = control.value.of if isinstance(control, Limit | Match | Split) else ""
    return control.amount or tested * looks_like_money(tested)


def guess_currency(control: Control, vocabulary: Vocabulary) -> str:
    """The attribute for the currency of its money, where all documents that it reads amounts from have one."""
    money = [quantity for quantity in quantities_in(control) if looks_like_money(quantity.of)]
    if not (amount := money[0].of if money else control.amount):
        return ""
    owners = {end_of(control.each, quantity.via) for quantity in money} or {control.each}
    return currency_attribute(amount, set.intersection(*map(vocabulary.attributes, owners)))


def _path(control: Control, via: tuple[str, ...]) -> Iterator[Mention]:
    return (Mention("type", kind, before) for before, kind in zip((control.each, *via), via, strict=False))


def fault(control: Control, vocabulary: Vocabulary, optional_steps: Collection[str] = ()) -> str:
    """Why the control cannot be tested on this log, or nothing."""
    for mention in mentions(control):
        known = _known(mention, vocabulary)
        if mention.name not in known and not (mention.role == "step" and mention.name in optional_steps):
            what = "attribute" if "attribute" in mention.role else mention.role
            return f"the log has no {what} “{mention.name}”{advice(mention.name, known)}"
    on_dates = isinstance(control, Calendar) or getattr(control, "days", None) is not None
    if on_dates and not any(is_dated(event.time) for event in vocabulary.log.events):
        return "it needs dates, and the log knows only the order of its events."
    return _contradiction(control)


def _known(mention: Mention, vocabulary: Vocabulary) -> Collection[str]:
    if mention.role == "type":
        return vocabulary.documents
    if mention.role == "step":
        return vocabulary.events
    return set[str]().union(*vocabulary.own_attributes.values(), *vocabulary.event_attributes.values())


def advice(name: str, known: Collection[str]) -> str:
    if close := alike(name, sorted(known)) or get_close_matches(name[:200], known, 1, 0.5):
        return f". Did you mean “{close[0]}”?"
    return f". It has {listed([f'“{other}”' for other in sorted(known)], 8) or 'none'}."


def _contradiction(control: Control) -> str:
    match control:
        case Count(min=0, max=None):
            return "it allows any number. Give a least or a greatest one."
        case Count(max=int(most)) if most < control.min:
            return "its least number is above its greatest."
        case Calendar(never_on=(), holidays=()):
            return "it names no weekday and no holiday."
        case OneForOne() if strays := control.cancelled_by.keys() - set(map(activity, steps_in(control))):
            own = list(map(activity, steps_in(control)))
            return f"“{min(strays)}” is to be cancelled, but is neither of its steps{advice(min(strays), own)}"
        case Duplicate() if strays := set(control.loosely) - set(control.same):
            return f"“{min(strays)}” is in “loosely” but not in “same”{advice(min(strays), control.same)}"
        case Belongs() if control.to == control.each:
            return "a document cannot belong to its own type."
    if any(quantity.minus and not quantity.step for quantity in quantities_in(control)):
        return "“minus” needs a “step” to be taken from."
    return ""


def misplaced(mention: Mention, vocabulary: Vocabulary) -> str:
    name, owner = mention.name, mention.owner
    match mention.role:
        case "type" if owner and owner != name and name not in vocabulary.neighbours[owner]:
            return f"No {owner} is directly related to any {name}."
        case "step" if name not in vocabulary.steps[owner]:
            others = [kind for kind, steps in vocabulary.steps.items() if name in steps]
            return f"“{name}” never happens to any {owner}{f', only to {listed(others)}' if others else ''}."
        case "attribute" if name not in vocabulary.attributes(owner):
            return f"No {owner} has the attribute “{name}”."
        case "event attribute" if name not in vocabulary.event_attributes.get(owner, (name,)):
            return f"“{owner}” never has the attribute “{name}”."
    return ""
