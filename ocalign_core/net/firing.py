"""The token game. A token only ever concerns one object, so a marking here is one object's."""

from collections.abc import Mapping
from typing import TypeAlias

from msgspec import Struct

from ocalign_core.net.petri_net import Net

# Sorted place ids, one for each token.
Marking: TypeAlias = tuple[str, ...]


class FiringRule(Struct, frozen=True):
    """What a transition does, per object type. `fixed` holds how many objects a type's regular arcs bind."""

    id: str
    label: str | None
    consumes: dict[str, list[str]]
    produces: dict[str, list[str]]
    fixed: dict[str, int]
    variable: list[str]

    @property
    def object_types(self) -> tuple[str, ...]:
        return (*self.fixed, *self.variable)

    def binds(self, counts: Mapping[str, int]) -> bool:
        """Whether objects in these numbers per type, none of them zero, are a binding."""
        return (
            bool(counts)
            and all(counts.get(kind) == n for kind, n in self.fixed.items())
            and all(kind in self.fixed or kind in self.variable for kind in counts)
        )

    def fire(self, object_type: str, marking: Marking) -> Marking | None:
        """One object's marking afterwards, or None where it lacks a token."""
        tokens = list(marking)
        for place in self.consumes.get(object_type, ()):
            if place not in tokens:
                return None
            tokens.remove(place)
        return tuple(sorted([*tokens, *self.produces.get(object_type, ())]))


def firing_rules(net: Net) -> dict[str, FiringRule]:
    """The rule of each transition, by id, in a net whose arcs are well formed."""
    type_of = {place.id: place.object_type for place in net.places}
    rules = {t.id: FiringRule(t.id, t.label, {}, {}, {}, []) for t in net.transitions}
    for arc in net.arcs:
        consumed = arc.source in type_of
        place, rule = (arc.source, rules[arc.target]) if consumed else (arc.target, rules[arc.source])
        kind = type_of[place]
        (rule.consumes if consumed else rule.produces).setdefault(kind, []).append(place)
        if not arc.variable:
            rule.fixed[kind] = arc.weight
        elif kind not in rule.variable:
            rule.variable.append(kind)
    return rules


def initial_markings(net: Net) -> dict[str, Marking]:
    """Per type, its initial places or, where none is flagged, those that no arc enters."""
    return _markings(net, {p.id for p in net.places if p.initial}, {arc.target for arc in net.arcs})


def final_markings(net: Net) -> dict[str, Marking]:
    """Per type, its final places or, where none is flagged, those that no arc leaves."""
    return _markings(net, {p.id for p in net.places if p.final}, {arc.source for arc in net.arcs})


def _markings(net: Net, flagged: set[str], inner: set[str]) -> dict[str, Marking]:
    places: dict[str, list[str]] = {}
    for place in net.places:
        places.setdefault(place.object_type, []).append(place.id)
    return {
        kind: tuple(sorted([p for p in own if p in flagged] or [p for p in own if p not in inner]))
        for kind, own in places.items()
    }
