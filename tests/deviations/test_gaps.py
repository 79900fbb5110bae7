from random import Random

import pytest
from msgspec.structs import replace

from ocalign_core.alignment.settings import Settings
from ocalign_core.project.file import ProjectFile
from tests.audit.support import aligned, orders
from tests.deviations.support import LOOSE, SHOP, findings, ids, only, timed
from tests.support import START, make_log, make_net

PARALLEL = make_net("create: o0>o1,o2", "approve: o1>o3", "receive: o2>o4", "pay: o3,o4>o5", "file: o5>oZ")


@pytest.mark.parametrize(
    ("way", "sentence"),
    [
        (
            "create pay",
            "“approve” is missing for o1: it was due between “create” on 1 Jan 2024 and “pay” on 2 Jan 2024.",
        ),
        ("approve pay", "“create” is missing for o1: it was due before “approve” on 1 Jan 2024."),
        ("create approve", "“pay” is missing for o1: it was due after “approve” on 2 Jan 2024."),
    ],
)
def test_a_missing_step_says_when_it_was_due(way, sentence):
    assert only(orders(way)).sentence == sentence


@pytest.mark.parametrize("way", ["create receive pay file", "create bribe receive bribe pay file"])
def test_it_is_not_said_to_be_due_beside_a_parallel_or_a_deviating_step(way):
    (finding,) = [f for f in findings(orders(way), PARALLEL) if f.kind == "missing"]
    assert [event.activity for event in finding.context] == ["create", "pay"]


def test_a_step_that_the_log_has_elsewhere_is_not_called_absent():
    twice = make_net("approve: o0>o1", "approve: o1>oZ")
    assert only(orders("approve"), twice).sentence.startswith("A further “approve” is missing for o1")


def test_where_either_of_two_steps_would_do_both_are_named():
    net = make_net("create: o0>o1", "approve: o1>o2", "delegate: o1>o2", "pay: o2>oZ")
    assert only(orders("create pay"), net).title == "“approve” or “delegate” is missing"


def test_an_optional_step_without_its_requirement_lacks_that():
    net = make_net("create: o0>o1", "approve: o1>o2", "pay: o2>oZ", ": o1>oZ")
    settings = Settings(model_costs={"approve": 5})
    assert only(orders("create pay"), net, settings).title == "“approve” is missing"


def test_an_item_that_was_never_ordered_does_not_accuse_the_order_that_the_alignment_puts_it_on():
    log = make_log("place: o1 i1", "pay: o1", "pick: i1", "pick: i9", "pack: p1 i1 i9", "send: p1")
    finding = only(log, LOOSE)
    assert finding.sentence == "“place” is missing for i9: it was due before “pick” on 4 Jan 2024."
    assert (finding.objects, finding.bystanders, len(finding.moves)) == (("i9",), (), 2)


def test_an_item_that_its_orders_payment_leaves_out():
    log = make_log("place: o1 i1 i2", "pay: o1 i1", "pick: i1", "pick: i2", "pack: p1 i1 i2", "send: p1 i1 i2")
    finding = only(log, SHOP)
    assert finding.sentence.endswith("It was recorded on 2 Jan 2024 with o1, but without i2.")
    assert (finding.objects, finding.bystanders, ids(finding.context)) == (("i2",), ("o1",), ["e1", "e2"])


def test_each_order_lacks_its_own_payment_with_its_own_items():
    log = make_log("place: o1 i1 i2", "place: o2 i3", *(f"pick: i{n}" for n in (1, 2, 3)), "pack: p1 i1 i2 i3")
    found = {(finding.subject, finding.objects) for finding in findings(log, SHOP)}
    assert found == {("pay", ("o1", "i1", "i2")), ("pay", ("o2", "i3")), ("send", ("p1", "i1", "i2", "i3"))}


def test_an_event_that_lacks_its_order_accuses_that_order_alone():
    finding = only(make_log("place: o1 i1", "pay: i1", "pick: i1", "pack: p1 i1", "send: p1 i1"), SHOP)
    assert finding.objects == ("o1",)
    assert finding.sentence.endswith("It was recorded on 2 Jan 2024 for i1, but without o1.")


