"""The order in which groups of findings deserve attention."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.audit.amounts import Amounts, group_amounts
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.counts import extent
from ocalign_core.controls.statements import statement
from ocalign_core.controls.values import looks_like_money
from ocalign_core.findings.finding import MEANINGS
from ocalign_core.findings.groups import Group

Measure: TypeAlias = Literal["findings", "objects", "amount"]


class Ranking(Struct, frozen=True):
    """What to rank by, and the attribute that holds amounts."""

    measure: Measure = "findings"
    amount: str | None = None

    def __str__(self) -> str:
        by_amount = f"the sum of “{self.amount}”"
        return {"findings": "number of findings", "objects": "documents affected", "amount": by_amount}[self.measure]


class RankedGroup(Struct, frozen=True):
    """`extent` counts its documents and findings in words, and `meaning` says which rule they break.

    `currency` is that of most findings in all groups, and the one in which their sums are compared.
    """

    rank: int
    group: Group
    extent: str
    amounts: Amounts
    meaning: str
    currency: str

    def size(self, measure: Measure) -> float | None:
        if measure == "amount":
            return self.amounts.sum.by_currency.get(self.currency)
        return len(self.group.objects if measure == "objects" else self.group.findings)


def usual_ranking(amount_attributes: Sequence[str]) -> Ranking:
    """By count. Amounts are shown only if an attribute is named like one."""
    return Ranking("findings", next(filter(looks_like_money, amount_attributes), None))


def rank_groups(audit: Audit, ranking: Ranking) -> list[RankedGroup]:
    """Largest first. Ties, and groups without an amount, go by number of findings."""
    sums = [group_amounts(audit, group, ranking.amount) if ranking.amount else Amounts() for group in audit.groups]
    currencies = Counter(currency for own in sums for _, currency in own.by_finding.values())
    usual = max(currencies, key=currencies.__getitem__, default="")
    groups = [
        RankedGroup(0, group, extent(group.findings, audit.log.object_types), own, _meaning(audit, group), usual)
        for group, own in zip(audit.groups, sums, strict=True)
    ]
    groups.sort(key=lambda ranked: 1 if (size := ranked.size(ranking.measure)) is None else -size)
    return [replace(ranked, rank=rank) for rank, ranked in enumerate(groups, 1)]


def _meaning(audit: Audit, group: Group) -> str:
    return f"The control: {statement(control)}" if (control := audit.control_of(group)) else MEANINGS[group.kind]
