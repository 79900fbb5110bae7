"""Fitness: 1 − cost ÷ (event-object links + each object's cheapest run alone), and at least 0."""

from functools import cache, cached_property

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Net


class Fitness:
    """Links and runs are weighed with the same costs as the moves. `net` is the applied net."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self._net, self._settings = net, settings
        self._cheapest_run = cache(self._find_cheapest_run)

    def of(self, execution: Execution, cost: int) -> float | None:
        """None where the net is too tangled to find a cheapest run."""
        if not cost:
            return 1.0
        runs = [run for kind in execution.object_types.values() if (run := self._cheapest_run(kind)) is not None]
        if len(runs) < len(execution.object_types):
            return None
        log_costs = self._settings.log_costs
        links = sum([len(event.objects) * log_costs.get(event.activity, 1) for event in execution.events])
        return max(0.0, 1 - cost / (links + sum(runs)))

    @cached_property
    def _parts(self) -> dict[str, ObjectNet]:
        return ObjectNet.of_each(self._net, self._net.object_types)

    def _find_cheapest_run(self, kind: str) -> int | None:
        own, model_costs = self._parts[kind], self._settings.model_costs
        labels = [self._net.transitions[step.transition or 0].label for step in own.steps]
        costs = {step: 0 if label is None else model_costs.get(label, 1) for step, label in enumerate(labels)}
        with own.within():
            run = own.cheapest_run(own.initial, costs)
            return run[0] if run else 0
        return None
