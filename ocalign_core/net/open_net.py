"""Steps that may happen in any order and number, so that only rules hold them back."""

from collections.abc import Collection, Mapping
from typing import TypeAlias

from msgspec.structs import replace

from ocalign_core.net.composing import wire
from ocalign_core.net.editing import EMPTY, add_place, add_transition, mark, steps_of, structure
from ocalign_core.net.monitors import folded
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule

Most: TypeAlias = Mapping[str, Mapping[str, int]]
"""For each activity of a log, and each type, the most objects that one event has."""


def open_net(rules: tuple[Rule, ...], most: Most) -> Net:
    """The folded net that allows the rules' types whatever the rules do not forbid."""
    return replace(_with_free_steps(EMPTY, most, {rule.each for rule in rules}), rules=rules)


def is_open(net: Net, most: Most) -> bool:
    """Whether nothing but its rules holds the log's activities back. So it is with an empty net."""
    if len(folded(net).places) > len(net.object_types):
        return False
    return structure(folded(net)) == structure(_with_free_steps(EMPTY, most, net.object_types))


def steps_for_rules(net: Net, most: Most) -> dict[str, list[str]]:
    """Per type, the steps that a rule can speak of, once `with_room_for` has added what the net lacks."""
    net, kinds = (EMPTY, set[str]().union(*most.values())) if is_open(net, most) else (net, set(net.object_types))
    lacking = most.keys() - net.activities
    steps = {kind: {*steps_of(net, kind), *(name for name in lacking if kind in most[name])} for kind in sorted(kinds)}
    return {kind: sorted(own, key=str.casefold) for kind, own in steps.items() if own}


def with_room_for(rules: tuple[Rule, ...], net: Net, most: Most) -> Net:
    """The folded net with these rules, and with the log's types and steps that they speak of."""
    if is_open(net, most) and not {rule.each for rule in rules} <= set(net.object_types):
        return open_net(rules, most)
    lacking = {step: most[step] for rule in rules for step in rule.steps if step in most.keys() - net.activities}
    kinds = {kind for own in lacking.values() for kind in own}.intersection(net.object_types)
    return replace(_with_free_steps(folded(net), lacking, kinds), rules=rules)


def _with_free_steps(net: Net, most: Most, kinds: Collection[str]) -> Net:
    """Each of the types gets a place where its objects start and end, and the steps lead from there to there."""
    places = {}
    for kind in sorted(kinds):
        net, places[kind] = add_place(net, kind)
        net = mark(net, places[kind], initial=True, final=True)
    for activity, numbers in sorted(most.items()):
        if own := [kind for kind in places if kind in numbers]:
            net, step = add_transition(net, activity)
            loop = [places[kind] for kind in own]
            net = wire(net, step, loop, loop, 1 if sum(numbers[kind] for kind in own) == 1 else None)
    return net
