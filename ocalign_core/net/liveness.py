"""The parts of a net that lie on no way from start to end.

This goes by the arcs alone. What it calls dead is dead, but it can miss a deadlock.
"""

from collections.abc import Mapping
from typing import TypeAlias

from ocalign_core.net.firing import FiringRule, Marking, final_markings, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net

# A transition, and an object type that it has arcs of.
_Part: TypeAlias = tuple[str, str]


def dead_nodes(net: Net) -> set[str]:
    rules, initial, final = firing_rules(net), initial_markings(net), final_markings(net)
    live = {(rule.id, kind) for rule in rules.values() for kind in rule.object_types}
    while (kept := _spread(rules, _spread(rules, live, initial, forwards=True), final, forwards=False)) != live:
        live = kept
    types = {place.id: place.object_type for place in net.places}
    ends = [(arc.source, arc.target) for arc in net.arcs]
    used = {(a, b) for a, b in ends if ((b, types[a]) if a in types else (a, types[b])) in live}
    alive = {node for nodes in (*used, *initial.values(), *final.values()) for node in nodes}
    return {*types, *rules} - alive


def _spread(
    rules: Mapping[str, FiringRule], allowed: set[_Part], start: Mapping[str, Marking], *, forwards: bool
) -> set[_Part]:
    """The parts that can fire, if no token were ever used up."""
    marked, fired = {place for marking in start.values() for place in marking}, set[_Part]()
    ready, waiting = list(allowed), dict[str, list[_Part]]()
    while ready:
        name, kind = part = ready.pop()
        rule = rules[name]
        needs, gives = (rule.consumes, rule.produces) if forwards else (rule.produces, rule.consumes)
        if lacking := [place for own in (kind, *rule.fixed) for place in needs.get(own, ()) if place not in marked]:
            waiting.setdefault(lacking[0], []).append(part)
        elif all((name, own) in allowed for own in rule.fixed):
            fired.add(part)
            for place in gives.get(kind, ()):
                marked.add(place)
                ready += waiting.pop(place, ())
    return fired
