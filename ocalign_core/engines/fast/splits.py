"""Ways to split the alignments so that no part holds the program's present solution."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import floor, inf
from typing import TypeAlias

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.bindings import Member
from ocalign_core.engines.fast.flow import Flow, Loop
from ocalign_core.engines.fast.fronts import END, StatePrice
from ocalign_core.engines.fast.master import BASE, WHOLE, Condition, Master, Term, Visits
from ocalign_core.engines.fast.traces import steps

# Each part meets all of its conditions. The last part is explored first.
Split: TypeAlias = list[list[Condition]]


def on_fraction(master: Master) -> Split:
    """Round something down or up that is whole in every alignment, but not in the solution."""
    for value, condition in _counts(master):
        if _is_fraction(value):
            down, up = condition._replace(upper=floor(value)), condition._replace(lower=floor(value) + 1)
            return [[down], [up]] if value % 1 >= 0.5 else [[up], [down]]
    return []


def on_added_objects(master: Master) -> Split:
    """Added objects share their rows, so nothing has kept one from taking several places in one move.

    Either a move does not happen, or it has enough different objects. And either there are more such moves, or each
    added object is in at most as many as there are now.
    """
    x, rules = master.program.x, master.problem.model.rules
    for o in range(master.logged, len(master.lifecycles)):
        lifecycle, added = master.lifecycles[o], _added(master, o)
        logged = Counter(own.kind for own in master.problem.lifecycles)[lifecycle.kind]
        for transition, column in master.firings.items():
            firings, lacking = round(x[column]), rules[transition].fixed.get(lifecycle.kind, 0) - logged
            if firings and added < lacking - 0.5:
                enough = Condition(lacking, inf, visits=Visits.additions(lifecycle))
                return [[Condition(-inf, 0, (), {column: 1})], [enough]]
            rides = sum(change * x[n] for n, _, change in master.moves.get((o, transition), ()))
            if rides > firings * added + 0.5:
                cap = Condition(-inf, 0, [Term(o, transition)], None, Visits.additions(lifecycle, -firings))
                return [
                    [Condition(firings + 1, inf, (), {column: 1})],
                    [Condition(-inf, firings, (), {column: 1}), cap],
                ]
    return []


def on_detached_loop(flow: Flow, loop: Loop) -> Split:
    """For a loop that no path touches: either some object enters the unvisited states, or none steps in them."""
    lattice, visited = loop.lifecycle.lattice, set()
    for path, lifecycle in zip(flow.paths, flow.lifecycles, strict=True):
        if lifecycle is loop.lifecycle:
            visited.update([START, *(target for _, target in steps(lattice, START, path))])
    cycles = [
        {target for _, target in steps(lattice, other.state, ((other.moves, END, other.state),))}
        for other in set(flow.loops)
        if other.lifecycle is loop.lifecycle
    ]
    while touching := [cycle for cycle in cycles if cycle & visited and not cycle <= visited]:
        visited.update(*touching)
    if loop.state in visited:
        return []
    known = range(len(lattice.unfolded.arcs)) if lattice.unfolded else set[int]().union(*cycles)
    states = frozenset(known) - visited
    return [
        [Condition(1, inf, visits=Visits(loop.lifecycle, StatePrice(states, True, 0)))],
        [Condition(-inf, 0, visits=Visits(loop.lifecycle, StatePrice(states, False, 0)))],
    ]


def around_deadlock(master: Master, x: Sequence[float], flow: Flow, member: Member) -> Split:
    """Unlike the other splits, these parts leave alignments out. They may hold a good one, but prove nothing."""
    firings = master.firings[member.transition]
    parts = [Condition(round(x[firings]) + 1, inf, (), {firings: 1})]
    for own in dict.fromkeys((*member.binding.members[:2], member)):
        o, transition, layer = own.object, own.transition, own.layer
        if o < master.logged and (layers := flow.layers_of(o, transition)):
            parts.append(Condition(-inf, layers.total() - 1, [Term(o, transition)]))
            if own is member and layers[layer]:
                parts.append(Condition(-inf, layers[layer] - 1, [Term(o, transition, 1, layer, layer)]))
    return [[part] for part in parts]


def _counts(master: Master) -> Iterator[tuple[float, Condition]]:
    """Values in the solution, each with how to count it. The coarsest come first."""
    x = master.program.x
    for column in (*master.firings.values(), *(c for columns in master.decisions.values() for c in columns)):
        if _is_fraction(x[column]):
            yield x[column], Condition(-inf, inf, (), {column: 1})
    mixed = [column for number, column in master.columns.items() if _is_fraction(x[number])]
    for o in dict.fromkeys(column.object for column in mixed if column.object >= master.logged):
        yield _added(master, o), Condition(-inf, inf, visits=Visits.additions(master.lifecycles[o]))
    for precedence in dict.fromkeys(own for column in mixed for _, own in master.precedences.get(column.object, ())):
        changes = master.changes(precedence)
        value = changes.pop(BASE) + sum(change * x[number] for number, change in changes.items())
        yield value, Condition(-inf, inf, precedences=[precedence])
    for o, transition in dict.fromkeys((column.object, move[0]) for column in mixed for move in column.detour.moves):
        layers: defaultdict[int, float] = defaultdict(float)
        for number, layer, change in master.moves.get((o, transition), ()):
            layers[layer] += change * (1 if number == BASE else x[number])
        total = sum(layers.values())
        for first in sorted(layers):
            yield total, Condition(-inf, inf, [Term(o, transition, 1, first)])
            total -= layers[first]


def _added(master: Master, o: int) -> float:
    x = master.program.x
    return sum(x[n] for n, column in master.columns.items() if column.object == o and column.loop is None)


def _is_fraction(value: float) -> bool:
    return WHOLE < value % 1 < 1 - WHOLE
