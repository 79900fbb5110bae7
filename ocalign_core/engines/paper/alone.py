"""What one object can do in a net when it need not wait for partners.

The paper has no use for this. The options beyond it do, and so does the bound that is given at a time limit.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import weights
from ocalign_core.engines.paper.budget import Budget
from ocalign_core.engines.paper.dijkstra import Dijkstra
from ocalign_core.log.event_log import Event
from ocalign_core.net.firing import FiringRule, Marking, final_markings, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net


class Alone:
    """Serves one execution, and remembers what it has worked out."""

    def __init__(self, net: Net, settings: Settings, budget: Budget) -> None:
        self.rules, self.initial, self.final = firing_rules(net), initial_markings(net), final_markings(net)
        self._settings, self._budget = settings, budget
        self._steps: dict[tuple[str, Marking], list[tuple[FiringRule, Marking]]] = {}
        self._runs: dict[tuple[str, Marking, Marking], tuple[str, ...] | None] = {}
        self._counts: dict[str, Counter[str]] = {}
        self._reachable: dict[str, list[Marking]] = {}

    def steps(self, kind: str, marking: Marking) -> list[tuple[FiringRule, Marking]]:
        """Each transition that an object of this type is ready for, and its marking afterwards."""
        self._budget.spend()
        if (kind, marking) not in self._steps:
            fired = [(rule, rule.fire(kind, marking)) for rule in self.rules.values() if kind in rule.object_types]
            steps = self._steps[kind, marking] = [(rule, after) for rule, after in fired if after is not None]
            self._budget.keep((1 + len(steps)) * (200 + 8 * len(marking)))
        return self._steps[kind, marking]

    def reachable(self, kind: str) -> list[Marking]:
        if kind not in self._reachable:
            self._reachable[kind] = [marking for _, marking in self._search(kind, self.initial[kind])]
        return self._reachable[kind]

    def run(self, kind: str, start: Marking, end: Marking) -> tuple[str, ...] | None:
        """The transitions of a cheapest run from one marking to another, if there is any."""
        if (kind, start, end) not in self._runs:
            with self._budget.borrowed():
                search = self._search(kind, start)
                found = any(marking == end for _, marking in search)
                self._runs[kind, start, end] = tuple(search.path(end)[1]) if found else None
        return self._runs[kind, start, end]

    def can_finish(self, kind: str, marking: Marking) -> bool:
        return self.run(kind, marking, self.final[kind]) is not None

    def least_cost(
        self, kind: str, trace: list[Event], types: Mapping[str, str], starts: Collection[Marking], may_stop: bool
    ) -> int | None:
        """The least that an object with these events adds to any alignment's cost. None if it can never finish."""
        for event in trace:
            if event.id not in self._counts:
                self._counts[event.id] = Counter(types[o] for o in event.objects)

        def edges(node: tuple[int, Marking]) -> Iterator[tuple[int, None, tuple[int, Marking]]]:
            done, marking = node
            activity = trace[done].activity if done < len(trace) else None
            if activity is not None:
                yield self._settings.log_costs.get(activity, 1), None, (done + 1, marking)
            for rule, after in self.steps(kind, marking):
                yield self._cost(rule), None, (done, after)
                if activity is not None and rule.label == activity and rule.binds(self._counts[trace[done].id]):
                    yield 0, None, (done + 1, after)

        with self._budget.borrowed():
            for cost, (done, marking) in Dijkstra([(0, (0, start)) for start in starts], edges, self._budget):
                if done == len(trace) and (self.can_finish(kind, marking) if may_stop else marking == self.final[kind]):
                    return cost
        return None

    def _search(self, kind: str, start: Marking) -> Dijkstra[Marking, str]:
        def edges(marking: Marking) -> list[tuple[int, str, Marking]]:
            return [(self._cost(r) * weights.COST + 1, r.id, after) for r, after in self.steps(kind, marking)]

        return Dijkstra([(0, start)], edges, self._budget)

    def _cost(self, rule: FiringRule) -> int:
        return 0 if rule.label is None else self._settings.model_costs.get(rule.label, 1)
