"""Inputs for tests of the window."""

from tests.support import make_log, make_net

POLICY = make_net("place: o0>o1 i0>i1*", "approve: o1>o2", "pay: o2>oZ", "pick: i1>iZ")
# o1 and o2 conform, o3 and o4 skip the approval, and o5 also misses a pick.
ORDERS = make_log(
    *("place: o1", "approve: o1", "pay: o1", "place: o2", "approve: o2", "pay: o2"),
    *("place: o3", "pay: o3", "place: o4", "pay: o4"),
    *("place: o5 i77 i7", "pay: o5", "pick: i77"),
)

# The paper's engine needs ages for the 40 items of o2, so a run on it ends only when it is cancelled.
ENDLESS = make_log("place: o1", "approve: o1", "pay: o1", "place: o2 " + " ".join(f"i{n}" for n in range(40)))
