from datetime import timedelta

import pytest
from msgspec.structs import replace

from ocalign_core import Alignment, InvalidAlignmentError, Move, Settings, alignment_graph, check_alignment, split_log
from tests.support import START, make_log, make_net

NET = make_net("place: o0>o1 i0>i1*", "pick: i1>iZ*", "pay: o1>o2", ": o2>oZ")
[EXECUTION] = split_log(make_log("place: o1 i1 i2", "pick: i1", "call: o1", "pay: o1"), NET).executions
PLACE, PICK, MISSED, CALL, PAY, SILENT = MOVES = (
    Move("sync", "e1", "t1", "place", ("o1", "i1", "i2")),
    Move("sync", "e2", "t2", "pick", ("i1",)),
    Move("model", None, "t2", "pick", ("i2",)),
    Move("log", "e3", None, "call", ("o1",)),
    Move("sync", "e4", "t3", "pay", ("o1",)),
    Move("model", None, "t4", None, ("o1",)),
)
VALID = Alignment("i1", "optimal", 2, 2, moves=MOVES)


def swapped(old, *new):
    at = MOVES.index(old)
    return {"moves": (*MOVES[:at], *new, *MOVES[at + 1 :])}


TAMPERED = {
    "another execution": ({"execution": "o9"}, "another execution"),
    "a lower cost": ({"cost": 1, "lower_bound": 1}, "cost 2, not 1"),
    "optimal without proof": ({"lower_bound": 1}, "status and lower bound disagree"),
    "bounded with proof": ({"status": "bounded"}, "status and lower bound disagree"),
    "a bound above the cost": ({"lower_bound": 3}, "not within its cost"),
    "moves without an alignment": ({"status": "no-alignment"}, "has moves or a cost"),
    "an unknown status": ({"status": "fine", "lower_bound": 1}, "status"),
    "a dropped event": (swapped(CALL), "an event has no move"),
    "a repeated event": (swapped(CALL, CALL, CALL), "has two moves"),
    "an invented event": (swapped(MISSED, replace(MISSED, kind="sync", event="e9")), "is unknown"),
    "events out of order": ({"moves": (PLACE, PICK, MISSED, PAY, CALL, SILENT)}, "out of order for 'o1'"),
    "another activity": (swapped(CALL, replace(CALL, activity="pay")), "differs from the event"),
    "an object left out": (swapped(PLACE, replace(PLACE, objects=("o1", "i1"))), "differs from the event"),
    "a model move with an event": (swapped(MISSED, replace(MISSED, event="e2")), "names an event"),
    "a log move with a transition": (swapped(CALL, replace(CALL, transition="t3")), "names a transition"),
    "a visible move as silent": (swapped(MISSED, replace(MISSED, activity=None)), "no binding"),
    "another transition": (swapped(PAY, replace(PAY, transition="t4")), "no binding"),
    "an unknown transition": (swapped(PAY, replace(PAY, transition="t9")), "no binding"),
    "an object of another type": (swapped(MISSED, replace(MISSED, objects=("o1",))), "no binding"),
    "an unknown object": (swapped(MISSED, replace(MISSED, objects=("i9",))), "no binding"),
    "a move without objects": (swapped(MISSED, MISSED, replace(MISSED, objects=())), "no binding"),
    "an object bound twice": (swapped(MISSED, replace(MISSED, objects=("i2", "i2"))), "twice"),
    "a step too early": ({"moves": (MISSED, PLACE, PICK, CALL, PAY, SILENT)}, "not enabled for 'i2'"),
    "a step taken twice": (swapped(SILENT, SILENT, SILENT), "not enabled for 'o1'"),
    "an unfinished object": (swapped(SILENT), "'o1' does not finish"),
    "an added object that idles": ({"added_objects": {"i9": "item"}}, "'i9' does not finish"),
    "a logged object as added": ({"added_objects": {"i1": "item"}}, "may not be added"),
    "an added object of no type": ({"added_objects": {"x": "lorry"}}, "may not be added"),
    "open without leave": (swapped(MISSED) | {"pending_steps": {"i2": ("t2",)}}, "cannot be open"),
    "started without leave": ({"earlier_steps": {"i2": ()}}, "cannot have started earlier"),
}


def test_a_valid_alignment_passes_as_optimal_and_as_bounded():
    assert check_alignment(VALID, EXECUTION, NET) is None
    assert check_alignment(replace(VALID, status="bounded", lower_bound=1), EXECUTION, NET) is None


@pytest.mark.parametrize(("changes", "fault"), TAMPERED.values(), ids=TAMPERED)
def test_tampering_is_refused(changes, fault):
    with pytest.raises(InvalidAlignmentError, match=fault):
        check_alignment(replace(VALID, **changes), EXECUTION, NET)


def test_the_settings_decide_what_is_valid():
    still_open = replace(VALID, cost=1, lower_bound=1, pending_steps={"i2": ("t2",)}, **swapped(MISSED))
    check_alignment(still_open, EXECUTION, NET, Settings(open_since=START))
    for alignment, settings, fault in [
        (still_open, Settings(open_since=START + timedelta(1)), "cannot be open"),
        (replace(still_open, pending_steps={"i2": ("t3",)}), Settings(open_since=START), "not enabled"),
        (VALID, Settings(log_costs={"call": 5}), "cost 6, not 2"),
        (replace(VALID, added_objects={"i9": "item"}), Settings(missing_objects="never"), "may not be added"),
    ]:
        with pytest.raises(InvalidAlignmentError, match=fault):
            check_alignment(alignment, EXECUTION, NET, settings)


def test_the_graph_and_its_reductions_join_the_moves_of_each_object():
    assert sorted(alignment_graph(VALID).edges) == VALID.edges == [(0, 1), (0, 2), (0, 3), (3, 4), (4, 5)]
    assert sorted(alignment_graph(VALID, "log").edges) == [(0, 1), (0, 3), (3, 4)]
    assert sorted(alignment_graph(VALID, "model").edges) == [(0, 1), (0, 2), (0, 4), (4, 5)]
    assert alignment_graph(VALID, "model").edges[0, 4]["objects"] == ["o1"]
