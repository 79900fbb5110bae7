"""Rows and costs that drive the program towards meetings that can be held. They leave alignments out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import ceil, inf

from ocalign_core.engines.fast.master import WHOLE
from ocalign_core.engines.fast.meetings import Meeting, Meetings
from ocalign_core.engines.fast.relaxation import Relaxation
from ocalign_core.engines.fast.settling import Knot

# In units of the dearest move:
INERTIA = 0.05  # the price of changing a seat: among so many equal solutions, the solver would stray to new knots
FINE = 0.1  # on a seat, for each knot that it has been in
REWARDS = (0.15, 0.4, -0.5, -3)  # for a fraction, each time that it is pushed: what will not go up has to go down


class Pressure:
    """Once it is closed, the program has its freedom back."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._master, self._meetings = relaxation, relaxation.master, relaxation.meetings
        self._rows: list[int] = []
        self._costs: dict[int, float] = {}
        self._pushes, self._knotted = Counter[int](), Counter[int]()  # per column

    def value(self) -> float:
        """That of the last solution, without fines and rewards."""
        program = self._master.program
        return self._master.constant + program.value - sum([cost * program.x[n] for n, cost in self._costs.items()])

    def against(self, knots: Sequence[Knot]) -> int:
        """Add rows against the flaws of the last solution. Returns about how many it has."""
        relaxation, master = self._relaxation, self._master
        size, fractions = master.size, list(_fractions(self._meetings))
        relaxation.check_meetings()
        flaws = len(knots) + len(fractions) + (master.size > size) + relaxation.uses_artificials()
        for columns in (_columns(self._meetings, knot) for knot in knots):
            self._cap(columns, len(columns) - 1)
            self._knotted.update(columns)
        for column in fractions:
            if column not in self._pushes:
                self._cap([column], ceil(master.program.x[column]))
        self._pushes.update(fractions)
        return flaws

    def apply(self) -> None:
        """Rows first and costs after them take a third of the solver's steps that both at once do."""
        program, unit = self._master.program, self._master.problem.model.unit
        columns = [column for meeting in self._meetings.all for column in _all_columns(meeting)]
        self._costs = {n: unit * INERTIA * (program.x[n] < 0.5 + WHOLE) for n in columns}
        for n, times in self._knotted.items():
            self._costs[n] += unit * FINE * times
        for n, times in self._pushes.items():
            self._costs[n] -= unit * REWARDS[min(times, len(REWARDS)) - 1]
        self._relaxation.optimise("dual")
        program.set_costs(list(self._costs), list(self._costs.values()))
        self._relaxation.optimise()

    def close(self) -> None:
        for row in self._rows:
            self._master.program.set_row_bounds(row, -inf, inf)
        self._master.program.set_costs(list(self._costs), [0] * len(self._costs))

    def _cap(self, columns: Sequence[int], most: int) -> None:
        self._rows.append(self._master.add_row(None, -inf, most, dict.fromkeys(columns, 1)))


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


def _columns(meetings: Meetings, knot: Knot) -> list[int]:
    """The seats that a knot runs through or, where it only runs through the leader, the meeting."""
    columns = []
    for (leader, *members), objects in knot:
        meeting = meetings.all[meetings.leaders[leader]]
        columns += [meeting.seats[slot] for slot in members if slot.object in objects] or [meeting.column]
    return columns
