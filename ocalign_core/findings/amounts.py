"""The money behind findings, with no amount counted twice."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from ocalign_core.findings.audit import Audit
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.log.event_log import Attribute, Value

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?")
_MONEY = re.compile("amount|value|price|total|cost|betrag|wert|montant", re.IGNORECASE)


class Amounts(Struct, frozen=True):
    """A group's total, each finding's own amount by key, and whose attribute it is: an object type or "event".

    Findings can share a document, so their own amounts can add up to more than the total.
    """

    total: float | None = None
    by_finding: dict[str, float] = {}
    source: str = ""


def number(value: Value | None) -> float | None:
    """A value as a number, where it is one beyond doubt. `007` is an id, and `1,200` is ambiguous."""
    if value is None or isinstance(value, bool) or (isinstance(value, str) and not _NUMBER.fullmatch(value)):
        return None
    return float(value) if isinstance(value, str) or abs(value) < 1e300 else None


def looks_like_money(name: str) -> bool:
    return bool(_MONEY.search(name))


def value_at(attributes: Iterable[Attribute], name: str, time: datetime) -> Value | None:
    """The value that held at this time or, if none did yet, the first."""
    own = [attribute for attribute in attributes if attribute.name == name]
    if len(own) > 1:
        own.sort(key=lambda a: -math.inf if a.time is None else (a.time - time).total_seconds())
        own = [a for a in own if a.time is None or a.time <= time][-1:] or own
    return own[0].value if own else None


def amount_attributes(audit: Audit) -> list[str]:
    """The attributes that mostly hold numbers, those that are named like money first."""
    votes: Counter[str] = Counter()
    holders = [audit.log.object_attributes.get(o, ()) for o in audit.events_of]
    for execution in audit.population.executions:
        holders += [event.attributes for event in execution.events if event.attributes]
    for attributes in holders:
        for attribute in attributes:
            votes[attribute.name] += -1 if number(attribute.value) is None else 1
    return sorted((name for name, vote in votes.items() if vote > 0), key=lambda n: (not looks_like_money(n), n))


def group_amounts(audit: Audit, group: Group, name: str) -> Amounts:
    """Sum an attribute over the group's documents, each once.

    An order and its items state the same money, so only one object type counts: the one that gives most findings an
    amount. Where no document has the attribute, events are asked.
    """
    by_type: dict[str, dict[str, dict[Hashable, float]]] = {}
    for finding in group.findings:
        for o in finding.objects:
            amount = number(value_at(audit.log.object_attributes.get(o, ()), name, finding.time))
            if amount is not None:
                by_type.setdefault(audit.log.object_types[o], {}).setdefault(finding.key, {})[o] = amount
    if by_type:
        source = min(by_type, key=lambda k: (-len(by_type[k]), sum(map(len, by_type[k].values())), k))
        parts = by_type[source]
    else:
        source, known = "event", dict[str, dict[Hashable, float]]()
        parts = {f.key: own for f in group.findings if (own := _event_amount(audit, f, name, known))}
    if not parts:
        return Amounts()
    distinct = {holder: amount for own in parts.values() for holder, amount in own.items()}
    return Amounts(_sum(distinct.values()), {key: _sum(own.values()) for key, own in parts.items()}, source)


def _sum(amounts: Iterable[float]) -> float:
    """As on paper: 0.1 and 0.2 make 0.3."""
    return float(sum(Decimal(repr(amount)) for amount in amounts))


def _event_amount(
    audit: Audit, finding: Finding, name: str, known: dict[str, dict[Hashable, float]]
) -> dict[Hashable, float]:
    """The amount on the finding's own event or else on the first event of its documents that has one.

    Tables repeat a document's amount on each of its rows, so the same amount for the same document counts once.
    """
    for event in finding.events:
        if (amount := number(value_at(event.attributes, name, event.time))) is not None:
            return {_holder(audit, event.objects, name, amount, known): amount}
    return next((own for o in finding.objects if (own := _first_amount(audit, o, name, known))), {})


def _holder(
    audit: Audit, objects: Sequence[str], name: str, amount: float, known: dict[str, dict[Hashable, float]]
) -> Hashable:
    firsts = (item for o in objects for item in _first_amount(audit, o, name, known).items())
    return next((holder for holder, first in firsts if first == amount), (frozenset(objects), amount))


def _first_amount(audit: Audit, o: str, name: str, known: dict[str, dict[Hashable, float]]) -> dict[Hashable, float]:
    if o not in known:
        stated = ((event, number(value_at(event.attributes, name, event.time))) for event in audit.events_of[o])
        known[o] = next(({(frozenset(e.objects), n): n} for e, n in stated if n is not None), {})
    return known[o]


def money(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.2f}"
