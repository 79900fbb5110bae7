"""Edits of single elements. Each returns a new net, which may be faulty: see `checks`."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import TypeAlias

from msgspec.structs import replace

from ocalign_core.net.firing import final_markings, initial_markings
from ocalign_core.net.petri_net import Arc, Net, Place, Point, Transition
from ocalign_core.support.errors import InputError

# How many objects of a type a transition binds. None is any number: a variable arc.
Number: TypeAlias = int | None

EMPTY = Net((), (), ())


def with_marked_ends(net: Net) -> Net:
    """Flag the start and end places that only the arcs imply, so that a change of arcs cannot shift them."""
    initial, final = initial_markings(net), final_markings(net)
    places = [
        replace(p, initial=p.id in initial[p.object_type], final=p.id in final[p.object_type]) for p in net.places
    ]
    return replace(net, places=tuple(places))


def add_place(net: Net, object_type: str, position: Point | None = None) -> tuple[Net, str]:
    """The net, and the new place's id."""
    place = Place(_fresh_id(net, "p"), object_type, position=position)
    return replace(net, places=(*net.places, place)), place.id


def add_transition(net: Net, label: str | None, position: Point | None = None) -> tuple[Net, str]:
    """The net, and the new transition's id."""
    transition = Transition(_fresh_id(net, "t"), label, position)
    return replace(net, transitions=(*net.transitions, transition)), transition.id


def add_type(net: Net, object_type: str) -> Net:
    """A new type's objects start and end in one place, until steps are added."""
    if object_type in net.object_types:
        return net
    net, place = add_place(net, object_type)
    return mark(net, place, initial=True, final=True)


def connect(net: Net, source: str, target: str) -> Net:
    """Lead from one element to another. Two of a kind are joined through a new place or silent transition."""
    types = place_types(net)
    if source in types and target in types:
        if types[source] != types[target]:
            raise InputError(f"{types[source]} cannot turn into {types[target]}; lead both into one step instead")
        net, between = add_transition(net, None)
    elif source not in types and target not in types:
        before, after = numbers(net, source), numbers(net, target)
        kinds = [kind for kind in before if kind in after] or [*before, *after, *net.object_types]
        if not kinds:
            raise InputError("add an object type first: a place between two steps has to hold some object")
        net, between = add_place(net, kinds[0])
    elif any((arc.source, arc.target) == (source, target) for arc in net.arcs):
        return net
    else:
        place, transition = (source, target) if source in types else (target, source)
        arc = _binding(Arc(source, target), numbers(net, transition).get(types[place], 1))
        return replace(net, arcs=(*net.arcs, arc))
    return connect(connect(net, source, between), between, target)


def remove(net: Net, nodes: Collection[str] = (), arcs: Collection[tuple[str, str]] = ()) -> Net:
    """Without these places and transitions, their arcs, and the arcs given as (source, target)."""
    return replace(
        net,
        places=tuple(place for place in net.places if place.id not in nodes),
        transitions=tuple(transition for transition in net.transitions if transition.id not in nodes),
        arcs=tuple(
            a for a in net.arcs if a.source not in nodes and a.target not in nodes and (a.source, a.target) not in arcs
        ),
    )


def remove_places(net: Net, places: Collection[str]) -> Net:
    """Without these places, and without the transitions that had no others."""
    rest = remove(net, places)
    return remove(rest, _connected(net) & {t.id for t in net.transitions} - _connected(rest))


def remove_types(net: Net, object_types: Collection[str]) -> Net:
    net = remove_places(net, {place.id for place in net.places if place.object_type in object_types})
    return replace(net, rules=tuple(rule for rule in net.rules if rule.each not in object_types))


def move(net: Net, positions: Mapping[str, Point]) -> Net:
    """An arc keeps its bends only where both its ends move alike."""
    old = {node.id: node.position for node in nodes_of(net)}
    shifts = {
        node: (round(x - before[0], 3), round(y - before[1], 3))
        for node, (x, y) in positions.items()
        if (before := old[node]) and before != (x, y)
    }

    def moved(arc: Arc) -> Arc:
        shift = shifts.get(arc.source)
        if shift != shifts.get(arc.target):
            return replace(arc, waypoints=())
        return replace(arc, waypoints=tuple((x + shift[0], y + shift[1]) for x, y in arc.waypoints)) if shift else arc

    return replace(
        net,
        places=tuple(replace(p, position=positions.get(p.id, p.position)) for p in net.places),
        transitions=tuple(replace(t, position=positions.get(t.id, t.position)) for t in net.transitions),
        arcs=tuple(map(moved, net.arcs)),
    )


