"""The time and the memory that one execution may take."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ocalign_core.support.deadline import Deadline

# Leaves room below 1 GB for the interpreter, the log, and error in the reckoning.
MEMORY = 600_000_000
# Bytes for one arc of a derived net, with its share of nodes, firing rules and indices.
ARC = 700


class OutOfMemory(Exception):
    """Unwinds a computation whose memory is used up, as `OutOfTime` does for time."""


class Budget:
    """Memory is reckoned, not asked of the system: that works everywhere, and stops at the same point each time."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = Deadline(seconds)
        self._left, self._kept = MEMORY, 0

    def spend(self, size: int = 0) -> None:
        """Book this many bytes, and raise where memory or time has run out."""
        self._left -= size
        if self._left < 0:
            raise OutOfMemory
        self.deadline.left()

    def keep(self, size: int) -> None:
        """Book bytes that outlast any `borrowed` block."""
        self._kept += size
        self.spend(size)

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """What is booked in this block is free again after it."""
        left, kept = self._left, self._kept
        yield
        self._left = left - (self._kept - kept)
