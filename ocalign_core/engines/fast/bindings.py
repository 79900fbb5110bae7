"""Who takes a model move with whom. Partners that share events in the log come first."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ocalign_core.engines.fast.cones import Cones
from ocalign_core.engines.fast.fronts import LOG, Segment
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.support.deadline import Deadline

NEARBY = 12  # events on either side of a model move that say whom it belongs with
SAME_EVENT = 100  # the weight of sharing the very event that the model move puts in its proper place


class Seat:
    """One object's part in one model move. It falls between the events `opens` and `closes`, unless it is shifted."""

    __slots__ = ("affinity", "closes", "kind", "layer", "object", "opens", "party", "refused", "transition")

    def __init__(self, o: int, kind: str, transition: int, layer: int, opens: int, closes: int) -> None:
        self.object, self.kind, self.transition, self.layer = o, kind, transition, layer
        self.opens, self.closes = opens, closes
        self.party: Party = NOBODY
        self.affinity = 0
        self.refused: tuple[Party, ...] = ()


class Party:
    """The seats of one model move."""

    def __init__(self) -> None:
        self.seats: list[Seat] = []
        self.objects: set[int] = set()
        self.kinds: defaultdict[str, int] = defaultdict(int)

    def add(self, seat: Seat, affinity: int) -> None:
        seat.party, seat.affinity = self, affinity
        self.seats.append(seat)
        self.objects.add(seat.object)
        self.kinds[seat.kind] += 1

    def remove(self, seat: Seat) -> None:
        self.seats.remove(seat)
        self.objects.discard(seat.object)
        self.kinds[seat.kind] -= 1

    def distance(self, seat: Seat) -> int:
        """How many events lie between the seat and the party's first one."""
        return max(0, seat.opens - self.seats[0].closes, self.seats[0].opens - seat.closes)


NOBODY = Party()


def swap(seat: Seat, other: Seat) -> None:
    parties = seat.party, other.party
    for party, leaving, coming in zip(parties, (seat, other), (other, seat), strict=True):
        party.remove(leaving)
        party.add(coming, 0)


