"""Attribute values, as controls compare and quote them."""

import re
from decimal import Decimal

from ocalign_core.log.event_log import Value

_NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d\d?)?", re.ASCII)
_FRACTION = re.compile(r"-?(0|[1-9]\d*)\.\d+")
_MONEY = re.compile("amount|value|price|total|cost|worth|betrag|wert|montant|wrbtr|dmbtr|netwr", re.IGNORECASE)


def exact(value: Value | None) -> Decimal | None:
    """The number as it was written, so that 0.1 and 0.2 make 0.3. `1,200` is none, since it has two readings."""
    text = str(value).strip()
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def comparable(value: Value) -> str:
    """Equal for values that differ only in letter case, extra spaces, or zeros at the end of a fraction."""
    text = " ".join(str(value).casefold().split())
    return text.rstrip("0").rstrip(".") if "." in text and _FRACTION.fullmatch(text) else text


def loosely_comparable(value: Value) -> str:
    """Equal also for values that differ in spaces and punctuation."""
    text = value.casefold() if isinstance(value, str) else comparable(value)
    return "".join(filter(str.isalnum, text))


def looks_like_money(attribute: str) -> bool:
    return bool(_MONEY.search(attribute))


def figure(number: Decimal | float, attribute: str = "") -> str:
    """With every digit that it has, and cents where the attribute is named like money."""
    whole, _, fraction = f"{Decimal(str(number)):,f}".partition(".")
    fraction = fraction.rstrip("0").ljust(2 * looks_like_money(attribute), "0")
    return f"{whole}.{fraction}" if fraction else whole
