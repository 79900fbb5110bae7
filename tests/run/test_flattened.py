import random
from datetime import timedelta

import pytest

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.run import align, flattened
from ocalign_core.run.flattened import binding_obstacle, compare_flattened, flattened_net
from ocalign_core.support.errors import InputError
from tests.support import DATA, PACKAGING, START, at_once, make_log, make_net

SHOP = make_net("place: o0>o1 i0>i1*", "pick: i1>i2", "ship: o1>oZ i2>iZ*")


def compare(log, net, settings=None):
    (execution,) = split_log(log, net, settings).executions
    alignment = align(execution, net, settings)
    return alignment, compare_flattened(execution, alignment, net, settings)


def compare_case(folder):
    return compare(read_log(folder / "log.json"), read_net(folder / "net.json"))


def test_the_package_and_its_items_disagree_on_the_first_activity():
    alignment, comparison = compare_case(PACKAGING)
    first = comparison.contradictions[0]
    assert (first.kind, first.dissenters, alignment.moves[first.moves[0]].event) == ("split", ("p1",), "e1")
    assert first.message == (
        "Taken alone, the objects disagree on their first activity, “receive sample order”: i1 and i2 (item) accept it,"
        " but p1 (package) rejects it and starts with “receive product order”."
        " With all objects together, it is as expected."
    )
    assert {o: flat.cost for o, flat in comparison.objects.items()} == {"p1": 2, "i1": 1, "i2": 1}


def test_flattening_accepts_an_application_whose_offer_was_cancelled():
    _, comparison = compare_case(DATA / "loan-contradiction")
    (accepted,) = [found for found in comparison.contradictions if found.dissenters == ("a1",)]
    assert accepted.kind == "accepted"
    assert "a1 (application) accepts “Accept offer”, although o1 (offer) ends with “Cancel offer”" in accepted.message
    missing = [move.activity for move in comparison.objects["a1"].moves if move.kind == "model"]
    assert (missing, comparison.objects["o1"].cost) == (["Validate", "Pending"], 0)


@pytest.mark.parametrize("skipped", ["e2", "e3"])
def test_a_tie_is_no_contradiction_even_beside_a_real_one(skipped):
    """Either pick may be the repeated one. The shipment without its order is the real contradiction."""
    log = make_log("place: o1 i1", "pick: i1", "pick: i1", "ship: i1")
    (execution,) = split_log(log, SHOP).executions
    picks = [
        Move("log", event, None, "pick", ("i1",)) if event == skipped else Move("sync", event, "t2", "pick", ("i1",))
        for event in ("e2", "e3")
    ]
    moves = (
        Move("sync", "e1", "t1", "place", ("o1", "i1")),
        *picks,
        Move("log", "e4", None, "ship", ("i1",)),
        Move("model", None, "t3", "ship", ("o1", "i1")),
    )
    comparison = compare_flattened(execution, Alignment("i1", "optimal", 4, 4, moves=moves), SHOP)
    assert [(found.kind, found.moves) for found in comparison.contradictions] == [("accepted", (3,))]


def test_a_detour_that_a_partner_forces_is_overlooked_alone():
    net = make_net("place: o0>o1 i0>i1", ": o1>oZ", "return: o1>oZ i1>iZ")
    _, comparison = compare(make_log("place: o1 i1"), net)
    (found,) = comparison.contradictions
    assert (found.kind, found.dissenters) == ("overlooked", ("o1",))
    assert "does not miss “return”" in found.message


def test_a_step_on_the_route_that_a_partner_forces_is_rejected_alone():
    net = make_net("place: o0>o1 i0>i1", ": i1>iZ", "pick: i1>i2", "pack: i2>i3", "ship: o1>oZ i3>iZ")
    _, comparison = compare(make_log("place: o1 i1", "pick: i1"), net)
    (found,) = comparison.contradictions
    assert found.kind == "rejected"
    assert found.message == "Taken alone, i1 (item) rejects “pick”. With all objects together, it is as expected."


