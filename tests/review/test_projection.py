from hashlib import sha256

import pytest

from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.running import audit_log
from ocalign_core.controls.control import Controls, Limit, Quantity
from ocalign_core.project.file import ProjectFile
from ocalign_core.review.entries import Plan
from ocalign_core.review.projection import project
from ocalign_core.review.review import Review, decide
from ocalign_core.review.sampling import Frame, draw_sample, draw_units, frames, priced, since_drawn
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, aligned, orders, with_attributes

PLAN = Plan(0.05, 0.05, 0)


def over_limit(amounts):
    log = with_attributes(
        orders(*["create"] * len(amounts)), {f"o{n}": {"amount": a} for n, a in enumerate(amounts, 1)}
    )
    return analyse(
        audit_log(log, controls=Controls((Limit(id="C1", each="order", value=Quantity("amount"), max=-99),)))
    )


def judged(analysis, sample, exceptions):
    picks = [analysis.audit.findings[key] for key in sample.drawn]
    return Review([decide(PREPARER, "accepted", picks), decide(PREPARER, "exception", picks[:exceptions])])


def test_verdicts_are_projected_by_attribute_once_all_are_given():
    analysis = over_limit([100] * 1000)
    sample = draw_sample(PREPARER, analysis.audit, frames(analysis.audit)[0], 60, 1, PLAN)
    assert str(project(sample, analysis, Review())) == (
        "So far 0 exceptions in 60 findings, with 60 picks still to review. The upper limit will be at least 4.9%."
    )
    assert str(project(sample, analysis, judged(analysis, sample, 1))) == (
        "1 exception in 60 findings. At a risk of 5%, at most 7.7% of the findings (77 of 1,000) are exceptions. "
        "That is above the tolerable 5%."
    )
    assert "within the tolerable" in str(project(sample, analysis, judged(analysis, sample, 0)))


def test_monetary_units_are_projected_to_an_amount_and_kept_in_a_project(tmp_path):
    analysis = over_limit([100] * 1000 + [0, -5])
    frame = priced(frames(analysis.audit)[0], analysis)
    sample = draw_sample(PREPARER, analysis.audit, frame, 100, 2, PLAN)
    assert (len(sample.members), sample.size, next(iter(sample.hits.values()))) == (1000, 100, 1)
    assert "4.8% of the amount (4,750.00 of 100,000.00)" in str(project(sample, analysis, judged(analysis, sample, 1)))
    ProjectFile.create(tmp_path / "own.ocalign", analysis.audit).record(sample)
    assert ProjectFile.open(tmp_path / "own.ocalign").review.samples == [sample]


def test_findings_without_an_amount_are_no_change_of_a_monetary_population():
    analysis = over_limit([100, 200, 0, -5])
    sample = draw_sample(PREPARER, analysis.audit, priced(frames(analysis.audit)[0], analysis), 2, 2, PLAN)
    assert since_drawn(sample, analysis) == ""
    assert "1 of its present members had no chance" in since_drawn(sample, over_limit([100, 200, 0, -5, 300]))


def test_a_large_exception_counts_once_for_each_unit_that_fell_on_it():
    analysis = over_limit([50_000] + [100] * 500)
    sample = draw_sample(PREPARER, analysis.audit, priced(frames(analysis.audit)[0], analysis), 60, 1, PLAN)
    large = [finding for finding in analysis.audit.findings.values() if finding.amount > 100]
    projection = project(sample, analysis, judged(analysis, sample, 0).extended(decide(PREPARER, "exception", large)))
    assert 20 < projection.exceptions == sample.hits[large[0].key] < 40
    assert projection.upper > 0.5


def test_units_fall_as_the_paper_says():
    frame = Frame("finding", "", "", ("a", "b", "c"), (0.02, 0.01, 0.04))
    cents = ["aabcccc"[int(sha256(f"7:{n}".encode()).hexdigest(), 16) % 7] for n in range(1, 41)]
    assert draw_units(frame, 40, 7) == {member: cents.count(member) for member in "abc"}


def test_a_whole_population_needs_no_projection():
    analysis = over_limit([100] * 40)
    sample = draw_sample(PREPARER, analysis.audit, frames(analysis.audit)[0], 40, 1, PLAN)
    assert "The whole population was examined: 2.5% of the findings (1 of 40)" in str(
        project(sample, analysis, judged(analysis, sample, 1))
    )


def test_an_execution_is_an_exception_by_its_findings_and_a_lost_pick_counts_as_one():
    analysis = analyse(aligned(orders("create pay", "create pay", *["create approve pay"] * 3)))
    frame = next(frame for frame in frames(analysis.audit) if frame.id == "executions")
    sample, (first, _) = draw_sample(PREPARER, analysis.audit, frame, 5, 1, PLAN), analysis.audit.findings.values()
    projection = project(sample, analysis, review := Review([decide(PREPARER, "exception", [first])]))
    assert (projection.exceptions, projection.open) == (1, 1)
    fewer = analyse(aligned(orders("create pay", *["create approve pay"] * 3)))
    assert "2 exceptions in 5 executions, counting 1 that cannot be judged" in str(project(sample, fewer, review))
    with pytest.raises(InputError, match="no amounts"):
        priced(frame, analysis)
