"""Which steps the policy puts before which, so that a sentence cites a step that matters and not a parallel one."""

from collections import defaultdict

from ocalign_core.net.firing import FiringRule, firing_rules
from ocalign_core.net.petri_net import Net


class Precedence:
    def __init__(self, net: Net) -> None:
        self.activities = frozenset(net.activities)
        self._rules = firing_rules(net).values()
        self._consumers: dict[str, list[FiringRule]] = defaultdict(list)
        for rule in self._rules:
            for places in rule.consumes.values():
                for place in places:
                    self._consumers[place].append(rule)
        self._later: dict[tuple[str, str, bool], set[str | None]] = {}

    def leads(self, kind: str, first: str, then: str, *, directly: bool = False) -> bool:
        """Whether the net has a path from one activity to the other, through places of this object type.

        A direct path passes silent steps only.
        """
        if (key := (kind, first, directly)) not in self._later:
            waiting = [place for rule in self._rules if rule.label == first for place in rule.produces.get(kind, ())]
            reached: dict[str, str | None] = {}
            while waiting:
                for rule in self._consumers[waiting.pop()]:
                    if rule.id not in reached and (rule.label is None or not directly):
                        waiting += rule.produces.get(kind, ())
                    reached[rule.id] = rule.label
            self._later[key] = set(reached.values())
        return then in self._later[key]
