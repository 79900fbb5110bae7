from hashlib import sha256

import pytest

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.audit.analysis import analyse
from ocalign_core.audit.audit import Audit
from ocalign_core.review.entries import Basis, SignOff, Stamp
from ocalign_core.review.review import Conformance, Review, decide
from ocalign_core.review.sampling import draw, draw_sample, frames, since_drawn
from ocalign_core.review.worklists import Sieve, status_of
from ocalign_core.support.errors import InputError
from tests.audit.support import PREPARER, REVIEWER, aligned, orders
from tests.support import make_net

WAYS = ("create pay", "create pay", "create pay", "create approve pay", "create approve")


@pytest.fixture(scope="module")
def audit():
    return aligned(orders(*WAYS))


def verdicts(review, group):
    return [review.verdict(finding.key) for finding in group.findings]


@pytest.mark.parametrize("single_first", [True, False])
def test_a_single_verdict_overrides_its_groups(audit, single_first):
    group = audit.groups[0]
    entries = [decide(PREPARER, "exception", [group.findings[1]]), decide(PREPARER, "accepted", group)]
    assert verdicts(Review(entries if single_first else entries[::-1]), group) == ["accepted", "exception", "accepted"]


def test_a_reopened_finding_follows_its_groups_next_verdict(audit):
    group = audit.groups[0]
    review = Review([decide(PREPARER, "accepted", group), decide(REVIEWER, "open", group.findings[:1], "look again")])
    assert verdicts(review, group) == ["open", "accepted", "accepted"]
    assert verdicts(review.extended(decide(PREPARER, "exception", group)), group) == ["exception"] * 3


def test_a_changed_verdict_leaves_the_earlier_one_in_the_history(audit):
    finding = audit.groups[0].findings[0]
    first = Review([decide(PREPARER, "accepted", [finding], " seen on paper ")])
    second = first.extended(decide(REVIEWER, "exception", [finding], "no such paper"))
    assert [(d.stamp.who, d.verdict, d.note) for d in second.decisions_on(finding.key)] == [
        ("U900 (preparer)", "accepted", "seen on paper"),
        ("U901 (reviewer)", "exception", "no such paper"),
    ]
    assert (first.verdict(finding.key), second.verdict(finding.key)) == ("accepted", "exception")


def test_nobody_decides_without_a_name():
    with pytest.raises(InputError, match="name"):
        Stamp.now("  ", "preparer")


def test_an_execution_counts_as_accepted_only_if_all_of_its_findings_are():
    audit = aligned(orders("create approve pay", "create pay", "create", "create pay pay"))
    conformance = Review([decide(PREPARER, "accepted", audit.groups[0])]).conformance(audit)
    assert (conformance.rate, conformance.rate_with_accepted, conformance.accepted) == ("25.0%", "50.0%", ("o2",))


def test_executions_that_are_not_proven_to_conform_count_against_the_rate():
    audit = aligned(orders("create approve pay", "create", "create", "create"))
    settled = [audit.alignments["o1"], Alignment("o2", "no-alignment")]
    settled.append(Alignment("o3", "optimal", 0, 0, pending_steps={"o3": ("t2",)}))

    def rate(last):
        found = Review().conformance(Audit(audit.log, audit.net, audit.settings, audit.population, [*settled, last]))
        return f"{found.rate} {found.basis}"

    assert rate(audit.alignments["o4"]) == "33.3% of 3 executions (1 more still open)"
    assert rate(Alignment("o4", "unsolved")) == "≥ 33.3% of 3 executions (1 undetermined, 1 more still open)"


def test_a_rate_is_never_rounded_up_to_all():
    assert Conformance(100_000, ("x",) * 99_999, ("y",)).rate == "99.9%"
    assert Conformance(100_000, ("x",) * 99_999, ("y",)).rate_with_accepted == "100%"
    assert Conformance(3, ("x", "y"), (), undetermined=1).rate == "≥ 66.6%"


def test_verdicts_survive_a_newer_extract_and_do_not_reach_new_findings(audit):
    review = Review([decide(PREPARER, "accepted", group) for group in audit.groups])
    newer = aligned(orders(*WAYS[:4], "create approve pay", "create pay"))
    assert verdicts(review, newer.groups[0]) == ["accepted", "accepted", "accepted", "open"]
    (lapsed,) = review.lapsed(newer)
    assert lapsed.sentence.startswith("“pay” is missing for o5")


def test_verdicts_survive_a_changed_net_or_are_kept_as_no_longer_applying(audit):
    review = Review([decide(PREPARER, "exception", group) for group in audit.groups])
    lenient = aligned(audit.log, make_net(": o1>o2", "pay: o2>oZ", "approve: o1>o2", "create: o0>o1"))
    assert [verdicts(review, group) for group in lenient.groups] == [["exception"]]
    assert len(review.lapsed(lenient)) == 3
    assert review.lapsed(audit) == []


