"""Controls on amounts and quantities."""

from decimal import Decimal

from ocalign_core.controls.control import Limit, Match
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.outcome import CITED, PASSED, Judgement, Test
from ocalign_core.controls.quantities import Sum, Sums, one_currency
from ocalign_core.controls.values import figure


def limit(control: Limit, documents: Documents) -> Test:
    sums, most, name = Sums(documents, control.value, control.currency), Decimal(str(control.max)), control.value.of

    def test(document: str) -> Judgement:
        value = sums.of(document)
        if value.total <= most:
            return PASSED
        excess = f"which is {figure(value.total - most, name)} over the limit of {figure(most, name)}"
        return _violated(
            documents, document, f"{sums.described(value)} is {figure(value.total, name)}, {excess}", value
        )

    return test


def match(control: Match, documents: Documents) -> Test:
    values, bases = (Sums(documents, quantity, control.currency) for quantity in (control.value, control.against))
    tolerance, share, name = Decimal(str(control.tolerance)), Decimal(str(control.percent)) / 100, control.value.of

    def test(document: str) -> Judgement:
        value, base = values.of(document), bases.of(document)
        one_currency(value.currencies | base.currencies)
        excess = value.total - base.total
        if (excess if control.excess_only else abs(excess)) <= max(tolerance, share * abs(base.total)):
            return PASSED
        gap = figure(abs(excess), name) + (f" ({_percent(excess / base.total)})" if base.total else "")
        clause = (
            f"{values.described(value)} is {figure(value.total, name)}, which is {gap} "
            f"{'over' if excess > 0 else 'under'} {figure(base.total, name)}, the {bases.described(base)}"
        )
        return _violated(documents, document, clause, value, base)

    return test


def _percent(share: Decimal) -> str:
    percent = abs(share) * 100
    return "less than 0.01%" if percent < 0.01 else f"{figure(round(percent, 0 if percent >= 15 else 2))}%"


def _violated(documents: Documents, document: str, clause: str, *sums: Sum) -> Judgement:
    others = tuple({other: None for one in sums for other in one.documents[:CITED] if other != document})
    events = tuple(event for one in sums for event in one.events[:CITED])
    named = any(one.documents == (document,) for one in sums)
    opening = "The" if named else f"For {documents.named(document)}, the"
    return Judgement("violated", f"{opening} {clause}.", (), events, others)
