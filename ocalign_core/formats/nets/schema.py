"""What the readers share: checking a parsed document against its shape, and refusing what a net cannot say."""

from collections.abc import Iterable
from typing import Annotated, TypeAlias, TypeVar

import msgspec

from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError

Shape = TypeVar("Shape")
# Some writers number their nodes.
Id: TypeAlias = str | int
FARTHEST = 1e9
"""The largest coordinate."""
TypeName: TypeAlias = Annotated[str, msgspec.Meta(min_length=1)]


def shaped(document: object, shape: type[Shape]) -> Shape:
    """The document as `shape`, or an InputError that names the element which does not fit."""
    try:
        return msgspec.convert(document, shape, strict=False)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        cause = cause.replace("Object missing required field", "it lacks the key").replace("Expected", "expected")
        raise InputError(cause.replace("`", "'"), place=place.strip("`$.") or "the net") from None


def rules_from(entries: Iterable[object]) -> tuple[Rule, ...]:
    rules: dict[str, Rule] = {}
    for number, entry in enumerate(entries, 1):
        try:
            rule = shaped(entry, Rule)
        except InputError as error:
            raise InputError(error.cause, place=f"rule number {number}") from None
        if not rule.id or rule.id in rules:
            raise InputError("it needs an 'id' of its own", place=f"rule number {number}")
        rules[rule.id] = rule
    return tuple(rules.values())


def inexpressible(feature: str, place: str) -> InputError:
    return InputError(f"a plain object-centric net cannot express {feature}. Remove this from the net", place=place)


def is_marked(tokens: int, place: str) -> bool:
    """Whether a place belongs to a marking that gives it this many tokens."""
    if tokens > 1:
        raise inexpressible(f"{tokens} tokens of one object in a start or end place", f"place '{place}'")
    return tokens == 1
