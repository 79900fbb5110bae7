"""oCoCoMoT's nets with identifiers, as far as a plain object-centric net can express them."""

from xml.etree.ElementTree import Element

from msgspec.structs import replace

from ocalign_core.formats.nets.pnml_elements import Pnml, points, position, required, where
from ocalign_core.formats.nets.schema import inexpressible
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.support.errors import InputError

_DATA_COLORS = {"Integer", "Rational", "Real"}
_FRESH = "nu"


def read_ococomot(pnml: Pnml) -> Net:
    places = [_place(pnml, element) for element in pnml.places]
    type_of = {place.id: place.object_type for place in places}
    arcs: list[Arc] = []
    variables: dict[tuple[str, str], str] = {}
    creators: dict[str, dict[str, None]] = {}
    for element in pnml.arcs:
        source, target = pnml.ends(element)
        variable, _, written = (part.strip() for part in required(element, "inscription").partition(":"))
        kind = written.removesuffix(" LIST").strip()
        place, transition = (source, target) if source in type_of else (target, source)
        if kind != type_of.get(place, kind):
            cause = f"its inscription '{element.get('inscription')}' does not fit the colour '{type_of[place]}'"
            raise InputError(cause, place=where(element))
        if (other := variables.setdefault((transition, kind), variable)) != variable:
            feature = f"two variables of one type at one transition ('{other}' and '{variable}' of type '{kind}')"
            raise inexpressible(feature, f"transition '{transition}'")
        if variable == _FRESH:
            if place == source:
                raise InputError(f"'{_FRESH}' creates an object, so it cannot leave a place", place=where(element))
            creators.setdefault(kind, {})[transition] = None
        arcs.append(Arc(source, target, kind != written, waypoints=tuple(points(element))))
    net = Net(tuple(places), tuple(map(pnml.transition, pnml.transitions)), tuple(arcs), pnml.name)
    for kind, transitions in creators.items():
        net = _with_start(net, kind, list(transitions))
    return net


def _place(pnml: Pnml, element: Element) -> Place:
    colors = [color.strip() for color in required(element, "color").split(",")]
    if data := _DATA_COLORS.intersection(colors):
        raise inexpressible(f"tokens that carry data (the colour '{min(data)}')", where(element))
    if len(colors) > 1:
        raise inexpressible(f"tokens that link objects (the tuple colour '{','.join(colors)}')", where(element))
    if not colors[0]:
        raise InputError("its colour is empty", place=where(element))
    at_start, at_end = pnml.tokens(element)
    return Place(required(element, "id"), colors[0], at_start > 0, at_end > 0, position(element))


def _with_start(net: Net, kind: str, creators: list[str]) -> Net:
    """Our objects exist from the start, so they wait in an initial place where oCoCoMoT creates them."""
    own = {place.id for place in net.places if place.object_type == kind}
    marked = [place.id for place in net.places if place.id in own and place.initial]
    first = creators[0]
    its_arcs = [arc for arc in net.arcs if first in (arc.source, arc.target)]
    only_creates = all(arc.target in own for arc in its_arcs)
    silent = any(t.id == first and t.label is None for t in net.transitions)
    if len(creators) == 1 and silent and only_creates and not marked:
        filled = {arc.target for arc in its_arcs}
        return replace(
            net,
            places=tuple(replace(place, initial=True) if place.id in filled else place for place in net.places),
            transitions=tuple(t for t in net.transitions if t.id != first),
            arcs=tuple(arc for arc in net.arcs if arc.source != first),
        )
    # One place before all of them, since an object starts in just one of these ways.
    start = Place(_unused(f"new {kind}", net), kind, initial=True)
    variable = {arc.source for arc in net.arcs if arc.variable and arc.target in own}
    transitions, arcs = net.transitions, [Arc(start.id, creator, creator in variable) for creator in creators]
    if marked:
        existing = Transition(_unused(f"existing {kind}", net), None)
        transitions += (existing,)
        arcs += [Arc(start.id, existing.id), *(Arc(existing.id, place) for place in marked)]
    places = [replace(place, initial=False) if place.id in own else place for place in net.places]
    return replace(net, places=(*places, start), transitions=transitions, arcs=(*net.arcs, *arcs))


def _unused(name: str, net: Net) -> str:
    taken = {place.id for place in net.places} | {transition.id for transition in net.transitions}
    while name in taken:
        name += "'"
    return name
