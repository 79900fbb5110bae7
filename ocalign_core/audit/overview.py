"""The population at a glance: its reconciliation, and costs and findings in bars."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import get_args

from msgspec import Struct

from ocalign_core.alignment.reordering import NOT_KNOWN
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.cut_off import cut_off_findings
from ocalign_core.controls.outcome import Standing as ControlStanding
from ocalign_core.discovery.origin import TESTS_NOTHING
from ocalign_core.fit.joining import hubs_in_net
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted, day, is_dated, listed, month

_MOST_COST_BARS, _MOST_PERIODS = 12, 36


class Figure(Struct, frozen=True):
    """A number and what is behind it: executions, findings (by key), or `details` in words.

    Code finds a part of a reconciliation by its `id`.
    """

    label: str
    count: int
    meaning: str = ""
    executions: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    id: str = ""


class Reconciliation(Struct, frozen=True):
    """A total, and parts that were counted apart from it."""

    total: Figure
    parts: tuple[Figure, ...]

    @property
    def difference(self) -> int:
        return self.total.count - sum(part.count for part in self.parts)

    def part(self, id: str) -> Figure:
        return next(part for part in self.parts if part.id == id)


class Overview(Struct, frozen=True):
    rows: Reconciliation
    executions: Reconciliation
    costs: tuple[Figure, ...]
    periods: tuple[Figure, ...]
    period: str  # what a bar of `periods` spans: "day", "week", "month", "quarter", "year" or "century"
    first_day: date | None
    last_day: date | None
    cut_off: Figure
    order_not_known: Figure
    tests_nothing: bool
    cautions: tuple[str, ...]  # what a reader must know before relying on any figure

    @property
    def unsettled(self) -> list[Figure]:
        """The executions that may hold deviations which no finding shows."""
        return [part for part in map(self.executions.part, ("undetermined", "without alignment")) if part.count]

    @property
    def if_no_findings(self) -> str:
        if self.tests_nothing:
            return "Nothing was tested: no policy is stated yet."
        if count := sum(part.count for part in self.unsettled):
            return f"No findings, but {counted(count, 'execution')} could not be examined in full."
        return "No deviation was found."


def overview(audit: Audit) -> Overview:
    """What became of the `rows` and the `executions`: each has a total, and parts that are counted apart from it."""
    net_alone = audit.net and not audit.control_results  # controls see the whole log
    spans = [execution.events for execution in audit.executions.values()] if net_alone else [audit.log.events]
    first = min((events[0].time.date() for events in spans if events), default=None)
    last = max((events[-1].time.date() for events in spans if events), default=None)
    if last and not is_dated(last):
        first = last = None
    period, periods = _periods(audit, first, last) if first and last else ("month", ())
    cut_off = tuple(cut_off_findings(audit, first, last)) if first and last else ()
    return Overview(
        reconcile_rows(audit),
        reconcile_executions(audit),
        _costs(audit),
        periods,
        period,
        first,
        last,
        Figure("cut-off", len(cut_off), "findings that may be due to the cut-off", findings=cut_off),
        _order_not_known(audit),
        audit.tests_nothing,
        tuple(_cautions(audit)),
    )


def _order_not_known(audit: Audit) -> Figure:
    details = tuple(
        f"{o} ({audit.log.object_types[o]}): “{first.activity}” taken before “{then.activity}”, {day(first.time)}"
        for o, (first, then) in audit.reordered.items()
    )
    return Figure("order not known", len(details), NOT_KNOWN, details=details)


def _cautions(audit: Audit) -> Iterator[str]:
    if untested := [result.control.id for result in audit.control_results if not result.tested]:
        yield f"Controls that tested no document, and so give no assurance: {listed(untested, 10)}."
    if audit.only_describes:
        rare = " Where the log departs from it, that shows a rare path, not a broken rule."
        deviates = any(alignment.cost for alignment in audit.alignments.values())
        yield f"{TESTS_NOTHING}{rare * deviates} To test the order of steps, add the policy's rules to the net."
    if audit.net:
        for hub in hubs_in_net(audit.log, audit.net, audit.settings):
            yield f"{hub.warning} Leave it out unless the policy concerns it."


def reconcile_rows(audit: Audit) -> Reconciliation:
    """Rows read = dropped + merged + outside the net's types + ignored + aligned. Without a net: + tested.

    An extract accounts for its rows by table, so there this starts from the events.
    """
    log, account = audit.log, audit.log.account
    remarks = tuple(map(str, account.remarks))
    dropped = tuple(str(remark) for remark in account.remarks if remark.action == "dropped")
    parts = [Figure("dropped", account.rows_dropped, "could not be used", details=dropped, id="dropped")]
    if account.extract:
        parts.clear()
    elif account.rows_merged:
        parts.append(
            Figure("merged", account.rows_merged, "further rows of an event that is counted below", id="merged")
        )
    if audit.net is None:
        parts.append(Figure("tested", len(log.events), "events in the log", id="tested"))
    else:
        parts += _under_net(audit, audit.net)
    if account.extract:
        made = f"from {counted(account.rows, 'row')} in {counted(len(account.extract.tables), 'table')}"
        return Reconciliation(Figure("events made", len(log.events), made, details=remarks), tuple(parts))
    # A log that was built in code has no account, and its events are all that was read.
    rows = account.rows or len(log.events)
    return Reconciliation(Figure("rows read", rows, account.format, details=remarks), tuple(parts))


def _under_net(audit: Audit, net: Net) -> list[Figure]:
    population = audit.population
    outside, ignored = _left_out(audit, net)
    aligned = sum(len(execution.events) for execution in population.executions)
    why = "no document of a type in the net"
    return [
        Figure("outside the net's types", population.events_outside, why, details=outside, id="outside"),
        Figure("ignored", population.events_ignored, "left out by the settings", details=ignored, id="ignored"),
        Figure("aligned", aligned, "events in the executions", tuple(audit.executions), id="aligned"),
    ]


def _left_out(audit: Audit, net: Net) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Per activity, the events outside the net's types and the ignored ones."""
    if not audit.population.events_outside and not audit.population.events_ignored:
        return (), ()
    aligned = {event.id for execution in audit.population.executions for event in execution.events}
    types = set(net.object_types)
    outside: dict[str, list[str]] = defaultdict(list)
    ignored: dict[str, list[str]] = defaultdict(list)
    for event in audit.log.events:
        if event.id not in aligned:
            inside = any(audit.log.object_types[o] in types for o in event.objects)
            (ignored if inside else outside)[event.activity].append(event.id)

    def lines(events: dict[str, list[str]]) -> tuple[str, ...]:
        return tuple(f"“{name}”: {counted(len(ids), 'event')} ({listed(ids)})" for name, ids in sorted(events.items()))

    return lines(outside), lines(ignored)


