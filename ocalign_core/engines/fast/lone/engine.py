"""Aligns the executions that have one object of a given type."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, starmap

from ocalign_core.alignment.alignment import Alignment, Move, Status
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.fast.lone.ordering import Ordering
from ocalign_core.engines.fast.lone.ranks import Rank, ranks
from ocalign_core.engines.fast.lone.terms import LOG, Leeway, Outcome, Tariff
from ocalign_core.engines.fast.lone.unbounded import UnboundedSearch
from ocalign_core.engines.fast.lone.widening import Widening
from ocalign_core.engines.fast.ties import ties_of
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import precedes
from ocalign_core.net.checks import tolerated_growth
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Net
from ocalign_core.net.regions import regions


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
        self._net, self._has_partners = own, len(steps) < len(whole.steps)
        self._method: Widening | UnboundedSearch | None = None
        if region := regions(own, activities):
            widening = Widening(region, self._tariff, settings.time_limit)
            self._method = widening if widening.can_finish else None
        elif tolerated_growth(net):
            self._method = UnboundedSearch(own, self._tariff, settings.time_limit)
            self._searched = lru_cache(maxsize=10_000)(self._method.align)

    def solve(self, execution: Execution) -> Alignment | None:
        """None where the stages must decide: for partners, a tangled net, or ties that are beyond the beam."""
        method, settings, events = self._method, self._settings, execution.events
        if not method:
            return None
        trace = tuple([event.activity for event in events])
        leeway = Leeway(settings.may_have_started(events[0].time), settings.may_be_open(events[-1].time))
        is_tied = settings.equal_times == "any-order" and not all(starmap(precedes, pairwise(events)))
        if isinstance(method, UnboundedSearch):
            outcome = self._searched(trace)
            if outcome.cost and any(leeway):
                return None
            if outcome.cost and is_tied:
                outcome = outcome._replace(bound=method.least_in_any_order(trace))
            return self._alignment(execution, events, outcome)
        ties = ties_of(events, [range(len(events))]) if is_tied else None
        ordering = Ordering(trace, ties.blocks[0], self._ranks) if ties else None
        if any(leeway) and self._has_partners:
            outcome = method.align(trace, Leeway())  # steps outside the extract may be taken with others
            return None if outcome.cost else self._alignment(execution, events, outcome)
        outcome = method.align(trace, leeway, ordering.trace if ordering else None)
        if not (ordering and outcome.tied):
            return self._alignment(execution, events, outcome)
        order, path = ordering.settled(outcome.path, self._net, self._tariff.activities)
        if not ordering.allows(order):
            return None
        return self._alignment(execution, [events[n] for n in order], outcome._replace(path=path))

    @cached_property
    def _ranks(self) -> dict[str, Rank]:
        assert isinstance(self._method, Widening)
        return ranks(self._method.ways)

    def _alignment(self, execution: Execution, events: Sequence[Event], outcome: Outcome) -> Alignment:
        transitions, activities, objects = self._transitions, self._tariff.activities, tuple(execution.object_types)
        known, log_costs, foreign = self._tariff.log_costs, self._settings.log_costs, 0
        moves, earlier, pending = [], [], []
        for event, (steps, taken) in zip((*events, None), outcome.path, strict=True):
            for step in steps:
                if step < 0:
                    earlier.append(transitions[~step])
                elif event is None and outcome.open:
                    pending.append(transitions[step])
                else:
                    moves.append(Move("model", None, transitions[step], activities[step], objects))
            if event is None:
                break
            if taken == LOG:
                moves.append(Move("log", event.id, None, event.activity, objects))
                foreign += 0 if event.activity in known else log_costs.get(event.activity, 1)
            else:
                moves.append(Move("sync", event.id, transitions[taken], event.activity, objects))
        cost, bound = outcome.cost + foreign, outcome.bound + foreign
        if cost != bound:  # in too narrow a beam, the path for a tie's order may differ from what was expected
            cost = sum(move.cost(self._settings) for move in moves)
        status: Status = "optimal" if cost == bound else "bounded"
        before, after = ({objects[0]: tuple(steps)} if steps else {} for steps in (earlier, pending))
        return Alignment(execution.id, status, cost, bound, None, tuple(moves), {}, before, after)
