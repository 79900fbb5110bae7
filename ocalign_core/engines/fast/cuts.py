"""Stage 4: Hall's condition. Any set of model moves has enough partners that are free at the time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ocalign_core.engines.fast.cones import Cones
from ocalign_core.engines.fast.flow import Flow
from ocalign_core.engines.fast.master import Term
from ocalign_core.engines.fast.parties import Seat
from ocalign_core.engines.fast.problem import Problem


class Shortage(NamedTuple):
    """Windows (object, first layer, last layer) that each need `demand`, where each giver's move has `supply`."""

    windows: list[tuple[int, int, int]]
    demand: int
    supply: int


def hall_cuts(problem: Problem, flow: Flow, blocked: Iterable[Seat]) -> Iterator[list[Term]]:
    """Sums that are at most 0 in every alignment, but not in this flow."""
    suspects: defaultdict[int, set[int]] = defaultdict(set)
    for seat in blocked:
        suspects[seat.transition].update((seat.object, *seat.party.objects))
    slots: defaultdict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for o, lifecycle, transition, layer in flow.model_moves():
        if transition in suspects:
            slots[transition, lifecycle.kind].append((o, layer))
    for transition, objects in suspects.items():
        rule = problem.model.rules[transition]
        for giver, demand in rule.fixed.items():
            givers = slots[transition, giver]
            cones = Cones(problem, [(o, layer, layer) for o, layer in givers])
            shortages = []
            for taker in rule.object_types:
                takers = [slot for slot in slots[transition, taker] if 0 <= slot[0] < len(problem.traces)]
                if taker in rule.variable:  # a variable arc takes any number of objects, but each only once
                    crowds = [[slot for slot in takers if slot[0] == o] for o in sorted(objects)]
                else:
                    crowds = [takers] * (taker != giver)
                for crowd in crowds:
                    shortages += _shortages(problem, cones, crowd, demand, rule.fixed.get(taker, 1))
            if shortages:
                yield from _rows(problem, transition, giver, shortages)


def _shortages(
    problem: Problem, cones: Cones, takers: list[tuple[int, int]], demand: int, supply: int
) -> Iterator[Shortage]:
    """Match by augmenting paths. The takers that a failed search reaches are too many for their givers."""
    reach = [cones.meets(*slot) for slot in takers]
    served: defaultdict[int, list[int]] = defaultdict(list)
    full, reported = 0, set()
    for taker in [n for n in range(len(takers)) for _ in range(demand)]:
        came_from: dict[int, tuple[int, int] | None] = {taker: None}
        queue, seen = [taker], 0
        for current in queue:
            if free := reach[current] & ~full:
                giver = (free & -free).bit_length() - 1
                full |= (len(served[giver]) + 1 == supply) << giver
                served[giver].append(current)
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
            windows = sorted({_widest(problem, cones, *takers[n], seen) for n in queue})
            if tuple(windows) not in reported:
                reported.add(tuple(windows))
                yield Shortage(windows, demand, supply)


def _widest(problem: Problem, cones: Cones, o: int, layer: int, givers: int) -> tuple[int, int, int]:
    """The layers around one in which the object meets no further giver, so that shifting the move does not help."""
    first = last = layer
    while first and not cones.meets(o, first - 1) & ~givers:
        first -= 1
    while last < len(problem.traces[o]) and not cones.meets(o, last + 1) & ~givers:
        last += 1
    return o, first, last


def _rows(problem: Problem, transition: int, giver: str, shortages: list[Shortage]) -> Iterator[list[Term]]:
    cones, shift = Cones(problem, [window for shortage in shortages for window in shortage.windows]), 0
    meetings = {
        o: [cones.meets(o, layer) for layer in range(len(problem.traces[o]) + 1)]
        for o, lifecycle in enumerate(problem.lifecycles)
        if lifecycle.kind == giver
    }
    for windows, demand, supply in shortages:
        bits = ((1 << len(windows)) - 1) << shift
        shift += len(windows)
        # The whole type supplies, less the layers that are out of reach. So added objects count too.
        terms = [Term(o, transition, demand, first, last) for o, first, last in windows]
        terms.append(Term(giver, transition, -supply))
        for o, layers in meetings.items():
            first = 0
            for meets, run in groupby([bool(layer & bits) for layer in layers]):
                end = first + len(list(run))
                if not meets:
                    terms.append(Term(o, transition, supply, first, end - 1))
                first = end
        yield terms
