"""Who is at which meeting in the program's last solution, and what is wrong with that."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from math import inf
from typing import TypeVar

from ocalign_core.engines.fast.concurrency import Concurrency
from ocalign_core.engines.fast.fronts import LOG, Path
from ocalign_core.engines.fast.master import WHOLE
from ocalign_core.engines.fast.meetings import Meeting, Meetings, Slot, during
from ocalign_core.engines.fast.traces import Route, leeway

T = TypeVar("T")


class Attendance:
    """`followers` are the objects whose paths the program does not know."""

    def __init__(self, meetings: Meetings, followers: Mapping[int, Route]) -> None:
        self._meetings, self._master, self._followers = meetings, meetings.master, followers
        self._problem, self._x = meetings.master.problem, meetings.master.program.x
        # The meetings that fire, each with the seats that are taken.
        self._held = [
            (meeting, {slot: self._x[n] for slot, n in meeting.seats.items() if self._x[n] > WHOLE})
            for meeting in meetings.all
            if self._x[meeting.column] > WHOLE
        ]

    def name_partners(self) -> None:
        """Call meetings for the shared model moves that none accounts for.

        Those that an object needs itself come first, since whoever only helps can be exchanged for many others.
        """
        (moves, needed), master = self._moves(), self._master
        present = [slot for slot, count in moves.items() if count > WHOLE]
        for _, seats in self._held:
            for slot, value in seats.items():
                moves[slot] -= value
        unseated = [s for s in present if moves[s] > WHOLE and s not in self._meetings.led and s.object < master.logged]
        wanted = {slot.transition for slot in unseated if slot in needed}
        leaders = {slot: (slot.first, slot.last) for slot in unseated if slot.transition not in wanted}
        for slot in filter(needed.__contains__, unseated):
            leaders[slot] = leeway(master.traces[slot.object].lattice.automaton, needed[slot], slot.first)
        if leaders:
            self._meetings.call(leaders, present)

    def keep_apart(self) -> None:
        """Members that can each meet the leader may still miss each other. Then no firing has both."""
        logged = self._master.logged
        doubtful = [(meeting, seats) for meeting, seats in self._held if not self._meet_as_filed(seats)]
        if not doubtful:
            return
        windows = dict.fromkeys(slot[1:] for meeting, _ in doubtful for slot in meeting.seats)
        number = {window: n for n, window in enumerate(window for window in windows if window[0] < logged)}
        concurrency = Concurrency(self._problem, list(number))
        meets = {o: concurrency.along(o) for o in {window[0] for window in number}}

        def apart(slot: Slot, other: Slot) -> bool:
            kind = self._meetings.kind(slot.object)
            if kind == self._meetings.kind(other.object) and self._problem.model.rules[slot[0]].fixed.get(kind) == 1:
                return True
            return slot.object == other.object or not during(slot, meets[slot.object]) >> number[other[1:]] & 1

        for meeting, seats in doubtful:
            values = {slot: seats.get(slot, 0) for slot in meeting.seats if slot.object < logged}
            for clique in _cliques(values, apart, self._x[meeting.column]):
                self._meetings.allow_one(meeting, clique)

    def bindings(self) -> list[list[Slot]]:
        """The members of each firing, its leader first, rounded so that no move is in two. The surest come first."""
        held, found = sorted(self._held, key=lambda own: -self._x[own[0].column]), []
        left = defaultdict(float, {meeting.leader: self._x[meeting.column] for meeting, _ in held})
        for _, seats in held:
            for slot, value in seats.items():
                left[slot] += value
        for meeting, seats in held:
            for _ in range(int(self._x[meeting.column] + 0.5 + WHOLE)):
                free = [slot for slot in sorted(seats, key=seats.__getitem__, reverse=True) if left[slot] > 0.5 - WHOLE]
                if left[meeting.leader] > 0.5 - WHOLE and (members := self._binding(meeting, free)):
                    found.append(members)
                    for slot in members:
                        left[slot] -= 1
        return found

    def _meet_as_filed(self, slots: Iterable[Slot]) -> bool:
        """Whether they are different objects that are all there at once in the file's order."""
        logged = [slot for slot in slots if slot.object < self._master.logged]
        opens, closes = zip((-1, inf), *[self._problem.between(*slot[1:]) for slot in logged], strict=True)
        return max(opens) < min(closes) and len({slot.object for slot in logged}) == len(logged)

    def _binding(self, meeting: Meeting, slots: Iterable[Slot]) -> list[Slot]:
        fixed, members, counts = self._problem.model.rules[meeting.leader.transition].fixed, {}, Counter[str]()
        for slot in (meeting.leader, *slots):
            kind = self._meetings.kind(slot.object)
            if slot.object < self._master.logged and slot.object not in members and counts[kind] < fixed.get(kind, inf):
                members[slot.object] = slot
                counts[kind] += 1
        return list(members.values()) if all(counts[kind] == weight for kind, weight in fixed.items()) else []

    def _moves(self) -> tuple[defaultdict[Slot, float], dict[Slot, Path]]:
        """The shared model moves, and those that do something for their own object, each with a path that has it."""
        master, shared = self._master, self._problem.model.shared
        moves: defaultdict[Slot, float] = defaultdict(float)
        needed: dict[Slot, Path] = {}
        for o in range(master.logged):
            own = self._followers.get(o) or master.traces[o]
            for slot in (Slot.at(t, o, layer) for t, layer in own.model_moves if t in shared):
                moves[slot] += 1
                needed[slot] = own.path
        for number, (o, (start, segments, _, decisions, changes), loop) in master.columns.items():
            if self._x[number] > WHOLE and (loop is None or master.traces[o].passes(start, segments[0][0])):
                gains = any(new != LOG for *_, new in decisions) or any(change < 0 for *_, change in changes)
                path = master.traces[o].path
                for slot, change in ((Slot.at(t, o, layer), change) for t, layer, change in changes if t in shared):
                    moves[slot] += change * self._x[number]
                    if gains and change > 0:
                        needed[slot] = (*path[:start], *segments, *path[start + len(segments) :])
        return moves, needed


def _cliques(values: Mapping[T, float], apart: Callable[[T, T], bool], limit: float) -> Iterator[list[T]]:
    """Sets in which any two are apart, and whose values add up to more than the limit. Some may be missed."""
    ranked, covered = sorted(values, key=values.__getitem__, reverse=True), set[T]()
    for first in ranked:
        if values[first] and first not in covered:
            clique = [first]
            for other in ranked:
                if other != first and all(apart(other, member) for member in clique):
                    clique.append(other)
            if sum(values[member] for member in clique) > limit + 1e3 * WHOLE:
                covered.update(clique)
                yield clique
