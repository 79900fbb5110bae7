"""Putting a standard control into a log's own names."""

from typing import Any

from msgspec.structs import replace

from ocalign_core.controls.control import (
    Control,
    Duties,
    Match,
    OneForOne,
    Quantity,
    RelatedStep,
    Same,
    Split,
    Step,
    activity,
)
from ocalign_core.controls.names import fault, guess_currency, steps_in
from ocalign_core.controls.remarks import shared_values
from ocalign_core.controls.standard.process import Meanings, Process
from ocalign_core.controls.vocabulary import Vocabulary, end_of


class _Unfit(Exception):
    """The message says what the log lacks."""


def fitted(standard: Control, process: Process, meanings: Meanings, vocabulary: Vocabulary) -> Control | str:
    """The control, or a sentence that says why the log cannot have it."""
    try:
        control = _Fitting(standard, process, meanings, vocabulary).control()
    except _Unfit as lack:
        return str(lack)
    return fault(control, vocabulary) or control


class _Fitting:
    def __init__(self, standard: Control, process: Process, meanings: Meanings, vocabulary: Vocabulary) -> None:
        self._standard, self._process, self._meanings, self._vocabulary = standard, process, meanings, vocabulary
        self._each = self._name(standard.each)
        # A path through other documents, such as a vendor, would relate everything to everything.
        named = {meanings.get(role.name) for role in process.roles if role.sort == "type"}
        self._paths = sorted(vocabulary.paths(self._each), key=lambda via: not named.issuperset(via[:-1]))

    def control(self) -> Control:
        standard = self._standard
        changes: dict[str, Any] = {"each": self._each, "amount": self._meanings.get(standard.amount, "")}
        for key in standard.__struct_fields__:
            value = getattr(standard, key)
            if key in ("step", "earlier"):
                changes[key] = self._step(value)
            elif key in ("value", "against"):
                changes[key] = self._quantity(value)
            elif key in ("same", "loosely"):
                changes[key] = tuple(map(self._name, value))
        if isinstance(standard, Duties):
            changes |= {"steps": tuple(map(self._step, standard.steps)), "user": self._name(standard.user)}
        if isinstance(standard, OneForOne):
            pairs = ((self._name(step), self._meanings.get(undo)) for step, undo in standard.cancelled_by.items())
            changes["cancelled_by"] = {step: undo for step, undo in pairs if undo}
        if isinstance(standard, Same):
            changes |= {"of": self._name(standard.of), "via": self._path_to(self._name(standard.via[0]))}
        control = self._checked(replace(standard, **changes))
        return replace(control, currency=guess_currency(control, self._vocabulary))

    def _checked(self, control: Control) -> Control:
        names = list(map(activity, steps_in(control)))
        if len(set(names)) < len(names):
            raise _Unfit("Its two steps are one and the same here.")
        if isinstance(control, Split) and self._each == self._meanings.get("order line"):
            raise _Unfit(
                "The lines of one order would be taken for a split, since the log does not tell the two apart."
            )
        compared = control.via if isinstance(control, Same) else None
        if compared == () or (isinstance(control, Match) and control.value == control.against):
            raise _Unfit("The log has no second document to compare with.")
        if isinstance(control, Same) and control.of not in self._vocabulary.attributes(control.via[-1]):
            raise _Unfit(f"No {control.via[-1]} has the attribute “{control.of}”.")
        if cause := shared_values(control, self._vocabulary):
            raise _Unfit(cause)
        return control

    def _name(self, role: str) -> str:
        if not self._meanings.get(role):
            raise _Unfit(f"Nothing in the log is named as “{role}”.")
        return self._meanings[role]

    def _step(self, role: Step) -> Step:
        name = self._name(activity(role))
        via = self._path_to_step(name)
        return RelatedStep(name, via) if via else name

    def _quantity(self, quantity: Quantity) -> Quantity:
        name = self._name(quantity.of)
        if not quantity.step:
            return Quantity(name, self._path_to(self._name(self._process.role(quantity.of).owner)))
        step = self._name(quantity.step)
        return Quantity(name, self._path_to_step(step), step, self._meanings.get(quantity.minus, ""))

    def _path_to_step(self, name: str) -> tuple[str, ...]:
        for via in self._paths:
            if name in self._vocabulary.steps[end_of(self._each, via)]:
                return via
        raise _Unfit(f"“{name}” happens to nothing that is related to the {self._each}.")

    def _path_to(self, kind: str) -> tuple[str, ...]:
        for via in self._paths:
            if end_of(self._each, via) == kind:
                return via
        raise _Unfit(f"No {kind} is related to the {self._each}.")
