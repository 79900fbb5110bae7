"""What the window does, with public names alone."""

import subprocess
import sys

import pytest

from ocalign_core import Ignore, InputError, Project, Settings, audit_log, overview, write_findings
from tests.audit.support import POLICY, orders
from tests.support import PACKAGING


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path / "a.ocalign", audit_log(orders("create pay", "create approve"), POLICY))


def test_a_review_from_findings_to_export(project, tmp_path):
    audit = project.audit
    project.judge(audit.groups[0], "exception", "no paper", by="U900")
    assert project.draw_sample(1, 5, audit.groups[1], by="U900") == list(audit.groups[1].findings)
    project.sign_off("One failure", by="U900")
    reopened = Project.open(tmp_path / "a.ocalign")
    assert [reopened.verdict(finding) for finding in reopened.audit.findings.values()] == ["exception", "open"]
    assert (reopened.signed_by, reopened.alterations, reopened.digest) == (["preparer"], [], project.digest)
    assert overview(reopened.audit).executions.part("deviating").count == 2
    write_findings(reopened, tmp_path / "a.csv")
    assert "no paper" in (tmp_path / "a.csv").read_text(encoding="utf-8")


def test_other_results_show_first_what_carries_over(project):
    for group in project.audit.groups:
        project.judge(group, "accepted", by="U900")
    project.sign_off("", by="U900")
    lenient = audit_log(orders("create pay", "create approve", "create"), POLICY, Settings(ignore=(Ignore("approve"),)))
    assert str(project.carry_over(lenient)) == (
        "Verdicts that carry over: 1. No longer applying: 1. New findings: 1. The sign-off of the preparer would end."
    )
    assert project.signed_by == ["preparer"]
    project.replace_audit(lenient)
    assert ([project.verdict(f) for f in lenient.findings.values()], project.signed_by) == (["accepted", "open"], [])


def test_mistakes_are_named(project, tmp_path):
    stranger = audit_log(orders("create approve pay pay"), POLICY).groups[0]
    for mistake, cause in (
        (lambda: project.judge(stranger, "accepted", by="U900"), "not those of the project"),
        (lambda: project.judge(project.audit.groups[0], "fine", by="U900"), "a verdict is"),
        (lambda: project.sign_off("", by="U900", role="boss"), "the role is"),
        (lambda: write_findings(project, tmp_path / "a.pdf"), "must end in"),
        (lambda: write_findings(project, tmp_path / "a.ocalign"), "must end in"),
    ):
        with pytest.raises(InputError, match=cause):
            mistake()


def test_a_script_without_a_display_writes_the_working_paper(tmp_path):
    script = (
        "import sys, ocalign_core, ocalign_gui\n"
        "ocalign_gui.write_working_paper(ocalign_core.audit_log(*sys.argv[1:3]), sys.argv[3])"
    )
    files = PACKAGING / "log.json", PACKAGING / "net.json", tmp_path / "a.pdf"
    subprocess.run([sys.executable, "-c", script, *files], check=True, cwd=PACKAGING.parents[2])
    assert files[2].read_bytes().startswith(b"%PDF")
