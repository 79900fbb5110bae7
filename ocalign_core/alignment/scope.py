"""What a run covers: the log projected on the net and the settings, and the net under those settings."""

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import EventLog
from ocalign_core.log.execution import Execution, connected_executions
from ocalign_core.net.firing import firing_rules
from ocalign_core.net.petri_net import Net, Transition
from ocalign_core.support.errors import InputError


class Population(Struct, frozen=True):
    """A log's executions, and what was left out. Each event is outside the net's types, ignored, or in an execution."""

    executions: tuple[Execution, ...]
    events_outside: int = 0
    events_ignored: int = 0
    objects_outside: int = 0
    links_ignored: int = 0


def split_log(log: EventLog, net: Net, settings: Settings | None = None) -> Population:
    """Project the log on the net's object types, rename and ignore as set, and split it into executions."""
    try:
        return _population(log, set(net.object_types), settings or Settings())
    except KeyError as error:  # no reader gives such a log, but one may be built by hand
        raise InputError(f"an event names the object {error}, which is not in the log's object_types") from None


def _population(log: EventLog, types: set[str], settings: Settings) -> Population:
    type_of = log.object_types
    objects_outside = sum([kind not in types for kind in type_of.values()])
    if not (objects_outside or settings.ignore or settings.rename):
        executions = connected_executions(log.events, type_of)
        return Population(executions, len(log.events) - sum([len(execution.events) for execution in executions]))
    ignored: dict[str, set[str]] = {}
    for rule in settings.ignore:
        ignored.setdefault(rule.activity, set()).update(types if rule.object_type is None else [rule.object_type])
    events, events_outside, events_ignored, links_ignored = [], 0, 0, 0
    for event in log.events:
        objects = tuple([o for o in event.objects if type_of[o] in types]) if objects_outside else event.objects
        if not objects:
            events_outside += 1
            continue
        activity = settings.rename.get(event.activity, event.activity)
        if activity in ignored:
            kept = tuple(o for o in objects if type_of[o] not in ignored[activity])
            if not kept:
                events_ignored += 1
                continue
            links_ignored += len(objects) - len(kept)
            objects = kept
        if activity is not event.activity or len(objects) != len(event.objects):
            event = replace(event, activity=activity, objects=objects)
        events.append(event)
    executions = connected_executions(events, type_of)
    return Population(executions, events_outside, events_ignored, objects_outside, links_ignored)


def applied_net(net: Net, settings: Settings) -> Net:
    """The net that alignments refer to. What is ignored in the log must not be missed in the net.

    An ignored activity's transitions turn silent. Where one type is ignored at a transition, that type's arcs go
    to a silent transition of their own.
    """
    if not settings.ignore:
        return net
    rules, type_of = firing_rules(net), {place.id: place.object_type for place in net.places}
    taken = {*rules, *type_of}
    transitions, stand_ins = [], {}
    for transition in net.transitions:
        ignored = {rule.object_type for rule in settings.ignore if rule.activity == transition.label}
        own = rules[transition.id].object_types
        if None in ignored or (ignored and ignored.issuperset(own)):
            transitions.append(replace(transition, label=None))
            continue
        transitions.append(transition)
        for kind in own:
            if kind in ignored:
                stand_in = f"{transition.id}/{kind}"
                while stand_in in taken:
                    stand_in += "'"
                taken.add(stand_in)
                stand_ins[transition.id, kind] = stand_in
                transitions.append(Transition(stand_in, None))
    arcs = [
        replace(arc, target=stand_ins.get((arc.target, type_of[arc.source]), arc.target))
        if arc.source in type_of
        else replace(arc, source=stand_ins.get((arc.source, type_of[arc.target]), arc.source))
        for arc in net.arcs
    ]
    return replace(net, transitions=tuple(transitions), arcs=tuple(arcs))