class Seating:
    """The parties of one transition. `firings` is how many there will be, once loops have supplied their seats."""

    def __init__(self, problem: Problem, paths: Sequence[Sequence[Segment]], seats: list[Seat], firings: int) -> None:
        self._problem, self._paths, self._firings = problem, paths, firings
        self._transition = seats[0].transition
        self.fixed = problem.model.rules[self._transition].fixed
        self.parties: list[Party] = []
        self.unseated: list[Seat] = []
        self._at_event: defaultdict[int, list[Party]] = defaultdict(list)
        by_kind: defaultdict[str, list[Seat]] = defaultdict(list)
        for seat in seats:
            by_kind[seat.kind].append(seat)
        for kind in sorted(by_kind, key=lambda kind: (kind not in self.fixed, -len(by_kind[kind]), kind)):
            own = sorted(by_kind[kind], key=lambda seat: seat.closes)
            if not self.fixed:
                for seat in own:
                    self._join_relatives(seat) or self._found(seat)
            elif not self.parties and self.fixed.get(kind) == 1:
                for seat in own:
                    self._found(seat)
            else:
                # A distant relative must not take the place of one who is there at the time.
                own = [seat for seat in own if not self._join_relatives(seat)]
                self._seat_strangers([seat for seat in own if not self._join_relatives(seat, distant=True)], kind)

    def vacancies(self) -> Iterator[tuple[Party, str]]:
        for party in self.parties:
            for kind, weight in self.fixed.items():
                for _ in range(weight - party.kinds[kind]):
                    yield party, kind

    def reseat(self, seats: Iterable[Seat], deadline: Deadline) -> bool:
        """Move seats that blocked the order to parties that they can meet. Returns whether any moved."""
        anchors = [seat for party in self.parties for seat in party.seats if seat.kind in self.fixed]
        cones = Cones(self._problem, [(seat.object, seat.layer, seat.layer) for seat in anchors])
        bits = {seat: 1 << n for n, seat in enumerate(anchors)}

        def suits(seat: Seat, party: Party, without: Seat | None) -> bool:
            needed = sum(bits.get(other, 0) for other in party.seats if other is not without)
            free = seat.object not in party.objects and party not in seat.refused
            return free and cones.meets(seat.object, seat.layer) & needed == needed

        moved = False
        for seat in seats:
            deadline.left()
            old = seat.party
            if len(old.seats) == 1:
                continue
            seat.refused += (old,)
            for party in sorted(self.parties, key=lambda party: party.distance(seat)):
                if seat.kind not in self.fixed:
                    swaps: list[Seat | None] = [None]
                else:
                    swaps = [other for other in party.seats if other.kind == seat.kind and suits(other, old, seat)]
                if swaps and suits(seat, party, swaps[0]):
                    if swaps[0]:
                        swap(seat, swaps[0])
                    else:
                        old.remove(seat)
                        party.add(seat, 0)
                    moved = True
                    break
        return moved

    def _nearby(self, seat: Seat) -> Iterator[tuple[int, int]]:
        """The shared events around a seat, each with its weight."""
        problem = self._problem
        if seat.object < len(problem.traces):
            trace, path, first = problem.traces[seat.object], self._paths[seat.object], max(0, seat.layer - NEARBY)
            for layer, event in enumerate(trace[first : seat.layer + NEARBY], first):
                if len(problem.events[event]) > 1:
                    same = path[layer][1] == LOG and self._transition in problem.letters[event].namesakes
                    yield event, SAME_EVENT if same else 1

    def _has_room(self, party: Party, seat: Seat) -> bool:
        weight = self.fixed.get(seat.kind)
        return seat.object not in party.objects and (weight is None or party.kinds[seat.kind] < weight)

    def _join_relatives(self, seat: Seat, *, distant: bool = False) -> bool:
        scores: Counter[Party] = Counter()
        for event, weight in self._nearby(seat):
            for party in self._at_event.get(event, ()):
                scores[party] += weight
        best, best_key = None, None
        for party, score in scores.items():
            if self._has_room(party, seat):
                distance = party.distance(seat)
                key = score >= SAME_EVENT, not distance, score, -distance
                if (distant or not distance or score >= SAME_EVENT) and (best_key is None or key > best_key):
                    best, best_key = party, key
        if best:
            best.add(seat, scores[best])
        return best is not None

    def _found(self, seat: Seat) -> Party:
        party = Party()
        party.add(seat, 2 * SAME_EVENT * NEARBY)
        self.parties.append(party)
        for event, _ in self._nearby(seat):
            self._at_event[event].append(party)
        return party

    def _seat_strangers(self, seats: list[Seat], kind: str) -> None:
        """Without a relative: a party of one's own while there are any left, else the nearest in time."""

        def closes(party: Party) -> int:
            return party.seats[0].closes

        weight = self.fixed.get(kind)
        roomy = sorted((p for p in self.parties if weight is None or p.kinds[kind] < weight), key=closes)
        for seat in seats:
            if self._join_relatives(seat, distant=True):
                continue
            at = bisect_left(roomy, seat.closes, key=closes)
            near = [p for p in roomy[max(0, at - NEARBY) : at + NEARBY] if self._has_room(p, seat)]
            near = near or [p for p in roomy if self._has_room(p, seat)]
            party = min(near, key=lambda p: p.distance(seat), default=None)
            if len(self.parties) < self._firings and (party is None or weight is None or party.distance(seat)):
                party = self._found(seat)
                insort(roomy, party, key=closes)
            elif party:
                party.add(seat, 0)
            else:
                self.unseated.append(seat)
                continue
            if party.kinds[kind] == weight:
                roomy.remove(party)