def test_a_document_that_the_log_lacks_altogether():
    finding = only(make_log("place: i1", "pay: i1", "pick: i1", "pack: p1 i1", "send: p1 i1"), SHOP)
    assert (finding.kind, finding.subject) == ("missing object", "order")
    assert finding.sentence == (
        "“place” on 1 Jan 2024 and “pay” on 2 Jan 2024 were recorded for i1 without an object of type “order”."
    )


def test_steps_outside_the_extract_are_not_missing():
    settings = Settings(open_since=START, started_before=START.replace(day=2))
    net = make_net("a: o0>o1", "b: o1>o2", "c: o2>o3", "d: o3>o4", "e: o4>oZ")
    assert only(orders("b d"), net, settings).subject == "c"


def lost_order(day, more=()):
    """i1 is as it should be and shows the usual waits. o2 and i2 lack “place”, o2 around this day."""
    own = "0 place: o1 i1", "1 pay: o1", "2 pick: i1", "10 pick: i2", "11 pack: p1 i1 i2", "12 send: p1"
    return timed(*own, f"{day} pay: o2", *more)


def test_the_halves_of_a_lost_event_are_one_finding_in_both_executions():
    audit = aligned(lost_order(9), LOOSE)
    (finding,) = audit.findings.values()
    assert finding.sentence == (
        "“place” is missing for o2: it was due before “pay” on 10 Jan 2024. "
        "Around that time it is also missing for i2. "
        "This may be the same event, but that is a guess from the times."
    )
    assert finding.objects == ("o2", "i2")
    assert finding.executions.keys() == audit.groups[0].executions == {"o2", "i1"}
    assert all(finding.executions.values())


@pytest.mark.parametrize("day", [5, 14])
def test_halves_that_are_far_apart_stay_apart(day):
    assert sorted(finding.objects for finding in findings(lost_order(day), LOOSE)) == [("i2",), ("o2",)]


def test_among_many_orders_that_fit_none_is_guessed():
    log = lost_order(9, [f"9 pay: o{n}" for n in range(3, 9)])
    assert all(len(finding.objects) == 1 for finding in findings(log, LOOSE))


def test_each_missing_step_has_its_own_move():
    audit = aligned(orders("receive"), PARALLEL)
    moves = audit.alignments["o1"].moves
    found = {f.subject: [moves[index].activity for index in f.moves] for f in audit.findings.values()}
    assert found == {step: [step] for step in ("create", "approve", "pay", "file")}


def test_items_that_lack_their_orders_step_together_share_a_finding():
    log = make_log("place: o1 i1 i2", "pay: o1", "pick: i1", "pick: i2", "pack: p1 i1 i2", "send: p1 i1 i2")
    assert only(log, SHOP).objects == ("i1", "i2")


def test_each_half_of_a_lost_event_is_timed_by_the_waits_of_its_own_type():
    usual = "0 place: o1 i1", "1 pay: o1", "30 pick: i1", "50 pick: i2", "51 pack: p1 i1 i2", "52 send: p1"
    assert only(timed(*usual, "25 pay: o2"), LOOSE).objects == ("o2", "i2")


def test_each_of_a_hubs_gaps_is_shared_with_the_item_of_that_turn():
    net = make_net("open: o0>o1", "load: o1>o2 i0>i1", "unload: o2>o1 i1>iZ", "close: o1>oZ")
    turns = [f"{step}: o1 i{n}" for n in range(60) for step in ("load", "unload")[: 1 + n % 2]]
    log = make_log("open: o1", *turns, "close: o1")
    found = findings(log, net, Settings(log_costs={"load": 9}))
    assert [(f.subject, f.objects) for f in found] == [("unload", ("o1", f"i{n}")) for n in range(0, 60, 2)]