def reconcile_executions(audit: Audit) -> Reconciliation:
    """Executions = conforming + deviating + still open + undetermined + without alignment."""
    total = Figure("executions", len(audit.executions), "sets of documents that share events", tuple(audit.executions))
    words, members = audit.standing_words, audit.by_standing
    parts = (Figure(words[name].label, len(own), words[name].meaning, own, id=name) for name, own in members.items())
    return Reconciliation(total, tuple(parts))


def reconcile_controls(audit: Audit) -> Reconciliation:
    """Controls = passed + violated + passed in part + not tested."""
    results = audit.control_results
    members = {name: [r.control.id for r in results if r.standing == name] for name in get_args(ControlStanding)}
    parts = (Figure(name, len(own), listed(own, 10), id=name) for name, own in members.items())
    return Reconciliation(Figure("controls", len(results), "each tested on every document of a type"), tuple(parts))


def _costs(audit: Audit) -> tuple[Figure, ...]:
    """Executions by proven cost: a bar for each where they are few, else for ranges that double."""
    proven = {name: a.cost or 0 for name, a in audit.alignments.items() if a.status == "optimal"}
    if not proven:
        return ()
    top = max(proven.values())
    each = top < _MOST_COST_BARS
    bars: list[list[str]] = [[] for _ in range(1 + (top if each else top.bit_length()))]
    for name, cost in proven.items():
        bars[cost if each else cost.bit_length()].append(name)
    labels = [str(n) if each or n < 2 else f"{2 ** (n - 1):,}–{2**n - 1:,}" for n in range(len(bars))]
    return tuple(
        Figure(label, len(own), f"executions of cost {label}", tuple(own))
        for label, own in zip(labels, bars, strict=True)
    )


# Each unit numbers the days, and names such a number.
_UNITS: dict[str, tuple[Callable[[date], int], Callable[[int], str]]] = {
    "day": (date.toordinal, lambda n: day(date.fromordinal(n))),
    "week": (lambda d: (d.toordinal() - 1) // 7, lambda n: f"{date.min + timedelta(weeks=n, days=3):%G-W%V}"),
    "month": (lambda d: d.year * 12 + d.month - 1, lambda n: month(date(n // 12, n % 12 + 1, 1))),
    "quarter": (lambda d: d.year * 4 + (d.month - 1) // 3, lambda n: f"Q{n % 4 + 1} {n // 4}"),
    "year": (lambda d: d.year, str),
    "century": (lambda d: d.year // 100, lambda n: f"{n * 100}–{n * 100 + 99}"),
}


def _periods(audit: Audit, first: date, last: date) -> tuple[str, tuple[Figure, ...]]:
    """Findings over the whole time of the log, in the finest unit that gives few bars."""
    unit = next((u for u, (number, _) in _UNITS.items() if number(last) - number(first) < _MOST_PERIODS), "century")
    number, name = _UNITS[unit]
    bars: dict[int, list[str]] = defaultdict(list, {n: [] for n in range(number(first), number(last) + 1)})
    for key, finding in audit.findings.items():
        bars[number(finding.time.date())].append(key)
    figures = (Figure(name(n), len(own), f"findings of {name(n)}", (), tuple(own)) for n, own in sorted(bars.items()))
    return unit, tuple(figures)
