"""A plain Petri net under construction, whose transitions know the element that they stand for."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

Places = frozenset[int]


class Move(NamedTuple):
    """A transition. It is silent where `label` is None."""

    element: Element
    inputs: Places
    outputs: Places
    label: str | None = None


def simplified(moves: Iterable[Move], start: int, ends: Collection[int]) -> list[Move]:
    """The same runs without the silent moves that only pass a token on. `start` and the `ends` keep their numbers."""
    net = _Fusing(moves)
    for number in range(len(net.moves)):
        move = net.moves[number]
        if move.label is not None or len(move.inputs) != 1 or len(move.outputs) != 1:
            continue
        [before], [after] = move.inputs, move.outputs
        only_way_on = net.takers[before] == {number} and before != start
        only_way_in = net.givers[after] == {number} and after not in ends
        if before == after:
            net.remove(number)
        elif only_way_on and not net.givers[before] & net.givers[after]:
            net.remove(number)
            net.rename(before, after)
        elif only_way_in and all(len(net.moves[taker].inputs) == 1 for taker in net.takers[after]):
            net.remove(number)
            net.rename(after, before)
    return list({move[1:]: move for move in net.moves.values()}.values())


def reached_from(start: int, moves: Iterable[Move]) -> set[int]:
    """The places that arcs lead to."""
    following: defaultdict[int, set[int]] = defaultdict(set)
    for move in moves:
        for place in move.inputs:
            following[place] |= move.outputs
    reached, waiting = {start}, [start]
    for place in waiting:
        waiting += following[place] - reached
        reached |= following[place]
    return reached


class _Fusing:
    def __init__(self, moves: Iterable[Move]) -> None:
        self.moves = dict(enumerate(moves))
        self.takers: defaultdict[int, set[int]] = defaultdict(set)
        self.givers: defaultdict[int, set[int]] = defaultdict(set)
        for number, move in self.moves.items():
            for place in move.inputs:
                self.takers[place].add(number)
            for place in move.outputs:
                self.givers[place].add(number)

    def remove(self, number: int) -> None:
        move = self.moves.pop(number)
        for place in move.inputs | move.outputs:
            self.takers[place].discard(number)
            self.givers[place].discard(number)

    def rename(self, old: int, new: int) -> None:
        def renamed(places: Places) -> Places:
            return places - {old} | {new} if old in places else places

        for number in self.takers[old] | self.givers[old]:
            move = self.moves[number]
            self.moves[number] = move._replace(inputs=renamed(move.inputs), outputs=renamed(move.outputs))
        self.takers[new] |= self.takers.pop(old)
        self.givers[new] |= self.givers.pop(old)
