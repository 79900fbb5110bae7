"""Everything about an audit that takes time to work out, gathered once so that showing it takes none."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.audit.amounts import amount_attributes, group_amounts
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.concentrations import Concentrations
from ocalign_core.audit.counts import extent
from ocalign_core.audit.money import Money
from ocalign_core.audit.overview import Overview, overview
from ocalign_core.audit.particulars import Particulars
from ocalign_core.audit.ranking import RankedGroup, Ranking, rank_groups, usual_ranking
from ocalign_core.findings.finding import Finding


class Analysis(Struct, frozen=True):
    """`amounts` holds each finding's own and its currency, by key. `extent` counts documents and findings in words."""

    audit: Audit
    overview: Overview
    amount_attributes: list[str]
    concentrations: Concentrations
    particulars: Particulars
    by_execution: dict[str, list[Finding]]
    extent: str
    ranking: Ranking = Ranking()
    groups: list[RankedGroup] = []
    amounts: dict[str, tuple[float, str]] = {}

    def ranked(self, ranking: Ranking | None) -> "Analysis":
        """Ranked this way or, where that is not given or the log lacks its amount, the usual way."""
        if ranking is None or (ranking.amount is not None and ranking.amount not in self.amount_attributes):
            ranking = usual_ranking(self.amount_attributes)
        groups = rank_groups(self.audit, ranking)
        amounts = {key: amount for ranked in groups for key, amount in ranked.amounts.by_finding.items()}
        return replace(self, ranking=ranking, groups=groups, amounts=amounts)

    @property
    def ranked_by(self) -> str:
        """In words. Sums are compared in the usual currency alone."""
        currency = self.groups[0].currency if self.groups and self.ranking.measure == "amount" else ""
        return f"{self.ranking} in {currency}" if currency else str(self.ranking)

    def amount_of(self, finding: Finding) -> Money:
        return Money.sum_of([self.amounts[finding.key]] if finding.key in self.amounts else ())

    def sum_of(self, ranked: RankedGroup, findings: Iterable[Finding]) -> Money:
        """The amount of some of a group's findings, with each document once."""
        part = replace(ranked.group, findings=tuple(findings))
        return group_amounts(self.audit, part, self.ranking.amount).sum if self.ranking.amount else Money()


def analyse(audit: Audit | Analysis, ranking: Ranking | None = None) -> Analysis:
    """An analysis that is already at hand is only ranked anew."""
    if isinstance(audit, Analysis):
        return audit if ranking in (None, audit.ranking) else audit.ranked(ranking)
    by_execution: dict[str, list[Finding]] = {}
    for finding in audit.findings.values():
        for name in finding.executions:
            by_execution.setdefault(name, []).append(finding)
    helpers = Concentrations(audit), Particulars(audit)
    size = extent(audit.findings.values(), audit.log.object_types)
    return Analysis(audit, overview(audit), amount_attributes(audit), *helpers, by_execution, size).ranked(ranking)
