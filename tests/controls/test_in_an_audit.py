from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

from ocalign_core import Project, Settings, audit_log, check_controls, read_controls, read_log, standard_controls
from ocalign_core.audit.audit import Audit
from ocalign_core.audit.money import Money
from ocalign_core.controls.checking import Checker
from ocalign_core.controls.control import Calendar, Controls, Count, Needs, NeverAfter, RelatedStep
from ocalign_core.report.tables import Table
from ocalign_core.report.working_paper import working_paper
from ocalign_core.review.review import Review, decide
from tests.audit.support import POLICY, PREPARER, SAMPLE, dossier, orders, sample_audit
from tests.support import DATA, make_log, make_net

APPROVED = Needs(id="C1", each="order", step="pay", earlier="approve")
ONCE = Count(id="C1", each="order", step="pay", min=1, max=1)


def findings(log, *controls, settings=None):
    audit = audit_log(log, POLICY, settings, controls=Controls(controls))
    return sorted((finding.kind, finding.subject, bool(finding.moves)) for finding in audit.findings.values())


@pytest.mark.parametrize(
    ("way", "control"),
    [
        ("create pay", APPROVED),
        ("create pay approve", APPROVED),
        ("create pay approve", NeverAfter(id="C1", each="order", step="approve", earlier="pay")),
        ("create approve pay pay pay", ONCE),
        ("create approve", ONCE),
    ],
)
def test_a_failure_that_net_and_control_both_see_is_one_finding(way, control):
    assert findings(orders(way, "create approve pay"), control) == [("violation", "C1", True)]


def test_that_holds_for_a_renamed_step_and_for_that_of_a_related_document():
    log = make_log("create: o1 i1", "pay: o1 i1", "create: o2 i2", "OK: o2", "pay: o2 i2")
    control = Needs(id="C1", each="item", step="pay", earlier=RelatedStep("OK", ("order",)))
    assert findings(log, control, settings=Settings(rename={"OK": "approve"})) == [("violation", "C1", True)]


def test_other_failures_of_the_same_document_stay_apart():
    log = orders("create pay pay", "create approve pay")
    assert findings(log, ONCE) == [("missing", "approve", True), ("violation", "C1", True)]
    tuesdays = Calendar(id="C1", each="order", step="pay", never_on=("Wednesday", "Tuesday"))
    assert [kind for kind, _, _ in findings(log, tuesdays)] == ["missing", "repeated", "violation"]


def test_a_finding_of_the_net_stays_if_the_control_covers_only_some_of_its_documents():
    net, log = sample_audit(), sample_audit().log
    receipts = next(group for group in net.groups if group.subject == "Receive goods")
    first = next(finding for finding in receipts.findings if len(finding.objects) > 1).objects[0]
    amount = next(a.value for a in log.object_attributes[first] if a.name == "amount")
    control = Needs(id="C1", each="item", step="Match invoice", earlier="Receive goods", where={"amount": (amount,)})
    assert len(with_controls(net, Controls((control,))).findings) == len(net.findings) + 1


def with_controls(audit, controls):
    parts = audit.log, audit.net, audit.settings, audit.population, audit.alignments.values()
    return Audit(*parts, controls=controls, tested=check_controls(audit.log, controls))


def test_the_standard_controls_stand_for_what_the_samples_net_sees_of_them():
    audit = with_controls(sample_audit(), standard_controls(sample_audit().log))
    assert {group.subject for group in audit.groups if group.kind != "violation"} == {"Change price"}
    assert all(finding.execution for finding in audit.findings.values())


def test_a_project_keeps_the_controls_and_their_outcomes(tmp_path):
    folder = DATA / "controls"
    audit = audit_log(folder / "simulated.json.gz", controls=folder / "simulated.controls.json")
    project = Project.create(tmp_path / "own.ocalign", audit)
    project.judge(audit.groups[0], "exception", by="U900")
    project.sign_off("Done", by="U900")
    reopened = Project.open(tmp_path / "own.ocalign")
    assert (reopened.signed_by, reopened.alterations) == (["preparer"], [])
    assert (reopened.audit.controls, reopened.audit.control_results) == (audit.controls, audit.control_results)
    assert [file.role for file in reopened.audit.inputs] == ["log", "controls"]


def test_a_sign_off_covers_the_controls_that_passed_too():
    log = orders("create approve pay")
    assert (
        len(
            {
                audit_log(log, controls=Controls(own)).digest
                for own in ((ONCE,), (APPROVED,), (ONCE, replace(APPROVED, id="C2")))
            }
        )
        == 3
    )


def test_the_paper_lists_every_control_with_its_outcomes_amount_and_conclusion():
    audit = audit_log(SAMPLE / "log.json.gz", controls=SAMPLE / "controls.json")
    results = {result.control.id: result for result in audit.control_results}
    history = [
        decide(PREPARER, "exception", results["P2P-02"].findings[:2]),
        decide(PREPARER, "accepted", results["P2P-09"].findings),
    ]
    paper = working_paper(dossier(audit, *history), datetime.now(UTC))
    table = next(block for block in paper.blocks if isinstance(block, Table) and block.title == "Controls")
    rows = {row[0].split()[0]: row[1:] for row in table.rows}
    amounts = [
        a.value for o in results["P2P-02"].violated for a in audit.log.object_attributes[o] if a.name == "amount"
    ]
    assert rows["P2P-02"] == (
        360,
        313,
        15,
        7,
        0,
        25,
        Money({"": pytest.approx(sum(amounts))}),
        "Failed:\n2 exceptions,\n13 to review",
    )
    assert rows["P2P-16"] == (454, 454, 0, 0, 0, 0, Money(), "Passed")
    assert rows["P2P-09"][-1] == "No exception:\nevery violation was accepted"


def test_an_edit_tests_only_its_own_control_and_a_misfit_gets_a_result_that_says_so():
    checker, controls = Checker(read_log(SAMPLE / "log.json.gz")), read_controls(SAMPLE / "controls.json")
    first = checker.results(controls)
    *same, misfit = checker.results(replace(controls, controls=(*controls.controls, APPROVED)))
    assert all(one is other for one, other in zip(first, same, strict=True))
    assert misfit.conclusion.startswith("Not tested: the log has no step “pay”")
    assert checker.results(replace(controls, unknown_values=()))[0].not_testable == ()


@pytest.mark.parametrize(
    ("way", "control", "untold"),
    [("create pay approve receive", APPROVED, "receive"), ("create approve pay receive pay", ONCE, "receive")],
)
def test_a_control_on_one_step_does_not_hide_what_the_net_saw_of_another(way, control, untold):
    net = make_net("create: o0>o1,o2", "approve: o1>o3", "receive: o2>o4", "pay: o3,o4>oZ")
    for controls in (None, Controls((control,))):
        audit = audit_log(orders(way), net, controls=controls)
        assert any(f"“{untold}”" in finding.sentence for finding in audit.findings.values())


def test_a_violation_outside_the_net_leaves_a_deviating_execution_its_finding():
    log = make_log("create: o1", "pay: o1 i1", "create: o2", "approve: o2", "pay: o2 i2")
    net = make_net("create: o0>o1", "approve: o1>o2", "pay: o2>oZ")
    control = Needs(id="C1", each="item", step="pay", earlier=RelatedStep("approve", ("order",)))
    audit = audit_log(log, net, controls=Controls((control,)))
    assert [(f.kind, f.execution) for f in audit.findings.values()] == [("missing", "o1"), ("violation", "")]
    assert Review().conformance(audit).accepted == ()
