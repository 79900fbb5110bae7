"""Stage 1 inside a block: the cheapest way to each state over all orders of its events.

The layers become the sets of events that are done. Those that no other must precede or follow are *free*, and make few
sets:

- Their log moves come last. One that can no longer fit counts as done at once.
- Of those that fit the same one transition, the ones that gain most from it come first, so only their number counts.
- Those that never change the state are taken together, as soon as they fit.
"""

from collections.abc import Callable, Sequence
from itertools import groupby
from math import inf
from typing import Any, NamedTuple, TypeAlias

from ocalign_core.engines.fast.automaton import Automaton
from ocalign_core.engines.fast.fronts import LOG, TOLERANCE, Choice, Closure, Moves, Path, Play
from ocalign_core.support.deadline import Deadline, OutOfTime

MOST_SETS = 50_000

Costs: TypeAlias = dict[int, float]
# (earlier, later, price), for two events that a path has in this order
OrderPrices: TypeAlias = tuple[tuple[int, int, float], ...]


class TooManyOrders(OutOfTime):
    """No time limit would be enough."""


# The best way so far to a state: (cost, number of model moves, the state, the label before, the model moves since,
# some events, and the decision on them).
Label: TypeAlias = tuple[float, int, int, Any, tuple[int, ...], Sequence[int], int]


class Task(NamedTuple):
    """The events of a block. `pinned` has a bit for each that is not free; the others are sorted by `rank`."""

    choices: tuple[Choice, ...]
    needs: tuple[int, ...]
    pinned: int
    orders: OrderPrices


class Crossing:
    """`labels` holds the best way to each state after the block. Costs are above the events' cheapest decisions.

    `cut` is the least cost that was left out for being above `width`.
    """

    def __init__(self, automaton: Automaton, task: Task, width: float) -> None:
        self._automaton, self._task, self._width = automaton, task, width
        choices, pinned = task.choices, task.pinned
        self.labels: dict[int, Label] = {}
        self.cut = inf
        self._all = (1 << len(choices)) - 1
        self._logging = 1 << len(choices)  # a bit for sets that have log moves still to come
        self._levels: list[dict[int, dict[int, Label]]] = [{} for _ in range(len(choices) + 2)]
        self._as_log: dict[int, float] = {0: 0}
        self._unfit: dict[int, int] = {}
        free = [n for n in range(len(choices)) if not pinned >> n & 1]
        kinds = [sum([1 << n for n in own]) for _, own in groupby(free, key=lambda n: _kind(choices[n]))]
        self._free = [(bits, choices[bits.bit_length() - 1].candidates) for bits in kinds]
        self._idle = [(bits, own[0]) for bits, own in self._free if len(own) == 1 and own[0] in automaton.idle]
        self._kinds = kinds + [1 << n for n in range(len(choices)) if pinned >> n & 1]

    def search(self, costs: Costs, close: Callable[[Costs], Closure], deadline: Deadline) -> None:
        """`close` adds model moves to the costs of some states."""
        self._levels[0][0] = {state: (cost, 0, state, None, (), (), LOG) for state, cost in costs.items()}
        sets = 0
        for level in self._levels:
            deadline.left()
            sets += len(level)
            if sets > MOST_SETS:
                raise TooManyOrders
            for done, labels in level.items():
                if done == self._all:
                    for state, label in labels.items():
                        self._finish(state, label)
                    continue
                least = min([label[0] for label in labels.values()])
                closure = close({state: label[0] - least for state, label in labels.items()})
                self.cut = min(self.cut, least + closure.cut)
                self._expand(done, labels, closure, least)
            level.clear()

    def _expand(self, done: int, labels: dict[int, Label], closure: Closure, least: float) -> None:
        choices, needs, pinned, orders = self._task
        passed = frozenset[int]()  # states in which idle events come first
        taken = 0
        for bits, transition in () if closure.prices.of_states else self._idle:
            taken |= bits
            gaining = [n for n in _members(bits & ~done) if choices[n].prices[1] == choices[n].least]
            for cost, state, origin, moves in closure.ways(self._automaton, transition, passed) if gaining else ():
                passed |= {state}
                self._reach(done, least + cost, state, labels[origin], moves, gaining, transition)
        for bits in self._kinds:
            left = bits & ~done & ~taken
            n = (left & -left).bit_length() - 1
            if not left or needs[n] & ~done:
                continue
            choice = choices[n]
            base = least - choice.least
            if orders:
                base += sum(price for first, then, price in orders if first == n and not done >> then & 1)
            for decision in choice.price if pinned & left else choice.candidates:
                for cost, target, origin, moves in closure.ways(self._automaton, decision, passed):
                    self._reach(
                        done, base + cost + choice.price[decision], target, labels[origin], moves, (n,), decision
                    )
        if done & pinned == pinned:
            base = least + self._price_as_log(self._all & ~done)
            for cost, state, origin, moves in closure.ways(self._automaton, LOG, passed):
                before = labels[origin]
                self._finish(state, (base + cost, before[1] + len(moves), state, before, moves, (), LOG))

    def _reach(
        self, done: int, cost: float, state: int, before: Label, moves: Moves, events: Sequence[int], decision: int
    ) -> None:
        for n in events:
            done |= 1 << n
        if state not in self._unfit:
            self._unfit[state] = sum([bits for bits, own in self._free if not self._automaton.may_take(state, own)])
        if lost := self._unfit[state] & ~done:
            done |= lost | self._logging
            cost += self._price_as_log(lost)
        if cost > self._width:
            self.cut = min(self.cut, cost)
            return
        labels, count = self._levels[done.bit_count()].setdefault(done, {}), before[1] + len(moves)
        if _improves(cost, count, labels.get(state)):
            labels[state] = cost, count, state, before, moves, events, decision

    def _finish(self, state: int, label: Label) -> None:
        if _improves(label[0], label[1], self.labels.get(state)):
            self.labels[state] = label

    def _price_as_log(self, events: int) -> float:
        if events not in self._as_log:
            choices = self._task.choices
            self._as_log[events] = sum([choices[n].prices[0] - choices[n].least for n in _members(events)])
        return self._as_log[events]


