"""What the net allows one object to do."""

from collections.abc import Iterable
from functools import cache, cached_property, reduce
from operator import or_
from typing import Literal, TypeAlias

from ocalign_core.net.graphs import bits_ahead, ends_first, union
from ocalign_core.net.object_net import ObjectNet, Tokens
from ocalign_core.net.petri_net import Net

Steps: TypeAlias = tuple[int, ...]
# Direct paths pass silent steps only. The flow leaves out the places that a step merely looks at.
_Paths: TypeAlias = Literal["any", "direct", "flow"]

# Silent steps that run side by side can reach very many markings. Those beyond are not tried.
_MOST_MARKINGS = 2_000


class Lifecycle:
    """The net of one object type. Its steps are named by their number in `net`, and `activities` holds each one's."""

    def __init__(self, net: Net, kind: str) -> None:
        self.net = ObjectNet.of(net, kind)
        transitions = [net.transitions[step.transition or 0] for step in self.net.steps]
        self.labels = [transition.label for transition in transitions]
        self.step_of = {transition.id: step for step, transition in enumerate(transitions)}
        self.silent = frozenset(step for step, label in enumerate(self.labels) if label is None)
        self.activities: dict[str, list[int]] = {}
        for step, label in enumerate(self.labels):
            if label is not None:
                self.activities.setdefault(label, []).append(step)
        self.ways, self.neighbours, self.fire = cache(self._ways), cache(self._neighbours), cache(self.net.fire)
        self.can_end, self.near, self.outlook = cache(self._can_end), cache(self._near), cache(self._outlook)
        self.due, self.skipped = cache(self._due), cache(self._skipped)
        self._feeders, self._runs = cache(self._find_feeders), cache(self._find_runs)
        self._later, self._ahead = cache(self._find_later), cache(self._find_ahead)
        self._bits = {activity: 2 << n for n, activity in enumerate(self.activities)}

    def bit(self, activity: str | None) -> int:
        """Sets of activities are kept as bits. Those that the net lacks share one."""
        return 0 if activity is None else self._bits.get(activity, 1)

    def bits(self, activities: Iterable[str | None]) -> int:
        return reduce(or_, map(self.bit, activities), 0)

    def leads(self, first: str, then: str, paths: _Paths = "any") -> bool:
        """Whether arcs lead from one activity to the other."""
        return bool(self._later(first, paths) & self.bit(then))

    def recurs(self, activity: str) -> bool:
        return self.leads(activity, activity, "flow")

    def _neighbours(self, activities: frozenset[str]) -> set[str]:
        """The activities just before and after any of these, with only silent steps between."""
        own, after = self.bits(activities), reduce(or_, [self._later(each, "direct") for each in activities], 0)
        return {other for other, bit in self._bits.items() if bit & after or self._later(other, "direct") & own}

    def sources(self, activity: str) -> set[int] | None:
        """The places of which one must hold a token for the activity to come next. None if it may need no token."""
        places, silent = self._feeders(activity)
        steps = [*silent, *self.activities.get(activity, ())]
        return places if all(self.net.steps[step].consumes for step in steps) else None

    def _near(self, tokens: Tokens) -> set[str]:
        """The activities that may come next, by the arcs alone."""
        return {label for step in self.net.near(tokens, self.silent) if (label := self.labels[step]) is not None}

    def _due(self, tokens: Tokens) -> list[str]:
        """The activities that may come next, and that no run to the end does without."""
        _, required = self.outlook(tokens)
        return [activity for activity in self.near(tokens) if self.bit(activity) & required]

    def _skipped(self, tokens: Tokens, activity: str) -> list[str]:
        """The activities that would each allow this one next. None, if they differ in effect: any would be a guess."""
        before = (other for other in self.near(tokens) if self.leads(other, activity, "direct"))
        found = [other for other in before if any(self.ways(after, activity) for after in self.ways(tokens, other))]
        return found if len({frozenset(self.ways(tokens, other)) for other in found}) == 1 else []

    def _outlook(self, tokens: Tokens) -> tuple[int, int]:
        """The bits of the activities that may still come, and of those that must, by the arcs alone."""
        possible, required = self._outlooks
        return union(possible, tokens), union(required, tokens)

    @cached_property
    def _outlooks(self) -> tuple[list[int], list[int]]:
        """The same for each place."""
        net, everything = self.net, self.bits(self.activities)
        possible = self._ahead("any") if all(step.consumes for step in net.steps) else [everything] * net.places
        required = [0 if place in net.final else everything for place in range(net.places)]
        order, before = ends_first(net.after), None
        while required != before:  # one round settles a net without loops
            before = required.copy()
            for place in order:
                for step in net.consumers[place]:
                    required[place] &= self.bit(self.labels[step]) | union(required, net.steps[step].produces)
        return possible, required

    def _ways(self, tokens: Tokens, activity: str) -> dict[Tokens, Steps]:
        """The markings that the activity can lead to, each with the silent steps that it needs and then its own.

        Tokens in other branches play no part, so all markings that differ only in those share one search.
        """
        places, _ = self._feeders(activity)
        runs = self._runs(tuple([place for place in tokens if place in places]), activity)
        others = [place for place in tokens if place not in places]
        return {tuple(sorted([*after, *others])): steps for after, steps in runs.items()} if others else runs

    def _find_feeders(self, activity: str) -> tuple[set[int], set[int]]:
        """The places from which silent steps lead to the activity, and those steps."""
        places: set[int] = set()
        steps = list(self.activities.get(activity, ()))
        for step in steps:
            for place in set(self.net.steps[step].consumes) - places:
                places.add(place)
                steps += self.silent.intersection(self.net.producers[place])
        self.net.watch.count(8 * len(steps))
        return places, set(steps) & self.silent

    def _find_runs(self, tokens: Tokens, activity: str) -> dict[Tokens, Steps]:
        goals, (_, silent) = self.activities.get(activity, []), self._feeders(activity)
        reached: dict[Tokens, Steps] = {}
        seen, queue = {tokens}, [(tokens, Steps())]
        for marking, steps in queue:
            if not silent:
                options = [n for n in goals if set(marking).issuperset(self.net.steps[n].consumes)]
            elif len(marking) == 1:  # its stubborn set would span all the silent steps before the activity
                options = [n for n in self.net.enabled(marking) if n in silent or self.labels[n] == activity]
            else:
                options = self.net.stubborn(marking, goals, silent)
            for step in options:
                after = self.net.fire(marking, step)
                if step not in self.silent:
                    if self._all_lead_to(step, steps):
                        reached.setdefault(after, (*steps, step))
                elif after not in seen and len(seen) < _MOST_MARKINGS:
                    seen.add(after)
                    queue.append((after, (*steps, step)))
        return reached

    def _all_lead_to(self, goal: int, steps: Steps) -> bool:
        """A silent step that the goal does not need can wait. Taken now, it would only close other ways."""
        needed = set(self.net.steps[goal].consumes)
        for step in reversed(steps):
            if needed.isdisjoint(self.net.steps[step].produces):
                return False
            needed.update(self.net.steps[step].consumes)
        return True

    def _can_end(self, tokens: Tokens, pending: frozenset[int]) -> bool:
        return self.net.cheapest_run(tokens, dict.fromkeys(self.silent | pending, 0)) is not None

    def _find_later(self, activity: str, paths: _Paths) -> int:
        steps = self.activities.get(activity, ())
        return union(self._ahead(paths), [place for step in steps for place in self._outputs(step, paths)])

    def _find_ahead(self, paths: _Paths) -> list[int]:
        """Per place, the bits of the activities that such paths lead to."""
        passed = self.silent if paths == "direct" else range(len(self.labels))
        after = [{p for n in own if n in passed for p in self._outputs(n, paths)} for own in self.net.consumers]
        return bits_ahead(after, [self.bits(self.labels[step] for step in own) for own in self.net.consumers])

    def _outputs(self, step: int, paths: _Paths) -> Tokens:
        _, consumes, places, _ = self.net.steps[step]
        return (tuple(place for place in places if place not in consumes) or places) if paths == "flow" else places
