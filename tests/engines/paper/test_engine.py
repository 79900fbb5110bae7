import gzip
import json
import os
import subprocess
import sys
from datetime import timedelta

import pytest

from ocalign_core.alignment.replay import check_alignment
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import budget, solve
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import net_from_document, read_net
from tests.support import DATA, PACKAGING, START, make_log, make_net

SMALL = json.loads(gzip.decompress((DATA / "small.json.gz").read_bytes()))
ORDER = make_net("place: o0>o1 i0>i1*", "pick: i1>iZ", "pay: o1>o2", "close: o2>oZ")


def aligned(log, net, **options):
    settings = Settings(engine="paper", **options)
    [execution] = split_log(log, net).executions
    alignment = solve(execution, net, settings)
    check_alignment(alignment, execution, net, settings)
    return alignment


def deviations(alignment):
    return sorted((move.kind, move.activity, *move.objects) for move in alignment.moves if move.deviates)


def test_the_running_example_has_three_log_moves_and_three_model_moves():
    alignment = aligned(read_log(PACKAGING / "log.json"), read_net(PACKAGING / "net.json"))
    assert (alignment.status, alignment.cost) == ("optimal", 6)
    assert [kind for kind, *_ in deviations(alignment)] == ["log"] * 3 + ["model"] * 3


def test_the_contradicting_loan_costs_seven():
    folder = DATA / "loan-contradiction"
    assert aligned(read_log(folder / "log.json"), read_net(folder / "net.json")).cost == 7


@pytest.mark.parametrize("case", SMALL[:13] + SMALL[13::4], ids=lambda case: case["name"])
def test_small_cases_have_their_proven_costs(case, tmp_path):
    (tmp_path / "log.json").write_text(json.dumps(case["log"]), encoding="utf-8")
    net, settings, found = net_from_document(case["net"]), Settings(missing_objects="never"), {}
    for execution in split_log(read_log(tmp_path / "log.json"), net).executions:
        alignment = solve(execution, net, settings)
        check_alignment(alignment, execution, net, settings)
        found[execution.id] = alignment.cost if alignment.status == "optimal" else alignment.status
    assert found == case["expected"]


def test_of_equal_optima_the_one_with_fewest_silent_moves_is_taken():
    net = make_net(": o0>o1", ": o1>o2", ": o2>o3", ": o0>o3", "pay: o3>oZ")
    assert [move.transition for move in aligned(make_log("pay: o1"), net).moves] == ["t4", "t5"]


def test_no_number_of_silent_moves_is_worth_a_deviation():
    net = make_net(*(f": o{n}>o{n + 1}" for n in range(30)), "pay: o30>oZ", "skip: o0>o30")
    assert aligned(make_log("pay: o1"), net).cost == 0


def test_objects_that_miss_a_step_together_share_one_move():
    net = make_net("place: o0>oZ i0>i1*", "pack: i1>iZ*")
    assert deviations(aligned(make_log("place: o1 i1 i2"), net)) == [("model", "pack", "i1", "i2")]


def test_a_missing_step_takes_the_partners_that_the_log_shows():
    net = make_net("place: o0>o1 i0>i1", "pack: p0>pZ i1>i2*", "pay: o1>oZ i2>iZ")
    alignment = aligned(make_log("place: o1 i2", "place: o2 i1", "pack: p1 i1 i2"), net)
    assert sorted(sorted(objects) for _, _, *objects in deviations(alignment)) == [["i1", "o2"], ["i2", "o1"]]


def test_the_hash_seed_does_not_change_the_alignment():
    script = (
        "from tests.engines.paper.test_engine import *;"
        "log = make_log('pick: i1 i2', 'pay: o1 i2', 'pick: i3 i1');"
        "print(aligned(log, ORDER, started_before=START + timedelta(1)))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=DATA.parents[1]
        )
        for seed in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ({"log_costs": {"pay": 5}}, [("log", "close", "o1"), ("model", "close", "o1")]),
        ({"model_costs": {"close": 5}}, [("log", "pay", "o1"), ("model", "pay", "o1")]),
    ],
)
def test_costs_per_activity_decide_what_is_out_of_place(costs, expected):
    assert deviations(aligned(make_log("place: o1", "close: o1", "pay: o1"), ORDER, **costs)) == expected


def test_only_objects_active_since_the_date_may_be_open():
    log = make_log("place: o1 i1", "pay: o1")
    alignment = aligned(log, ORDER, open_since=START + timedelta(1))
    assert alignment.pending_steps == {"o1": ("t4",)}
    assert deviations(alignment) == [("model", "pick", "i1")]


def test_an_object_that_can_finish_silently_is_not_open():
    alignment = aligned(make_log("pay: o1"), make_net("pay: o0>o1", ": o1>o2", ": o2>oZ"), open_since=START)
    assert (alignment.standing, len(alignment.moves)) == ("conforming", 3)


