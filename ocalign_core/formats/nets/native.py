"""The native format: TOTeM's JSON, with arc weights and rules added."""

import re
from typing import Annotated, Any

from msgspec import Meta, Struct, to_builtins

from ocalign_core.formats.nets.schema import FARTHEST, Id, TypeName, rules_from, shaped
from ocalign_core.net.petri_net import Arc, Net, Place, Point, Transition
from ocalign_core.support.errors import InputError

FORMAT = "ocpn"
VERSION = 1
COLOR = re.compile(r"#[0-9a-fA-F]{6}")

_Coordinate = Annotated[float, Meta(ge=-FARTHEST, le=FARTHEST)]


class _Point(Struct):
    x: _Coordinate
    y: _Coordinate


class _ObjectType(Struct):
    name: str
    color: str | None = None


class _Place(Struct, rename="camel"):
    id: Id
    object_type: TypeName
    initial: bool | None = None
    final: bool | None = None
    position: _Point | None = None


class _Transition(Struct):
    id: Id
    label: str | None = None
    silent: bool | None = None
    position: _Point | None = None


class _Arc(Struct):
    source: Id
    target: Id
    variable: bool | None = None
    weight: int = 1
    waypoints: list[_Point] | None = None


class _Header(Struct):
    version: float = VERSION


class _Document(Struct, rename="camel"):
    places: list[_Place]
    transitions: list[_Transition]
    arcs: list[_Arc] = []
    name: str | None = None
    object_types: list[str | _ObjectType] = []
    ocalign_rules: list[object] = []
    discovered: str | None = None
    ocalign_notes: tuple[str, ...] = ()


def net_from_document(document: object) -> Net:
    """The net that a parsed native file describes. Its structure is not checked: see `check_net`."""
    if (version := shaped(document, _Header).version) > VERSION:
        raise InputError(
            f"this net has format version {version:g}, and this OCAlign reads up to version {VERSION}. Update OCAlign"
        )
    read = shaped(document, _Document)
    return Net(
        tuple(Place(str(p.id), p.object_type, bool(p.initial), bool(p.final), _point(p.position)) for p in read.places),
        tuple(
            Transition(str(t.id), None if t.silent else t.label or None, _point(t.position)) for t in read.transitions
        ),
        tuple(
            Arc(str(a.source), str(a.target), bool(a.variable), a.weight, tuple((w.x, w.y) for w in a.waypoints or ()))
            for a in read.arcs
        ),
        read.name or "",
        {
            t.name: t.color
            for t in read.object_types
            if isinstance(t, _ObjectType) and t.color and COLOR.fullmatch(t.color)
        },
        rules=rules_from(read.ocalign_rules),
        discovered=read.discovered or "",
        notes=read.ocalign_notes,
    )


def net_to_document(net: Net) -> dict[str, Any]:
    """Plain JSON values that `net_from_document` turns back into the same net."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": net.name,
        **_given(discovered=net.discovered, ocalignNotes=list(net.notes)),
        "objectTypes": [
            {"name": kind} | _given(color=net.colors.get(kind)) for kind in sorted({*net.object_types, *net.colors})
        ],
        "places": [
            {"id": p.id, "objectType": p.object_type}
            | _given(initial=p.initial, final=p.final, position=_coordinates(p.position))
            for p in net.places
        ],
        "transitions": [
            {"id": t.id, "label": t.label} | _given(silent=t.label is None, position=_coordinates(t.position))
            for t in net.transitions
        ],
        "arcs": [
            {"id": f"a{number}", "source": arc.source, "target": arc.target}
            | _given(variable=arc.variable, waypoints=[_coordinates(point) for point in arc.waypoints])
            | ({} if arc.weight == 1 else {"weight": arc.weight})
            for number, arc in enumerate(net.arcs, 1)
        ],
        **_given(ocalignRules=[to_builtins(rule) for rule in net.rules]),
    }


def _point(point: _Point | None) -> Point | None:
    return None if point is None else (point.x, point.y)


def _coordinates(point: Point | None) -> dict[str, float] | None:
    return None if point is None else {"x": float(point[0]), "y": float(point[1])}


def _given(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}
