"""The net that allows a log's activities in any order and number, so that only its rules forbid anything."""

from collections.abc import Collection, Mapping

from ocalign_core.net.editing import structure
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Arc, Net, Place, Transition


def open_net(most: Mapping[str, Mapping[str, int]], object_types: Collection[str]) -> Net:
    """`most` holds, for each activity and type, the most objects that one event has."""
    places = {kind: Place(f"p{n}", kind, True, True) for n, kind in enumerate(sorted(object_types), 1)}
    transitions, arcs = list[Transition](), list[Arc]()
    for activity, own in sorted(most.items()):
        if kinds := [kind for kind in places if kind in own]:
            transitions.append(step := Transition(f"t{len(transitions) + 1}", activity))
            variable = sum(own[kind] for kind in kinds) > 1
            for kind in kinds:
                arcs += [Arc(places[kind].id, step.id, variable), Arc(step.id, places[kind].id, variable)]
    return Net(tuple(places.values()), tuple(transitions), tuple(arcs))


def is_open(net: Net, most: Mapping[str, Mapping[str, int]]) -> bool:
    """Whether the net is the open one for its types, rules aside. An empty net is."""
    return structure(folded(net)) == structure(open_net(most, net.object_types))
