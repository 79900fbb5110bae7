import random
from datetime import datetime, timedelta

import pytest
from msgspec.structs import replace

from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from tests.audit.support import aligned, orders, written
from tests.support import PACKAGING, START, make_log, make_net


def only(audit):
    (finding,) = audit.findings.values()
    return finding


@pytest.mark.parametrize(
    ("moves", "kind", "sentence"),
    [
        (
            ["= create: o1", "M approve: o1", "= pay: o1"],
            "missing",
            "“approve” is missing for o1: it was due between “create” on 1 Jan 2024 and “pay” on 2 Jan 2024.",
        ),
        (
            ["M create: o1", "= approve: o1"],
            "missing",
            "“create” is missing for o1: it was due before “approve” on 1 Jan 2024.",
        ),
        (
            ["= create: o1", "M approve: o1", "= pay: o1", "L approve: o1"],
            "out of order",
            "“approve” is out of order for o1: it was recorded on 3 Jan 2024, after “pay” on 2 Jan 2024.",
        ),
        (
            ["= create: o1 i1", "L pay: o1 i1", "= approve: o1", "M pay: i1 o1"],
            "out of order",
            "“pay” is out of order for o1 and i1: it was recorded on 2 Jan 2024, before “approve” on 3 Jan 2024.",
        ),
        (
            ["= create: o1 i1 i2", "L pay: o1 i1", "M pay: o1 i2"],
            "wrong objects",
            "“pay” for o1 was recorded on 2 Jan 2024 with i1, which the policy does not expect there, and without i2.",
        ),
        (
            ["= create: o1 i1 i2", "L pay: o1 i1", "L pay: i2", "M pay: o1 i1 i2"],
            "wrong objects",
            "“pay” for o1, i1 and i2 was recorded in 2 parts on 2 Jan 2024 and 3 Jan 2024 in other combinations than "
            "the policy expects.",
        ),
        (
            ["= create: o1", "= pay: o1", "L pay: o1"],
            "repeated",
            "“pay” is repeated for o1: it was recorded on 2 Jan 2024 and again on 3 Jan 2024.",
        ),
        (
            ["= create: o1", "L pay: o1", "= pay: o1"],
            "repeated",
            "“pay” is repeated for o1: it was recorded on 2 Jan 2024 and again on 3 Jan 2024.",
        ),
        (
            ["= create: o1 i1 i2", "L pay: i1 i2", "= pay: i2", "= pay: i1"],
            "repeated",
            "“pay” is repeated for i1 and i2: it was recorded for them together on 2 Jan 2024, and also for i2 on "
            "3 Jan 2024 and for i1 on 4 Jan 2024.",
        ),
        (
            ["= create: o1", "L bribe: o1"],
            "unexpected",
            "“bribe” was recorded for o1 on 2 Jan 2024, but the policy has no such step.",
        ),
        (
            ["= create: o1", "L pay: o1"],
            "unexpected",
            "“pay” was recorded for o1 on 2 Jan 2024, after “create” on 1 Jan 2024, but the policy does not allow it "
            "at that point.",
        ),
        (
            ["L create: i1", "M create: o+ i1", "M pay: o+ i1"],
            "missing object",
            "An object of type “order” is missing for i1: the policy needs it for “create” and “pay”, around "
            "1 Jan 2024.",
        ),
    ],
)
def test_each_kind_is_one_sentence_with_documents_and_dates(moves, kind, sentence):
    finding = only(written(*moves))
    assert (finding.kind, finding.sentence) == (kind, sentence)


def test_a_long_list_of_documents_begins_with_the_leading_one():
    sentence = only(written("= create: i1 i2 i3 i4 i5 o1", "M pay: i1 i2 i3 i4 i5 o1")).sentence
    assert sentence.startswith("“pay” is missing for o1, i1, i2 and 3 more:")


def test_a_second_payment_with_a_document_of_its_own_is_a_repetition():
    finding = only(written("= create: i1", "= pay: o1 i1", "L pay: o2 i1", "M pay: o2"))
    assert (finding.kind, finding.objects) == ("repeated", ("i1", "o2"))


def test_an_object_that_is_handled_again_under_another_document_is_a_wrong_object():
    audit = written("= create: o2", "= pay: o1 i1", "L pay: o2 i1", "M pay: o2")
    assert only(audit).kind == "wrong objects"


def test_a_step_that_is_never_allowed_is_unexpected_each_time():
    audit = written("= create: o1", "L pay: o1", "L pay: o1")
    assert [finding.kind for finding in audit.findings.values()] == ["unexpected", "unexpected"]


def test_moves_of_one_activity_on_unrelated_objects_do_not_pair():
    audit = written("= create: o1 i1 i2", "L pay: i1", "M pay: i2")
    assert sorted(finding.kind for finding in audit.findings.values()) == ["missing", "unexpected"]


def test_every_deviating_move_is_in_exactly_one_finding():
    chance = random.Random(6)
    for _ in range(400):
        lines = ["= create: o1 o2 i1 i2 i3"]
        for _ in range(chance.randint(1, 14)):
            kind = chance.choice("=LLMM")
            objects = chance.sample(["o1", "o2", "i1", "i2", "i3"], chance.randint(1, 3))
            objects += chance.sample(["o+", "i+"], chance.choice([0, 0, 0, 0, 1, 2])) if kind == "M" else []
            lines.append(f"{kind} {chance.choice(['approve', 'pay', 'other'])}: {' '.join(objects)}")
        audit = written(*lines)
        (alignment,) = audit.alignments.values()
        covered = sorted(index for finding in audit.findings.values() for index in finding.moves)
        assert covered == [index for index, move in enumerate(alignment.moves) if move.deviates], lines
        assert sum(f.kind == "missing object" for f in audit.findings.values()) == len(alignment.added_objects)


