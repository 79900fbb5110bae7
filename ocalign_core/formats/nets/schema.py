"""What the JSON dialects share: checking a parsed document against its shape."""

from typing import Annotated, TypeAlias, TypeVar

import msgspec

from ocalign_core.errors import InputError

Shape = TypeVar("Shape")
# Some writers number their nodes.
Id: TypeAlias = str | int
TypeName: TypeAlias = Annotated[str, msgspec.Meta(min_length=1)]


def shaped(document: object, shape: type[Shape]) -> Shape:
    """The document as `shape`, or an InputError that names the element which does not fit."""
    try:
        return msgspec.convert(document, shape)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        cause = cause.replace("Object missing required field", "it lacks the key").replace("Expected", "expected")
        raise InputError(cause.replace("`", "'"), place=place.strip("`$.") or "the net") from None
