"""What a lattice is made of: prices, paths, and fronts.

The costs of all states after some events form a front. Fronts repeat, within a trace and between traces, so each
remembers its successors, and most events take two dictionary look-ups.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import Automaton

LOG, END = -1, -2
TOLERANCE = 1e-5

Moves: TypeAlias = tuple[int, ...]
# (cost, the state after a decision, the state of the front, the model moves from there)
Way: TypeAlias = tuple[float, int, int, Moves]
# Model moves, then the decision on the next event (a transition, LOG or END), and the state after both.
Segment: TypeAlias = tuple[Moves, int, Any]
# A segment for each event, in log order, and one for the end. In a block, the first holds all of the model moves, and
# all but the last hold the block's Play in place of a state.
Path: TypeAlias = tuple[Segment, ...]
# The segments of a block in the order in which they are taken, each with its event's place in the trace.
Play: TypeAlias = tuple[tuple[int, Segment], ...]
# Transitions, each with what a model move on it earns.
Subsidies: TypeAlias = tuple[tuple[int, float], ...]
Via: TypeAlias = dict[int, tuple[int, int, int]]


class EventClass:
    """An event as one object sees it. Equal classes are one object."""

    __slots__ = ("candidates", "joint", "log_cost", "namesakes")

    def __init__(self, namesakes: tuple[int, ...], candidates: tuple[int, ...], log_cost: int, joint: bool) -> None:
        self.namesakes = namesakes  # the transitions with its activity
        self.candidates = candidates  # those of them that can bind its objects
        self.log_cost = log_cost
        self.joint = joint  # whether several objects must agree on a decision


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

    __slots__ = ("capped", "closures", "costs", "crossings", "pruned")

    def __init__(self, costs: dict[int, float]) -> None:
        self.costs = costs
        self.closures: dict[object, Closure] = {}
        self.crossings: dict[object, Any] = {}
        self.pruned: Front | None = None
        self.capped: Front | None = None


class Closure:
    """A front after model moves. `cut` is the least cost that was left out for being beyond the beam.

    `via` holds, for the states that model moves reach cheapest: the state before, the move, and how many there are.
    """

    __slots__ = ("_ways", "costs", "cut", "end", "exits", "prices", "via")

    def __init__(self, costs: dict[int, float], via: Via, cut: float, prices: Prices) -> None:
        self.costs, self.via, self.cut, self.prices = costs, via, cut, prices
        self.exits: dict[Choice, Exit] = {}
        self.end: tuple[float, int, Segment] | None = None  # the cheapest way to finish, and the state that it is from
        self._ways: dict[tuple[int, frozenset[int]], list[Way]] = {}

    def ways(self, automaton: Automaton, decision: int, but: frozenset[int]) -> list[Way]:
        """The cheapest way to each state after a decision, other than from some states."""
        found = self._ways.get((decision, but))
        if found is None:
            best: dict[int, Way] = {}
            arcs = (
                zip(self.costs, self.costs, strict=True) if decision == LOG else automaton.arcs_on(decision, self.costs)
            )
            for state, target in arcs:
                if state not in but:
                    cost = self.costs[state] + (0 if decision == LOG else self.prices.of_step(state, target))
                    origin, moves = route_to(state, self.via)
                    if target not in best or (cost, len(moves)) < (best[target][0], len(best[target][3])):
                        best[target] = cost, target, origin, moves
            found = self._ways[decision, but] = list(best.values())
        return found


def route_to(state: int, via: Via) -> tuple[int, Moves]:
    """The state of the front that model moves lead here from, and those moves."""
    moves = []
    while state in via:
        state, transition, _ = via[state]
        moves.append(transition)
    return state, tuple(moves[::-1])


class Back(dict[int, tuple[int, Segment]]):
    """Per state after an event, the state after the one before and the segment between them, found when asked for."""

    __slots__ = ("_synchronised", "_via")

    def __init__(self, via: Via, synchronised: dict[int, tuple[int, int]]) -> None:
        self._via, self._synchronised = via, synchronised

    def __missing__(self, target: int) -> tuple[int, Segment]:
        state, decision = self._synchronised.get(target, (target, LOG))
        state, moves = route_to(state, self._via)
        found = self[target] = state, (moves, decision, target)
        return found


# The front after the next event, what its cheapest state costs, and how each state was reached.
Exit: TypeAlias = tuple[Front, float, Back]