def test_an_order_that_only_the_file_decides_is_marked():
    moves = "= create: o1", "M approve: o1", "= pay: o1", "L approve: o1"
    tied = only(written(*moves, same_time=(2, 3)))
    assert tied.on_equal_times
    assert tied.sentence.endswith("2 Jan 2024, after “pay” on 2 Jan 2024.")
    assert not only(written(*moves)).on_equal_times
    assert not only(written(*moves, same_time=(1, 2))).on_equal_times


@pytest.mark.parametrize(
    ("moves", "same_time"),
    [
        (["= create: o1", "M approve: o1", "= pay: o1"], (1, 2)),
        (["= create: o1", "L bribe: o1"], (1, 2)),
        (["M create: o1", "= approve: o1", "= pay: o1", "L create: o1"], (2, 3)),
    ],
)
def test_a_finding_that_no_reordering_would_remove_is_not_marked(moves, same_time):
    assert not only(written(*moves, same_time=same_time)).on_equal_times


def test_findings_of_an_unproven_alignment_say_so():
    finding = only(written("= create: o1", "M approve: o1", status="bounded"))
    assert not finding.proven
    assert "not proven" in finding.caveats[0]


def test_keys_ignore_event_ids_and_other_executions():
    log = orders("create pay approve")
    renumbered = replace(log, events=tuple(replace(event, id=f"row {event.id}") for event in log.events))
    key = only(aligned(log)).key
    assert only(aligned(renumbered)).key == key
    assert key in aligned(orders("create pay approve", "create pay")).findings


def test_identical_findings_have_keys_of_their_own():
    assert len(written("= create: o1", "M pay: o1", "M pay: o1").findings) == 2


def test_the_running_example_gives_findings_for_its_six_deviating_moves():
    audit = aligned(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))
    assert sum(len(finding.moves) for finding in audit.findings.values()) == 6
    assert sorted(group.title for group in audit.groups) == [
        *("“add advertisement” is missing", "“add bill” is unexpected", "“add sample” is missing"),
        *("“add sample” is repeated", "“setup box” is unexpected", "“setup envelope” is missing"),
    ]


PARALLEL = make_net("create: o0>o1,o2", "approve: o1>o3", "receive: o2>o4", "pay: o3,o4>o5", "file: o5>oZ")


@pytest.mark.parametrize("steps", ["create receive pay file", "create bribe receive bribe pay file"])
def test_a_missing_step_is_not_said_to_be_due_beside_a_parallel_or_a_deviating_one(steps):
    (finding,) = [f for f in aligned(orders(steps), PARALLEL).findings.values() if f.kind == "missing"]
    assert [event.activity for event in finding.context] == ["create", "pay"]


def test_a_late_step_is_said_to_follow_the_step_that_it_must_precede():
    audit = written("= create: o1", "M approve: o1", "L bribe: o1", "= pay: o1", "L approve: o1")
    (finding,) = [f for f in audit.findings.values() if f.kind == "out of order"]
    assert finding.sentence.endswith("after “pay” on 3 Jan 2024.")


def test_clocks_in_different_zones_show_their_offsets():
    log = make_log("create: o1", "approve: o1", "pay: o1", "pay: o1")
    times = "01T08:00Z", "02T08:00Z", "03T15:00+01:00", "03T10:00-05:00"
    events = (replace(e, time=datetime.fromisoformat(f"2024-01-{t}")) for e, t in zip(log.events, times, strict=True))
    log = replace(log, events=tuple(events))
    assert only(aligned(log)).sentence.endswith("3 Jan 2024 at 15:00 +0100 and again on 3 Jan 2024 at 10:00 -0500.")


def test_a_step_that_may_recur_is_unexpected_after_the_step_that_ends_its_turn():
    net = make_net("create: o0>o1", "remind: o1>o2", ": o2>o1", "pay: o1>o3", "ship: o3>o4", "file: o4>oZ")
    findings = aligned(orders("create remind pay ship file remind remind"), net).findings.values()
    assert [(finding.kind, finding.context[0].activity) for finding in findings] == [("unexpected", "file")] * 2


def test_steps_of_one_day_show_their_clocks():
    log = orders("create approve pay pay")
    events = tuple(replace(event, time=START + timedelta(hours=n)) for n, event in enumerate(log.events))
    assert only(aligned(replace(log, events=events))).sentence.endswith("at 02:00 and again on 1 Jan 2024 at 03:00.")


def test_a_step_that_the_log_has_elsewhere_is_not_called_absent():
    twice = make_net("approve: o0>o1", "approve: o1>oZ")
    assert only(aligned(orders("approve"), twice)).sentence in (
        f"A further “approve” is missing for o1: it was due {side} another “approve” on 1 Jan 2024."
        for side in ("before", "after")
    )


def test_a_second_payment_does_not_cite_the_other_payments_of_its_run():
    net = make_net("pay: o0>oZ p0>p0", ": p0>pZ")
    finding = only(aligned(make_log("pay: o1 p1", "pay: o2 p1", "pay: o1 p1"), net))
    assert finding.sentence == "“pay” is repeated for o1: it was recorded on 1 Jan 2024 and again on 3 Jan 2024."
    assert [event.id for event in finding.context] == ["e1"]
