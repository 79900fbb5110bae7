"""Stage 4: Hall's condition. Any set of model moves has enough partners that are free at the time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.bindings import Member
from ocalign_core.engines.fast.concurrency import Concurrency, Window
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.master import Term
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.support.deadline import Deadline

# An object, and the layer of its model move.
Slot: TypeAlias = tuple[int, int]


class Shortage(NamedTuple):
    """Each move in the windows needs `demand`, and each move of a giver has `supply`."""

    windows: tuple[Window, ...]
    demand: int
    supply: int


def hall_cuts(problem: Problem, flow: Flow, blocked: Iterable[Member], deadline: Deadline) -> Iterator[list[Term]]:
    """Sums that are at most 0 in every alignment, but not in this flow."""
    suspects: defaultdict[int, set[Slot]] = defaultdict(set)
    for member in blocked:
        for other in (member, *member.binding.members):
            block = problem.block_at(other.object, other.layer)
            suspects[member.transition].add((other.object, block.first if block else other.layer))
    slots: defaultdict[tuple[int, str], list[Slot]] = defaultdict(list)
    for o, lifecycle, transition, layer in flow.model_moves():
        if transition in suspects:
            slots[transition, lifecycle.kind].append((o, layer))
    for transition, suspected in suspects.items():
        rule = problem.model.rules[transition]
        logged = {
            kind: [slot for slot in slots[transition, kind] if 0 <= slot[0] < len(problem.traces)]
            for kind in rule.object_types
        }
        variable = [slot for kind in rule.variable for slot in logged[kind]]
        for giver, demand in rule.fixed.items():
            givers, shortages = _concurrency(problem, slots[transition, giver]), []
            for taker, supply in rule.fixed.items():
                for short, met in _unmatched(givers, logged[taker] if taker != giver else [], demand, supply):
                    deadline.left()
                    windows = {_widest(problem, slot, givers, met) for slot in short}
                    shortages.append(Shortage(tuple(sorted(windows)), demand, supply))
            for chain in _chains(problem, variable, suspected, givers):
                deadline.left()
                for short, met in _unmatched(givers, chain, demand, 1):
                    deadline.left()
                    shortages.append(Shortage(_widest_apart(problem, short, givers, met), demand, 1))
            if shortages:
                for terms in _rows(problem, transition, giver, list(dict.fromkeys(shortages))):
                    deadline.left()
                    # Around blocks, whether two moments can meet is only estimated, and each way round anew.
                    if not problem.ties or _total(terms, slots) > 0:
                        yield terms


def _total(terms: Iterable[Term], slots: Mapping[tuple[int, str], list[Slot]]) -> float:
    layers: defaultdict[tuple[int, int | str], list[int]] = defaultdict(list)
    for (transition, kind), own in slots.items():
        for o, layer in own:
            layers[transition, o].append(layer)
            layers[transition, kind].append(layer)
    return sum(t.weight for t in terms for layer in layers[t.transition, t.holder] if t.first <= layer <= t.last)


def _concurrency(problem: Problem, slots: Iterable[Slot]) -> Concurrency:
    return Concurrency(problem, [(o, layer, layer) for o, layer in slots])


def _chains(problem: Problem, variable: list[Slot], suspected: set[Slot], givers: Concurrency) -> Iterator[list[Slot]]:
    """A variable arc takes any number of objects, but slots of one object, or that cannot meet, need a move each."""
    if suspected.isdisjoint(variable):
        return
    concurrency, reach = _concurrency(problem, variable), [givers.meets(*slot) for slot in variable]
    own: defaultdict[int, int] = defaultdict(int)
    for n, (o, _) in enumerate(variable):
        own[o] |= 1 << n
    apart = [(own[slot[0]] | ~concurrency.meets(*slot)) & ~(1 << n) for n, slot in enumerate(variable)]
    for first, slot in enumerate(variable):
        if slot in suspected:
            chain, eligible = [slot], apart[first]
            others = [n for n in range(len(variable)) if eligible >> n & 1]
            for n in sorted(others, key=lambda n: (reach[n] & ~reach[first]).bit_count()):
                if eligible >> n & 1:
                    chain.append(variable[n])
                    eligible &= apart[n]
            yield chain


def _unmatched(givers: Concurrency, takers: list[Slot], demand: int, supply: int) -> Iterator[tuple[list[Slot], int]]:
    """Match by augmenting paths. The takers that a failed search reaches are too many for the givers that they meet."""
    reach = [givers.meets(*slot) for slot in takers]
    served: defaultdict[int, list[int]] = defaultdict(list)
    full = 0
    for taker in [n for n in range(len(takers)) for _ in range(demand)]:
        came_from: dict[int, tuple[int, int] | None] = {taker: None}
        queue, seen = [taker], 0
        for current in queue:
            if free := reach[current] & ~full:
                giver = (free & -free).bit_length() - 1
                served[giver].append(current)
                full |= (len(served[giver]) == supply) << giver
                while link := came_from[current]:
                    served[link[1]][served[link[1]].index(current)] = link[0]
                    current = link[0]
                break
            fresh, seen = reach[current] & ~seen, seen | reach[current]
            while fresh:
                giver = fresh.bit_length() - 1
                fresh ^= 1 << giver
                for other in served[giver]:
                    if other not in came_from:
                        came_from[other] = current, giver
                        queue.append(other)
        else:
            yield [takers[n] for n in queue], seen


def _widest(problem: Problem, slot: Slot, givers: Concurrency, met: int, rivals: Concurrency | None = None) -> Window:
    """The layers around a slot that meet no further giver and no rival, so that shifting the move does not help."""
    o, first = slot
    last = first

    def alike(layer: int) -> bool:
        return not givers.meets(o, layer) & ~met and not (rivals and rivals.meets(o, layer))

    while first and alike(first - 1):
        first -= 1
    while last < len(problem.traces[o]) and alike(last + 1):
        last += 1
    return o, first, last


def _widest_apart(problem: Problem, chain: list[Slot], givers: Concurrency, met: int) -> tuple[Window, ...]:
    windows = [(o, layer, layer) for o, layer in chain]
    for n, slot in enumerate(chain):
        rivals = [window for window in windows if window[0] != slot[0]]
        windows[n] = _widest(problem, slot, givers, met, Concurrency(problem, rivals) if rivals else None)
    return tuple(sorted(set(windows)))


def _rows(problem: Problem, transition: int, giver: str, shortages: list[Shortage]) -> Iterator[list[Term]]:
    concurrency, shift = Concurrency(problem, [window for shortage in shortages for window in shortage.windows]), 0
    meetings = {
        o: [concurrency.meets(o, layer) for layer in range(len(problem.traces[o]) + 1)]
        for o, lifecycle in enumerate(problem.lifecycles)
        if lifecycle.kind == giver
    }
    for windows, demand, supply in shortages:
        bits = ((1 << len(windows)) - 1) << shift
        shift += len(windows)
        # The whole type supplies, less the layers that are out of reach. So added objects count too.
        terms = [Term(o, transition, demand, first, last) for o, first, last in _disjoint(windows)]
        terms.append(Term(giver, transition, -supply))
        for o, layers in meetings.items():
            first = 0
            for meets, run in groupby([bool(layer & bits) for layer in layers]):
                end = first + len(list(run))
                if not meets:
                    terms.append(Term(o, transition, supply, first, end - 1))
                first = end
        yield terms


def _disjoint(windows: Iterable[Window]) -> Iterator[Window]:
    """Of sorted windows, so that no move is counted twice."""
    previous, covered = -1, -1
    for o, first, last in windows:
        first = max(first, covered + 1) if o == previous else first
        if first <= last:
            previous, covered = o, last
            yield o, first, last
