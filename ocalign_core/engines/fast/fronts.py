"""What a lattice is made of: prices, paths, and fronts.

The costs of all states after some events form a front. Fronts repeat, within a trace and between traces, so each
remembers its successors, and most events take two dictionary look-ups.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

LOG, END = -1, -2
TOLERANCE = 1e-5

# Model moves, then the decision on the next event (a transition, LOG or END), and the state after both.
Segment: TypeAlias = tuple[tuple[int, ...], int, int]
Path: TypeAlias = tuple[Segment, ...]
Via: TypeAlias = dict[int, tuple[int, int, int]]


class StatePrice(NamedTuple):
    """A price on steps into `states`: on all of them, or only on those from outside.

    Adding an object is a step from nowhere to START. One without states is on just that step.
    """

    states: frozenset[int]
    from_outside: bool
    price: float

    def charges(self, source: int | None, target: int) -> bool:
        if not self.states:
            return source is None
        return target in self.states and not (self.from_outside and source in self.states)


class Prices:
    """The price of a model move on each transition. Equal ones are one object."""

    def __init__(self, of_move: Mapping[int, float], of_states: tuple[StatePrice, ...]) -> None:
        self.of_move, self.of_states = of_move, of_states
        self.may_gain = bool(of_states) or min(of_move.values(), default=0) < 0

    def of_step(self, source: int | None, target: int) -> float:
        return sum(own.price for own in self.of_states if own.charges(source, target))


class Choice:
    """The price of each decision on an event: LOG first, then each candidate transition. Equal ones are one object."""

    def __init__(self, candidates: tuple[int, ...], prices: tuple[float, ...]) -> None:
        self.candidates, self.prices, self.least = candidates, prices, min(prices)
        self.price = dict(zip((LOG, *candidates), prices, strict=True))


class GainingLoop(Exception):
    """A cycle of model moves with a negative price: no path is cheapest."""

    def __init__(self, state: int, moves: tuple[int, ...]) -> None:
        self.state, self.moves, self.layer = state, moves, 0


class Front:
    """The cost of each state just after an event, above the cheapest."""

    __slots__ = ("closures", "costs")

    def __init__(self, costs: dict[int, float]) -> None:
        self.costs = costs
        self.closures: dict[object, Closure] = {}


class Closure:
    """A front after model moves. `cut` is the least cost that was left out for being beyond the beam.

    `via` holds, for the states that model moves reach cheapest: the state before, the move, and how many there are.
    """

    __slots__ = ("costs", "cut", "exits", "prices", "via")

    def __init__(self, costs: dict[int, float], via: Via, cut: float, prices: Prices) -> None:
        self.costs, self.via, self.cut, self.prices = costs, via, cut, prices
        self.exits: dict[Choice, Exit] = {}


class Back(dict[int, tuple[int, Segment]]):
    """Per state after an event, the state after the one before and the segment between them, found when asked for."""

    __slots__ = ("_synchronised", "_via")

    def __init__(self, via: Via, synchronised: dict[int, tuple[int, int]]) -> None:
        self._via, self._synchronised = via, synchronised

    def __missing__(self, target: int) -> tuple[int, Segment]:
        state, decision = self._synchronised.get(target, (target, LOG))
        moves = []
        while state in self._via:
            state, transition, _ = self._via[state]
            moves.append(transition)
        found = self[target] = state, (tuple(moves[::-1]), decision, target)
        return found


# The front after the next event, what its cheapest state costs, and how each state was reached.
Exit: TypeAlias = tuple[Front, float, Back]
