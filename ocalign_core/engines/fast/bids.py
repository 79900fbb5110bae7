"""What meetings that lack members would pay for them, in one round of pricing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Literal, TypeAlias

from ocalign_core.engines.fast.fronts import Subsidies
from ocalign_core.engines.fast.master import WHOLE, WORTHWHILE
from ocalign_core.engines.fast.meetings import Meetings, Slot, bits

ANSWERS = 2  # that a meeting takes in a wide round, since some will not suit its other members
SPARE = 30  # further ones for all meetings together: each that is turned down holds the bound back for a round

Scope: TypeAlias = Literal["wide", "near", "needy"]
# A bid, and the meetings that make it.
Level: TypeAlias = tuple[float, int]


class Bids:
    """A move is worth the highest bid that reaches it, where the program does not pay as much already.

    Unless the round is wide, a meeting first bids only for those who pass it in the file's order, since they seldom
    get in the way of others. In a needy one, only meetings bid that use a stand-in. The round is `exact` where no bid
    was held back, and no seat was lacking.
    """

    def __init__(self, meetings: Meetings, duals: Mapping[int, float], scope: Scope) -> None:
        wide, x = scope == "wide", meetings.master.program.x
        self._meetings, self._wide = meetings, defaultdict(lambda: -1) if wide else meetings.wide
        self.answered: defaultdict[str, int] = defaultdict(int)  # per type, the meetings that have found somebody
        self.sated: defaultdict[str, int] = defaultdict(int)  # and those that have found enough
        self._answers, self._enough = Counter[tuple[str, int]](), ANSWERS if wide else 1
        self._spare = SPARE if wide else 0
        self._bidding: defaultdict[str, int] = defaultdict(int)
        levels: defaultdict[tuple[str, int], defaultdict[float, int]] = defaultdict(lambda: defaultdict(int))
        for n, meeting in enumerate(meetings.all):
            for kind, row in meeting.rows.items():
                if duals.get(row) and (scope != "needy" or x[meeting.stand_ins[kind]] > WHOLE):
                    levels[kind, meeting.leader.transition][duals[row]] |= 1 << n
                    self._bidding[kind] |= (duals[row] > 0) << n
        self._levels: defaultdict[str, dict[int, list[Level]]] = defaultdict(dict)  # the highest first
        for (kind, transition), own in levels.items():
            self._levels[kind][transition] = sorted(own.items(), reverse=True)
        self.exact = scope != "needy" and not any(own & ~self._wide[kind] for kind, own in self._bidding.items())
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

    def to(self, o: int) -> list[Subsidies]:
        """For each layer, or nothing where no meeting bids."""
        kind = self._meetings.kind(o)
        hungry, wide, highest = self._bidding[kind] & ~self.sated[kind], self._wide[kind], self._highest[kind]
        if not hungry:
            return []
        near, every = self._meetings.reach(o)
        if hungry & ~wide:
            reached = [(close | far & wide) & hungry for close, far in zip(near, every, strict=True)]
        else:
            reached = [far & hungry for far in every]
        for among in set(reached).difference(highest):
            bids = [(t, _first(levels, among)[0]) for t, levels in self._levels[kind].items()]
            highest[among] = tuple([bid for bid in bids if bid[1]])
        found = list(map(highest.__getitem__, reached))
        for layer in self._known.get(o, ()):
            if found[layer]:
                bids = [(t, self._beyond(Slot.at(t, o, layer), reached[layer])[0]) for t, _ in found[layer]]
                found[layer] = tuple([bid for bid in bids if bid[1]])
        return found if any(found) else []

    def bidders(self, o: int, moves: Iterable[tuple[int, int]]) -> dict[Slot, int]:
        """For model moves and their layers, those that bid highest."""
        kind, found = self._meetings.kind(o), {}
        for transition, layer in moves if self._bidding[kind] else ():
            near, every = self._meetings.reach(o)
            slot = Slot.at(transition, o, layer)
            if highest := self._beyond(slot, near[layer] | every[layer] & self._wide[kind])[1]:
                found[slot] = highest
        return found

    def are_sated(self, bidders: dict[Slot, int]) -> bool:
        return not any(own & ~self.sated[self._meetings.kind(slot.object)] for slot, own in bidders.items())

    def turn_down(self, bidders: dict[Slot, int]) -> bool:
        """Whether an answer to these comes too late."""
        return bool(bidders) and self._spare <= 0 and self.are_sated(bidders)

    def accept(self, bidders: dict[Slot, int]) -> None:
        self._spare -= bool(bidders) and self.are_sated(bidders)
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
    for bid, level in levels:
        if level & among:
            return bid, level & among
    return 0, 0