def test_a_finding_in_two_executions_is_stored_whole(tmp_path):
    audit = aligned(lost_order(9), LOOSE)
    ProjectFile.create(tmp_path / "a.ocalign", audit)
    (finding,) = ProjectFile.open(tmp_path / "a.ocalign").audit.findings.values()
    assert finding.elsewhere and finding == audit.findings[finding.key]


def test_a_log_without_dates_gives_no_ground_for_a_guess():
    log = lost_order(9)
    undated = replace(log, events=tuple(replace(e, time=e.time.replace(year=1970)) for e in log.events))
    assert sorted(finding.objects for finding in findings(undated, LOOSE)) == [("i2",), ("o2",)]


@pytest.mark.parametrize("seed", range(5))
def test_a_guess_accuses_only_documents_whose_own_event_was_lost_or_cut(seed):
    rng, events, guilty = Random(seed), [], set()
    for n in range(20):
        both = f"o{n} i{n}"
        if (placed := rng.choice([both, both, f"i{n}", ""])) != both:
            guilty.update(both.split())
        events += [f"{2 * n} place: {placed}"] * bool(placed)
        events += [f"{2 * n + rng.uniform(1, 4)} pay: o{n}", f"{2 * n + rng.uniform(1, 4)} pick: i{n}"]
        events += [f"{2 * n + 5} pack: p{n} i{n}", f"{2 * n + 6} send: p{n}"]
    events += ["-9 place: o99 i99", "-6 pay: o99", "-6 pick: i99", "50 pack: p99 i99", "51 send: p99", "52 send: p99"]
    found = [finding for finding in findings(timed(*events), LOOSE) if finding.kind != "repeated"]
    assert any(finding.elsewhere for finding in found)
    assert {o for finding in found for o in finding.objects} == guilty


@pytest.mark.parametrize(("numbers", "joined"), [(range(20), 8), (Random(1).sample(range(20), 20), 11)])
def test_serial_numbers_tell_which_of_two_lost_events_an_item_was_in(numbers, joined):
    events, lost = [], {8: (12, 16), 11: (16, 12)}
    for day, n in enumerate(numbers):
        paid, picked = lost.get(day, (day + 9, day + 9))
        events += [f"{day} place: o{n} i{n}"] * (day not in lost) + [f"{paid} pay: o{n}", f"{picked} pick: i{n}"]
    events += ["40 pack: p1 " + " ".join(f"i{n}" for n in numbers), "41 send: p1"]
    found = {o: f.objects[0] for f in findings(timed(*events), LOOSE) for o in f.objects}
    assert found[f"i{numbers[8]}"] == f"o{numbers[joined]}"


def test_a_hub_that_lacks_a_step_is_told_what_else_would_do_and_of_no_event_from_another_round():
    net = make_net(
        "call: o0>o1 i0>i1*", "mail: o0>o1 p0>pZ*", "sell: o1>o0 i1>iZ", ": o1>o0", "close: o0>oZ",
    )  # fmt: skip
    log = make_log("call: o1 i1 i2", "sell: o1 i2", "sell: o1 i1", "close: o1")
    assert only(log, net, Settings(log_costs={"sell": 9}, model_costs={"mail": 9})).sentence == (
        "A further “call” is missing for o1: it was due between “sell” on 2 Jan 2024 and “sell” on 3 Jan 2024. "
        "For o1, “mail” would do as well."
    )


def test_a_hubs_event_is_not_said_to_have_passed_a_later_one_of_other_documents():
    net = make_net("call: o0>o1 i0>i1*", "sell: o1>o0 i1>iZ", ": o1>o0", "drop: i1>iZ", "close: o0>oZ")
    rounds = [f"{step}: o1 i{n}" for n in range(10, 30) for step in ("call", "sell")]
    log = make_log(*rounds, "call: o1 i1 i2", "sell: o1 i2", "sell: o1 i1", "call: o1 i3", "drop: i3", "close: o1")
    assert only(log, net, Settings(log_costs={"sell": 9, "call": 9})).title == "“call” is missing"
