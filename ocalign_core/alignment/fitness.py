"""Fitness: 1 − cost ÷ (event-object links + each object's cheapest run alone), and at least 0."""

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Net


class Fitness:
    """Links and runs are weighed with the same costs as the moves. `net` is the applied net."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self._log_costs = settings.log_costs
        costs = [0 if t.label is None else settings.model_costs.get(t.label, 1) for t in net.transitions]
        self._cheapest_run = {}
        for kind in net.object_types:
            own = ObjectNet.of(net, kind)
            run = own.cheapest_run(own.initial, {n: costs[step.transition or 0] for n, step in enumerate(own.steps)})
            self._cheapest_run[kind] = run[0] if run else 0

    def of(self, execution: Execution, cost: int) -> float:
        if not cost:
            return 1.0
        links = sum([len(event.objects) * self._log_costs.get(event.activity, 1) for event in execution.events])
        runs = sum(map(self._cheapest_run.__getitem__, execution.object_types.values()))
        return max(0.0, 1 - cost / (links + runs))
