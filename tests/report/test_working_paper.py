import math

import pytest
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.money import Money
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Count, Needs, NeverAfter
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from ocalign_core.report.blocks import ExampleGraph, Paragraph
from ocalign_core.report.policy import steps_table
from ocalign_core.report.tables import Table
from ocalign_core.report.working_paper import working_paper
from ocalign_core.review.entries import SignOff
from ocalign_core.review.review import decide
from ocalign_core.review.sampling import draw_sample, frames
from tests.audit.support import PREPARER, REVIEWER, aligned, dossier, orders, with_attributes
from tests.support import at_once, make_log, make_net


def paper_of(audit, *history):
    return working_paper(dossier(audit, *history), PREPARER.time)


def table(paper, title):
    return next(block for block in paper.blocks if isinstance(block, Table) and block.title == title)


def test_a_paper_is_a_draft_unless_a_sign_off_stands():
    audit = aligned(orders("create pay"))
    signed = SignOff(PREPARER, audit.digest, "Fine"), SignOff(REVIEWER, audit.digest, "")
    assert paper_of(audit).status == "Draft: not signed off"
    assert paper_of(audit, *signed).status == "Signed off by the preparer and the reviewer"
    assert paper_of(audit, *signed, decide(REVIEWER, "exception", audit.groups[0])).status == "Draft: not signed off"


def test_a_long_group_lists_every_single_verdict_and_says_what_is_left_out():
    audit = aligned(orders(*["create pay"] * 80))
    last = audit.groups[0].findings[-1]
    listing = table(paper_of(audit, decide(PREPARER, "exception", [last], "forged")), "Findings")
    assert "Listed are 50 of 80" in listing.caption
    assert listing.rows[-1][0] == "F80"
    assert listing.rows[-1][-1] == "exception"
    assert "\nVerdict: forged — U900 (preparer), 2026-01-05 09:00" in listing.rows[-1][1]


def test_what_was_not_examined_is_named():
    audit = aligned(orders("create", "create"))
    results = [Alignment("o1", "no-alignment", reason="o1 needs an item")]
    paper = paper_of(Audit(audit.log, audit.net, audit.settings, audit.population, results))
    assert Paragraph("The run was stopped before its end, which left 1 execution unexamined.") in paper.blocks
    assert table(paper, "Unsettled").rows == [
        ("o2", "undetermined", "not aligned, or the time ran out before the proof"),
        ("o1", "without alignment", "o1 needs an item"),
    ]


def test_a_groups_verdict_is_not_said_to_cover_findings_that_came_later_or_have_their_own():
    earlier, audit = (aligned(orders(*["create pay"] * count)) for count in (3, 4))
    history = (
        decide(PREPARER, "accepted", earlier.groups[0]),
        decide(PREPARER, "exception", [audit.groups[0].findings[0]]),
    )
    texts = [block.text for block in paper_of(audit, *history).blocks if isinstance(block, Paragraph)]
    assert any(text.startswith("Verdict for the group, for 2 of these findings: accepted.") for text in texts)


def test_no_time_limit_is_said_in_words():
    paper = paper_of(aligned(orders("create"), settings=Settings(time_limit=math.inf)))
    assert ("Engine", "fast, no time limit") in table(paper, "Settings").rows


def test_a_log_without_events_has_a_paper_too():
    assert paper_of(aligned(replace(orders("create"), events=()))).subtitle.startswith("No events")


def test_the_policy_is_put_in_words_through_silent_steps():
    net = make_net("create: o0>o1 i0>i1*", "approve: o1>o2", ": o1>o2", "pay: o2>oZ i1>iZ*2")
    assert steps_table(net).rows == [
        ("create", "order: 1; item: any number", "order: the start; item: the start"),
        ("approve", "order: 1", "order: “create”"),
        ("pay", "order: 1; item: 2", "order: “approve” or “create”; item: “create”"),
    ]


