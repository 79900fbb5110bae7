"""The net and settings in the engine's terms. One model serves all executions, and keeps what they share."""

from collections import Counter
from functools import cached_property

from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.fast.automaton import LazyAutomaton
from ocalign_core.engines.fast.fronts import EventClass
from ocalign_core.engines.fast.lattice import Lattice
from ocalign_core.engines.fast.traces import Traces
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Net
from ocalign_core.support.deadline import Watch


class Lifecycle:
    """What objects of one type can do, given whether they may have started earlier and may still be open."""

    def __init__(self, model: "Model", kind: str, earlier: bool, pending: bool) -> None:
        self.kind, self.earlier, self.pending, self._model_costs = kind, earlier, pending, model.costs
        net = ObjectNet.of(model.net, kind)
        if earlier or pending:
            net = net.with_phases(earlier=earlier, pending=pending)
        net.watch = model.watch
        net.watch.count(len(model.net.arcs))
        self.lazy = self.alone = LazyAutomaton(net, model.hidden, model.shared, model.watch)
        # To write out its moves, also the silent steps are hidden that it can take with others but need not.
        solo = {t for t in model.shared if model.rules[t].label is None and model.rules[t].fixed == {kind: 1}}
        if solo:
            self.alone = LazyAutomaton(net, model.hidden | solo, model.shared, model.watch)

    @cached_property
    def traces(self) -> Traces:
        return Traces(self.lattice)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(self.lazy, self._model_costs)


class Model:
    """A transition is *shared* where some object cannot fire it alone."""

    def __init__(self, net: Net, settings: Settings) -> None:
        self.net, self.settings, self.kinds = net, settings, net.object_types
        self.rules = list(firing_rules(net).values())
        self.costs = [0 if rule.label is None else settings.model_costs.get(rule.label, 1) for rule in self.rules]
        self.shared = frozenset(
            t
            for t, rule in enumerate(self.rules)
            if rule.fixed and (len(rule.object_types) > 1 or max(rule.fixed.values()) > 1)
        )
        self.has_crowds = any(self.rules[t].variable for t in self.shared)  # and so may need meetings
        self.hidden = frozenset(t for t, rule in enumerate(self.rules) if rule.label is None) - self.shared
        # Objects that miss a step with only variable arcs need no partner, but can share one move.
        self.gathering = self.shared | {t for t, rule in enumerate(self.rules) if not rule.fixed} - self.hidden
        self.watch = Watch()  # automata are built while an execution waits for them
        self.unit = max([1, *self.costs, *settings.log_costs.values()])
        self.classes: dict[tuple[str, tuple[str, ...]], EventClass] = {}
        self.verdicts: dict[object, bool] = {}  # on whether certain objects can finish
        self._namesakes: dict[str | None, list[int]] = {}
        for t, rule in enumerate(self.rules):
            self._namesakes.setdefault(rule.label, []).append(t)
        self._classes: dict[object, EventClass] = {}
        self._lifecycles: dict[tuple[str, bool, bool], Lifecycle] = {}

    def lifecycle(self, kind: str, earlier: bool = False, pending: bool = False) -> Lifecycle:
        key = kind, earlier, pending
        if key not in self._lifecycles:
            self._lifecycles[key] = Lifecycle(self, *key)
        return self._lifecycles[key]

    def event_class(self, activity: str, kinds: tuple[str, ...]) -> EventClass:
        """For an event with objects of these types. One that fits no transition can only be a log move."""
        counts = Counter(kinds)
        namesakes = tuple(self._namesakes.get(activity, ()))
        candidates = tuple(t for t in namesakes if self.rules[t].binds(counts))
        event_class = self._interned(namesakes, candidates, self.settings.log_costs.get(activity, 1), len(kinds) > 1)
        return self.classes.setdefault((activity, kinds), event_class)

    def logged(self, event_class: EventClass) -> EventClass:
        """The class of the same event where it may not synchronise."""
        return self._interned(event_class.namesakes, (), event_class.log_cost, False)

    def dearer(self, event_class: EventClass, factor: int) -> EventClass:
        """The class of the same event where its log move is expected to cost more."""
        return self._interned(event_class.namesakes, event_class.candidates, event_class.log_cost * factor, False)

    def settled(self, transition: int) -> EventClass:
        """The class of a shared model move that is put among the events, and is left out only in need."""
        return self._interned((transition,), (transition,), self.unit, True)

    def _interned(self, namesakes: tuple[int, ...], candidates: tuple[int, ...], cost: int, joint: bool) -> EventClass:
        key = namesakes, candidates, cost, joint and bool(candidates)
        return self._classes.setdefault(key, EventClass(*key))
