"""The order that a net puts its activities in, as far as that holds for all of its runs.

Take any stretch of a run, and sort its steps by rank. Only steps of different branches change places, so it is still a
run. Tied events can therefore be sorted by rank, and only those of one rank have to be tried in every order.
"""

from collections.abc import Iterator
from itertools import accumulate
from math import inf
from typing import NamedTuple, TypeAlias

from ocalign_core.engines.fast.lone.ways import Ways
from ocalign_core.net.graphs import components
from ocalign_core.net.regions import FINISH, START

# The blocks that lead to a region, each with the number of its branch.
_Home: TypeAlias = tuple[tuple[int, int], ...]


class Rank(NamedTuple):
    """All activities of one rank lie in one region, `depth` blocks deep, and nowhere else."""

    number: int
    depth: int


def ranks(ways: Ways) -> dict[str, Rank]:
    """An activity that occurs in several places shares its rank with all between them. One without a run has none."""
    stations = list(_stations(ways, ()))
    last = {activity: n for n, (activities, _) in enumerate(stations) for activity in activities}
    ends = accumulate((max(map(last.__getitem__, activities), default=0) for activities, _ in stations), max)
    found, first = {}, 0
    for n, end in enumerate(ends):
        if end <= n:
            activities, homes = zip(*stations[first : n + 1], strict=True)
            parting = (depth for depth, own in enumerate(zip(*homes, strict=False)) if len(set(own)) > 1)
            rank = Rank(n, next(parting, min(map(len, homes))))
            found.update(dict.fromkeys(set().union(*activities), rank))
            first = n + 1
    return found


def _stations(ways: Ways, home: _Home) -> Iterator[tuple[set[str], _Home]]:
    """The activities of each loop and of each step outside loops. A run never goes back, except to another branch."""
    for states in _components(ways):
        looping: set[str] = set()
        leaving: list[tuple[set[str], _Home]] = []
        for state in sorted(states):
            for n, branch in enumerate(ways.branches.get(state, ())):
                if ways.region.blocks[state].exit in states:
                    looping |= branch.activities
                else:
                    leaving += _stations(branch, (*home, (state, n)))
            for step, target in ways.region.arcs[state]:
                if step != FINISH and target in ways.to_end and (activity := ways.tariff.activities[step]) is not None:
                    if target in states:
                        looping.add(activity)
                    else:
                        leaving.append(({activity}, home))
        yield looping, home
        yield from leaving


def _components(ways: Ways) -> Iterator[set[int]]:
    """Of the states that a run can pass, each before all that it leads to."""
    passed = ways.within(START, inf).costs
    after = [[target for target, _, _ in arcs] if state in passed else [] for state, arcs in enumerate(ways.forwards)]
    return (set(states) for states in components(after) if states[0] in passed)
