"""The flat JSON of rust4pm and Ocelescope."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from ocalign_core.formats.nets.schema import Id, TypeName, is_marked, shaped
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.support.errors import InputError

_Marking = dict[str, Annotated[int, Meta(ge=0)]]


class _Node(Struct, kw_only=True):
    """Older Ocelescope files have `id` where newer ones have `name`."""

    id: Id | None = None
    name: Id | None = None

    def __post_init__(self) -> None:
        if self.id is None and self.name is None:
            raise ValueError("it lacks the key 'name'")

    @property
    def key(self) -> str:
        return str(self.name if self.id is None else self.id)


class _Place(_Node):
    object_type: TypeName
    place_type: Literal["source", "sink"] | None = None


class _Transition(_Node):
    label: str | None = None


class _Arc(Struct):
    source: Id
    target: Id
    type: Literal["normal", "variable"] | None = None
    variable: bool | None = None
    weight: int = 1


class _Document(Struct):
    places: list[_Place]
    transitions: list[_Transition] = []
    arcs: list[_Arc] = []
    initial_marking: _Marking | None = None
    final_marking: _Marking | None = None
    name: str | None = None


def read_flat(document: object) -> Net:
    read = shaped(document, _Document)
    known = {place.key for place in read.places}
    initial = _marked(read.initial_marking or {}, known, "initial_marking")
    final = _marked(read.final_marking or {}, known, "final_marking")
    initial.update(place.key for place in read.places if place.place_type == "source")
    final.update(place.key for place in read.places if place.place_type == "sink")
    return Net(
        tuple(Place(p.key, p.object_type, p.key in initial, p.key in final) for p in read.places),
        tuple(Transition(t.key, t.label or None) for t in read.transitions),
        tuple(Arc(str(a.source), str(a.target), a.type == "variable" or bool(a.variable), a.weight) for a in read.arcs),
        read.name or "",
    )


def _marked(marking: _Marking, known: set[str], key: str) -> set[str]:
    for place in marking:
        if place not in known:
            raise InputError(f"there is no place '{place}'", place=key)
    return {place for place, tokens in marking.items() if is_marked(tokens, place)}
