"""Between ocpa's `ObjectCentricPetriNet` and our net."""

from typing import Any

from ocalign_core.discovery.ocpa_import import prepare_for_ocpa
from ocalign_core.net.firing import final_markings, initial_markings
from ocalign_core.net.petri_net import Arc, Net, Place, Transition


def net_from_ocpa(ocpn: Any) -> Net:
    """Our net for an ocpa net, as it is. Names become ids; a name that is used again gets a `'` added."""
    places = sorted(ocpn.places, key=lambda place: (str(place.name), place.object_type))
    transitions = sorted(ocpn.transitions, key=lambda transition: (str(transition.name), str(transition.label)))
    ids: dict[Any, str] = {}
    taken = set()
    for node in (*places, *transitions):
        name = str(node.name)
        while name in taken:
            name += "'"
        ids[node] = name
        taken.add(name)
    arcs = [Arc(ids[arc.source], ids[arc.target], bool(arc.variable), int(arc.weight)) for arc in ocpn.arcs]
    return Net(
        tuple(Place(ids[p], str(p.object_type), bool(p.initial), bool(p.final)) for p in places),
        # Nets written for ocpa by hand often give the activity as the name, and no label.
        tuple(Transition(ids[t], None if t.silent else str(t.label or t.name)) for t in transitions),
        tuple(sorted(arcs, key=lambda arc: (arc.source, arc.target))),
        str(ocpn.name),
    )


def net_to_ocpa(net: Net) -> Any:
    """An ocpa net for ours. It has no positions or colours, and start and end places are always flagged."""
    prepare_for_ocpa()
    from ocpa.objects.oc_petri_net.obj import ObjectCentricPetriNet as Ocpn

    initial, final = initial_markings(net), final_markings(net)
    places = {
        p.id: Ocpn.Place(
            p.id, p.object_type, initial=p.id in initial[p.object_type], final=p.id in final[p.object_type]
        )
        for p in net.places
    }
    transitions = {t.id: Ocpn.Transition(t.id, t.label, silent=t.label is None) for t in net.transitions}
    nodes = places | transitions
    ocpn = Ocpn(net.name, set(places.values()), set(transitions.values()))
    for arc in net.arcs:
        ocpn.add_arc(Ocpn.Arc(nodes[arc.source], nodes[arc.target], arc.variable, arc.weight))
    return ocpn
