"""The halves of a lost event.

Where the one event that links an order to its items is lost, they fall into different executions, and each side lacks
the step. Only time relates them, which serial numbers narrow down. So the halves are joined only where few others fit,
and the finding says so.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from ocalign_core.deviations.evidence import Evidence
from ocalign_core.deviations.gaps import Gap
from ocalign_core.support.wording import is_dated

# With more hosts than this that fit in time, the nearest is no better than a guess.
_MOST_CANDIDATES = 4
_USUAL = 0.99
# Fewer ids than this may rise with time by chance.
_FEWEST_NUMBERED = 10


class _Span(NamedTuple):
    start: float
    end: float


def reunited(evidence: Evidence, gaps: Sequence[Gap]) -> list[list[Gap]]:
    """Each gap once: alone, or behind the gap of the host that it may belong to."""
    hosts: dict[str, list[Gap]] = defaultdict(list)
    orphans: dict[str, list[Gap]] = defaultdict(list)
    for gap in gaps:
        if _is_lone_host(evidence, gap):
            hosts[gap.activity].append(gap)
        elif _is_orphan(evidence, gap):
            orphans[gap.activity].append(gap)
    parts, clock = {gap: [gap] for gap in gaps}, _Clock(evidence)
    for activity, own in hosts.items():
        for host, orphan in _matches(clock, own, orphans[activity]):
            if len(parts[host]) == 1 or not (orphan.stray or parts[host][1].stray):
                parts[host] += parts.pop(orphan)
    return list(parts.values())


def _is_lone_host(evidence: Evidence, gap: Gap) -> bool:
    """Whether the step would have brought the document its members, and it has none."""
    if gap.stray or len(gap.faults) > 1:
        return False
    o = gap.objects[0]
    others = evidence.policy.types_of(gap.activity) - {evidence.types[o]}
    needed = evidence.types[o] in evidence.policy.needs(gap.activity)
    return needed and bool(others) and not any(evidence.partners(o, kind) for kind in others)


def _is_orphan(evidence: Evidence, gap: Gap) -> bool:
    needs, objects = evidence.policy.needs(gap.activity), gap.stray.objects if gap.stray else gap.objects
    if gap.stray and gap.faults:
        return False
    return not any(evidence.types[o] == kind or evidence.partners(o, kind) for o in objects for kind in needs)


def _matches(clock: "_Clock", hosts: Iterable[Gap], orphans: Iterable[Gap]) -> list[tuple[Gap, Gap]]:
    """Each orphan with the nearest host that fits. Recorded events come first, since their time is certain."""
    spans = {host: span for host in hosts if (span := clock.span(host))}
    by_start = sorted(spans, key=spans.__getitem__)
    starts, longest = [spans[host].start for host in by_start], max((b - a for a, b in spans.values()), default=0)
    matches = []
    for orphan in sorted(orphans, key=lambda gap: not gap.stray):
        if own := clock.span(orphan):
            near = by_start[bisect_left(starts, own.start - longest) : bisect_right(starts, own.end)]
            fitting = [host for host in near if spans[host].end >= own.start]
            if 0 < len(fitting) <= _MOST_CANDIDATES:
                matches.append((min(fitting, key=lambda host: abs(fmean(spans[host]) - fmean(own))), orphan))
    return matches


class _Clock:
    """When a step would have been taken, going by the objects that took it."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._wait, self._series = cache(self._usual_wait), cache(self._numbered)

    def span(self, gap: Gap) -> _Span | None:
        if not all(is_dated(event.time) for event in (gap.stray, gap.before, gap.after) if event):
            return None
        if gap.stray:
            return _Span(gap.stray.time.timestamp(), gap.stray.time.timestamp())
        kind, before, after = self._evidence.types[gap.objects[0]], gap.before, gap.after
        if before and after:
            return _Span(before.time.timestamp(), after.time.timestamp())
        if before:
            return _Span(before.time.timestamp(), before.time.timestamp() + self._wait(kind, gap.activity, 1))
        if after:
            usual = _Span(after.time.timestamp() - self._wait(kind, gap.activity, 0), after.time.timestamp())
            return self._by_number(gap.objects[0], gap.activity, usual)
        return None

    def _by_number(self, o: str, activity: str, usual: _Span) -> _Span:
        """A numbered document began between its neighbours in number."""
        series = self._series(self._evidence.types[o], activity)
        at = bisect_left(series, (_number(o),))
        if not 0 < at < len(series):
            return usual
        start, end = series[at - 1][1], min(series[at][1], usual.end)
        if start > end:
            return usual
        return _Span(max(start, usual.start) if usual.start <= end else start, end)

    def _numbered(self, kind: str, activity: str) -> list[tuple[tuple[int, str], float]]:
        """The documents that began with the step, each with that time. None, unless their ids rise with it."""
        firsts = ((o, trace[0]) for o, trace in self._evidence.traces.items() if self._evidence.types[o] == kind)
        series = sorted((_number(o), first.time.timestamp()) for o, first in firsts if first.activity == activity)
        rises = [one < other for (_, one), (_, other) in pairwise(series) if one != other]
        return series if len(rises) >= _FEWEST_NUMBERED and fmean(rises) >= _USUAL else []

    def _usual_wait(self, kind: str, activity: str, side: int) -> float:
        """The seconds that seldom are exceeded after the step (side 0) or before it (side 1)."""
        traces = (trace for o, trace in self._evidence.traces.items() if self._evidence.types[o] == kind)
        pairs = (pair for trace in traces for pair in pairwise(trace) if pair[side].activity == activity)
        waits = sorted((then.time - first.time).total_seconds() for first, then in pairs)
        return waits[int(_USUAL * len(waits))] if waits else 0.0


def _number(o: str) -> tuple[int, str]:
    """Sorts PO-9 before PO-10."""
    return len(o), o
