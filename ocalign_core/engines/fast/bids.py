"""What meetings that lack members would pay for them, in one round of pricing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import TypeAlias

from ocalign_core.engines.fast.master import WORTHWHILE
from ocalign_core.engines.fast.meetings import Meetings, Slot, bits

ANSWERS = 2  # that a meeting takes in a wide round, since some will not suit its other members

# A bid, and the meetings that make it.
Level: TypeAlias = tuple[float, int]
# Transitions, each with what a model move on it earns.
Subsidies: TypeAlias = tuple[tuple[int, float], ...]


class Bids:
    """A move is worth the highest bid that reaches it, where the program does not pay as much already.

    Unless the round is `wide`, a meeting first bids only for those who pass it in the file's order, since they seldom
    get in the way of others. The round is `exact` where no bid was held back, and no seat was lacking.
    """

    def __init__(self, meetings: Meetings, duals: Mapping[int, float], *, wide: bool) -> None:
        self._meetings, self._wide = meetings, defaultdict(lambda: -1) if wide else meetings.wide
        self.answered: defaultdict[str, int] = defaultdict(int)  # per type, the meetings that have found somebody
        self.sated: defaultdict[str, int] = defaultdict(int)  # and those that have found enough
        self._answers, self._enough = Counter[tuple[str, int]](), ANSWERS if wide else 1
        self._bidding: defaultdict[str, int] = defaultdict(int)
        levels: defaultdict[tuple[str, int], defaultdict[float, int]] = defaultdict(lambda: defaultdict(int))
        for n, meeting in enumerate(meetings.all):
            for kind, row in meeting.rows.items():
                if duals.get(row):
                    levels[kind, meeting.leader.transition][duals[row]] |= 1 << n
                    self._bidding[kind] |= (duals[row] > 0) << n
        self._levels: defaultdict[str, dict[int, list[Level]]] = defaultdict(dict)  # the highest first
        for (kind, transition), own in levels.items():
            self._levels[kind][transition] = sorted(own.items(), reverse=True)
        self.exact = not any(bidding & ~self._wide[kind] for kind, bidding in self._bidding.items())
        self._highest: defaultdict[str, dict[int, Subsidies]] = defaultdict(dict)
        self._known: defaultdict[int, set[int]] = defaultdict(set)  # per object, the layers with a price in `_paid`
        self._paid = dict.fromkeys(meetings.led, inf)
        for slot, counted in meetings.rows.items():
            if slot in meetings.leaders or (counted.base and slot not in meetings.led):
                self._paid[slot] = inf  # its price is the program's, and has to cover every seat that it could have
                if better := self._above(slot, duals.get(counted.number, 0) + WORTHWHILE):
                    self._seat(slot, better)
                    self.exact = False
            else:
                self._paid.setdefault(slot, duals.get(counted.number, 0))
        for slot in self._paid:
            self._known[slot.object].add(slot.first)

    def to(self, o: int) -> list[tuple[int, Subsidies]]:
        """For each layer that has any."""
        kind, found, known = self._meetings.kind(o), [], self._known.get(o, ())
        hungry, wide, highest = self._bidding[kind] & ~self.sated[kind], self._wide[kind], self._highest[kind]
        for layer, (near, every) in enumerate(zip(*self._meetings.reach(o), strict=True) if hungry else ()):
            if reached := (near | every & wide) & hungry:
                if layer in known:
                    bids = ((t, self._beyond(Slot.at(t, o, layer), reached)[0]) for t in self._levels[kind])
                    own = tuple([(t, bid) for t, bid in bids if bid])
                elif (own := highest.get(reached, ())) == ():
                    bids = ((t, _first(levels, reached)[0]) for t, levels in self._levels[kind].items())
                    own = highest[reached] = tuple([(t, bid) for t, bid in bids if bid])
                if own:
                    found.append((layer, own))
        return found

    def bidders(self, o: int, moves: Iterable[tuple[int, int, int]]) -> dict[Slot, int]:
        """For the moves that a detour adds, those that bid highest."""
        kind, found = self._meetings.kind(o), {}
        for transition, layer, change in moves if self._bidding[kind] else ():
            near, every = self._meetings.reach(o)
            slot = Slot.at(transition, o, layer)
            if change > 0 and (highest := self._beyond(slot, near[layer] | every[layer] & self._wide[kind])[1]):
                found[slot] = highest
        return found

    def are_sated(self, bidders: dict[Slot, int]) -> bool:
        return not any(own & ~self.sated[self._meetings.kind(slot.object)] for slot, own in bidders.items())

    def accept(self, bidders: dict[Slot, int]) -> None:
        for slot, own in bidders.items():
            self._seat(slot, (own & ~self.sated[self._meetings.kind(slot.object)] or own) & self._meetings.vacant(slot))

    def escalate(self) -> bool:
        """Meetings that nobody has answered look further, and then bid more. Returns whether any does."""
        meetings, changed = self._meetings, False
        for kind, bidding in self._bidding.items():
            unanswered, wide = bidding & ~self.answered[kind], self._wide[kind]
            changed |= meetings.master.bid_up(meetings.all[n].stand_ins[kind] for n in bits(unanswered & wide))
            changed |= bool(unanswered & ~wide)
            meetings.wide[kind] |= unanswered
        return changed

    def _levels_of(self, slot: Slot) -> Sequence[Level]:
        return self._levels[self._meetings.kind(slot.object)].get(slot.transition, ())

    def _beyond(self, slot: Slot, reached: int) -> Level:
        """By how much the highest of these, in which the slot has no seat, outbid the program."""
        bid, bidders = _first(self._levels_of(slot), reached & ~self._meetings.seated.get(slot, 0))
        more = bid - self._paid.get(slot, 0)
        return (more, bidders) if more > WORTHWHILE else (0, 0)

    def _above(self, slot: Slot, price: float) -> int:
        """The meetings that would pay more than this for the slot, and have no seat for it."""
        levels = self._levels_of(slot)
        if price < 0:
            higher = ~sum([level for bid, level in levels if bid <= price])
        else:
            higher = sum([level for bid, level in levels if bid > price])
        return higher and higher & self._meetings.vacant(slot)

    def _seat(self, slot: Slot, meetings: int) -> None:
        given, kind = self._meetings.seat(slot, meetings), self._meetings.kind(slot.object)
        first = given & -given
        self._paid.setdefault(slot, 0)
        self._known[slot.object].add(slot.first)
        self._answers[kind, first] += 1
        self.answered[kind] |= first
        if self._answers[kind, first] >= self._enough:
            self.sated[kind] |= first


def _first(levels: Iterable[Level], among: int) -> Level:
    return next(((bid, level & among) for bid, level in levels if level & among), (0, 0))
