"""From an execution and a net to an optimal alignment."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import weights
from ocalign_core.engines.paper.alone import Alone
from ocalign_core.engines.paper.budget import Budget, OutOfMemory
from ocalign_core.engines.paper.de_jure_net import all_copies, de_jure_net
from ocalign_core.engines.paper.dijkstra import Dijkstra
from ocalign_core.engines.paper.execution_net import execution_net
from ocalign_core.engines.paper.marking_equation import may_finish
from ocalign_core.engines.paper.missing_objects import additions, finishing_markings
from ocalign_core.engines.paper.product_net import product_net
from ocalign_core.engines.paper.state_space import Binding, State, StateSpace
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.net.firing import Marking
from ocalign_core.net.petri_net import Net
from ocalign_core.support.deadline import OutOfTime

# The one node after all markings at which an alignment may end.
_END: State = ()


def solve(execution: Execution, net: Net, settings: Settings) -> Alignment:
    """An optimal alignment with the fewest silent moves, or what is known when time or memory runs out.

    The same input gives the same alignment. Time and memory grow exponentially with objects, events and cost.
    """
    task = _Task(execution, net, settings)
    try:
        return task.solve()
    except OutOfTime:
        reason = f"the time limit of {settings.time_limit:g} s ran out; raise it, or try the fast engine"
    except OutOfMemory:
        reason = "the paper engine would need more than 1 GB of memory; try the fast engine"
    if task.best is None:
        return Alignment(execution.id, "unsolved", lower_bound=task.bound, reason=reason)
    return task.best if task.best.cost == task.bound else replace(task.best, status="bounded", lower_bound=task.bound)


class _Task:
    """One execution's search. At every moment, `bound` is proven and `best` is valid."""

    def __init__(self, execution: Execution, net: Net, settings: Settings) -> None:
        self._execution, self._net, self._settings = execution, net, settings
        self._budget = Budget(settings.time_limit)
        self._alone = Alone(net, settings, self._budget)
        self._traces: dict[str, list[Event]] = {}
        for event in execution.events:
            for o in event.objects:
                self._traces.setdefault(o, []).append(event)
        self._open = {o for o, trace in self._traces.items() if settings.may_be_open(trace[-1].time)}
        self._started = {o for o, trace in self._traces.items() if settings.may_have_started(trace[0].time)}
        self.best: Alignment | None = None
        self._best_weight: int | None = None
        self.bound = 0

    def solve(self) -> Alignment:
        types = self._execution.object_types
        for o, trace in self._traces.items():
            self.bound += self._alone.least_cost(types[o], trace, types, self._starts(o), o in self._open) or 0
        floor = self.bound
        if self._settings.missing_objects == "never" or self._may_finish({}):
            self._search({})
        if self.best is not None:
            return self.best
        if self._settings.missing_objects == "never":
            counts = ", ".join(f"{n} × {kind}" for kind, n in sorted(Counter(types.values()).items()))
            return self._refusal(f"no run of the net finishes with exactly these objects ({counts})")
        return self._solve_with_more_objects(floor)

    def _solve_with_more_objects(self, floor: int) -> Alignment:
        types, alone = self._execution.object_types, self._alone
        self.bound = floor + 1
        finishing = finishing_markings(alone, {types[o] for o in self._started}, {types[o] for o in self._open})
        for o, kind in types.items():
            if finishing[kind].isdisjoint(self._starts(o)):
                return self._refusal(f"the net gives {kind} {o} no way to finish, whatever objects are added")
        addable = [kind for kind in self._net.object_types if alone.initial[kind] in finishing[kind]]
        hopeful = addable if self._may_finish({}, addable) else []
        for price, added in additions(alone, hopeful, types, self._budget):
            # Past this, a tie can be no better in anything down to its silent moves.
            if self._best_weight and (floor + price) * weights.COST + weights.SILENT > self._best_weight:
                break
            self.bound = floor + price
            if self._may_finish(added):
                self._search(added)
        return self.best or self._refusal("no run of the net finishes with these objects, whatever objects are added")

    def _may_finish(self, added: Mapping[str, str], addable: Collection[str] = ()) -> bool:
        """To learn from a search that there is no alignment, it has to visit every marking of the product."""
        types = self._execution.object_types
        counts, partial = Counter([*types.values(), *added.values()]), {types[o] for o in self._open | self._started}
        return may_finish(self._alone, counts, addable, partial, self._budget.deadline)

    def _search(self, added: Mapping[str, str]) -> None:
        """Build the three nets, and keep the product's shortest path if it is the best so far."""
        types, budget = {**self._execution.object_types, **added}, self._budget
        with budget.borrowed():
            log_part = execution_net(self._execution, self._net.object_types, budget)
            model_part = de_jure_net(self._net, all_copies(self._net, Counter(types.values())), budget)
            space = StateSpace(product_net(log_part, model_part, budget), types, self._settings, budget)

            def edges(state: State) -> Iterator[tuple[int, Binding | None, State]]:
                yield from space.edges(state)
                if space.log_is_done(state) and self._may_end(unfinished := space.unfinished(state)):
                    yield weights.OPEN * len(unfinished), None, _END

            sources = space.sources({o: self._starts(o) for o in self._started})
            search = Dijkstra(sources, edges, budget, 8 * (len(types) + len(log_part.objects)))
            # Until the model is seen to finish, objects may have to be added, which can cost less than `distance`.
            decisive = self._settings.missing_objects == "never"
            for distance, state in search:
                weight = distance + weights.COST * len(added)
                if self._best_weight is not None and weight >= self._best_weight:
                    return
                decisive = not added and (decisive or space.model_is_done(state))
                if decisive:
                    self.bound = max(self.bound, weight // weights.COST)
                if state == _END:
                    self.best, self._best_weight = self._alignment(space, search, weight, added), weight
                    return

    def _alignment(
        self, space: StateSpace, search: Dijkstra[State, Binding | None], weight: int, added: Mapping[str, str]
    ) -> Alignment:
        types, alone, cost = self._execution.object_types, self._alone, weight // weights.COST
        states, bindings = search.path(_END)
        started, unfinished = space.started(states[0]), space.unfinished(states[-2])
        return Alignment(
            self._execution.id,
            "optimal",
            cost,
            cost,
            moves=tuple(space.move(binding) for binding in bindings if binding),
            added_objects=added,
            earlier_steps={o: alone.run(types[o], alone.initial[types[o]], m) or () for o, m in started.items()},
            pending_steps={o: alone.run(types[o], m, alone.final[types[o]]) or () for o, m in unfinished.items()},
        )

    def _starts(self, o: str) -> list[Marking]:
        kind = self._execution.object_types[o]
        return self._alone.reachable(kind) if o in self._started else [self._alone.initial[kind]]

    def _may_end(self, unfinished: Mapping[str, Marking]) -> bool:
        types = self._execution.object_types
        return all(o in self._open and self._alone.can_finish(types[o], m) for o, m in unfinished.items())

    def _refusal(self, reason: str) -> Alignment:
        return Alignment(self._execution.id, "no-alignment", reason=reason)
