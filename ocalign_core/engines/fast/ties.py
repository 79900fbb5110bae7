"""Events whose order is not known, as blocks in each object's trace."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from operator import and_
from typing import NamedTuple, TypeAlias

from ocalign_core.log.event_log import Event
from ocalign_core.log.order import latest_time, precedes


class Block(NamedTuple):
    """A stretch of a trace, from layer `first`, whose events may come in several orders.

    `needs` has, for each of them, a bit for each event of the block that must come before it.
    """

    first: int
    needs: tuple[int, ...]

    @property
    def end(self) -> int:
        return self.first + len(self.needs)

    def available(self, done: int) -> list[int]:
        """The events that can come next, counted from the block's first."""
        return [n for n, needs in enumerate(self.needs) if not done >> n & 1 and not needs & ~done]

    def ordered(self) -> int:
        """A bit for each event that must come before or after another."""
        bits = 0
        for n, needs in enumerate(self.needs):
            if needs:
                bits |= needs | 1 << n
        return bits


Blocks: TypeAlias = tuple[Block, ...]


class Precedence(NamedTuple):
    """That an object has one event of a block before another. Both are given by their place in its trace."""

    object: int
    earlier: int
    later: int


class Ties(NamedTuple):
    """The blocks of each object. `spans` has the rank of each event's earliest and latest time, where days and times
    of day are mixed: only then can a chain of objects lead back in time.
    """

    blocks: tuple[Blocks, ...]
    spans: tuple[tuple[int, int], ...]


def ties_of(events: Sequence[Event], traces: Sequence[Sequence[int]]) -> Ties | None:
    """None where every object's events have only one order."""
    stretch_of, intricate, mixed = [], set(), False
    first, end, number = events[0], latest_time(events[0]), 0
    for event in events:
        if event.time > end:
            first, end, number = event, latest_time(event), number + 1
        elif event.whole_day != first.whole_day or event.time != first.time:
            end, mixed = max(end, latest_time(event)), True
            intricate.add(number)
        if event.sequence is not None:
            intricate.add(number)
        stretch_of.append(number)
    if number + 1 == len(events):
        return None

    def blocks_of(trace: Sequence[int]) -> Blocks:
        sizes = [(number, len(list(own))) for number, own in groupby(map(stretch_of.__getitem__, trace))]
        blocks, layer = list[Block](), 0
        for number, size in sizes:
            if size > 1 and number in intricate:
                blocks += _partly_ordered([events[e] for e in trace[layer : layer + size]], layer)
            elif size > 1:
                blocks.append(Block(layer, (0,) * size))
            layer += size
        return tuple(blocks)

    blocks = tuple(map(blocks_of, traces))
    return Ties(blocks, _spans(events) if mixed else ()) if any(blocks) else None


def _partly_ordered(events: Sequence[Event], layer: int) -> Iterator[Block]:
    """A block ends where all events so far precede all the rest."""
    if all(precedes(*pair) for pair in pairwise(events)):
        return
    needs = [sum(1 << n for n in range(m) if precedes(events[n], event)) for m, event in enumerate(events)]
    before_the_rest = list(accumulate(reversed(needs), and_))[::-1]
    starts = [n for n, bits in enumerate(before_the_rest) if bits.bit_count() == n]
    for first, end in pairwise([*starts, len(events)]):
        if end - first > 1:
            yield Block(layer + first, tuple(bits >> first for bits in needs[first:end]))


def _spans(events: Sequence[Event]) -> tuple[tuple[int, int], ...]:
    spans = [(event.time, latest_time(event)) for event in events]
    rank = {time: n for n, time in enumerate(sorted({time for span in spans for time in span}))}
    return tuple((rank[earliest], rank[latest]) for earliest, latest in spans)
