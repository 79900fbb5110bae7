"""Files that version 0.2.0 wrote. They are never to be made again."""

import shutil
from pathlib import Path

from ocalign_core import audit_log
from ocalign_core.controls.control import Controls, Count, Needs
from ocalign_core.net.monitors import add_rule
from ocalign_core.net.rules import Rule
from ocalign_core.project.file import ProjectFile
from tests.audit.support import POLICY, orders
from tests.project.test_project import contents, full_project

HERE = Path(__file__).parent


def audit_with_a_policy():
    """`version-2-policy.ocalign` was saved from it."""
    controls = (
        Needs(id="C1", each="order", step="pay", earlier="approve"),
        Count(id="C2", each="order", step="pay", max=1),
    )
    net = add_rule(POLICY, Rule("count", "order", "pay", max=2))
    return audit_log(
        orders("create pay", "create approve pay pay", "create approve pay"), net, controls=Controls(controls)
    )


def test_a_reviewed_project_opens_whole_and_still_signed(tmp_path):
    saved = ProjectFile.open(shutil.copy(HERE / "version-2.ocalign", tmp_path))
    audit, review = saved.audit, saved.review
    assert contents(saved)[:3] == contents(full_project(tmp_path / "new.ocalign"))[:3]
    assert sorted(review.verdict(key) for key in audit.findings) == ["accepted", "exception", "open", "open", "open"]
    assert (review.signed_by(audit), list(review.alterations), audit.program) == (["reviewer"], [], "0.2.0")


def test_rules_and_controls_are_kept_with_their_findings(tmp_path):
    saved, made = (
        ProjectFile.open(shutil.copy(HERE / "version-2-policy.ocalign", tmp_path)).audit,
        audit_with_a_policy(),
    )
    assert (saved.net, saved.controls) == (made.net, made.controls)
    assert sorted((finding.subject, finding.objects) for finding in saved.findings.values()) == [
        ("C1", ("o1",)),
        ("C2", ("o2",)),
    ]
