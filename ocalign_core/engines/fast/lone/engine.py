"""Aligns the executions that have one object of a given type."""

from itertools import pairwise, starmap
from operator import attrgetter

from ocalign_core.alignment.alignment import Alignment, Move, Status
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.fast.lone.terms import LOG, Outcome, Tariff, Trace
from ocalign_core.engines.fast.lone.unbounded import UnboundedSearch
from ocalign_core.engines.fast.lone.widening import Widening
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import precedes
from ocalign_core.net.checks import tolerated_growth
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Net
from ocalign_core.net.regions import regions

REMEMBERED = 50_000  # traces


class LoneEngine:
    """It uses only the transitions that can bind the object alone."""

    def __init__(self, net: Net, kind: str, settings: Settings) -> None:
        rules, whole = list(firing_rules(net).values()), ObjectNet.of(net, kind)
        steps = [step for step in whole.steps if rules[step.transition or 0].binds({kind: 1})]
        own = ObjectNet(whole.places, steps, whole.initial, whole.final)
        activities = [rules[step.transition or 0].label for step in steps]
        model_costs = [0 if activity is None else settings.model_costs.get(activity, 1) for activity in activities]
        log_costs = {activity: settings.log_costs.get(activity, 1) for activity in activities if activity is not None}
        self._settings, self._tariff = settings, Tariff(activities, model_costs, log_costs)
        self._transitions = [rules[step.transition or 0].id for step in steps]
        self._proven: dict[Trace, Outcome] = {}
        self._method: Widening | UnboundedSearch | None = None
        if region := regions(own, activities):
            widening = Widening(region, self._tariff, settings.time_limit)
            self._method = widening if widening.can_finish else None
        elif tolerated_growth(net):
            self._method = UnboundedSearch(own, self._tariff, settings.time_limit)

    def solve(self, execution: Execution) -> Alignment | None:
        """None where the stages must decide: for partners, a tangled net, or a freedom that could lower the cost."""
        if not self._method:
            return None
        settings, events = self._settings, execution.events
        trace = tuple(map(attrgetter("activity"), events))
        outcome = self._proven.get(trace) or self._outcome(self._method, trace)
        if outcome.cost and (settings.may_have_started(events[0].time) or settings.may_be_open(events[-1].time)):
            return None
        if outcome.cost and settings.equal_times == "any-order" and not all(starmap(precedes, pairwise(events))):
            if not isinstance(self._method, UnboundedSearch):
                return None
            outcome = outcome._replace(bound=self._foreign(trace) + self._method.least_in_any_order(trace))
        return self._alignment(execution, outcome)

    def _outcome(self, method: Widening | UnboundedSearch, trace: Trace) -> Outcome:
        (path, cost, bound), foreign = method.align(trace), self._foreign(trace)
        outcome = Outcome(path, cost + foreign, bound + foreign)
        if cost == bound and len(self._proven) < REMEMBERED:
            self._proven[trace] = outcome
        return outcome

    def _foreign(self, trace: Trace) -> int:
        """The cost of the events that no step can take."""
        known, log_costs = self._tariff.log_costs, self._settings.log_costs
        return sum([log_costs.get(activity, 1) for activity in trace if activity not in known])

    def _alignment(self, execution: Execution, outcome: Outcome) -> Alignment:
        transitions, activities, objects = self._transitions, self._tariff.activities, tuple(execution.object_types)
        moves = []
        for event, (steps, taken) in zip((*execution.events, None), outcome.path, strict=True):
            for step in steps:
                moves.append(Move("model", None, transitions[step], activities[step], objects))
            if event is None:
                break
            if taken == LOG:
                moves.append(Move("log", event.id, None, event.activity, objects))
            else:
                moves.append(Move("sync", event.id, transitions[taken], event.activity, objects))
        status: Status = "optimal" if outcome.cost == outcome.bound else "bounded"
        return Alignment(execution.id, status, outcome.cost, outcome.bound, None, tuple(moves))
