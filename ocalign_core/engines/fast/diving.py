"""Some alignment close to a flow that cannot be ordered. It proves nothing, but is there when the time runs out."""

from collections import Counter
from collections.abc import Iterable
from math import inf

from ocalign_core.engines.fast import splits
from ocalign_core.engines.fast.bindings import NEARBY
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.master import Condition, Term
from ocalign_core.engines.fast.order import Order
from ocalign_core.engines.fast.problem import Solution
from ocalign_core.engines.fast.relaxation import Relaxation

DEPTH = 24


def dive(relaxation: Relaxation, flow: Flow, order: Order) -> Solution | None:
    """Fine the model moves that stood in the way, and solve again. The program gets its freedom back at the end."""
    master, rows = relaxation.master, list[int]()
    fines: set[int] = set()  # the artificial columns of rows that may be broken at a price

    def impose(conditions: Iterable[Condition], *, strictly: bool) -> None:
        known = len(master.artificials)
        rows.extend(row.number for row in relaxation.restrict(*conditions))
        fines.update(() if strictly else list(master.artificials)[known:])

    try:
        impose(_fewer(flow, order, master.logged), strictly=False)
        for _ in range(DEPTH if rows else 0):
            list(relaxation.solve(inf))
            if relaxation.uses_artificials(but=fines):
                break
            if split := splits.on_fraction(master) or splits.on_added_objects(master):
                impose(split[-1], strictly=True)
                continue
            flow, before = relaxation.flow(), len(rows)
            order = Order(relaxation.problem, flow, relaxation.deadline)
            if solution := order.solution(2):
                return solution
            impose(_fewer(flow, order, master.logged), strictly=False)
            if len(rows) == before:
                break
        return None
    finally:
        for row in rows:
            master.program.set_row_bounds(row, -inf, inf)


def _fewer(flow: Flow, order: Order, logged: int) -> Iterable[Condition]:
    """One move fewer around each blocked member, and around the busiest of any strangers on the same transitions."""
    troubled = {member.transition for member in order.blocked}
    strangers = [members for members in order.strangers if members[0].transition in troubled]
    suspects = [sorted(members, key=lambda member: -len(flow.paths[member.object])) for members in strangers]
    for members in suspects or [[member, *member.binding.members] for member in order.blocked]:
        for member in members:  # the members of loops and added objects are in no logged path
            layers = flow.layers_of(member.object, member.transition) if member.object < logged else Counter()
            first, last = max(0, member.layer - NEARBY), member.layer + NEARBY
            if count := sum(layers[layer] for layer in range(first, last + 1)):
                yield Condition(-inf, count - 1, [Term(member.object, member.transition, 1, first, last)])
                break