def _improves(cost: float, model_moves: int, known: Label | None) -> bool:
    return not known or cost < known[0] - TOLERANCE or (cost < known[0] + TOLERANCE and model_moves < known[1])


def _members(bits: int) -> list[int]:
    return [n for n in range(bits.bit_length()) if bits >> n & 1]


def _kind(choice: Choice) -> object:
    return choice.candidates if len(choice.candidates) == 1 else choice


def rank(choice: Choice) -> tuple[tuple[int, ...], float, tuple[float, ...]]:
    """Sorted by this, events of a kind stand together, and those that gain most from their transition come first."""
    return choice.candidates, choice.prices[-1] - choice.prices[0], choice.prices if len(choice.prices) > 2 else ()


def way_back(label: Label, layers: Sequence[int]) -> tuple[int, Path]:
    """The state before the block, and the block's part of a path. `layers` gives each event's place in the trace."""
    taken: list[tuple[Sequence[int], Moves, int, int]] = []
    while label[3]:
        _, _, state, label, moves, events, decision = label
        taken.append((events, moves, decision, state))
    logged = sorted(set(range(len(layers))).difference(*[events for events, *_ in taken]))
    play = [
        (layers[n], (() if place else moves, decision, state))
        for events, moves, decision, state in reversed(taken)
        for place, n in enumerate(events or logged)
    ]
    return label[2], as_block(tuple(play))


def as_block(play: Play) -> Path:
    """See `Path`."""
    moves = tuple([transition for _, segment in play for transition in segment[0]])
    first, *middle, last = [segment[1] for _, segment in sorted(play)]
    return (moves, first, play), *[((), decision, play) for decision in middle], ((), last, play[-1][1][2])
