"""Whether one object's path through the activities fits a net, without aligning it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from ocalign_core.net.object_net import ObjectNet, Tokens
from ocalign_core.net.petri_net import Net


class PathChecker:
    """Follows all markings that a path can lead to. Silent steps fire only when needed, which keeps these few."""

    def __init__(self, net: Net, object_type: str) -> None:
        self._net = ObjectNet.of(net, object_type)
        self._steps: defaultdict[str | None, list[int]] = defaultdict(list)
        for n, step in enumerate(self._net.steps):
            assert step.transition is not None
            self._steps[net.transitions[step.transition].label].append(n)
        self._silent = dict.fromkeys(self._steps[None], 0)
        self._after, self._can_end = cache(self._markings_after), cache(self._ends_silently)

    def fits(self, path: Iterable[str]) -> bool:
        markings = {self._net.initial}
        for activity in path:
            markings = {after for marking in markings for after in self._after(marking, activity)}
        return any(map(self._can_end, markings))

    def _markings_after(self, marking: Tokens, activity: str) -> set[Tokens]:
        goals = self._steps[activity]
        allowed = {*self._silent, *goals}
        waiting, seen, found = [marking], {marking}, set()
        for tokens in waiting:
            for step in self._net.stubborn(tokens, goals, allowed):
                after = self._net.fire(tokens, step)
                if step in goals:
                    found.add(after)
                elif after not in seen:
                    seen.add(after)
                    waiting.append(after)
        return found

    def _ends_silently(self, marking: Tokens) -> bool:
        return self._net.cheapest_run(marking, self._silent) is not None
