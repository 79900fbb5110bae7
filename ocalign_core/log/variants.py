"""Variants: executions that are isomorphic, with activities and object types kept."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from msgspec import Struct

from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import precedes

T = TypeVar("T")
ROUNDS = 6  # of colour refinement; colours only propose a match, so stopping early is safe


class Variant(Struct, frozen=True):
    """Isomorphic executions, in the order in which they were given."""

    executions: tuple[Execution, ...]


def variants(executions: Iterable[Execution], *, any_order: bool = False) -> list[Variant]:
    """The most frequent variant first, and equally frequent ones in order of their first execution.

    With `any_order`, events whose order is not known share one position in a trace.
    """
    given = list(executions)
    classes: list[list[int]] = []
    for same_size in _grouped(range(len(given)), lambda n: (len(given[n].events), len(given[n].object_types))):
        spellings = _grouped(same_size, lambda n: _spelling(given[n], any_order)) if len(same_size) > 1 else [same_size]
        if len(spellings) == 1:
            classes += spellings
            continue
        shapes = [_Shape(given[own[0]], own, any_order) for own in spellings]
        for alike in _grouped(shapes, lambda shape: shape.colour):
            distinct: list[_Shape] = []
            for shape in alike:
                if twin := next((other for other in distinct if shape.is_isomorphic(other)), None):
                    twin.members += shape.members
                else:
                    distinct.append(shape)
            classes += [sorted(shape.members) for shape in distinct]
    classes.sort(key=lambda members: (-len(members), members[0]))
    return [Variant(tuple(given[n] for n in members)) for members in classes]


def _grouped(things: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: defaultdict[Hashable, list[T]] = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return list(groups.values())


def _links(execution: Execution, any_order: bool) -> list[list[tuple[str, int]]]:
    """Per event, its objects and its position in the trace of each."""
    last: dict[str, tuple[Event, int]] = {}
    links = []
    for event in execution.events:
        for o in event.objects:
            before, position = last.get(o, (None, -1))
            is_tied = any_order and before is not None and not precedes(before, event)
            last[o] = event, position if is_tied else position + 1
        links.append([(o, last[o][1]) for o in event.objects])
    return links


def _spelling(execution: Execution, any_order: bool) -> Hashable:
    """Equal for executions that differ in ids and times alone."""
    number = {o: n for n, o in enumerate(execution.object_types)}.__getitem__
    events = [(event.activity, *map(number, event.objects)) for event in execution.events]
    positions = [position for own in _links(execution, True) for _, position in own] if any_order else []
    return *execution.object_types.values(), *events, *positions


class _Shape:
    """An execution as objects, and events that hold a position in each of their objects' traces."""

    def __init__(self, execution: Execution, members: list[int], any_order: bool) -> None:
        self.members, self._types = members, execution.object_types
        traces: defaultdict[str, list[int]] = defaultdict(list)
        self._events = [
            (e.activity, own) for e, own in zip(execution.events, _links(execution, any_order), strict=True)
        ]
        for n, event in enumerate(execution.events):
            for o in event.objects:
                traces[o].append(n)
        colours = {o: hash(kind) for o, kind in self._types.items()}
        for _ in range(ROUNDS):
            events = [hash((name, *sorted([(colours[o], at) for o, at in links]))) for name, links in self._events]
            before, colours = colours, {o: hash((colours[o], *sorted([events[n] for n in traces[o]]))) for o in traces}
            if len(set(before.values())) == len(set(colours.values())):
                break
        self._colours, self.colour = colours, frozenset(Counter(colours.values()).items())

    def is_isomorphic(self, other: "_Shape") -> bool:
        if self._renamed == other._renamed:
            return True
        from networkx import vf2pp_is_isomorphic

        return bool(vf2pp_is_isomorphic(self._graph, other._graph, node_label="label"))

    @cached_property
    def _renamed(self) -> Hashable:
        """The whole execution with objects numbered by colour. Equal ones are an isomorphism, not just a hash."""
        rank = {o: n for n, o in enumerate(sorted(self._colours, key=self._colours.__getitem__))}
        events = Counter((name, frozenset((rank[o], at) for o, at in links)) for name, links in self._events)
        return tuple(self._types[o] for o in rank), frozenset(events.items())

    @cached_property
    def _graph(self) -> Any:
        from networkx import Graph

        graph = Graph()
        graph.add_nodes_from((o, {"label": ("object", kind, self._colours[o])}) for o, kind in self._types.items())
        for n, (activity, links) in enumerate(self._events):
            graph.add_node(n, label=("event", activity))
            for o, position in links:
                graph.add_node((n, o), label=("link", position))
                graph.add_edges_from([(n, (n, o)), ((n, o), o)])
        return graph