def test_a_sign_off_stands_until_verdicts_or_results_change(audit):
    prepared = SignOff(PREPARER, audit.digest, "")
    review = Review([prepared, SignOff(REVIEWER, audit.digest, "")])
    assert review.stands(prepared, aligned(orders(*WAYS)))
    assert not review.stands(prepared, aligned(orders(*WAYS, "create approve pay")))
    changed = review.extended(decide(REVIEWER, "accepted", audit.groups[0]))
    assert changed.sign_off_status("preparer", audit).endswith("but the work has changed since")


def test_a_reviewer_does_not_vouch_for_a_conclusion_that_the_preparer_wrote_later(audit):
    review = Review([SignOff(PREPARER, audit.digest, "Fine"), SignOff(REVIEWER, audit.digest, "Agreed")])
    assert review.signed_by(audit) == ["preparer", "reviewer"]
    assert review.extended(SignOff(PREPARER, audit.digest, "Not fine")).signed_by(audit) == ["preparer"]


def test_exceptions_head_what_no_longer_applies_and_a_bare_reopening_is_left_out(audit):
    given = zip(("accepted", "open", "exception"), audit.groups[0].findings, strict=True)
    review = Review(decide(PREPARER, verdict, [finding]) for verdict, finding in given)
    lapsed = review.lapsed(aligned(orders("create approve pay")))
    assert [old.decision.verdict for old in lapsed] == ["exception", "accepted"]


def test_the_history_names_the_results_whenever_they_change(audit):
    entry = decide(PREPARER, "accepted", audit.groups[0])
    review = Review(Review().based_on(audit, entry))
    assert review.history == (Basis(PREPARER, audit.digest, "4 findings in 5 executions"), entry)
    assert review.based_on(audit, entry) == (entry,)
    assert isinstance(review.based_on(aligned(orders("create")), entry)[0], Basis)


def test_a_sample_can_be_drawn_again_from_its_record_alone(audit):
    frame = next(frame for frame in frames(audit) if frame.name == "all executions")
    sample = draw_sample(PREPARER, audit, frame, 3, seed=17)
    by_hash = sorted(sample.members, key=lambda member: sha256(f"17:{member}".encode()).hexdigest())
    assert list(sample.drawn) == by_hash[:3] == draw(reversed(sample.members), 3, sample.seed)
    assert str(sample) == "Sample of 3 from 5 executions (all executions), seed 17"


def test_a_sample_says_when_its_population_has_changed(audit):
    sample = draw_sample(PREPARER, audit, frames(audit)[0], 4, 1)
    newer = aligned(orders(*WAYS[:4], "create approve pay", "create pay", "create pay"))
    assert since_drawn(sample, analyse(audit)) == ""
    assert since_drawn(sample, analyse(newer)) == (
        "The population has changed since: 2 of its present members had no chance to be drawn, and it has lost 1 of "
        "those drawn."
    )


def test_every_member_has_the_same_chance():
    picks = [member for seed in range(3000) for member in draw("abcdef", 2, seed)]
    assert all(900 < picks.count(member) < 1100 for member in "abcdef")


@pytest.mark.parametrize("size", [0, 5])
def test_a_sample_must_fit_its_population(audit, size):
    with pytest.raises(InputError, match="from 1 to 4"):
        draw_sample(PREPARER, audit, frames(audit)[0], size, 1)


def test_worklists_are_the_groups_then_everything_then_the_samples(audit):
    analysis = analyse(audit)
    review = Review(
        [draw_sample(PREPARER, audit, frames(audit)[0], 2, 1), decide(PREPARER, "accepted", audit.groups[1])]
    )
    status = status_of(analysis, review)
    assert [(w.title, len(w.findings)) for w in status.worklists] == [
        *(("“approve” is missing", 3), ("“pay” is missing", 1)),
        *(("All findings", 4), ("Sample 1", 2)),
    ]
    everything = status.worklists[2].findings
    assert [
        f.execution for f in Sieve(verdict="open", order="date", descending=True).apply(everything, review, analysis)
    ] == [*("o3", "o2", "o1")]
    assert [f.execution for f in Sieve(" O2 ").apply(everything, review, analysis)] == ["o2"]


def test_only_other_results_would_end_a_sign_off(audit):
    review = Review([SignOff(PREPARER, audit.digest, "Fine")])
    assert review.carry_over(audit, aligned(orders(*WAYS))).signed == []
    assert review.carry_over(audit, aligned(orders(*WAYS[1:]))).signed == ["preparer"]