def test_an_open_object_may_not_stop_in_a_dead_end():
    assert aligned(make_log("lose: o1"), make_net("lose: o0>o1", "pay: o0>oZ"), open_since=START).cost == 1


def test_an_object_that_started_earlier_skips_the_steps_before_the_extract():
    log = make_log("close: o1")
    assert aligned(log, ORDER, started_before=START + timedelta(1)).earlier_steps == {"o1": ("t1", "t3")}
    assert aligned(log, ORDER, started_before=START).cost == 2


def test_no_earlier_steps_are_assumed_where_silent_ones_do():
    net = make_net(": o0>o1", "pay: o1>oZ")
    assert aligned(make_log("pay: o1"), net, started_before=START + timedelta(1)).earlier_steps == {}


def test_a_lone_item_gets_the_order_that_it_needs():
    alignment = aligned(make_log("pick: i1"), ORDER)
    assert (alignment.status, alignment.cost, alignment.added_objects) == ("optimal", 5, {"missing order 1": "order"})
    assert aligned(make_log("pick: i1"), ORDER, missing_objects="never").status == "no-alignment"


def test_the_cheapest_objects_are_added_even_if_they_are_more():
    net = make_net("a: i0>iZ o0>oZ", ": i0>iZ p0>pZ*2")
    alignment = aligned(make_log("x: i1"), net, model_costs={"a": 9})
    assert (alignment.cost, sorted(alignment.added_objects)) == (3, ["missing package 1", "missing package 2"])


def test_nothing_is_added_where_the_logged_objects_can_finish_at_any_price():
    net = make_net("slow: i0>iZ", ": i0>iZ o0>oZ")
    alignment = aligned(make_log("x: i1"), net, model_costs={"slow": 9})
    assert (alignment.cost, alignment.added_objects) == (10, {})


def test_an_added_object_never_takes_a_logged_id():
    [execution] = split_log(make_log("pick: i1"), ORDER).executions
    event = type(execution.events[0])("e1", "pick", START, ("missing order 1",))
    execution = type(execution)("missing order 1", (event,), {"missing order 1": "item"})
    assert solve(execution, ORDER, Settings()).added_objects == {"missing order 2": "order"}


def test_a_deadlock_is_proven_although_any_number_of_objects_may_be_added():
    net = make_net("a: o0>o1 i1>iZ", "b: o1>oZ i0>i1")
    alignment = aligned(make_log("a: o1 i1"), net)
    assert alignment.status == "no-alignment"
    assert "order o1" in alignment.reason


def test_the_time_limit_leaves_a_bound_and_a_reason():
    items = [f"i{n}" for n in range(40)]
    alignment = aligned(make_log(f"place: o1 {' '.join(items)}"), ORDER, time_limit=0.3)
    assert (alignment.status, alignment.lower_bound) == ("unsolved", 42)
    assert "time limit" in alignment.reason


@pytest.mark.parametrize("items", [12, 3000], ids=["in the search", "in building the nets"])
def test_it_gives_up_rather_than_run_out_of_memory(items, monkeypatch):
    monkeypatch.setattr(budget, "MEMORY", 2_000_000)
    alignment = aligned(make_log(f"place: o1 {' '.join(f'i{n}' for n in range(items))}"), ORDER)
    assert alignment.status == "unsolved"
    assert "memory" in alignment.reason


def test_numbers_that_can_never_balance_are_a_proof():
    net = make_net("open: o0>o1 i0>i1", "close: o1>oZ i1>iZ*2")
    alignment = aligned(make_log("open: o1 i1"), net, time_limit=10)
    assert alignment.status == "no-alignment"
    assert "whatever objects are added" in alignment.reason


@pytest.mark.parametrize("option", ["open_since", "started_before"])
def test_numbers_need_not_balance_for_objects_that_the_extract_cuts_off(option):
    net = make_net("open: o0>o1 i0>i1", "close: o1>oZ i1>iZ*2")
    log = make_log("open: o1 i1") if option == "open_since" else make_log("close: o1 i1 i2")
    assert aligned(log, net, **{option: START + timedelta(option == "started_before")}).cost == 0


def test_a_missing_partner_is_added_without_visiting_every_marking_first(monkeypatch):
    monkeypatch.setattr(budget, "MEMORY", 5_000_000)
    items = [f"i{n}" for n in range(5)]
    net = make_net("place: o0>o1 i0>i1*", "pick: i1>i2", "pack: i2>iZ", ": o1>oZ p0>pZ")
    log = make_log(f"place: o1 {' '.join(items)}", *(f"{step}: {i}" for step in ("pick", "pack") for i in items))
    alignment = aligned(log, net)
    assert (alignment.status, alignment.cost, list(alignment.added_objects.values())) == ("optimal", 1, ["package"])