@pytest.mark.parametrize("join", [["pay: o2,o4>oZ"], [": o2,o4>o5", "pay: o5>oZ"]])
def test_a_step_that_waits_for_two_others_is_not_said_to_need_just_one(join):
    net = make_net("create: o0>o1,o3", "approve: o1>o2", "check: o3>o4", "waive: o3>o4", *join)
    assert steps_table(net).rows[-1][2] == "order: “approve”, and also “check” or “waive”"


def test_the_documents_are_counted_by_type():
    audit = aligned(make_log("create: o1 i1 i2", "approve: o1", "pay: o1 i1 i2", "create: o2 i3", "pay: o2 i3"))
    assert table(paper_of(audit), "Documents").rows == [
        ("item", 3, "0 named in a finding"),
        ("order", 2, "1 named in a finding"),
    ]


def test_a_finding_shows_who_when_how_much_with_whom_and_its_evidence():
    users = {"e3": {"user": "U3"}, "e4": {"user": "U4"}}
    log = with_attributes(orders("create approve pay pay"), {"o1": {"amount": 12.5, "vendor": "V1"}}, users)
    ((number, text, *rest),) = table(paper_of(aligned(log)), "Findings").rows
    assert (number, *rest) == ("F1", "4 Jan 2024\nU4", "V1", Money({"": 12.5}), "open")
    assert text.splitlines()[1:] == ["– pay, 3 Jan 2024 00:00, by U3 (e3)", "– pay, 4 Jan 2024 00:00, by U4 (e4)"]


def test_confirmed_exceptions_come_right_after_the_key_figures():
    amounts = {f"o{n}": {"amount": n} for n in range(1, 10)}
    audit = aligned(with_attributes(orders(*["create pay"] * 9), amounts))
    findings = audit.groups[0].findings
    assert not any(getattr(block, "alert", False) for block in paper_of(audit).blocks)
    headline, few = paper_of(audit, decide(PREPARER, "exception", findings[1:2], "forged")).blocks[2:4]
    assert headline == Paragraph("Confirmed exceptions: 1 order, 1 finding", alert=True)
    assert few.rows == [("F2", findings[1].sentence, "forged", Money({"": 2}))]
    many = table(paper_of(audit, decide(PREPARER, "exception", findings[2:])), "Exceptions")
    assert many.rows == [("F3 to F9", f"{audit.groups[0].title}: 7 orders, 7 findings", Money({"": 42}))]


def test_rules_are_given_as_sentences_and_not_as_steps_to_wait_for():
    net = make_net("approve: o0>o0", "pay: o0>oZ")
    ruled = add_rule(net, Rule("needs", "order", "pay", "approve"))
    paper = paper_of(aligned(make_log("pay: o1"), ruled))
    assert table(paper, "Rules").rows == [("For each order, “pay” happens only after “approve”.",)]
    assert table(paper, "Steps").rows == steps_table(net).rows


def test_the_paper_says_how_equal_times_count_and_lists_what_passes_only_by_that():
    log = at_once("create: o1", "pay: o1", "approve: o1", "create: o2", "approve: o2", "pay: o2")
    paper = paper_of(aligned(log, settings=Settings(equal_times="any-order")))
    assert [row[:4] for row in table(paper, "Order not known").rows] == [("o1", "order", "approve", "pay")]
    assert any(b.text.startswith("Order not known for 1 document.") for b in paper.blocks if isinstance(b, Paragraph))
    assert dict(table(paper, "Settings").rows)["Equal times"].startswith("in whichever order")


def test_a_samples_picks_are_listed_with_their_names_and_results():
    audit = aligned(orders("create pay", "create approve pay"))
    offered = {frame.id: frame for frame in frames(audit)}
    verdict = decide(PREPARER, "exception", audit.groups[0])
    found = table(paper_of(audit, verdict, draw_sample(PREPARER, audit, offered["findings"], 1, 0)), "Sample")
    assert list(found.columns) == ["Pick", "No.", "Finding", "Result"]
    assert [(row[1], row[-1]) for row in found.rows] == [("F1", "exception")]
    found = table(paper_of(audit, draw_sample(PREPARER, audit, offered["executions"], 2, 0)), "Sample")
    assert list(found.columns) == ["Pick", "Document", "Execution", "Result"]
    assert sorted((row[1], row[-1]) for row in found.rows) == [("o1", "deviating"), ("o2", "conforming")]


