"""An audit does not care where a finding came from."""

import pytest

from ocalign_core.audit.analysis import analyse
from ocalign_core.report.blocks import NetPicture
from ocalign_core.report.spreadsheets import write_csv, write_xlsx
from ocalign_core.report.tables import Table
from ocalign_core.report.working_paper import working_paper
from ocalign_core.review.review import Review, decide
from ocalign_core.review.sampling import draw_sample, frames
from ocalign_core.review.worklists import status_of
from tests.audit.support import POLICY, PREPARER, aligned, dossier, from_elsewhere, orders


def test_a_finding_from_elsewhere_ends_its_executions_conformance():
    audit = from_elsewhere()
    assert [finding.execution for finding in audit.findings.values()] == ["o1", ""]
    assert (audit.standing("o1"), audit.standing("o2")) == ("deviating", "conforming")
    rates = Review([decide(PREPARER, "accepted", audit.groups[0])]).conformance(audit)
    assert (rates.rate, rates.rate_with_accepted) == ("50.0%", "100%")


@pytest.mark.parametrize("net", [POLICY, None])
def test_such_findings_are_summed_sampled_and_reported(net, tmp_path):
    audit = from_elsewhere(net)
    analysis, sample = analyse(audit), draw_sample(PREPARER, audit, frames(audit)[0], 2, 1)
    assert [ranked.amounts.sum.total for ranked in analysis.groups] == [70, 5]
    assert analysis.overview.rows.difference == 0
    assert [len(own.findings) for own in status_of(analysis, Review([sample])).worklists] == [1, 1, 2, 2]
    blocks = working_paper(dossier(audit, sample), PREPARER.time).blocks
    assert any(isinstance(block, NetPicture) for block in blocks) == bool(net)
    documents = next(block for block in blocks if isinstance(block, Table) and block.title == "Documents")
    assert [row[1] for row in documents.rows] == [2, 1]
    write_xlsx(dossier(audit, sample), tmp_path / "a.xlsx")
    write_csv(dossier(audit), path := tmp_path / "a.csv")
    assert "“wrap” was recorded once for p1" in path.read_text(encoding="utf-8")


def test_findings_are_numbered_through_their_groups():
    audit = aligned(orders("create approve", "create pay", "create pay"))
    assert [[finding.name for finding in group.findings] for group in audit.groups] == [["F1", "F2"], ["F3"]]
