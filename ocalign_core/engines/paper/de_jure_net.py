"""The de-jure net: the model, pre-processed so that every transition binds a known number of objects."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.engines.paper.budget import ARC, Budget
from ocalign_core.net.editing import with_marked_ends
from ocalign_core.net.firing import FiringRule, firing_rules
from ocalign_core.net.petri_net import Arc, Net, Transition


class Copy(Struct, frozen=True, order=True):
    """A transition of the model, for exactly these numbers of objects: (type, number) by type, without zeros."""

    origin: str
    counts: tuple[tuple[str, int], ...]

    @classmethod
    def of(cls, origin: str, counts: Mapping[str, int]) -> "Copy":
        return cls(origin, tuple(sorted((kind, n) for kind, n in counts.items() if n)))


class DeJureNet(Struct, frozen=True):
    """A net without variable arcs, and what each of its transitions is a copy of."""

    net: Net
    copies: Mapping[str, Copy]


def all_copies(model: Net, available: Mapping[str, int]) -> Iterator[Copy]:
    """A copy for each choice of how many of the available objects per type the variable arcs bind.

    A firing binds at least one object, so there is no copy that binds none.
    """
    for rule in firing_rules(model).values():
        for numbers in product(*(range(available.get(kind, 0) + 1) for kind in rule.variable)):
            if rule.fixed or any(numbers):
                yield Copy.of(rule.id, rule.fixed | dict(zip(rule.variable, numbers, strict=True)))


def copy_count(rule: FiringRule, available: Mapping[str, int]) -> int:
    """How many copies `all_copies` makes of this transition."""
    return math.prod(available.get(kind, 0) + 1 for kind in rule.variable) - (not rule.fixed)


def de_jure_net(model: Net, copies: Iterable[Copy], budget: Budget | None = None) -> DeJureNet:
    """The model's places with these copies of its transitions. An arc of weight k stands for the paper's k arcs."""
    budget = budget or Budget()
    rules = firing_rules(model)
    places = tuple(replace(place, position=None) for place in with_marked_ends(model).places)
    taken = {*rules, *(place.id for place in places)}
    made, transitions, arcs = {}, [], []
    for copy in copies:
        rule, counts = rules[copy.origin], dict(copy.counts)
        name = rule.id
        if rule.variable:
            name += f"[{','.join(str(counts.get(kind, 0)) for kind in rule.variable)}]"
            while name in taken:
                name += "'"
            taken.add(name)
        own = [Arc(p, name, weight=n) for kind, n in copy.counts for p in rule.consumes.get(kind, ())]
        own += [Arc(name, p, weight=n) for kind, n in copy.counts for p in rule.produces.get(kind, ())]
        budget.spend(ARC * len(own))
        made[name] = copy
        transitions.append(Transition(name, rule.label))
        arcs += own
    return DeJureNet(Net(places, tuple(transitions), tuple(arcs), "De-jure net", model.colors), made)
