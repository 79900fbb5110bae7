"""Reading PNML: plain, with the types of ocpn-visualizer, or with the colours of oCoCoMoT."""

import math
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from ocalign_core.formats.nets.endings import with_endings, with_implied_endings
from ocalign_core.formats.nets.native import COLOR
from ocalign_core.formats.nets.ococomot import read_ococomot
from ocalign_core.formats.nets.pnml_elements import Pnml, flag, number_at, points, position, required, where
from ocalign_core.formats.nets.schema import FARTHEST, inexpressible, is_marked, rules_from
from ocalign_core.net.petri_net import Arc, Net, Place, Point
from ocalign_core.support.errors import InputError

_ARC_LENGTH = 120.0


def read_pnml(root: Element, object_type: str) -> Net:
    """`object_type` is given to all places of a plain net."""
    pnml = Pnml(root)
    colored = any("color" in place.attrib for place in pnml.places)
    if colored:
        net = read_ococomot(pnml)
    elif any(place.find("toolspecific/objectType") is not None for place in pnml.places):
        net = _read_typed(pnml)
    else:
        net = _read_plain(pnml, object_type)
    if len(pnml.final_markings) > 1:
        if colored or len(net.object_types) != 1:
            raise inexpressible("a choice between several final markings of several types", "finalmarkings")
        net = with_endings(net, net.object_types[0], [frozenset(marking) for marking in pnml.final_markings])
    elif pnml.own is None and not colored:
        net = with_implied_endings(net, prefer_empty=pnml.final_markings == [{}])
    if pnml.own is None:
        return _spread_out(net, keep=not pnml.has_subprocesses)
    notes = tuple(note.text or "" for note in pnml.own.iterfind("note"))
    return replace(net, discovered=pnml.own.get("discovered", ""), notes=notes)


def _read_plain(pnml: Pnml, object_type: str) -> Net:
    for arc in pnml.arcs:
        # Our weights count different objects, so taking this one over would change the net's meaning.
        if (weight := number_at(arc, "inscription", 1)) != 1:
            raise inexpressible(f"an arc that moves {weight} tokens of one case", where(arc))
    return Net(
        tuple(_place(pnml, place, object_type) for place in pnml.places),
        tuple(map(pnml.transition, pnml.transitions)),
        tuple(Arc(*pnml.ends(arc), waypoints=tuple(points(arc))) for arc in pnml.arcs),
        pnml.name,
    )


def _read_typed(pnml: Pnml) -> Net:
    places = []
    for element in pnml.places:
        if not (object_type := pnml.text(element, "toolspecific/objectType")):
            raise InputError("it has no objectType, though other places have one", place=where(element))
        places.append(_place(pnml, element, object_type))
    arcs = [
        Arc(
            *pnml.ends(arc),
            flag(arc.findtext("toolspecific/variableArc"), arc),
            number_at(arc, "inscription", number_at(arc, "toolspecific/weight", 1)),
            tuple(points(arc)),
        )
        for arc in pnml.arcs
    ]
    types = [] if pnml.own is None else pnml.own.findall("objectType")
    colors = {required(kind, "name"): color for kind in types if COLOR.fullmatch(color := kind.get("color", ""))}
    rules = () if pnml.own is None else rules_from(rule.attrib for rule in pnml.own.findall("rule"))
    transitions = tuple(map(pnml.transition, pnml.transitions))
    return Net(tuple(places), transitions, tuple(arcs), pnml.name, colors, rules=rules)


def _place(pnml: Pnml, element: Element, object_type: str) -> Place:
    name = required(element, "id")
    at_start, at_end = pnml.tokens(element)
    initial = flag(element.findtext("toolspecific/initial"), element) or is_marked(at_start, name)
    final = flag(element.findtext("toolspecific/final"), element) or is_marked(at_end, name)
    return Place(name, object_type, initial, final, position(element))


def _spread_out(net: Net, keep: bool) -> Net:
    """Other programs draw smaller nodes. Enlarge their layout to hold ours, or drop it where it is none."""
    at = {p.id: p.position for p in net.places if p.position} | {
        t.id: t.position for t in net.transitions if t.position
    }
    lengths = [math.dist(at[arc.source], at[arc.target]) for arc in net.arcs if arc.source in at and arc.target in at]
    laid_out = keep and lengths and len(set(at.values())) == len(net.places) + len(net.transitions)
    scale = max(1.0, _ARC_LENGTH / max(1.0, sorted(lengths)[len(lengths) // 2])) if laid_out else None

    def moved(point: Point | None) -> Point | None:
        if point is None or scale is None or max(map(abs, point)) * scale > FARTHEST:
            return None
        return round(point[0] * scale, 1), round(point[1] * scale, 1)

    return replace(
        net,
        places=tuple(replace(place, position=moved(place.position)) for place in net.places),
        transitions=tuple(replace(transition, position=moved(transition.position)) for transition in net.transitions),
        arcs=tuple(replace(arc, waypoints=tuple(filter(None, map(moved, arc.waypoints)))) for arc in net.arcs),
    )
