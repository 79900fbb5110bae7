"""Which objects the net lets take a step together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from ocalign_core.deviations.lifecycle import Lifecycle
from ocalign_core.net.firing import FiringRule, firing_rules
from ocalign_core.net.petri_net import Net


class Policy:
    """`rules` holds the firing rules of each activity."""

    def __init__(self, net: Net) -> None:
        self.lifecycle = cache(lambda kind: Lifecycle(net, kind))
        self._types = net.object_types
        self.leads, self.needs, self._alike = cache(self._leads), cache(self._needs), cache(self._find_alike)
        self.types_of = cache(self._types_of)
        self.rules: dict[str, list[FiringRule]] = {}
        for rule in firing_rules(net).values():
            if rule.label is not None:
                self.rules.setdefault(rule.label, []).append(rule)

    def _leads(self, first: str, then: str) -> bool:
        return any(self.lifecycle(kind).leads(first, then) for kind in self._types)

    def _needs(self, activity: str) -> Mapping[str, int]:
        """How many objects of each type the step must have, such as the one order that items are placed on."""
        return min((rule.fixed for rule in self.rules.get(activity, ())), key=len, default={})

    def _types_of(self, activity: str) -> set[str]:
        return {kind for rule in self.rules[activity] for kind in rule.object_types}

    def concerns_one_type(self, activity: str) -> bool:
        return all(len(rule.object_types) == 1 for rule in self.rules[activity])

    def excess(self, activity: str, counts: Mapping[str, int]) -> dict[str, int]:
        """By how many objects of each type an event is above or below the nearest binding. Empty if it is one."""

        def against(rule: FiringRule) -> dict[str, int]:
            excess = Counter({kind: count for kind, count in counts.items() if kind not in rule.variable})
            excess.subtract(rule.fixed)
            return {kind: count for kind, count in excess.items() if count}

        return min(map(against, self.rules.get(activity, ())), key=len, default={})

    def alternatives(self, activity: str, kinds: Iterable[str] | None = None) -> list[str]:
        """The activities with just the same arcs, of these types or of all. This one is among them."""
        return self._alike(frozenset(self._types if kinds is None else kinds))[activity]

    def _find_alike(self, kinds: frozenset[str]) -> dict[str, list[str]]:
        labels: dict[str, list[str]] = defaultdict(list)
        for label, rules in sorted(self.rules.items()):
            labels[str(sorted(_arcs(rule, kinds) for rule in rules))].append(label)
        return {label: own for own in labels.values() for label in own}


def _arcs(rule: FiringRule, kinds: Iterable[str]) -> list[list[str]]:
    return [sorted(place for kind in kinds for place in side.get(kind, ())) for side in (rule.consumes, rule.produces)]
