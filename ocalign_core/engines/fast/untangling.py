"""An alignment near a solution with meetings. It proves nothing.

The meetings are first untangled within the program. Those that then fit are settled, and the rest is aligned anew.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from math import ceil, inf

from ocalign_core.engines.fast.greedy import greedy_solution
from ocalign_core.engines.fast.master import WHOLE
from ocalign_core.engines.fast.meetings import Meeting, Meetings, Slot
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.order import Order
from ocalign_core.engines.fast.problem import Solution
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.sequencing import Sequencing
from ocalign_core.engines.fast.settling import Knot, Settled
from ocalign_core.support.deadline import Deadline

TURNS = 10  # at untangling
ROUNDS = 12  # of pricing for what is left to align
INERTIA = 0.05  # the price of changing a seat, in units of the dearest move
REWARDS = (0.4, 0.8, -1, -3)  # for a fraction, each time that it is pushed: what will not go up has to go down


def untangled(relaxation: Relaxation) -> Solution | None:
    if not relaxation.problem.ties:
        _untangle(relaxation)
    settled = _settled(relaxation, relaxation.deadline)
    is_easier = relaxation.problem.ties or len(settled.order) > settled.known
    return (_anew if is_easier else _greedily)(settled, relaxation.addable, relaxation.deadline)


def as_it_stands(relaxation: Relaxation, deadline: Deadline) -> Iterator[Solution | None]:
    """For a program that was cut short: a quick alignment, and then a better one."""
    settled = _settled(relaxation, deadline)
    yield _greedily(settled, relaxation.addable, deadline)
    yield _anew(settled, relaxation.addable, deadline)


def _greedily(settled: Settled, addable: Sequence[Lifecycle], deadline: Deadline) -> Solution | None:
    solution = greedy_solution(settled.problem, addable, deadline, keen=True)
    return solution and settled.lifted(solution)


def _anew(settled: Settled, addable: Sequence[Lifecycle], deadline: Deadline) -> Solution | None:
    solution = next(filter(None, _attempts(Relaxation(settled.problem, addable, deadline))), None)
    return solution and settled.lifted(solution)


def _settled(relaxation: Relaxation, deadline: Deadline) -> Settled:
    """The log moves are kept. Tied events are only put in one order."""
    problem, flow = relaxation.problem, relaxation.flow()
    easier = problem.with_log_moves(relaxation.logged())
    if problem.ties:
        return Settled.in_order(easier, Sequencing(problem, problem.ties, flow, deadline).order)
    return Settled.with_moves(easier, relaxation.attendance().bindings(), flow.paths)


def _attempts(relaxation: Relaxation) -> Iterator[Solution | None]:
    problem, deadline = relaxation.problem, relaxation.deadline
    if flow := relaxation.first_guess():
        yield Order(problem, flow, deadline).solution(1)
    list(relaxation.solve(inf))
    yield Order(problem, relaxation.flow(), deadline).solution(1)
    relaxation.name_partners()
    any(relaxation.is_calm for _ in islice(relaxation.solve(inf, thorough=False), ROUNDS))
    yield untangled(relaxation)


def _untangle(relaxation: Relaxation) -> None:
    """Forbid meetings that wait for each other, and round fractions. The program gets its freedom back at the end."""
    master, meetings, unit = relaxation.master, relaxation.meetings, relaxation.problem.model.unit
    rows, pushes, costs = list[int](), Counter[int](), dict[int, float]()
    try:
        for turn in range(TURNS):
            bindings, x = relaxation.attendance().bindings(), master.program.x
            knots = Settled.with_moves(relaxation.problem, bindings, relaxation.flow().paths).knots
            fractions = list(_fractions(meetings))
            if not knots and not fractions:
                return
            for columns in (_columns(meetings, bindings, knot) for knot in knots):
                rows.append(master.add_row(None, -inf, len(columns) - 1, dict.fromkeys(columns, 1)))
            rows += [master.add_row(None, -inf, ceil(x[n]), {n: 1}) for n in fractions if n not in pushes]
            pushes.update(fractions)
            rewards = {n: REWARDS[min(times, len(REWARDS)) - 1] for n, times in pushes.items()}
            # Among so many equally good solutions, the solver would stray to one with new knots.
            columns = [column for meeting in meetings.all for column in _all_columns(meeting)]
            costs = {n: unit * (INERTIA * (x[n] < 0.5 + WHOLE) - rewards.get(n, 0)) for n in columns}
            master.program.set_costs(list(costs), list(costs.values()))
            relaxation.adjust(pricing=turn % 2 == 0)
    finally:
        for row in rows:
            master.program.set_row_bounds(row, -inf, inf)
        master.program.set_costs(list(costs), [0] * len(costs))


def _all_columns(meeting: Meeting) -> list[int]:
    return [meeting.column, *meeting.seats.values()]


def _fractions(meetings: Meetings) -> Iterator[int]:
    """A fractional column from each of some meetings, the fullest first, no two of which can be at one time."""
    x, taken = meetings.master.program.x, 0
    for meeting in sorted(meetings.all, key=lambda meeting: -x[meeting.column]):
        columns = [column for column in _all_columns(meeting) if WHOLE < x[column] % 1 < 1 - WHOLE]
        if columns and not taken & meetings.around(meeting.leader):
            taken |= 1 << meetings.leaders[meeting.leader]
            yield columns[0] if columns[0] == meeting.column else max(columns, key=x.__getitem__)


def _columns(meetings: Meetings, bindings: Sequence[Sequence[Slot]], knot: Knot) -> list[int]:
    """The seats that a knot runs through or, where it only runs through the leader, the meeting."""
    columns = []
    for binding, objects in knot.items():
        leader, *members = bindings[binding]
        meeting = meetings.all[meetings.leaders[leader]]
        columns += [meeting.seats[slot] for slot in members if slot.object in objects] or [meeting.column]
    return columns
