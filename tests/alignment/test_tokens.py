from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.tokens import Tokens
from tests.support import make_log, make_net

NET = make_net("place: o0>o1,o2 i0>iZ*", "pay: o1,o2>oZ")
[EXECUTION] = split_log(make_log("place: o1 i1 i2", "call: o1"), NET).executions
MOVES = (
    Move("sync", "e1", "t1", "place", ("o1", "i1", "i2")),
    Move("log", "e2", None, "call", ("o1",)),
    Move("model", None, "t2", "pay", ("o1",)),
)


def test_tokens_follow_the_moves_forwards_and_backwards():
    tokens = Tokens(EXECUTION, Alignment("i1", "optimal", moves=MOVES), NET)
    forked = {"o1": ["o1"], "o2": ["o1"], "iZ": ["i1", "i2"]}
    expected = [{"o0": ["o1"], "i0": ["i1", "i2"]}, forked, forked, {"oZ": ["o1"], "iZ": ["i1", "i2"]}]
    for position in (3, 1, 2, 0, 3):
        tokens.seek(position)
        assert tokens.by_place() == expected[position]
        assert tokens.events_done["o1"] == min(position, 2)


def test_added_and_earlier_objects_start_where_the_alignment_says():
    alignment = Alignment("i1", "optimal", added_objects={"new": "order"}, earlier_steps={"i2": ("t1",)})
    assert Tokens(EXECUTION, alignment, NET).by_place() == {"o0": ["o1", "new"], "i0": ["i1"], "iZ": ["i2"]}
