"""Writing PNML in the dialect of ocpn-visualizer, with the markings and silent steps that ProM and pm4py read."""

import re
from itertools import count
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from msgspec import to_builtins

from ocalign_core.formats.nets.pnml_elements import OWN_TOOL, OWN_VERSION
from ocalign_core.net.petri_net import Net, Point
from ocalign_core.support.errors import InputError

_GRAMMAR = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def pnml_bytes(net: Net) -> bytes:
    taken = {place.id for place in net.places} | {transition.id for transition in net.transitions}
    ids = (name for number in count(1) if (name := f"e{number}") not in taken)
    root = Element("pnml")
    top = SubElement(root, "net", id=next(ids), type=_GRAMMAR)
    _text(top, "name", net.name)
    own = SubElement(top, "toolspecific", tool=OWN_TOOL, version=str(OWN_VERSION))
    if net.discovered:
        own.set("discovered", net.discovered)
    for kind, color in sorted(net.colors.items()):
        SubElement(own, "objectType", name=kind, color=color)
    for note in net.notes:
        SubElement(own, "note").text = note
    for rule in net.rules:
        SubElement(own, "rule", {key: str(value) for key, value in to_builtins(rule).items()})
    page = SubElement(top, "page", id=next(ids))
    for place in net.places:
        element = SubElement(page, "place", id=place.id)
        _text(element, "name", place.id)
        _graphics(element, place.position)
        if place.initial:
            _text(element, "initialMarking", "1")
        _extension(element, objectType=place.object_type, initial=place.initial, final=place.final)
    for transition in net.transitions:
        element = SubElement(page, "transition", id=transition.id)
        _text(element, "name", transition.label or transition.id)
        _graphics(element, transition.position)
        _extension(element, silent=transition.label is None)
        if transition.label is None:
            SubElement(element, "toolspecific", tool="ProM", version="6.4", activity="$invisible$")
    for arc in net.arcs:
        element = SubElement(page, "arc", id=next(ids), source=arc.source, target=arc.target)
        _text(element, "inscription", str(arc.weight))
        _graphics(element, *arc.waypoints)
        _extension(element, variableArc=arc.variable, weight=str(arc.weight))
    if final := [place for place in net.places if place.final]:
        marking = SubElement(SubElement(top, "finalmarkings"), "marking")
        for place in final:
            SubElement(SubElement(marking, "place", idref=place.id), "text").text = "1"
    indent(root)
    # A parser would turn a bare carriage return into a line feed.
    text = tostring(root, "unicode").replace("\r", "&#13;")
    if found := _NOT_XML.search(text):
        raise InputError(f"a name holds the character U+{ord(found[0]):04X}, which PNML cannot. Save the net as JSON")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def _text(parent: Element, tag: str, text: str) -> None:
    SubElement(SubElement(parent, tag), "text").text = text


def _graphics(parent: Element, *points: Point | None) -> None:
    if given := [point for point in points if point is not None]:
        graphics = SubElement(parent, "graphics")
        for x, y in given:
            SubElement(graphics, "position", x=repr(float(x)), y=repr(float(y)))


def _extension(parent: Element, **values: str | bool) -> None:
    extension = SubElement(parent, "toolspecific", tool="OCPN", version="1.0")
    for tag, value in values.items():
        SubElement(extension, tag).text = value if isinstance(value, str) else str(value).lower()
