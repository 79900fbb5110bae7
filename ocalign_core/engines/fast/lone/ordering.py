"""One object's events, where the order of some is not known: as a trace with ties, and back again."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from ocalign_core.engines.fast.lone.ranks import Rank
from ocalign_core.engines.fast.lone.terms import LOG, MATCHED, Letter, Path, Tie
from ocalign_core.engines.fast.ties import Blocks
from ocalign_core.net.object_net import ObjectNet

_NO_EVENT = -1


class Ordering:
    """`trace` lets the events of a block come in any order, even where some of them must precede others."""

    def __init__(self, activities: Sequence[str], blocks: Blocks, ranks: Mapping[str, Rank]) -> None:
        self._activities, self._blocks = activities, blocks
        rank_of = [ranks.get(activity, Rank(-1, 0)) for activity in activities].__getitem__
        self._events = [[event] for event in range(len(activities))]  # of each letter
        for block in reversed(blocks):
            letters = []
            for rank, group in groupby(sorted(range(block.first, block.end), key=rank_of), rank_of):
                events = list(group)
                matters = rank.number >= 0 and len({activities[event] for event in events}) > 1
                letters += [events] if matters else [[event] for event in events]
            self._events[block.first : block.end] = letters
        self.trace: tuple[Letter, ...] = tuple(
            Tie(tuple([activities[event] for event in own]), rank_of(own[0]).depth) if own[1:] else activities[own[0]]
            for own in self._events
        )

    def settled(self, path: Path, net: ObjectNet, labels: Sequence[str | None]) -> tuple[list[int], Path]:
        """The order of the events, and the path for it. An event is moved only where it is needed sooner."""
        firings, end = self._firings(path, labels), len(self._activities)
        needed_by: dict[int, int] = {}  # per place, the first event in the file that waits for it
        turns = []
        for step, event in reversed(firings):
            places = () if step < 0 else (*net.steps[step].consumes, *net.steps[step].produces)
            turn = min([end if event == _NO_EVENT else event, *[needed_by.get(place, end) for place in places]])
            needed_by.update(dict.fromkeys(places, turn))
            turns.append(turn)
        order, settled, steps = [], [], []
        for _, (step, event) in sorted(zip(reversed(turns), firings, strict=True), key=lambda own: own[0]):
            if event == _NO_EVENT:
                steps.append(step)
            else:
                order.append(event)
                settled.append((tuple(steps), step))
                steps = []
        return order, [*settled, (tuple(steps), LOG)]

    def allows(self, order: Sequence[int]) -> bool:
        for block in self._blocks:
            done = 0
            for event in order[block.first : block.end]:
                if block.needs[event - block.first] & ~done:
                    return False
                done |= 1 << event - block.first
        return True

    def _firings(self, path: Path, labels: Sequence[str | None]) -> list[tuple[int, int]]:
        """Each step or LOG, with its event. Of the equal events of a tie, the first ones are matched."""
        firings = []
        for (steps, taken), events in zip(path, (*self._events, []), strict=True):
            waiting: dict[str | None, list[int]] = {}
            for event in reversed(events):
                waiting.setdefault(self._activities[event], []).append(event)
            for step in steps:
                matched = step >= MATCHED
                firings.append(
                    (step - MATCHED, waiting[labels[step - MATCHED]].pop()) if matched else (step, _NO_EVENT)
                )
            firings += [(taken, event) for own in waiting.values() for event in own]
        return firings
