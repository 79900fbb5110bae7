"""What the verdicts on a sample say about its whole population."""

import math
from collections import Counter
from typing import Literal, TypeAlias

from msgspec import Struct

from ocalign_core.audit.analysis import Analysis
from ocalign_core.audit.money import money
from ocalign_core.review.entries import Plan, Sample
from ocalign_core.review.review import Review
from ocalign_core.review.statistics import confidence_factor, upper_rate
from ocalign_core.support.wording import counted

_Result: TypeAlias = Literal["exception", "sound", "open", "unknown"]


class Projection(Struct, frozen=True):
    """`upper` is a share of the members, or of the amount. While picks are `open` it can only rise.

    Picks that can no longer be judged are `unknown`, and count among the `exceptions`. Both count monetary units in
    such a sample. With `whole`, every member was drawn, and `upper` is what was found.
    """

    sample: Sample
    plan: Plan
    exceptions: int
    unknown: int
    open: int
    upper: float
    whole: bool

    def __str__(self) -> str:
        size, unit = self.sample.size, "monetary unit" if self.sample.amounts else self.sample.unit
        found = f"{counted(self.exceptions, 'exception')} in {counted(size, unit)}"
        found += f", counting {self.unknown:,} that cannot be judged" * bool(self.unknown)
        if self.open:
            least = f"The upper limit will be at least {percent(self.upper)}."
            return f"So far {found}, with {counted(self.open, 'pick')} still to review. {least}"
        sure = (
            "The whole population was examined:" if self.whole else f"At a risk of {percent(self.plan.risk)}, at most"
        )
        verdict = "within" if self.upper <= self.plan.tolerable else "above"
        tolerated = f"That is {verdict} the tolerable {percent(self.plan.tolerable)}."
        return f"{found}. {sure} {percent(self.upper)} {self._extent} exceptions. {tolerated}"

    @property
    def _extent(self) -> str:
        if total := self.sample.total:
            return f"of the amount ({money(self.upper * total)} of {money(total)}) lies in"
        members = len(self.sample.members)
        return f"of the {self.sample.unit}s ({math.ceil(round(self.upper * members, 6)):,} of {members:,}) are"


def percent(share: float) -> str:
    """Rounded up, as an upper limit must be."""
    return f"{math.ceil(round(share * 1000, 6)) / 10:g}%"


def project(sample: Sample, analysis: Analysis, review: Review) -> Projection | None:
    """None for a sample that was drawn without a plan. An exception counts with its whole amount."""
    if sample.plan is None:
        return None
    results = {member: _result(member, sample, analysis, review) for member in sample.drawn}
    units = Counter[_Result]()
    for member, result in results.items():
        units[result] += sample.hits.get(member, 1)
    exceptions, whole = units["exception"] + units["unknown"], len(sample.drawn) == len(sample.members)
    if whole:
        weights = dict(zip(sample.members, sample.amounts or [1] * len(sample.members), strict=True))
        upper = sum(weights[m] for m in results if results[m] in ("exception", "unknown")) / sum(weights.values())
    elif sample.amounts:
        upper = min(1, confidence_factor(exceptions, sample.plan.risk) / sample.size)
    else:
        upper = upper_rate(exceptions, sample.size, sample.plan.risk)
    unjudged = sum(result == "open" for result in results.values())
    return Projection(sample, sample.plan, exceptions, units["unknown"], unjudged, upper, whole)


def _result(member: str, sample: Sample, analysis: Analysis, review: Review) -> _Result:
    audit = analysis.audit
    if member not in (audit.findings if sample.unit == "finding" else audit.executions):
        return "unknown"
    tally = review.tally(
        [audit.findings[member]] if sample.unit == "finding" else analysis.by_execution.get(member, ())
    )
    if tally["exception"] or tally["open"]:
        return "exception" if tally["exception"] else "open"
    examined = sample.unit == "finding" or audit.standing(member) not in ("undetermined", "without alignment")
    return "sound" if examined else "unknown"
