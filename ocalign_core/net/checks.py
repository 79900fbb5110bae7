"""The faults for which a net is refused."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.net.boundedness import FEW_MARKINGS, growing_place, may_grow_by
from ocalign_core.net.editing import steps_of, structure
from ocalign_core.net.monitors import enforced, folded
from ocalign_core.net.object_net import EFFORT, ObjectNet
from ocalign_core.net.petri_net import Net
from ocalign_core.net.rules import Rule
from ocalign_core.support.errors import InputError

MAX_NODES = 50_000
"""The memory to check a net and to align to it grows with the square of its size."""


class Fault(Struct, frozen=True):
    """`where` names the element for the user. `nodes` are the ids of the places and transitions to point at."""

    where: str
    cause: str
    nodes: tuple[str, ...] = ()


def check_net(net: Net, file: str | None = None) -> None:
    """Raise an InputError for the first fault."""
    for fault in net_faults(net):
        raise InputError(fault.cause, file, fault.where)


def net_faults(net: Net) -> list[Fault]:
    """All faults of the first kind that has any: later checks rely on earlier ones."""
    return (
        list(_broken_elements(net))
        or list(_mixed_arcs(net))
        or list(_faulty_types(net))
        or list(_idle_rules(net))
        or list(_altered_monitors(net))
        or list(_impossible_rules(net))
    )


def _broken_elements(net: Net) -> Iterator[Fault]:
    if not net.places:
        yield Fault("the net", "it has no places")
    if (size := len(net.places) + len(net.transitions)) > MAX_NODES:
        yield Fault("the net", f"it has {size:,} places and transitions, and the limit is {MAX_NODES:,}. Split it")
    places, transitions = {p.id for p in net.places}, {t.id for t in net.transitions}
    for node, count in Counter([p.id for p in net.places] + [t.id for t in net.transitions]).items():
        if count > 1:
            yield Fault(f"id '{node}'", f"it is used {count} times; each place and transition needs its own", (node,))
    seen = set()
    for arc in net.arcs:
        ends, where = (arc.source, arc.target), f"arc from '{arc.source}' to '{arc.target}'"
        if unknown := [end for end in ends if end not in places and end not in transitions]:
            yield Fault(where, f"there is no place or transition '{unknown[0]}'", ends)
        elif (arc.source in places) == (arc.target in places):
            yield Fault(where, "an arc must join a place and a transition", ends)
        elif ends in seen:
            yield Fault(where, "the arc is repeated; give one arc a weight instead", ends)
        elif arc.weight < 1:
            yield Fault(where, f"its weight is {arc.weight}, but must be 1 or more", ends)
        elif arc.variable and arc.weight != 1:
            yield Fault(where, "a variable arc binds any number of objects, so it cannot have a weight", ends)
        seen.add(ends)


def _mixed_arcs(net: Net) -> Iterator[Fault]:
    type_of = {place.id: place.object_type for place in net.places}
    labels = {t.id: t.label for t in net.transitions}
    styles: dict[tuple[str, str], set[int | None]] = {}
    for arc in net.arcs:
        place, transition = (arc.source, arc.target) if arc.source in type_of else (arc.target, arc.source)
        styles.setdefault((transition, type_of[place]), set()).add(None if arc.variable else arc.weight)
    for (transition, kind), weights in styles.items():
        if len(weights) > 1:
            label = labels[transition]
            where = f"transition '{transition}'" + (f" ({label})" if label and label != transition else "")
            mix = "variable and regular arcs" if None in weights else "different weights"
            yield Fault(where, f"it mixes {mix} for object type '{kind}'", (transition,))


def _faulty_types(ruled: Net) -> Iterator[Fault]:
    net = folded(ruled)
    parts, ids = ObjectNet.of_each(net, net.object_types), defaultdict[str, list[str]](list)
    for place in net.places:
        ids[place.object_type].append(place.id)
    for kind, own in parts.items():
        where, places = f"object type '{kind}'", tuple(ids[kind])
        if not own.initial:
            yield Fault(where, "it has no start: mark one of its places as initial", places)
        elif not own.final:
            yield Fault(where, "it has no end: mark one of its places as final", places)
        elif (growing := growing_place(own)) == "unknown":
            cause = "its tokens may grow without bound: it has too many markings to find a limit"
            yield Fault(where, cause, places)
        elif growing is not None:
            if not _can_be_searched(ruled, own):
                yield _growth(kind, places[growing])
        elif _cannot_finish(own, EFFORT // len(parts)):
            cause = "an object cannot reach its final marking: no run from the start ends in just the final places"
            yield Fault(where, cause, tuple(places[place] for place in own.final))


def tolerated_growth(net: Net) -> Fault | None:
    """For a net without faults: where its tokens grow without bound. Only lone documents are then aligned."""
    if _is_plain(net) and isinstance(growing := growing_place(ObjectNet.of(net, net.object_types[0])), int):
        return _growth(net.object_types[0], net.places[growing].id)
    return None


def _growth(kind: str, place: str) -> Fault:
    cause = f"its tokens grow without bound in place '{place}': some step adds more than it takes"
    return Fault(f"object type '{kind}'", cause, (place,))


def _is_plain(net: Net) -> bool:
    """Whether each transition takes just one object, as in the nets that miners make of XES logs."""
    return not net.rules and len(net.object_types) == 1 and all(not a.variable and a.weight == 1 for a in net.arcs)


def _can_be_searched(net: Net, own: ObjectNet) -> bool:
    """Where only visible steps multiply tokens, each cost has finitely many markings, and a run limits the cost."""
    if not _is_plain(net):
        return False
    silent = [n for n, step in enumerate(own.steps) if net.transitions[step.transition or 0].label is None]
    with own.within():
        return not may_grow_by(own, silent) and own.any_run(FEW_MARKINGS) is not None
    return False


def _idle_rules(net: Net) -> Iterator[Fault]:
    for rule in net.rules:
        if lacking := [step for step in rule.steps if step not in steps_of(net, rule.each)]:
            yield _rule_fault(net, rule, f"the net has no step “{lacking[0]}” for {rule.each}; remove the rule")


def _altered_monitors(net: Net) -> Iterator[Fault]:
    """A rule that is listed must be the one that is in force, also after another program has edited the file."""
    if net.rules and structure(net) != structure(enforced(net)):
        cause = "their places and arcs were changed. To restore them, open the net in the editor and save it again"
        yield Fault("the rules", cause)


def _impossible_rules(net: Net) -> Iterator[Fault]:
    """Per type, the first rule that leaves no run."""
    for kind in dict.fromkeys(rule.each for rule in net.rules):
        if not _cannot_finish(ObjectNet.of(net, kind)):
            continue
        own = tuple(rule for rule in net.rules if rule.each == kind)
        for n, rule in enumerate(own):
            if _cannot_finish(ObjectNet.of(enforced(replace(folded(net), rules=own[: n + 1])), kind)):
                cause = f"no way from start to end obeys it{' and the rules before it' * bool(n)}"
                yield _rule_fault(net, rule, cause)
                break


def _rule_fault(net: Net, rule: Rule, cause: str) -> Fault:
    steps = tuple(transition.id for transition in net.transitions if transition.label in rule.steps)
    return Fault(f"the rule ‘{rule.sentence.removesuffix('.')}’", cause, steps)


def _cannot_finish(own: ObjectNet, effort: int = EFFORT) -> bool:
    """Only where that is proven. A net that is too hard to decide is left to the engine, which has a time limit."""
    with own.within(effort):
        return own.any_run() is None
    return False
