"""The work for each of these once grew with the square of the log moves."""

import pytest

from ocalign_core import Settings, split_log
from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.deviations.detection import findings_of
from ocalign_core.deviations.lifecycle import Lifecycle
from tests.deviations.support import findings
from tests.run.test_large_nets import in_a_row
from tests.support import make_log

STEPS = 300


@pytest.mark.parametrize("kinds", ["o", "oi"])
@pytest.mark.parametrize(("extra", "kind"), [("s{}", "repeated"), ("other{}", "unexpected")])
def test_a_long_net_is_asked_only_a_few_times_for_each_log_move(monkeypatch, kinds, extra, kind):
    net, objects = in_a_row(STEPS, kinds), " ".join(f"{own}1" for own in kinds)
    log = make_log(*(f"{name.format(n)}: {objects}" for n in range(STEPS) for name in ("s{}", extra)))
    [execution], step = split_log(log, net).executions, {each.label: each.id for each in net.transitions}
    moves = tuple(
        Move(
            "log" if n % 2 else "sync", event.id, None if n % 2 else step[event.activity], event.activity, event.objects
        )
        for n, event in enumerate(execution.events)
    )
    asked = []
    for name in "_ways", "leads":
        method = getattr(Lifecycle, name)
        monkeypatch.setattr(Lifecycle, name, lambda *a, ask=method, **k: asked.append(1) or ask(*a, **k))
    alignment = Alignment(execution.id, "optimal", STEPS * len(kinds), moves=moves)
    found = findings_of([execution], {execution.id: alignment}, net, Settings())
    assert [finding.kind for finding in found] == [kind] * STEPS
    assert len(asked) < 50 * STEPS


def test_each_item_of_a_large_order_that_is_paid_again_has_its_own_finding():
    items = [f"i{n}" for n in range(STEPS)]
    order = " ".join(["o1", *items])
    found = findings(make_log(f"create: {order}", "approve: o1", f"pay: {order}", *(f"pay: o1 {i}" for i in items)))
    assert [(finding.kind, finding.objects) for finding in found] == [("repeated", ("o1", item)) for item in items]
