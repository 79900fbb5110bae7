"""Stage 4: who is in a shared model move with whom, as part of the program. Members must be there at one time.

A *leader* is a slot whose partners the program has to name. A firing with leaders among its members belongs to the
*meeting* of the one that was called first, and its other members take *seats* there. Other firings are only counted.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from itertools import islice
from math import inf
from operator import or_
from typing import NamedTuple

from ocalign_core.engines.fast.concurrency import Concurrency, Overlap
from ocalign_core.engines.fast.master import Condition, CountRow, Master, Term

SEATS = 2  # that a slot is given at a time


class Slot(NamedTuple):
    """One object's model moves on one transition, in a range of layers. Only a leader has more than one."""

    transition: int
    object: int
    first: int
    last: int

    @classmethod
    def at(cls, transition: int, o: int, layer: int) -> "Slot":
        return cls(transition, o, layer, layer)


class Meeting(NamedTuple):
    """`column` counts its firings. Per fixed type, a row asks for its members, and a column stands in for them."""

    leader: Slot
    column: int
    rows: dict[str, int]
    stand_ins: dict[str, int]
    seats: dict[Slot, int]


class Reach(NamedTuple):
    """Per layer, the meetings that an object passes in the file's order, and all at which it can be."""

    near: list[int]
    every: list[int]


class Meetings:
    """A set of meetings is a number, with a bit for each."""

    def __init__(self, master: Master) -> None:
        self.master, self._problem = master, master.problem
        self.all: list[Meeting] = []
        self.leaders: dict[Slot, int] = {}
        self.led: set[Slot] = set()  # each layer of the leaders
        self.rows: dict[Slot, CountRow] = {}  # a slot has the moves for its seats, and a leader has no others
        self.seated: dict[Slot, int] = {}
        self.wide: defaultdict[str, int] = defaultdict(int)  # per type, those that look beyond the file's order
        self._totals: dict[int, int] = {}
        self._taking: defaultdict[tuple[int, str], int] = defaultdict(int)  # per transition and type
        self._reach: dict[int, Reach] = {}

    def call(self, leaders: Mapping[Slot, tuple[int, int]], present: Iterable[Slot]) -> None:
        """Open a meeting for each, over its layers as far as they are free, with seats for the slots in use."""
        master, problem, known = self.master, self._problem, len(self.all)
        for slot in sorted(leaders, key=lambda slot: problem.between(slot.object, *leaders[slot])[::-1]):
            if slot not in self.led:
                self._open(self._widened(slot, *leaders[slot]))
        windows = [meeting.leader[1:] for meeting in self.all]
        self._concurrency, self._overlap = Concurrency(problem, windows), Overlap(problem, windows)
        self._reach.clear()
        for o, trace in enumerate(master.traces[: master.logged]):
            for transition, layer in trace.model_moves:  # bids are for changes, so these need rows from the start
                if self._taking[transition, self.kind(o)] and Slot.at(transition, o, layer) not in self.led:
                    self._row(Slot.at(transition, o, layer))
        new = -1 << known
        for slot in self.leaders:
            self.seat(slot, self.vacant(slot) & new)
        for slot in present:
            if slot not in self.led:
                self.seat(slot, self.vacant(slot) & self.reach(slot.object).near[slot.first] & new)

    def kind(self, o: int) -> str:
        return self.master.lifecycles[o].kind

    def reach(self, o: int) -> Reach:
        if o not in self._reach:
            every = self._concurrency.along(o)
            self._reach[o] = Reach([a & b for a, b in zip(every, self._overlap.along(o), strict=True)], every)
        return self._reach[o]

    def around(self, slot: Slot) -> int:
        return during(slot, self.reach(slot.object).every)

    def vacant(self, slot: Slot) -> int:
        """The meetings in which the slot could have a seat, and has none."""
        taking = self._taking[slot.transition, self.kind(slot.object)]
        if slot in self.leaders:
            taking &= (1 << self.leaders[slot]) - 1
        return taking & self.around(slot) & ~self.seated.get(slot, 0)

    def seat(self, slot: Slot, meetings: int) -> int:
        """Give the slot a seat in a few of these, near ones if there are any. Returns which."""
        kind, given = self.kind(slot.object), 0
        near = meetings and meetings & during(slot, self.reach(slot.object).near)
        for n in islice(bits(near or meetings), SEATS):
            meeting, entries = self.all[n], {self._row(slot).number: -1.0}
            if kind in meeting.rows:
                entries[meeting.rows[kind]] = 1
            meeting.seats[slot] = self.master.program.add_column(0, entries)
            if kind not in meeting.rows:
                self.allow_one(meeting, [slot])
            self.seated[slot] = self.seated.get(slot, 0) | 1 << n
            given |= 1 << n
        return given

    def allow_one(self, meeting: Meeting, slots: Iterable[Slot]) -> None:
        """No firing of the meeting has more than one member from these."""
        entries: dict[int, float] = {meeting.seats[slot]: 1 for slot in slots}
        self.master.add_row(None, -inf, 0, {**entries, meeting.column: -1})

    def _widened(self, slot: Slot, earliest: int, latest: int) -> Slot:
        transition, o, first, last = slot
        while first > earliest and Slot.at(transition, o, first - 1) not in self.led:
            first -= 1
        while last < latest and Slot.at(transition, o, last + 1) not in self.led:
            last += 1
        return Slot(transition, o, first, last)

    def _open(self, leader: Slot) -> None:
        master, (transition, o, first, last) = self.master, leader
        rule, layers = (
            self._problem.model.rules[transition],
            [Slot.at(transition, o, n) for n in range(first, last + 1)],
        )
        meeting = Meeting(leader, master.program.add_column(0, {self._total(transition): -1}), {}, {}, {})
        seats = [self.all[n].seats[slot] for slot in layers for n in bits(self.seated.get(slot, 0))]
        if leader in self.rows:
            master.program.set_row_bounds(self.rows[leader].number, -inf, inf)
        uses: dict[int, float] = dict.fromkeys([meeting.column, *seats], -1)
        self.rows[leader] = master.count(Condition(0, 0, [Term(o, transition, 1, first, last)], uses))
        master.in_program.add(o)
        for kind, weight in rule.fixed.items():
            if lacking := weight - (kind == self.kind(o)):
                meeting.rows[kind] = master.add_row(None, 0, 0, {meeting.column: -lacking})
                meeting.stand_ins[kind] = master.add_stand_in(meeting.rows[kind])
        for kind in (*meeting.rows, *rule.variable):
            self._taking[transition, kind] |= 1 << len(self.all)
        self.led.update(layers)
        self.leaders[leader] = len(self.all)
        self.all.append(meeting)

    def _total(self, transition: int) -> int:
        """The row that counts a transition's meetings among its firings."""
        if transition not in self._totals:
            self._totals[transition] = self.master.add_row(None, 0, inf, {self.master.firing_column(transition): 1})
        return self._totals[transition]

    def _row(self, slot: Slot) -> CountRow:
        if slot not in self.rows:
            self.master.in_program.add(slot.object)
            self.rows[slot] = self.master.count(Condition(0, inf, [Term(slot.object, slot.transition, 1, *slot[2:])]))
        return self.rows[slot]


def during(slot: Slot, by_layer: list[int]) -> int:
    return reduce(or_, by_layer[slot.first : slot.last + 1])


def bits(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest
