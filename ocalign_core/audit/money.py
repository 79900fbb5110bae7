"""Sums of money. Currencies are never converted, and so never added up."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from ocalign_core.support.wording import counted, listed


class Money(Struct, frozen=True):
    """A sum for each currency, that of most amounts first. "" stands for the currency of a log that names none."""

    by_currency: dict[str, float] = {}

    @classmethod
    def sum_of(cls, amounts: Iterable[tuple[float, str]]) -> "Money":
        """As on paper: 0.1 and 0.2 make 0.3."""
        parts = defaultdict(list)
        for amount, currency in amounts:
            parts[currency].append(Decimal(repr(amount)))
        return cls({own: float(sum(parts[own])) for own in sorted(parts, key=lambda own: (-len(parts[own]), own))})

    def __bool__(self) -> bool:
        return bool(self.by_currency)

    def __str__(self) -> str:
        return listed(self.lines(len(self.by_currency)), len(self.by_currency))

    @property
    def total(self) -> float | None:
        """None unless there is just one currency."""
        return next(iter(self.by_currency.values())) if len(self.by_currency) == 1 else None

    def lines(self, most: int) -> list[str]:
        """A line for each currency. One more line counts those beyond `most`."""
        sums = [money(amount, currency) for currency, amount in self.by_currency.items()]
        return sums[:most] + [counted(len(sums) - most, "more currency")] * (len(sums) > most)


def money(amount: float | None, currency: str = "") -> str:
    return "" if amount is None else f"{amount:,.2f} {currency}".rstrip()
