"""Which moments of different objects can coincide, given the partial order of the events."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import and_, or_
from typing import TypeAlias

from ocalign_core.engines.fast.problem import Problem

# An object, its first layer and its last.
Window: TypeAlias = tuple[int, int, int]


class Overlap:
    """Which windows are open at once if the events happen in the file's order, one bit for each."""

    def __init__(self, problem: Problem, windows: Sequence[Window]) -> None:
        self._problem = problem
        opening, closing = [0] * (len(problem.events) + 1), [0] * (len(problem.events) + 2)
        for bit, window in enumerate(windows):
            opens, closes = problem.between(*window)
            opening[opens + 1] |= 1 << bit
            closing[closes + 1] |= 1 << bit
        self._opened, self._closed = list(accumulate(opening, _union)), list(accumulate(closing, _union))

    def along(self, o: int) -> list[int]:
        """For each layer of the object."""
        trace = self._problem.traces[o] if o < len(self._problem.traces) else []
        spans = zip((-1, *trace), (*trace, len(self._problem.events)), strict=True)
        return [self._opened[closes] ^ self._closed[opens + 1] for opens, closes in spans]


def _union(known: int, more: int) -> int:
    """Equal sets stay one object."""
    return known | more if more else known


class Concurrency:
    """The past and future of some windows, one bit for each.

    A layer in a block stands for all of it: the object has done what comes before, and not yet the whole block.
    """

    def __init__(self, problem: Problem, windows: Sequence[Window]) -> None:
        self._problem, self._all = problem, (1 << len(windows)) - 1
        self._over, self._ahead = [0] * len(problem.events), [0] * len(problem.events)
        self._closed: defaultdict[tuple[int, int], int] = defaultdict(int)  # once an object has reached a layer
        for bit, (o, first, last) in enumerate(windows):
            closing = self._events_at(o, last)
            if len(closing) == 1:
                self._over[closing[0]] |= 1 << bit
            elif block := problem.block_at(o, last):
                self._closed[o, block.end] |= 1 << bit
            for event in self._events_at(o, self._start(o, first) - 1):
                self._ahead[event] |= 1 << bit
        order = range(len(problem.events))
        self._spread(self._over, order, forwards=True)
        self._spread(self._ahead, order[::-1], forwards=False)

    def meets(self, o: int, layer: int) -> int:
        """The windows that can be open while the object is in this layer."""
        start = self._start(o, layer)
        over = reduce(or_, [self._over[e] for e in self._events_at(o, start - 1)], self._closed.get((o, start), 0))
        ahead = [self._ahead[event] for event in self._events_at(o, layer)]
        return self._all & ~(over | reduce(and_, ahead) if ahead else over)

    def along(self, o: int) -> list[int]:
        """What each layer of the object meets."""
        trace = self._problem.traces[o] if o < len(self._problem.traces) else []
        if self._problem.blocks(o):
            return [self.meets(o, layer) for layer in range(len(trace) + 1)]
        over, ahead = [0, *[self._over[e] for e in trace]], [*[self._ahead[e] for e in trace], 0]
        return [self._all ^ (past | future) for past, future in zip(over, ahead, strict=True)]

    def _spread(self, sets: list[int], events: range, *, forwards: bool) -> None:
        """An object carries bits from event to event, and out of a block only once it is through."""
        problem = self._problem
        carried, gathered, passed = [0] * len(problem.traces), [0] * len(problem.traces), [0] * len(problem.traces)
        for event in events:
            bits, objects = sets[event], problem.events[event]
            for o in objects:
                if carried[o] is not bits:
                    bits = bits | carried[o] if bits else carried[o]
            sets[event] = bits
            if not problem.ties:
                for o in objects:
                    carried[o] = bits
                continue
            for o in objects:
                layer = passed[o] if forwards else len(problem.traces[o]) - 1 - passed[o]
                passed[o] += 1
                block = problem.block_at(o, layer)
                if not block:
                    carried[o] = bits
                    continue
                gathered[o] |= bits
                if layer == (block.end - 1 if forwards else block.first):
                    carried[o] = gathered[o] | (self._closed.get((o, block.end), 0) if forwards else 0)

    def _start(self, o: int, layer: int) -> int:
        block = self._problem.block_at(o, layer)
        return block.first if block else layer

    def _events_at(self, o: int, layer: int) -> Sequence[int]:
        """The event after a layer, with those that are tied to it. Added objects have none, and can meet anybody."""
        if layer < 0 or not 0 <= o < len(self._problem.traces):
            return ()
        block = self._problem.block_at(o, layer)
        return self._problem.traces[o][block.first : block.end] if block else self._problem.traces[o][layer : layer + 1]
