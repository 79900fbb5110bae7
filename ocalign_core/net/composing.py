"""Edits in terms of steps, for those who would rather not think of places. They keep a sound net sound per type."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

from msgspec.structs import replace

from ocalign_core.net.editing import Number, add_place, add_transition, add_type, mark, numbers, place_types, remove
from ocalign_core.net.firing import final_markings, firing_rules
from ocalign_core.net.petri_net import Arc, Net

Where: TypeAlias = Literal["after", "before", "instead", "alongside"]


def add_step(
    net: Net, label: str | None, wanted: Mapping[str, Number], anchor: str | None = None, where: Where = "after"
) -> tuple[Net, str]:
    """The net with a step for these numbers of objects per type, and its id.

    It goes after or before the transition `anchor`, as a choice `instead` of it, or `alongside` it in either order.
    If `anchor` is a place, the step follows on that. For a type that the anchor lacks, it comes last.
    """
    net, step = add_transition(net, label)
    for kind, number in wanted.items():
        net = involve(net, step, kind, number, anchor, where)
    return net, step


def involve(net: Net, step: str, kind: str, number: Number, anchor: str | None = None, where: Where = "after") -> Net:
    """Lead a further object type through a step, placed as by `add_step`."""
    net = add_type(net, kind)
    if anchor is not None and place_types(net).get(anchor) == kind:
        net, inputs, outputs = _gap_at_place(net, anchor, kind)
    elif anchor is not None and anchor not in place_types(net) and kind in numbers(net, anchor):
        net, inputs, outputs = _gap_at_step(net, anchor, kind, where)
    else:
        inputs = list(final_markings(net)[kind])
        net, end = add_place(net, kind)
        for place in inputs:
            net = mark(net, place, final=False)
        net, outputs = mark(net, end, final=True), [end]
    return wire(net, step, inputs, outputs, number)


def make_optional(net: Net, step: str) -> Net:
    """Let each object skip the step. Every former run remains."""
    for kind in numbers(net, step):
        inputs, outputs = sides(net, step, kind)
        if set(inputs) != set(outputs) and not _silent_ways(net, inputs, outputs):
            net = add_silent(net, inputs, outputs)
    return net


def allow_repeating(net: Net, step: str) -> Net:
    """Let each object go back and take the step again, but no other step with it. Every former run remains."""
    for kind, number in numbers(net, step).items():
        inputs, outputs = sides(net, step, kind)
        if set(inputs) == set(outputs) or _silent_ways(net, outputs, inputs):
            continue
        net = unwire(net, step, kind)
        if any(a.source in inputs for a in net.arcs) or any(p.final and p.id in inputs for p in net.places):
            net, own = add_place(net, kind)
            net, inputs = add_silent(net, inputs, [own]), [own]
        if any(a.target in outputs for a in net.arcs) or any(p.initial and p.id in outputs for p in net.places):
            net, own = add_place(net, kind)
            net, outputs = add_silent(net, [own], outputs), [own]
        net = add_silent(wire(net, step, inputs, outputs, number), outputs, inputs)
    return net


def take_out(net: Net, step: str) -> Net:
    """Remove a transition, and join what came before it to what came after."""
    for kind in numbers(net, step):
        net = leave_out(net, step, kind)
    return remove(net, [step])


def leave_out(net: Net, step: str, kind: str) -> Net:
    """Let one type's objects go straight on, instead of through this step."""
    inputs, outputs = sides(net, step, kind)
    net = unwire(net, step, kind)
    if set(inputs) == set(outputs) or not inputs or not outputs:
        return net
    net = remove(net, _silent_ways(net, inputs, outputs))
    fused = _fused(net, inputs[0], outputs[0]) if len(inputs) == len(outputs) == 1 else None
    return fused or add_silent(net, inputs, outputs)


def sides(net: Net, step: str, kind: str) -> tuple[list[str], list[str]]:
    """A transition's input and output places of one type."""
    own = {place.id for place in net.places if place.object_type == kind}
    inputs = [arc.source for arc in net.arcs if arc.target == step and arc.source in own]
    return inputs, [arc.target for arc in net.arcs if arc.source == step and arc.target in own]


def wire(net: Net, step: str, inputs: Iterable[str], outputs: Iterable[str], number: Number = 1) -> Net:
    ends = [(place, step) for place in inputs] + [(step, place) for place in outputs]
    return replace(net, arcs=(*net.arcs, *(Arc(*pair, number is None, number or 1) for pair in ends)))


def unwire(net: Net, step: str, kind: str) -> Net:
    inputs, outputs = sides(net, step, kind)
    return remove(net, arcs={(place, step) for place in inputs} | {(step, place) for place in outputs})


def add_silent(net: Net, inputs: Iterable[str], outputs: Iterable[str]) -> Net:
    return wire(*add_transition(net, None), inputs, outputs)


def _silent_ways(net: Net, inputs: Iterable[str], outputs: Iterable[str]) -> list[str]:
    """The silent transitions that lead one object alone from just these places to just those."""
    wanted = set(inputs), set(outputs)
    return [
        rule.id
        for rule in firing_rules(net).values()
        if rule.label is None and list(rule.fixed.values()) == [1] and not rule.variable
        if (set().union(*rule.consumes.values()), set().union(*rule.produces.values())) == wanted
    ]


def _fused(net: Net, first: str, second: str) -> Net | None:
    """The two places as one, if that allows no more than a silent step between them would."""
    a, b = (next(place for place in net.places if place.id == name) for name in (first, second))
    only_way_out = not a.final and all(arc.source != first for arc in net.arcs)
    only_way_in = not b.initial and all(arc.target != second for arc in net.arcs)
    arcs = [replace(arc, source=first, waypoints=()) if arc.source == second else arc for arc in net.arcs]
    arcs = [replace(arc, target=first, waypoints=()) if arc.target == second else arc for arc in arcs]
    doubled = len({(arc.source, arc.target) for arc in arcs}) < len(arcs)
    if doubled or (a.initial and b.initial) or (a.final and b.final) or not (only_way_out or only_way_in):
        return None
    net = remove(replace(net, arcs=tuple(arcs)), [second])
    net = mark(net, first, initial=a.initial or b.initial, final=a.final or b.final)
    return remove(net, _silent_ways(net, [first], [first]))


def _gap_at_place(net: Net, place: str, kind: str) -> tuple[Net, list[str], list[str]]:
    net, rest = add_place(net, kind)
    net = mark(mark(net, rest, final=any(p.final and p.id == place for p in net.places)), place, final=False)
    arcs = tuple(replace(arc, source=rest, waypoints=()) if arc.source == place else arc for arc in net.arcs)
    return replace(net, arcs=arcs), [place], [rest]


def _gap_at_step(net: Net, anchor: str, kind: str, where: Where) -> tuple[Net, list[str], list[str]]:
    """Make room beside a transition. Returns the input and output places for the newcomer."""
    inputs, outputs = sides(net, anchor, kind)
    if where == "instead":
        return net, inputs, outputs
    number = numbers(net, anchor)[kind]
    net, a = add_place(unwire(net, anchor, kind), kind)
    if where == "after":
        return wire(net, anchor, inputs, [a], number), [a], outputs
    if where == "before":
        return wire(net, anchor, [a], outputs, number), inputs, [a]
    net, b = add_place(net, kind)
    net, c = add_place(net, kind)
    net, d = add_place(net, kind)
    net = add_silent(add_silent(net, inputs, [a, c]), [b, d], outputs)
    return wire(net, anchor, [a], [b], number), [c], [d]
