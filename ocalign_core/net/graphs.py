"""Walks over a graph whose nodes are numbers. `after` holds each node's successors."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import or_


def ends_first(after: Sequence[Iterable[int]]) -> list[int]:
    """The nodes in the order in which a depth-first search leaves them."""
    order: list[int] = []
    seen: set[int] = set()
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(range(len(after))))]
    while path:
        node = next((n for n in path[-1][1] if n not in seen), None)
        if node is None:
            order.append(path.pop()[0])
        else:
            seen.add(node)
            path.append((node, iter(after[node])))
    return order[:-1]


def components(after: Sequence[Iterable[int]]) -> Iterator[list[int]]:
    """The strongly connected ones, each before all that it leads to. Kosaraju's."""
    sources: dict[int, list[int]] = {node: [] for node in range(len(after))}
    for node, targets in enumerate(after):
        for target in targets:
            sources[target].append(node)
    for root in reversed(ends_first(after)):
        component, queue = [], [root]
        for node in queue:
            if node in sources:
                component.append(node)
                queue += sources.pop(node)
        if component:
            yield component


def bits_ahead(after: Sequence[Iterable[int]], bits: Iterable[int]) -> list[int]:
    """Per node, the union of its own bits and those of all that it leads to."""
    ahead = list(bits)
    for component in reversed(list(components(after))):
        united = union(ahead, {target for node in component for target in after[node]}.union(component))
        for node in component:
            ahead[node] = united
    return ahead


def union(bits: Sequence[int], nodes: Iterable[int]) -> int:
    return reduce(or_, map(bits.__getitem__, nodes), 0)
