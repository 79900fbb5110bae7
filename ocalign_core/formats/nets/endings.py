"""Several ways to end, or an end with no token left, as a net with one final place."""

from collections.abc import Collection, Iterator
from itertools import count

from msgspec.structs import replace

from ocalign_core.net.firing import initial_markings
from ocalign_core.net.object_net import ObjectNet
from ocalign_core.net.petri_net import Arc, Net, Place, Transition

Ending = frozenset[str]
"""The places that hold a token when a run has ended."""
NO_TOKEN: Ending = frozenset()
_MARKINGS = 20_000


def with_implied_endings(net: Net, prefer_empty: bool = False) -> Net:
    """Where no place of a type is final, a run may end in whichever places it cannot leave.

    Programs also write an empty final marking when they know none, so `prefer_empty` holds only where a run can end so.
    """
    sources, declared = {arc.source for arc in net.arcs}, {place.object_type for place in net.places if place.final}
    for kind in [kind for kind in net.object_types if kind not in declared]:
        sinks = frozenset(place.id for place in net.places if place.object_type == kind and place.id not in sources)
        if (len(sinks) == 1 and not prefer_empty) or not _is_well_formed(net):
            continue
        endings = _reachable_endings(net, kind, sinks)
        if prefer_empty and NO_TOKEN in endings:
            endings = {NO_TOKEN}
        if endings and endings != {sinks or None}:
            net = with_endings(net, kind, endings)
    return net


def with_endings(net: Net, kind: str, endings: Collection[Ending]) -> Net:
    """A silent step leads from each ending to a new final place. It does not matter if that step comes early."""
    if not _is_well_formed(net):
        return net
    taken = {place.id for place in net.places} | {transition.id for transition in net.transitions}
    ids: Iterator[str] = (id for n in count(1) if (id := f"end {n}") not in taken)
    end, initial = Place(next(ids), kind, final=True), set(initial_markings(net)[kind])
    running = [Place(next(ids), kind, initial=True)] if NO_TOKEN in endings else []  # a step needs a token to take
    places = [replace(p, initial=p.id in initial, final=False) if p.object_type == kind else p for p in net.places]
    transitions, arcs = list(net.transitions), list(net.arcs)
    for ending in sorted(map(sorted, endings)):
        transitions.append(step := Transition(next(ids), None))
        arcs += [Arc(place, step.id) for place in (*ending, *(own.id for own in running))]
        arcs.append(Arc(step.id, end.id))
    return replace(net, places=(*places, *running, end), transitions=tuple(transitions), arcs=tuple(arcs))


def _is_well_formed(net: Net) -> bool:
    """Whether each arc joins a place and a transition. If not, the net's check says so."""
    places, transitions = {place.id for place in net.places}, {transition.id for transition in net.transitions}
    joins = all({arc.source, arc.target} & places and {arc.source, arc.target} & transitions for arc in net.arcs)
    return joins and len(places | transitions) == len(net.places) + len(net.transitions)


def _reachable_endings(net: Net, kind: str, sinks: Ending) -> set[Ending]:
    """None if there are too many markings to tell."""
    own, ids = ObjectNet.of(net, kind), [place.id for place in net.places if place.object_type == kind]
    queue, seen, endings = [own.initial], {own.initial}, set()
    for tokens in queue:
        if len(queue) > _MARKINGS or len(tokens) > own.places:
            return set()
        marked = set(tokens)
        if len(marked) == len(tokens) and sinks >= (ending := frozenset(ids[place] for place in tokens)):
            endings.add(ending)
        for step in {step for place in tokens for step in own.consumers[place]}:
            if marked.issuperset(own.steps[step].consumes) and (after := own.fire(tokens, step)) not in seen:
                seen.add(after)
                queue.append(after)
    return endings
