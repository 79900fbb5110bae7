"""The JSON of ocpn-visualizer."""

from msgspec import Struct

from ocalign_core.formats.nets.schema import Id, TypeName, shaped
from ocalign_core.net.petri_net import Arc, Net, Place, Transition


class _Place(Struct, rename="camel"):
    name: Id
    object_type: TypeName
    initial: bool | None = None
    final: bool | None = None


class _Transition(Struct):
    name: Id
    label: str | None = None
    silent: bool | None = None


class _Arc(Struct):
    source: Id
    target: Id
    variable: bool | None = None
    weight: int = 1


class _Document(Struct):
    places: list[_Place]
    transitions: list[_Transition]
    arcs: list[_Arc]
    name: str | None = None


def read_visualizer(document: object) -> Net:
    read = shaped(document, _Document)
    return Net(
        tuple(Place(str(p.name), p.object_type, bool(p.initial), bool(p.final)) for p in read.places),
        # Only `silent` tells: silent transitions have labels too.
        tuple(Transition(str(t.name), None if t.silent else t.label or str(t.name)) for t in read.transitions),
        tuple(Arc(str(a.source), str(a.target), bool(a.variable), a.weight) for a in read.arcs),
        read.name or "",
    )
