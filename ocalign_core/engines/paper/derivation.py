"""The paper's three nets for people to look at: how big they are, and all or a part of them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Move
from ocalign_core.engines.paper.de_jure_net import Copy, DeJureNet, all_copies, copy_count, de_jure_net
from ocalign_core.engines.paper.execution_net import ExecutionNet, execution_net, place_after
from ocalign_core.engines.paper.product_net import ProductNet, product_net
from ocalign_core.log.execution import Execution
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.petri_net import Net

_FEW = 30


class Size(Struct, frozen=True):
    places: int
    transitions: int


class Derivation:
    """The nets of an execution, with `added` objects in the model part. Sizes are reckoned without building them."""

    def __init__(self, execution: Execution, model: Net, added: Mapping[str, str]) -> None:
        self.execution, self.model = execution, model
        self.object_types = {**execution.object_types, **added}

    @cached_property
    def execution_size(self) -> Size:
        events = self.execution.events
        return Size(len(self.execution.object_types) + sum(len(event.objects) for event in events), len(events))

    @cached_property
    def de_jure_size(self) -> Size:
        available = Counter(self.object_types.values())
        return Size(len(self.model.places), sum(copy_count(r, available) for r in firing_rules(self.model).values()))

    @cached_property
    def product_size(self) -> Size:
        type_of, rules = self.object_types.__getitem__, firing_rules(self.model).values()
        shapes = Counter((event.activity, tuple(map(type_of, event.objects))) for event in self.execution.events)
        synchronous = sum(
            n for (name, types), n in shapes.items() for r in rules if r.label == name and r.binds(Counter(types))
        )
        log, model = self.execution_size, self.de_jure_size
        return Size(log.places + model.places, log.transitions + model.transitions + synchronous)

    def execution_net(self) -> ExecutionNet:
        return execution_net(self.execution, self.model.object_types)

    def de_jure_net(self) -> DeJureNet:
        return de_jure_net(self.model, all_copies(self.model, Counter(self.object_types.values())))

    def product_net(self) -> ProductNet:
        return product_net(self.execution_net(), self.de_jure_net())

    def copy_for(self, transition: str, objects: Collection[str]) -> Copy:
        return Copy.of(transition, Counter(self.object_types[o] for o in objects))


class Part(Derivation):
    """What a stretch of moves needs of the nets. Only the places of `objects` are true to the whole: drop the rest.

    Place ids count from the stretch's start. `skipped` says how many events of each of `objects` come before it.
    """

    def __init__(self, whole: Derivation, objects: Collection[str], moves: Sequence[Move]) -> None:
        wanted, logged = {move.event for move in moves}, whole.execution.object_types
        events = tuple(event for event in whole.execution.events if event.id in wanted)
        involved = {o: logged[o] for event in events for o in event.objects}
        super().__init__(Execution(whole.execution.id, events, involved), whole.model, whole.object_types)
        self.objects, self._moves = objects, moves
        chosen = set(objects)
        own = [event for event in whole.execution.events if not chosen.isdisjoint(event.objects)]
        traces = {o: [event.id in wanted for event in own if o in event.objects] for o in objects if o in involved}
        self.skipped = {o: trace.index(True) for o, trace in traces.items()}
        self._starts = {place_after(o, 0) for o, trace in traces.items() if trace[0]}
        self._ends = {place_after(o, sum(trace)) for o, trace in traces.items() if trace[-1]}

    def execution_net(self) -> ExecutionNet:
        made = super().execution_net()
        places = tuple(replace(p, initial=p.id in self._starts, final=p.id in self._ends) for p in made.net.places)
        return replace(made, net=replace(made.net, places=places))

    def de_jure_net(self) -> DeJureNet:
        """The copies for the moves and their events. If they are few, also those for `objects` on their own."""
        copies = [self.copy_for(move.transition, move.objects) for move in self._moves if move.transition is not None]
        rules = firing_rules(self.model).values()
        for event in self.execution.events:
            counts = Counter(self.object_types[o] for o in event.objects)
            copies += [
                Copy.of(rule.id, counts) for rule in rules if rule.label == event.activity and rule.binds(counts)
            ]
        own = list(all_copies(self.model, Counter(self.object_types[o] for o in self.objects)))
        return de_jure_net(self.model, dict.fromkeys(copies + own if len(own) <= _FEW else copies))