def relabel(net: Net, transition: str, label: str | None) -> Net:
    """None makes the transition silent. Rules follow a step that gets a new name, unless a namesake stays behind."""
    renamed = replace(
        net, transitions=tuple(replace(t, label=label) if t.id == transition else t for t in net.transitions)
    )
    if label is None or label in net.activities:
        return renamed
    new = dict.fromkeys(set(net.activities) - set(renamed.activities), label)
    rules = [replace(r, step=new.get(r.step, r.step), earlier=new.get(r.earlier, r.earlier)) for r in net.rules]
    return replace(renamed, rules=tuple(rules))


def mark(net: Net, place: str, **flags: bool) -> Net:
    """Set a place's `initial` or `final`."""
    return replace(net, places=tuple(replace(p, **flags) if p.id == place else p for p in net.places))


def retype(net: Net, place: str, object_type: str) -> Net:
    return replace(net, places=tuple(replace(p, object_type=object_type) if p.id == place else p for p in net.places))


def rename_type(net: Net, old: str, new: str) -> Net:
    if new != old and new in net.object_types:
        raise InputError(f"the net already has an object type '{new}'; choose another name")
    places = tuple(replace(p, object_type=new) if p.object_type == old else p for p in net.places)
    colors = {new if kind == old else kind: color for kind, color in net.colors.items()}
    rules = tuple(replace(rule, each=new) if rule.each == old else rule for rule in net.rules)
    return replace(net, places=places, colors=colors, rules=rules)


def set_number(net: Net, transition: str, object_type: str, number: Number) -> Net:
    """Set all arcs of one type at a transition, since they have to agree."""
    ends = {transition, *(place.id for place in net.places if place.object_type == object_type)}
    return replace(net, arcs=tuple(_binding(a, number) if {a.source, a.target} <= ends else a for a in net.arcs))


def numbers(net: Net, transition: str) -> dict[str, Number]:
    """How many objects a transition binds, for each type that it has arcs of."""
    types = place_types(net)
    return {
        types[arc.target if arc.source == transition else arc.source]: None if arc.variable else arc.weight
        for arc in net.arcs
        if transition in (arc.source, arc.target)
    }


def steps_of(net: Net, object_type: str) -> list[str]:
    """The activities that objects of this type take part in, sorted."""
    own = {place.id for place in net.places if place.object_type == object_type}
    joined = {end for arc in net.arcs if arc.source in own or arc.target in own for end in (arc.source, arc.target)}
    return sorted({t.label for t in net.transitions if t.label is not None and t.id in joined})


def structure(net: Net) -> set[object]:
    """The net's elements without their drawing. Nets that agree in this behave alike."""
    return {
        *((p.id, p.object_type, p.initial, p.final) for p in net.places),
        *((t.id, t.label) for t in net.transitions),
        *((a.source, a.target, a.variable, a.weight) for a in net.arcs),
    }


def sorted_structure(net: Net) -> tuple[Sequence[object], ...]:
    """The same for a digest: places, transitions and arcs. Such digests are stored, so this may never change."""
    return (
        sorted((p.id, p.object_type, p.initial, p.final) for p in net.places),
        sorted((t.id, t.label or "") for t in net.transitions),
        sorted((a.source, a.target, a.variable, a.weight) for a in net.arcs),
    )


def place_types(net: Net) -> dict[str, str]:
    return {place.id: place.object_type for place in net.places}


def nodes_of(net: Net) -> tuple[Place | Transition, ...]:
    return (*net.places, *net.transitions)


def _binding(arc: Arc, number: Number) -> Arc:
    return replace(arc, variable=number is None, weight=number or 1)


def _connected(net: Net) -> set[str]:
    return {end for arc in net.arcs for end in (arc.source, arc.target)}


def _fresh_id(net: Net, prefix: str) -> str:
    taken = {node.id for node in nodes_of(net)}
    return next(name for n in count(1) if (name := f"{prefix}{n}") not in taken)
