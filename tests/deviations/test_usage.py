from msgspec.structs import replace

from ocalign_core.deviations.usage import Usage
from tests.audit.support import POLICY, aligned, orders


def test_steps_are_counted_by_moves_and_deviations_by_findings():
    audit, usage = aligned(orders("create pay", "create pay approve", "create approve pay pay")), Usage()
    for alignment in (*audit.alignments.values(), replace(audit.alignments["o1"], status="bounded")):
        usage.add(alignment)
    usage.set_findings([*audit.findings.values()] * 2)
    create, approve, pay = POLICY.transitions
    assert (usage.counted, usage.left_out, usage.at(create, "taken").number) == (3, 1, 3)
    found = {
        (step.label, count): (tally.number, tally.executions)
        for step in (approve, pay)
        for count in ("missing", "misplaced")
        if (tally := usage.at(step, count)).number
    }
    assert found == {
        ("approve", "missing"): (1, {"o1"}),
        ("approve", "misplaced"): (1, {"o2"}),
        ("pay", "misplaced"): (1, {"o3"}),
    }