def test_equal_traces_are_aligned_once_and_fitting_ones_never(monkeypatch):
    items = " ".join(f"i{n}" for n in range(20))
    log = make_log(f"place: o1 {items}", "pick: i0", f"ship: o1 {items}")
    (execution,) = split_log(log, SHOP).executions
    alignment, calls = align(execution, SHOP), []
    monkeypatch.setattr(flattened, "align", lambda *args: calls.append(args[0].id) or align(*args))
    comparison = compare_flattened(execution, alignment, SHOP)
    assert (calls, comparison.contradictions) == (["i1"], ())
    assert [move.objects for move in comparison.objects["i7"].moves] == [("i7",)] * 3


def test_an_object_that_runs_out_of_time_claims_nothing(monkeypatch):
    (execution,) = split_log(make_log("place: o1 i1", "pick: i1", "ship: i1"), SHOP).executions
    alignment = align(execution, SHOP)
    monkeypatch.setattr(flattened, "align", lambda *args: Alignment("", "unsolved"))
    comparison = compare_flattened(execution, alignment, SHOP)
    assert (comparison.objects["i1"].cost, comparison.contradictions) == (None, ())


@pytest.mark.parametrize(
    "settings",
    [
        Settings(),
        Settings(log_costs={"pick": 3}, model_costs={"ship": 2}),
        Settings(log_costs={"pick": 1_000_000}),
        Settings(open_since=START + timedelta(days=3), started_before=START + timedelta(days=2)),
    ],
)
def test_each_cost_is_that_of_the_object_aligned_alone(settings):
    rng, contradictions = random.Random(5), 0
    for _ in range(15):
        steps = [
            f"{rng.choice(['place', 'pick', 'ship'])}: {rng.choice(['o1', 'i1', 'i2', 'o1 i1'])}" for _ in range(5)
        ]
        log = make_log("place: o1 i1 i2", *steps)
        _, comparison = compare(log, SHOP, settings)
        contradictions += len(comparison.contradictions)
        for o, flat in comparison.objects.items():
            events = tuple(Event(e.id, e.activity, e.time, (o,)) for e in log.events if o in e.objects)
            kind = log.object_types[o]
            assert flat.cost == align(Execution(o, events, {o: kind}), flattened_net(SHOP, kind), settings).cost
            assert [move.event for move in flat.moves if move.event] == [event.id for event in events]
            assert any(o in found.dissenters for found in comparison.contradictions) == (flat.cost < flat.joint_cost)
    assert contradictions


def test_an_ignored_activity_is_not_missed_alone():
    settings = Settings(ignore=(Ignore("pick"),))
    _, comparison = compare(make_log("place: o1 i1", "ship: i1"), SHOP, settings)
    assert comparison.objects["i1"].cost == 0


def test_there_is_nothing_to_compare_without_an_alignment():
    (execution,) = split_log(make_log("pick: i1"), SHOP).executions
    with pytest.raises(InputError, match="no alignment"):
        compare_flattened(execution, Alignment("i1", "no-alignment"), SHOP)


@pytest.mark.parametrize(
    ("activity", "types", "obstacle"),
    [
        ("place", ["order", "item", "item"], None),
        ("dance", ["item"], "the net has no such step"),
        ("ship", ["item"], "the step needs 1 object of type order, and the event has none"),
        ("pick", ["item", "item"], "the step needs 1 object of type item, and the event has 2"),
        ("pick", ["item", "order"], "the step takes no order"),
    ],
)
def test_an_event_that_can_never_fit_says_why(activity, types, obstacle):
    assert binding_obstacle(SHOP, activity, types) == obstacle


def test_alone_each_object_may_take_tied_events_in_its_own_order():
    net = make_net("x: o0>o1 i1>iZ", "y: o1>oZ i0>i1", "skip: o0>oZ", "drop: i0>iZ")
    alignment, comparison = compare(at_once("x: o1 i1", "y: o1 i1"), net, Settings(equal_times="any-order"))
    assert alignment.cost == 6
    orders = {o: [move.event for move in flat.moves] for o, flat in comparison.objects.items()}
    assert orders == {"o1": ["e1", "e2"], "i1": ["e2", "e1"]}
