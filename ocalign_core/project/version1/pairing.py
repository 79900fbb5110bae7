"""Which deviating moves of an alignment belong together."""

from bisect import bisect
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence

from ocalign_core.alignment.alignment import Alignment, Move

# A hub object, such as a truck, is in thousands of moves. Partners are looked for among the nearest only.
_NEAREST = 8


def cluster_moves(alignment: Alignment) -> list[list[int]]:
    """Split the deviating moves into clusters of one activity each, as sorted indices, in replay order.

    A log and a model move on the same objects pair first, then those with the largest overlap. A move left over joins
    a pair that has some of its objects on the other side only, as when a step was recorded in two parts.
    """
    moves = alignment.moves
    by_activity: dict[str | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index, move in enumerate(moves):
        if move.deviates:
            by_activity[move.activity][move.kind == "model"].append(index)
    clusters: list[list[int]] = []
    for logged, modelled in by_activity.values():
        taken: set[int] = set()
        if logged and modelled:
            clusters += _equal_pairs(moves, logged, modelled, taken)
            overlapping = list(_overlapping_pairs(moves, logged, modelled, taken))
            _attach(moves, overlapping, sorted({*logged, *modelled} - taken), taken)
            clusters += overlapping
        clusters += [[index] for index in (*logged, *modelled) if index not in taken]
    return sorted(map(sorted, clusters))


def _equal_pairs(moves: Sequence[Move], logged: list[int], modelled: list[int], taken: set[int]) -> Iterator[list[int]]:
    waiting: dict[frozenset[str], deque[int]] = defaultdict(deque)
    for index in modelled:
        waiting[frozenset(moves[index].objects)].append(index)
    for index in logged:
        if partners := waiting.get(frozenset(moves[index].objects)):
            taken.update(pair := [index, partners.popleft()])
            yield pair


def _overlapping_pairs(
    moves: Sequence[Move], logged: list[int], modelled: list[int], taken: set[int]
) -> Iterator[list[int]]:
    by_object: dict[str, list[int]] = defaultdict(list)
    for index in modelled:
        if index not in taken:
            for o in moves[index].objects:
                by_object[o].append(index)
    candidates = []
    for index in logged:
        if index not in taken:
            shared: Counter[int] = Counter()
            for o in moves[index].objects:
                if own := by_object.get(o):
                    at = bisect(own, index)
                    shared.update(own[max(0, at - _NEAREST) : at + _NEAREST])
            candidates += [(-count, abs(index - partner), index, partner) for partner, count in shared.items()]
    for _, _, index, partner in sorted(candidates):
        if index not in taken and partner not in taken:
            taken.update(pair := [index, partner])
            yield pair


def _attach(moves: Sequence[Move], pairs: list[list[int]], rest: list[int], taken: set[int]) -> None:
    wanted: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for pair in pairs:
        logged, modelled = (set(moves[index].objects) for index in pair)
        for o in logged ^ modelled:
            wanted["model" if o in logged else "log", o].append(pair)
    for index in rest:
        gaps = [gap for o in moves[index].objects if (gap := wanted.get((moves[index].kind, o)))]
        if gaps:
            pair = gaps[0][-1]
            pair.append(index)
            taken.add(index)
            for gap in gaps:
                if gap[-1] is pair:
                    gap.pop()
