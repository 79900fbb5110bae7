"""The money behind findings, with no amount counted twice."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.audit.money import Money
from ocalign_core.controls.clues import currency_attribute, named_currency
from ocalign_core.controls.documents import stated
from ocalign_core.controls.names import amount_attribute
from ocalign_core.controls.values import looks_like_money
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.log.event_log import Attribute, Event, Value
from ocalign_core.support.wording import counted

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?")

_Parts: TypeAlias = dict[str, dict[Hashable, float]]
"""For each finding's key, the amount of each document or event that holds one."""


class Amounts(Struct, frozen=True):
    """A group's sum, each finding's own amount and currency by key, and whose attribute it is: a type or "event".

    Findings can share a document, so their own amounts can add up to more than the sum. `caveat` says in
    sentences why the sum is not what it seems, if so.
    """

    sum: Money = Money()
    by_finding: dict[str, tuple[float, str]] = {}
    source: str = ""
    caveat: str = ""
    attribute: str = ""


def number(value: Value | None) -> float | None:
    """A value as a number, where it is one beyond doubt. `007` is an id, and `1,200` is ambiguous."""
    if value is None or isinstance(value, bool) or (isinstance(value, str) and not _NUMBER.fullmatch(value)):
        return None
    return float(value) if isinstance(value, str) or abs(value) < 1e300 else None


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
    for attribute in audit.log_attributes():
        votes[attribute.name] += -1 if number(attribute.value) is None else 1
    return sorted((name for name, vote in votes.items() if vote > 0), key=_likeliest_amount)


def _likeliest_amount(name: str) -> tuple[bool, bool, str]:
    """A price may be for one piece, so any other money goes first."""
    return not looks_like_money(name), "price" in name.lower(), name


def group_amounts(audit: Audit, group: Group, name: str) -> Amounts:
    """Sum an attribute over the group's documents, each once.

    An order and its items state the same money, so only one object type counts: the one that gives most findings an
    amount. Where no document has the attribute, events are asked.
    """
    if looks_like_money(name) and (given := own_amounts(audit, group)):
        return given
    by_type: dict[str, _Parts] = {}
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
    return _summed(audit, group, parts, source, name) if parts else Amounts()


def own_amounts(audit: Audit, group: Group) -> Amounts | None:
    """Where the findings know their amounts, as the violations of a control do, one for each document."""
    parts: _Parts = {f.key: {f.objects[0]: f.amount} for f in group.findings if f.amount is not None}
    if not (parts and (control := audit.control_of(group))):
        return None
    return _summed(audit, group, parts, control.each, amount_attribute(control), control.currency)


def _summed(audit: Audit, group: Group, parts: _Parts, source: str, name: str, currency: str = "") -> Amounts:
    """A credit is money at stake too, so it does not offset the other amounts."""
    currency = currency or currency_attribute(name, audit.attribute_names)
    by_finding, distinct = {}, dict[Hashable, tuple[float, str]]()
    history = cache(lambda o: {value for event in audit.events_of[o] for value in stated(event, currency)})
    for finding in group.findings:
        if own := parts.get(finding.key):
            found = _currencies(audit, finding, own, currency, history) if currency else {named_currency(name)}
            if len(found) == 1:
                unit = found.pop()
                by_finding[finding.key] = (
                    Money.sum_of((amount, unit) for amount in own.values()).by_currency[unit],
                    unit,
                )
                distinct |= {holder: (amount, unit) for holder, amount in own.items()}
    unpriced, unclear = len(group.findings) - len(parts), len(parts) - len(by_finding)
    credits = sum(amount < 0 for amount, _ in distinct.values())
    sentences = {
        f"The sum leaves out {counted(unpriced, 'finding')} without such an amount.": unpriced,
        f"The sum leaves out {counted(unclear, 'finding')} whose “{currency}” is not known, or differs.": unclear,
        f"The sum counts {counted(credits, 'negative amount')} as positive, so that none offsets another.": credits,
    }
    total = Money.sum_of((abs(amount), unit) for amount, unit in distinct.values())
    return Amounts(total, by_finding, source, " ".join(words for words, due in sentences.items() if due), name)


def _currencies(
    audit: Audit, finding: Finding, holders: Iterable[Hashable], name: str, history: Callable[[str], set[Value]]
) -> set[str]:
    """Those of the documents that hold its amount, or else of what is nearest to them, or else of the whole log."""

    def of(documents: Iterable[Hashable]) -> Iterator[Value | None]:
        own = audit.log.object_attributes
        return (value_at(own.get(o, ()), name, finding.time) for o in documents if isinstance(o, str))

    on_events = (value for event in finding.events for value in stated(event, name))
    on_others = (value for o in finding.objects for value in history(o))
    for values in (of(holders), on_events, of(finding.objects), on_others, of(finding.bystanders)):
        if found := {str(value).strip().upper() for value in values if value is not None} - {""}:
            return found
    return {str(value).strip().upper() for value in audit.values_of(name)} - {""} or {""}


def _event_amount(
    audit: Audit, finding: Finding, name: str, known: dict[str, dict[Hashable, float]]
) -> dict[Hashable, float]:
    """The amount on the finding's own event or else on the first event of its documents that has one.

    Tables repeat a document's amount on each of its rows, so the same amount for the same document counts once.
    Where the rows of one event state several, they may be lines or a total with its lines, so none is taken.
    """
    for event in finding.events:
        if amounts := _stated(event, name):
            return {_holder(audit, event.objects, name, amounts[0], known): amounts[0]} if len(amounts) == 1 else {}
    return next((own for o in finding.objects if (own := _first_amount(audit, o, name, known))), {})


def _holder(
    audit: Audit, objects: Sequence[str], name: str, amount: float, known: dict[str, dict[Hashable, float]]
) -> Hashable:
    firsts = (item for o in objects for item in _first_amount(audit, o, name, known).items())
    return next((holder for holder, first in firsts if first == amount), (frozenset(objects), amount))


def _first_amount(audit: Audit, o: str, name: str, known: dict[str, dict[Hashable, float]]) -> dict[Hashable, float]:
    if o not in known:
        found = ((event.objects, amounts) for event in audit.events_of[o] if (amounts := _stated(event, name)))
        objects, amounts = next(found, ((), []))
        known[o] = {(frozenset(objects), amounts[0]): amounts[0]} if len(amounts) == 1 else {}
    return known[o]


def _stated(event: Event, name: str) -> list[float]:
    return [amount for amount in map(number, stated(event, name)) if amount is not None]
