from datetime import UTC, datetime, timedelta

import pytest
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.overview import overview
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Count
from ocalign_core.log.account import Account, Remark
from tests.audit.support import POLICY, aligned, orders
from tests.support import START, at_once, make_log, make_net


def counts(reconciliation):
    return {part.label: part.count for part in reconciliation.parts}


def test_rows_reconcile_line_by_line():
    log = make_log("create: o1", "wrap: p1", "wrap: p2", "look: o1", "approve: o1", "pay: o1")
    account = Account(rows=10, rows_dropped=3, rows_merged=1, remarks=(Remark("dropped", "row", 3, "no time"),))
    rows = overview(aligned(replace(log, account=account), settings=Settings(ignore=(Ignore("look"),)))).rows
    assert counts(rows) == {"dropped": 3, "merged": 1, "outside the net's types": 2, "ignored": 1, "aligned": 3}
    assert (rows.total.count, rows.difference) == (10, 0)
    assert rows.part("dropped").details == ("3 rows dropped: no time",)
    assert rows.part("outside").details == ("“wrap”: 2 events (e2 and e3)",)
    assert rows.part("ignored").details == ("“look”: 1 event (e4)",)


def test_rows_that_are_not_accounted_for_show_as_a_difference():
    assert overview(aligned(replace(orders("create"), account=Account(rows=5)))).rows.difference == 4


def test_only_what_is_proven_counts_as_conforming_or_deviating():
    audit = aligned(orders("create approve pay", "create pay", *["create"] * 5))
    results = [
        *(audit.alignments["o1"], audit.alignments["o2"]),
        Alignment("o3", "optimal", 0, 0, pending_steps={"o3": ("t2",)}),
        replace(audit.alignments["o4"], status="bounded", lower_bound=0),
        *(Alignment("o5", "unsolved"), Alignment("o6", "no-alignment")),
    ]
    summary = overview(Audit(audit.log, audit.net, audit.settings, audit.population, results))
    assert list(counts(summary.executions).values()) == [1, 1, 1, 3, 1]
    assert summary.executions.part("undetermined").executions == ("o4", "o5", "o7")
    assert [(bar.label, bar.executions) for bar in summary.costs] == [("0", ("o1", "o3")), ("1", ("o2",))]


def test_steps_missing_at_the_end_of_the_extract_are_pointed_out_until_a_date_is_set():
    log = orders("create approve", *["create approve pay"] * 12, "create pay", "create approve")
    audit = aligned(log)
    assert [audit.findings[key].objects for key in overview(audit).cut_off.findings] == [("o15",)]
    assert overview(aligned(log, settings=Settings(open_since=START + timedelta(days=99)))).cut_off.count == 0


def test_steps_missing_at_the_start_of_the_extract_are_pointed_out_until_a_date_is_set():
    log = orders("approve pay", "create", *["create approve pay"] * 12, "approve pay", "pay")
    audit = aligned(log)
    assert [audit.findings[key].objects for key in overview(audit).cut_off.findings] == [("o1",)]
    assert overview(aligned(log, settings=Settings(started_before=START))).cut_off.count == 0


def test_a_document_that_is_yet_to_come_counts_as_cut_off():
    audit = aligned(
        make_log("place: o1 i1", "bill: p1 i1", "place: o2 i2"), make_net("place: o0>oZ i0>i1*", "bill: p0>pZ i1>iZ*")
    )
    assert [audit.findings[key].title for key in overview(audit).cut_off.findings] == ["“bill” is missing"]


def test_an_audit_without_findings_is_not_called_clean_while_executions_are_unsettled():
    audit = aligned(orders("create approve pay", "create"))
    stopped = Audit(audit.log, audit.net, audit.settings, audit.population, [audit.alignments["o1"]])
    assert overview(stopped).if_no_findings == "No findings, but 1 execution could not be examined in full."


def test_many_costs_are_gathered_in_ranges():
    costs = overview(aligned(orders("create pay", "create approve pay" + " pay" * 20))).costs
    assert [(bar.label, bar.count) for bar in costs if bar.count] == [("1", 1), ("16–31", 1)]


@pytest.mark.parametrize(
    ("last", "period", "first_label"),
    [
        (START + timedelta(days=9), "day", "1 Jan 2024"),
        (START + timedelta(days=90), "week", "2024-W01"),
        (START + timedelta(days=500), "month", "Jan 2024"),
        (START + timedelta(days=2000), "quarter", "Q1 2024"),
        (datetime(9999, 12, 31, tzinfo=UTC), "century", "2000–2099"),
    ],
)
def test_findings_over_time_fill_a_readable_number_of_bars(last, period, first_label):
    log = orders("create pay")
    summary = overview(aligned(replace(log, events=(log.events[0], replace(log.events[1], time=last)))))
    assert (summary.period, summary.periods[0].label) == (period, first_label)
    assert sum(bar.count for bar in summary.periods) == 1


@pytest.mark.parametrize(("days", "period"), [(35, "day"), (36, "week")])
def test_findings_are_charted_in_at_most_36_bars(days, period):
    log = orders("create pay")
    log = replace(log, events=(log.events[0], replace(log.events[1], time=START + timedelta(days=days))))
    assert overview(aligned(log)).period == period


def test_high_costs_are_charted_in_ranges_that_double():
    log = orders(*("create approve pay" + " pay" * extra for extra in (0, 1, 3, 12)))
    bars = [(bar.label, bar.count) for bar in overview(aligned(log)).costs]
    assert bars == [("0", 1), ("1", 1), ("2–3", 1), ("4–7", 0), ("8–15", 1)]


def test_a_log_of_one_day_has_no_cut_off():
    log = orders("create approve")
    assert overview(aligned(log)).cut_off.count == 1
    assert overview(aligned(at_once("create: o1", "approve: o1"))).cut_off.count == 0


def test_the_period_holds_the_events_that_only_controls_see():
    log = make_log("create: o1", "approve: o1", "pay: o1", "wrap: p1")
    controls = Controls((Count(id="C1", each=log.object_types["p1"], step="wrap", max=1),))
    last_days = [overview(audit_log(log, POLICY, controls=own)).last_day.day for own in (None, controls)]
    assert last_days == [3, 4]
