"""The test of each kind of control."""

from collections.abc import Callable
from typing import Any

from ocalign_core.controls import control
from ocalign_core.controls.documents import Documents
from ocalign_core.controls.kinds import amounts, lookalikes, order, relations, steps
from ocalign_core.controls.outcome import Test

TESTS: dict[type[control.Control], Callable[[Any, Documents], Test]] = {
    control.Needs: order.needs,
    control.NeverAfter: order.never_after,
    control.OneForOne: order.one_for_one,
    control.Deadline: order.deadline,
    control.Count: steps.count,
    control.Calendar: steps.calendar,
    control.Duties: steps.duties,
    control.Limit: amounts.limit,
    control.Match: amounts.match,
    control.Same: relations.same,
    control.Belongs: relations.belongs,
    control.Duplicate: lookalikes.duplicate,
    control.Split: lookalikes.split,
}
