"""Ids and attribute values, from whatever type a format gives them."""

import math
import re
from datetime import date, time, timedelta

import msgspec

from ocalign_core.log.event_log import Value

TYPED = frozenset({"int", "integer", "float", "double", "boolean"})
"""The declared types of attributes that are not text."""
NO_ID = re.compile(r"(?i)null|none|nan|nil|n[/.]?a\.?|<na>|k\.a\.|\?+|\(leer\)|not assigned|0+(?:[.,]0+)?|-1")
"""What programs write for "no document", though it could be an id."""


def as_text(value: object) -> str:
    """An id or a name. The number 7 is "7" whether a file holds it as 7 or as 7.0; nothing is the empty text."""
    if type(value) is str:
        return value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    plain = as_value(value)
    return "" if plain is None else str(plain)


def as_value(value: object) -> Value | None:
    """An attribute's value, or None for an empty one. Times become ISO text, and lists and maps JSON text."""
    if isinstance(value, str):
        return value or None
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, date | time | timedelta):
        return str(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return msgspec.json.encode(value).decode("utf-8")


def as_declared(text: str, kind: str) -> Value | None:
    """Text as the number or truth value that the file declares it to be. Text that is none stays text."""
    if kind == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.strip().lower(), text or None)
    if kind[0] == "i" and len(text) < 19 and text.removeprefix("-").isdecimal():
        return int(text)
    try:
        number = float(text)
    except ValueError:
        return None if text.strip() in ("", "null", "None") else text
    return text if kind[0] == "i" and abs(number) > 1e15 else number if math.isfinite(number) else None