@pytest.mark.parametrize(("count", "names"), [(6, ["F1", "F2", "F3", "F4", "F5", "F6"]), (7, ["F1 to F7"])])
def test_the_first_page_has_each_exception_if_they_are_few(count, names):
    audit = aligned(orders(*["create pay"] * count))
    found = table(paper_of(audit, decide(PREPARER, "exception", audit.groups[0])), "Exceptions")
    assert [row[0] for row in found.rows] == names


def test_each_control_is_concluded_from_its_own_verdicts_and_explains_its_own_group():
    approved = Needs(id="C1", each="order", step="pay", earlier="approve")
    once = Count(id="C2", each="order", step="pay", max=1)
    log = orders("create pay", "create pay", "create approve pay pay")
    audit = audit_log(log, controls=Controls((approved, once)))
    first, second = audit.groups
    paper = paper_of(audit, decide(PREPARER, "accepted", [first.findings[0], *second.findings]))
    conclusions = [row[-1].replace("\n", " ") for row in table(paper, "Controls").rows]
    assert conclusions == ["Violated: 1 accepted, 1 to review", "No exception: every violation was accepted"]
    said = [block.text for block in paper.blocks if isinstance(block, Paragraph) and "The control:" in block.text]
    assert ["“approve”" in text for text in said] == [True, False]


@pytest.mark.parametrize(("approvals", "more"), [(5, []), (6, ["– and 1 more event, which the workbook lists"])])
def test_long_evidence_says_how_much_is_left_out(approvals, more):
    never = NeverAfter(id="C1", each="order", step="approve", earlier="pay")
    audit = audit_log(orders("pay" + " approve" * approvals), controls=Controls((never,)))
    (row,) = table(paper_of(audit), "Findings").rows
    assert row[1].split("\n")[7:] == more


def test_a_listing_says_nothing_of_a_part_where_it_is_whole():
    assert table(paper_of(aligned(orders(*["create pay"] * 50))), "Findings").caption == ""


@pytest.mark.parametrize(("judged", "last"), [(50, "F60"), (51, "F50")])
def test_findings_that_were_judged_in_bulk_are_not_all_listed(judged, last):
    audit = aligned(orders(*["create pay"] * 60))
    paper = paper_of(audit, decide(PREPARER, "accepted", audit.groups[0].findings[-judged:]))
    assert table(paper, "Findings").rows[-1][0] == last


def test_two_exceptions_are_both_named_and_three_in_a_row_are_a_range():
    audit = aligned(orders(*["create pay"] * 5, *["create approve"] * 3, *["approve pay"] * 2))
    paper = paper_of(audit, decide(PREPARER, "exception", audit.findings.values()))
    assert [row[0] for row in table(paper, "Exceptions").rows] == ["F1 to F5", "F6 to F8", "F9 and F10"]


def test_the_first_fifteen_groups_have_an_example():
    audit = aligned(orders(*(f"create approve pay other{n}" for n in range(16))))
    assert sum(isinstance(block, ExampleGraph) for block in paper_of(audit).blocks) == 15


def test_a_control_shows_the_amount_of_its_violated_documents():
    log = with_attributes(orders("create pay", "create approve pay"), {"o1": {"amount": 70}, "o2": {"amount": 5}})
    audit = audit_log(log, controls=Controls((Needs(id="C1", each="order", step="pay", earlier="approve"),)))
    found = table(paper_of(audit), "Controls")
    assert dict(zip(found.columns, found.rows[0], strict=True))["Amount"].total == 70
