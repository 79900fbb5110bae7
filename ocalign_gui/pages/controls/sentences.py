"""Each kind of control as a sentence with gaps, and the way between a control and what fills the gaps."""

from collections.abc import Callable
from typing import Any, TypeAlias

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from ocalign_core.controls.control import KINDS, WEEKDAYS, Control, Quantity, Step, activity, path
from ocalign_core.controls.statements import of_related
from ocalign_gui.pages.controls.fields import Dates, Field, Figure, OneOf, SomeOf, Tick, Ticks, Unfinished
from ocalign_gui.pages.controls.offers import Offers

Values: TypeAlias = dict[str, Any]


class Gap(Struct, frozen=True):
    """A line of the sentence. `offer` lists its choices, and `shown` says whether it applies, given the other gaps."""

    before: str
    key: str
    field: Callable[[], Field]
    offer: Callable[[Offers, Values], list[Any]] | None = None
    after: str = ""
    shown: Callable[[Values], object] = lambda _: True


class Sentence(Struct, frozen=True):
    name: str
    gaps: tuple[Gap, ...]


def _step_words(step: Step) -> str:
    return f"{activity(step)}  –{of_related(path(step))}" if path(step) else activity(step)


def _quantity_words(quantity: Quantity) -> str:
    total = f"  –  total over each “{quantity.step}”" if quantity.step else "  –  total" * bool(quantity.via)
    return f"{quantity.of}{total}{of_related(quantity.via, all_of_them=True)}"


def _step(before: str, key: str = "step", after: str = "") -> Gap:
    return Gap(before, key, lambda: OneOf("a step", _step_words), lambda log, own: log.steps(own["each"]), after)


def _undone(before: str, key: str, shown: Callable[[Values], object] = lambda _: True) -> Gap:
    return Gap(before, key, lambda: OneOf("a step", nothing="nothing"), lambda log, _: log.activities(), shown=shown)


def _quantity(before: str, key: str = "value") -> tuple[Gap, Gap]:
    value = Gap(before, key, lambda: OneOf("a value", _quantity_words), lambda log, own: log.quantities(own["each"]))
    return value, _undone("less that over each", f"{key}.minus", lambda own: own.get(key) and own[key].step)


def _same(before: str) -> Gap:
    return Gap(before, "same", lambda: SomeOf("the attributes"), lambda log, own: log.attributes(own["each"]))


def _days(before: str, after: str) -> Gap:
    return Gap(before, "days", lambda: Figure("a number of days"), after=after)


def _times(before: str, key: str, hint: str, default: int | None) -> Gap:
    return Gap(before, key, lambda: Figure("a number of times", hint, default=default, whole=True), after="times")


_LIMIT = Gap("is at most", "max", lambda: Figure("the limit"))

SENTENCES = {
    "needs": Sentence("A step needs another first", (_step("the step"), _step("needs", "earlier", "first."))),
    "never-after": Sentence(
        "A step never comes after another", (_step("the step"), _step("never comes after", "earlier"))
    ),
    "one-for-one": Sentence(
        "One for one: no more of a step than of another",
        (
            _step("each"),
            _undone("unless taken back by", "step.undone"),
            _step("needs its own", "earlier", "first,"),
            _undone("which is taken back by", "earlier.undone"),
        ),
    ),
    "count": Sentence(
        "How often a step happens",
        (_step("the step"), _times("happens at least", "min", "0", 0), _times("and at most", "max", "any", None)),
    ),
    "deadline": Sentence(
        "A deadline", (_step("the step"), _step("follows the first", "earlier"), _days("within", "days."))
    ),
    "calendar": Sentence(
        "Days on which a step is not taken",
        (
            _step("the step"),
            Gap("never falls on a", "never_on", lambda: Ticks(WEEKDAYS)),
            Gap("or on", "holidays", lambda: Dates("Holidays, such as 2025-12-25; 2025-12-26")),
        ),
    ),
    "duties": Sentence(
        "Segregation of duties: two steps, two people",
        (
            _step("whoever records"),
            _step("does not also record", "earlier"),
            Gap("Who it was is in", "user", lambda: OneOf("the users’ column"), lambda log, _: log.users()),
        ),
    ),
    "limit": Sentence("A value stays within a limit", (*_quantity("the value"), _LIMIT)),
    "match": Sentence(
        "Two values match",
        (
            *_quantity("the value"),
            *_quantity("matches", "against"),
            Gap("give or take", "tolerance", lambda: Figure("the tolerance", "0", default=0)),
            Gap("or", "percent", lambda: Figure("a percentage", "0", default=0), after="per cent."),
            Gap("", "excess_only", lambda: Tick("The first may be lower by any amount")),
        ),
    ),
    "same": Sentence(
        "Related documents agree, as in their vendor",
        (
            Gap("the attribute", "of", lambda: OneOf("an attribute"), lambda log, own: log.attributes(own["each"])),
            Gap(
                "is the same as that",
                "via",
                lambda: OneOf("a related document", lambda via: of_related(via).strip()),
                lambda log, own: log.paths(own["each"])[1:],
            ),
        ),
    ),
    "belongs": Sentence(
        "A document stays with the one that it belongs to",
        (
            Gap("every step names the", "to", lambda: OneOf("a type"), lambda log, own: log.related_types(own["each"])),
            _step("of its first", after="and no other in its place."),
        ),
    ),
    "duplicate": Sentence(
        "No duplicates",
        (
            _same("no other with the same"),
            Gap(
                "punctuation aside in", "loosely", lambda: SomeOf("", required=False), lambda _, own: own["same"] or []
            ),
            _step("had its"),
            Gap("up to", "days", lambda: Figure("a number of days", "any", default=None), after="days before."),
        ),
    ),
    "split": Sentence(
        "No splitting to stay within a limit",
        (
            *_quantity("the value"),
            _same("with that of others with the same"),
            _step("and with their"),
            _days("within", "days,"),
            replace(_LIMIT, after="where each alone is."),
        ),
    ),
}


def values_of(control: Control) -> Values:
    values = asdict(control)
    if steps := values.get("steps"):
        values["step"], values["earlier"] = steps
    if cancelled := values.get("cancelled_by"):
        values |= {f"{key}.undone": cancelled.get(activity(values[key]), "") for key in ("step", "earlier")}
    for key in {"value", "against"} & values.keys():
        values |= {key: replace(values[key], minus=""), f"{key}.minus": values[key].minus}
    return values


def control_of(kind: str, values: Values) -> Control:
    """Checked as one from a file is. Raises Unfinished."""
    values = dict(values)
    if kind == "duties":
        values["steps"] = values["step"], values["earlier"]
    if kind == "one-for-one":
        pairs = ((activity(values[key]), values[f"{key}.undone"]) for key in ("step", "earlier"))
        values["cancelled_by"] = {step: undone for step, undone in pairs if undone}
    if kind == "duplicate":
        values["loosely"] = tuple(name for name in values["loosely"] if name in values["same"])
    for key in {"value", "against"} & values.keys():
        values[key] = replace(values[key], minus=values.get(f"{key}.minus", ""))
    written = msgspec.to_builtins({key: values[key] for key in KINDS[kind].__struct_fields__})
    try:
        return msgspec.convert(written, KINDS[kind])
    except msgspec.ValidationError as error:
        key = str(error).rpartition("$.")[2].strip("`")
        raise Unfinished(
            "Give the control an id." if key == "id" else f"The number for “{key}” is out of range."
        ) from None
