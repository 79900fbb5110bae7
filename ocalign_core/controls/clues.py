"""Telling by its name what an attribute, a type or a step stands for.

Clues are patterns, the surest first. A clue's parts, divided by spaces, must each begin a word of the name.
"""

import re
from collections.abc import Iterable

_ID = "s?(.?(id|name|no|nr|number|code))?$"
USER = (
    "^user$",
    f"(user|usnam|ernam|benutzer){_ID}",
    f"resource{_ID}",
    f"(employee|clerk|performer|staff|sachbearbeiter){_ID}",
    "(changed|created|entered|posted|performed|done).by$",
)
VENDOR = ("^vendor$|^supplier$", f"(vendor|supplier|creditor|lieferant|kreditor){_ID}", "lifnr$")
CUSTOMER = (
    "^customer$",
    f"(customer|debtor|kunde|debitor|payer|sold.to(.party)?){_ID}",
    "kunnr$|kunag$",
    f"^client{_ID}",
)
COUNTERPARTY = (f"counterparty{_ID}", *VENDOR, *CUSTOMER)
_CURRENCY = ("^currency$", f"(currency|ccy|curr){_ID}|currency.key$", r"\w*w(ä|ae)hrung|waer[sk]|hwaer|devise|moneda")
_IN_THE_BOOKS = re.compile(r"\b(local|lc|base|company|reporting|functional|dmbtr|hwaer|hw|hausw\w+)\b")
_CODE = re.compile(r"\b(eur|usd|gbp|chf|jpy|cny|cad|aud|inr|sek|nok|dkk|pln|brl)\b")


def words_of(name: str) -> str:
    """`(case) NetAmount_EUR` gives "net amount eur"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"^\(case\)|^case:", "", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def fitting(clues: Iterable[str], names: Iterable[str]) -> list[str]:
    """Those that fit the surest clue go first, and among them those with the fewest words."""
    words = {name: words_of(name) for name in names}
    in_order = sorted(words, key=lambda name: (words[name].count(" "), name))
    patterns = [[re.compile(rf"\b({part})") for part in clue.split()] for clue in clues]
    return list({name: None for own in patterns for name in in_order if all(p.search(words[name]) for p in own)})


def likeliest(clues: Iterable[str], names: Iterable[str]) -> str:
    return next(iter(fitting(clues, names)), "")


def named_currency(amount: str) -> str:
    """That of an attribute such as `Net worth (EUR)`."""
    return found[0].upper() if (found := _CODE.search(words_of(amount))) else ""


def currency_attribute(amount: str, names: Iterable[str]) -> str:
    """The one that says what an amount is counted in. A document's own currency says nothing of a local amount."""
    if named_currency(amount):
        return ""
    local = bool(_IN_THE_BOOKS.search(words_of(amount)))
    return likeliest(_CURRENCY, (name for name in names if bool(_IN_THE_BOOKS.search(words_of(name))) == local))
