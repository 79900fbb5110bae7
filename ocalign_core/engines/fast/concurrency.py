"""Which moments of different objects can coincide, given the partial order of the events."""

from collections.abc import Sequence
from typing import TypeAlias

from ocalign_core.engines.fast.problem import Problem

# An object, its first layer and its last.
Window: TypeAlias = tuple[int, int, int]


class Concurrency:
    """The past and future of some windows, one bit for each."""

    def __init__(self, problem: Problem, windows: Sequence[Window]) -> None:
        self._traces, self._all = problem.traces, (1 << len(windows)) - 1
        self._over, self._ahead = [0] * len(problem.events), [0] * len(problem.events)
        for bit, (o, first, last) in enumerate(windows):
            trace = self._trace(o)
            if last < len(trace):
                self._over[trace[last]] |= 1 << bit
            if trace and first:
                self._ahead[trace[first - 1]] |= 1 << bit
        order = range(len(problem.events))
        for sets, events in ((self._over, order), (self._ahead, order[::-1])):
            carried = [0] * len(self._traces)
            for event in events:
                bits, objects = sets[event], problem.events[event]
                for o in objects:
                    if carried[o] is not bits:
                        bits = bits | carried[o] if bits else carried[o]
                for o in objects:
                    carried[o] = bits
                sets[event] = bits

    def meets(self, o: int, layer: int) -> int:
        """The windows that can be open while the object is in this layer."""
        trace = self._trace(o)
        over = self._over[trace[layer - 1]] if trace and layer else 0
        return self._all & ~(over | (self._ahead[trace[layer]] if layer < len(trace) else 0))

    def _trace(self, o: int) -> Sequence[int]:
        """Added objects have no events, and can meet anybody."""
        return self._traces[o] if 0 <= o < len(self._traces) else ()
