"""Ids and attribute values, from whatever type a format gives them."""

import math
from datetime import date, time, timedelta

import msgspec

from ocalign_core.log.event_log import Value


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


def as_declared(text: str, kind: str | None) -> Value | None:
    """Text as the number or truth value that the file declares it to be. Text that is none stays text."""
    if kind in NUMBERS:
        try:
            return as_value(int(text) if kind in ("int", "integer") else float(text))
        except ValueError:
            return None if text.strip() in ("", "null", "None") else text
    if kind == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.strip().lower(), text or None)
    return text or None


NUMBERS = frozenset({"int", "integer", "float", "double"})
