"""The front after a tie: the best of all orders of its events."""

from collections import Counter
from itertools import accumulate
from operator import mul

from ocalign_core.engines.fast.lone.beam import Front
from ocalign_core.engines.fast.lone.terms import Tie


class Crossings:
    """With a `breadth`, only so many sets of events are followed at once, which proves nothing."""

    def __init__(self, breadth: int | None) -> None:
        self._breadth = breadth
        self._known: dict[tuple[Front, tuple[str, ...]], _Crossing] = {}

    def after(self, front: Front, tie: Tie) -> tuple[Front, float]:
        return self._crossing(front, tie).result

    def way_to(self, front: Front, tie: Tie, index: int) -> tuple[int, list[str]]:
        """For a position after the tie, the one before it, and an order near the file's that leads from there."""
        return self._crossing(front, tie).way_to(index, tie.activities)

    def _crossing(self, front: Front, tie: Tie) -> "_Crossing":
        key = front, tuple(sorted(tie.activities))
        if key not in self._known:
            self._known[key] = _Crossing(*key, self._breadth)
        return self._known[key]


class _Crossing:
    """The front after each set of the events. A set is a number, with a digit that counts each activity."""

    def __init__(self, front: Front, activities: tuple[str, ...], breadth: int | None) -> None:
        counts, beam = Counter(activities), front.beam
        *strides, _ = accumulate([count + 1 for count in counts.values()], mul, initial=1)
        self._strides = dict(zip(counts, strides, strict=True))
        digits = [(a, self._strides[a], count, beam.ways.tariff.log_costs[a]) for a, count in counts.items()]
        self._sets: dict[int, tuple[Front, float]] = {0: (front, 0)}
        sets, layer = self._sets, {0: 0}  # each set with the cost of its log moves
        for _ in activities:
            following: dict[int, int] = {}
            for done, as_log_moves in layer.items():
                beam.spend(1)
                before, cost = sets[done]
                for activity, stride, count, log_cost in digits:
                    if done // stride % (count + 1) < count:
                        after, change, _ = before.successors.get(activity) or before.after(activity)
                        known, reached = sets.get(done + stride), (after, cost + change)
                        sets[done + stride] = beam.joined(*known, *reached) if known else reached
                        following[done + stride] = as_log_moves + log_cost
            costs = {done: as_log_moves + sets[done][1] for done, as_log_moves in following.items()}
            best, *rest = sorted(costs, key=costs.__getitem__)[:breadth]
            layer = {done: following[done] for done in (best, *rest) if done == best or costs[done] <= beam.width}
            for done in following.keys() - layer.keys():
                del sets[done]
        [self._all] = layer
        self.result = sets[self._all]

    def way_to(self, index: int, activities: tuple[str, ...]) -> tuple[int, list[str]]:
        done, left, order = self._all, list(reversed(activities)), []
        while left:
            ways = ((activity, self._before(done, index, activity)) for activity in dict.fromkeys(left))
            activity, index = next((activity, before) for activity, before in ways if before is not None)
            done -= self._strides[activity]
            left.remove(activity)
            order.append(activity)
        return index, order[::-1]

    def _before(self, done: int, index: int, activity: str) -> int | None:
        """Where the position comes from, if it is reached at its cost with this activity last."""
        if done - self._strides[activity] not in self._sets:
            return None
        (front, cost), (before, earlier_cost) = self._sets[done], self._sets[done - self._strides[activity]]
        after, change, origins = before.after(activity)
        wanted = front.positions[index], cost + front.costs[index] - earlier_cost - change
        reached = list(zip(after.positions, after.costs, strict=True))
        return origins[reached.index(wanted)][0] if wanted in reached else None
