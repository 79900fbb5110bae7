"""JSON as programs write it, bare NaN included, with errors that name the line."""

import re
from typing import Any, TypeVar

import msgspec

from ocalign_core.formats.source import MAX_DEPTH, Source
from ocalign_core.formats.text import line_at
from ocalign_core.support.errors import InputError

T = TypeVar("T")

# Everything up to the next bare word outside a string, then that word.
_BARE_WORD = rb'(?s)((?:[^"NI-]++|-(?!I)|"(?:[^"\\]++|\\.)*+"?)*+)(NaN|-?Infinity|.|\Z)'


def parse_json(source: Source) -> Any:
    """The plain values of a UTF-8 source. `NaN` and `Infinity` become None."""
    document = decode_json(source, msgspec.json.Decoder())
    check_depth(source, document)
    return document


def decode_json(source: Source, decoder: msgspec.json.Decoder[T]) -> T:
    """Decode a UTF-8 source into the decoder's type."""
    data = source.data
    try:
        try:
            return decoder.decode(data)
        except msgspec.ValidationError:
            raise
        except msgspec.DecodeError:
            if b"NaN" not in data and b"Infinity" not in data:
                raise
        data = re.sub(_BARE_WORD, lambda found: found[1] + b"null" if len(found[2]) > 1 else found[0], data)
        return decoder.decode(data)
    except msgspec.ValidationError as error:
        cause, _, path = str(error).partition(" - at ")
        raise source.error(f"the JSON has an unexpected shape ({cause})", path.strip("`") or None) from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise _malformed(source, data, str(error)) from None
    except RecursionError:
        raise too_deep(source) from None


def check_depth(source: Source, value: Any) -> None:
    """Refuse lists and dictionaries that are nested beyond the limit."""
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        level = [node.values() if type(node) is dict else node for node in level if type(node) in (dict, list)]
        if not level:
            return
        level = [child for node in level for child in node]
    raise too_deep(source)


def too_deep(source: Source) -> InputError:
    return source.error(f"the content is nested deeper than the limit of {MAX_DEPTH} levels")


def _malformed(source: Source, data: bytes, message: str) -> InputError:
    found = re.fullmatch(r"JSON is malformed: (.*) \(byte (\d+)\)", message)
    if not found:
        cause = "the JSON ends too early" if "truncated" in message else f"the JSON is malformed ({message})"
        return source.error(f"{cause}. Copy or export the file again", line_at(data, len(data.rstrip())))
    position = int(found[2])
    near = " ".join(data[max(0, position - 20) : position + 20].decode("utf-8", "ignore").split())
    cause = f"the JSON is malformed ({found[1]}) near {near!r}. Correct it, or export the file again"
    return source.error(cause, line_at(data, position))
