"""The process execution net: an execution as a net that can do nothing else."""

from collections import Counter
from collections.abc import Collection, Mapping

from msgspec import Struct

from ocalign_core.engines.paper.budget import ARC, Budget
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.net.petri_net import Arc, Net, Place, Transition


class FreshObject(Struct, frozen=True):
    """The stand-in for a logged object. It has a type to itself, so no other object can do its events."""

    id: str
    original: str
    original_type: str


class ExecutionNet(Struct, frozen=True):
    """`objects` maps each fresh type to its one object, and `events` each transition to its event."""

    net: Net
    objects: Mapping[str, FreshObject]
    events: Mapping[str, Event]


def execution_net(
    execution: Execution, taken_types: Collection[str] = (), budget: Budget | None = None
) -> ExecutionNet:
    """A transition per event and, per object, a place before, between and after its events."""
    budget = budget or Budget()
    mark = _fresh_mark({*execution.object_types, *execution.object_types.values(), *taken_types})
    objects = {f"{o}{mark}{mark}": FreshObject(o + mark, o, kind) for o, kind in execution.object_types.items()}
    fresh_type = {fresh.original: kind for kind, fresh in objects.items()}
    lengths = Counter(o for event in execution.events for o in event.objects)
    places = [Place(place_after(o, 0), kind, True, not lengths[o]) for o, kind in fresh_type.items()]
    events, arcs, done = {}, [], dict.fromkeys(fresh_type, 0)
    for event in execution.events:
        budget.spend(2 * ARC * len(event.objects))
        events[transition := f"t:{event.id}"] = event
        for o in event.objects:
            before, after = place_after(o, done[o]), place_after(o, done[o] + 1)
            done[o] += 1
            places.append(Place(after, fresh_type[o], final=done[o] == lengths[o]))
            arcs += [Arc(before, transition), Arc(transition, after)]
    transitions = tuple(Transition(transition, event.activity) for transition, event in events.items())
    return ExecutionNet(Net(tuple(places), transitions, tuple(arcs), "Process execution net"), objects, events)


def place_after(o: str, events: int) -> str:
    """The id of the place that an object is in after so many of its events."""
    return f"p{events}:{o}"


def _fresh_mark(names: Collection[str]) -> str:
    """More primes than any of the names ends in."""
    return "′" * (1 + max((len(name) - len(name.rstrip("′")) for name in names), default=0))
