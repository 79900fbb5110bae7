"""The accepting object-centric Petri net, as drawn. It may be faulty: see `checks`."""

from collections.abc import Mapping
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.net.rules import Rule

Point: TypeAlias = tuple[float, float]


class Place(Struct, frozen=True):
    """A state of objects of one type. Objects start in every initial place and end in every final one."""

    id: str
    object_type: str
    initial: bool = False
    final: bool = False
    position: Point | None = None


class Transition(Struct, frozen=True):
    """An allowed step. It is silent where `label` is None."""

    id: str
    label: str | None
    position: Point | None = None


class Arc(Struct, frozen=True):
    """Binds `weight` different objects or, where variable, any number of them."""

    source: str
    target: str
    variable: bool = False
    weight: int = 1
    waypoints: tuple[Point, ...] = ()


class Net(Struct, frozen=True):
    """Places, transitions and arcs. `colors` maps an object type to `#rrggbb`, where the author chose one.

    `rules` are the sentences that some of the places and silent transitions stand for. They add no meaning to those.
    """

    places: tuple[Place, ...]
    transitions: tuple[Transition, ...]
    arcs: tuple[Arc, ...]
    name: str = ""
    colors: Mapping[str, str] = {}
    rules: tuple[Rule, ...] = ()
    discovered: str = ""  # discovery's mark, which any change of the net's behaviour voids
    notes: tuple[str, ...] = ()  # what the net's source says, and the net does not test

    @property
    def object_types(self) -> tuple[str, ...]:
        return tuple(sorted({place.object_type for place in self.places}))

    @property
    def activities(self) -> tuple[str, ...]:
        return tuple(sorted({t.label for t in self.transitions if t.label is not None}))
