"""The money behind findings, with no amount counted twice."""

import math
import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from ocalign_core.audit.audit import Audit
from ocalign_core.controls.checking import amount_attribute
from ocalign_core.controls.values import looks_like_money
from ocalign_core.findings.finding import Finding
from ocalign_core.findings.groups import Group
from ocalign_core.log.event_log import Attribute, Event, Value
from ocalign_core.support.wording import counted, listed

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?")
_CURRENCY = re.compile("currency|^ccy$|^curr\\.?$|w(ä|ae)hrung|waers|devise|moneda", re.IGNORECASE)


class Amounts(Struct, frozen=True):
    """A group's total, each finding's own amount by key, and whose attribute it is: an object type or "event".

    Findings can share a document, so their own amounts can add up to more than the total. `caveat` says in
    sentences why the total is not what it seems, if so.
    """

    total: float | None = None
    by_finding: dict[str, float] = {}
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
    holders = [*audit.log.object_attributes.values(), *(e.attributes for e in audit.log.events if e.attributes)]
    for attributes in holders:
        for attribute in attributes:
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
    if looks_like_money(name) and (stated := own_amounts(audit, group)):
        return stated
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
    by_finding = {key: _sum(own.values()) for key, own in parts.items()}
    return Amounts(_sum(distinct.values()), by_finding, source, _caveat(audit, group, by_finding), name)


def own_amounts(audit: Audit, group: Group) -> Amounts | None:
    """Where the findings know their amounts, as the violations of a control do, one for each document."""
    by_finding = {finding.key: finding.amount for finding in group.findings if finding.amount is not None}
    control = audit.control_of(group)
    if not (by_finding and control):
        return None
    caveat = _caveat(audit, group, by_finding, control.currency)
    return Amounts(_sum(by_finding.values()), by_finding, control.each, caveat, amount_attribute(control))


def _caveat(audit: Audit, group: Group, priced: Collection[str], currency: str = "") -> str:
    sentences = []
    if unpriced := len(group.findings) - len(priced):
        sentences.append(f"The sum leaves out {counted(unpriced, 'finding')} without such an amount.")
    findings = [finding for finding in group.findings if finding.key in priced]
    holders = [audit.log.object_attributes.get(o, ()) for o in {o for finding in findings for o in finding.objects}]
    holders += [event.attributes for finding in findings for event in finding.events or finding.context]
    stated = {(attribute.name, attribute.value) for attributes in holders for attribute in attributes}
    names = {name for name, _ in stated}
    for name in [currency] if currency in names else sorted(filter(_CURRENCY.search, names)):
        if len(currencies := sorted(v for own, v in stated if own == name and isinstance(v, str))) > 1:
            sentences.append(f"The sum may mix currencies: “{name}” is {listed(currencies, conjunction='or')}.")
    return " ".join(sentences)


def _sum(amounts: Iterable[float]) -> float:
    """As on paper: 0.1 and 0.2 make 0.3."""
    return float(sum(Decimal(repr(amount)) for amount in amounts))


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
        stated = ((event.objects, amounts) for event in audit.events_of[o] if (amounts := _stated(event, name)))
        objects, amounts = next(stated, ((), []))
        known[o] = {(frozenset(objects), amounts[0]): amounts[0]} if len(amounts) == 1 else {}
    return known[o]


def _stated(event: Event, name: str) -> list[float]:
    return [
        n for attribute in event.attributes if attribute.name == name and (n := number(attribute.value)) is not None
    ]


def money(amount: float | None) -> str:
    return "" if amount is None else f"{amount:,.2f}"
