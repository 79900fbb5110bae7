"""Working out the value that a control names, for one document."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from ocalign_core.controls.control import Quantity
from ocalign_core.controls.documents import Documents, Ids, stated
from ocalign_core.controls.outcome import NotTestable
from ocalign_core.controls.statements import summed
from ocalign_core.controls.values import comparable, exact
from ocalign_core.log.event_log import Event, Value
from ocalign_core.support.wording import day, listed


class Sum(Struct, frozen=True, gc=False):
    """A value, with the documents and events that it was read from."""

    total: Decimal
    documents: Ids
    events: tuple[Event, ...] = ()
    currencies: frozenset[str] = frozenset()


class Sums:
    """The values of one quantity. `currency` names the attribute that says what they are counted in."""

    def __init__(self, documents: Documents, quantity: Quantity, currency: str) -> None:
        self._documents, self._quantity, self._currency = documents, quantity, currency
        self._known: dict[Ids, Sum] = {}

    def of(self, document: str) -> Sum:
        """Raises NotTestable."""
        holders = self._documents.surely_related(document, self._quantity.via)
        found = self._known.get(holders)
        if found is None:
            found = self._over_events(holders) if self._quantity.step else self._over_documents(holders)
            one_currency(found.currencies)
            if self._quantity.via:
                self._known[holders] = found
        return found

    def described(self, found: Sum) -> str:
        """Such as: “amount” of PO-1/10 and PO-1/20."""
        return f"{summed(self._quantity)} of {self._documents.all_named(found.documents)}"

    def _over_documents(self, holders: Ids) -> Sum:
        total = sum((self._number_of(holder) for holder in holders), Decimal())
        if not self._currency:
            return Sum(total, holders)
        return Sum(total, holders, (), _distinct(self._documents.value(h, self._currency) for h in holders))

    def _number_of(self, document: str) -> Decimal:
        name = self._quantity.of
        value = self._documents.sure_value(document, name)
        number = exact(value)
        if number is None:
            raise NotTestable(f"The “{name}” of {self._documents.named(document)} is “{value}”, which is no number.")
        return number

    def _over_events(self, holders: Ids) -> Sum:
        added = [one.event for one in self._documents.steps_of(holders, self._quantity.step)]
        taken = [one.event for one in self._documents.steps_of(holders, self._quantity.minus)]
        total = sum(map(self._number_on, added), Decimal()) - sum(map(self._number_on, taken), Decimal())
        events = (*added, *taken)
        currencies = frozenset[str]()
        if self._currency and events:
            currencies = _distinct(value for event in events for value in stated(event, self._currency))
            currencies = currencies or _distinct(self._documents.value(h, self._currency) for h in holders)
        return Sum(total, holders, events, currencies)

    def _number_on(self, event: Event) -> Decimal:
        values = stated(event, self._quantity.of)
        number = exact(values[0]) if len(values) == 1 else None
        if number is None:
            fault = "has several values" if len(values) > 1 else "is no number" if values else "is not known"
            raise NotTestable(f"The “{self._quantity.of}” of “{event.activity}” on {day(event.time)} {fault}.")
        return number


def one_currency(currencies: frozenset[str]) -> None:
    if len(currencies) == 2 and "" in currencies:
        raise NotTestable("The currency of one of the amounts is not known.")
    if len(currencies) > 1:
        raise NotTestable(
            f"The amounts are in different currencies: {listed(sorted(c.upper() for c in currencies if c))}."
        )


def _distinct(currencies: Iterable[Value | None]) -> frozenset[str]:
    return frozenset("" if currency is None else comparable(currency) for currency in currencies)
