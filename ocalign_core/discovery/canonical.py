"""Ids and an order for a mined net that follow from its structure alone, since ocpa's change from run to run."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from ocalign_core.net.petri_net import Net


def canonical(net: Net) -> Net:
    """The same net with places p1, p2, ... by type and transitions t1, t2, ..., both from start to end."""
    before: dict[str, list[str]] = {node.id: [] for node in net.places} | {node.id: [] for node in net.transitions}
    after: dict[str, list[str]] = {node: [] for node in before}
    for arc in net.arcs:
        before[arc.target].append(arc.source)
        after[arc.source].append(arc.target)
    depth = _depths([place.id for place in net.places if place.initial], after)
    rank = _told_apart(
        {p.id: (0, p.object_type, p.final, depth.get(p.id, 0)) for p in net.places}
        | {t.id: (1, depth.get(t.id, 0), t.label or "") for t in net.transitions},
        before,
        after,
    )
    places = sorted(net.places, key=lambda place: rank[place.id])
    transitions = sorted(net.transitions, key=lambda transition: rank[transition.id])
    ids = {p.id: f"p{n}" for n, p in enumerate(places, 1)} | {t.id: f"t{n}" for n, t in enumerate(transitions, 1)}
    arcs = sorted(net.arcs, key=lambda arc: (rank[arc.source], rank[arc.target]))
    return replace(
        net,
        places=tuple(replace(place, id=ids[place.id]) for place in places),
        transitions=tuple(replace(transition, id=ids[transition.id]) for transition in transitions),
        arcs=tuple(replace(arc, source=ids[arc.source], target=ids[arc.target]) for arc in arcs),
    )


def _depths(starts: list[str], after: Mapping[str, list[str]]) -> dict[str, int]:
    depth, queue = dict.fromkeys(starts, 0), list(starts)
    for node in queue:
        for following in after[node]:
            if following not in depth:
                depth[following] = depth[node] + 1
                queue.append(following)
    return depth


def _told_apart(
    traits: Mapping[str, Any], before: Mapping[str, list[str]], after: Mapping[str, list[str]]
) -> dict[str, int]:
    """A rank of its own for each node, by colour refinement: equal nodes are told apart by their neighbours."""
    rank = _ranks(traits)
    while len(distinct := Counter(rank.values())) < len(rank):
        refined = _ranks(
            {
                node: (own, tuple(sorted(rank[n] for n in before[node])), tuple(sorted(rank[n] for n in after[node])))
                for node, own in rank.items()
            }
        )
        if len(set(refined.values())) == len(distinct):
            # In a net made from a process tree, nodes that are still alike mirror each other, so any may go first.
            first = min((node for node in rank if distinct[rank[node]] > 1), key=rank.__getitem__)
            refined = _ranks({node: (own, node != first) for node, own in rank.items()})
        rank = refined
    return rank


def _ranks(traits: Mapping[str, Any]) -> dict[str, int]:
    number = {trait: n for n, trait in enumerate(sorted(set(traits.values())))}
    return {node: number[trait] for node, trait in traits.items()}
