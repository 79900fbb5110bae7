"""Whether one object's tokens can grow without bound."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import inf
from typing import Literal

from ocalign_core.net.object_net import EFFORT, ObjectNet, Step, Tokens
from ocalign_core.net.regions import regions
from ocalign_core.support.deadline import OutOfTime
from ocalign_core.support.linear_program import LinearProgram

FEW_MARKINGS, MANY_MARKINGS = 2_000, 200_000
WALKS, WALK_LENGTH = 40, 500
ITERATIONS = 20_000  # of the simplex method


def growing_place(net: ObjectNet) -> int | Literal["unknown"] | None:
    """A place that can hold any number of tokens, or None where there is provably none."""
    if all(len(step.produces) <= len(step.consumes) for step in net.steps):
        return None
    return _growing_place(net.places, tuple(net.steps), net.initial, net.final)


@lru_cache(maxsize=8)  # reading a net, checking it and choosing an engine all ask
def _growing_place(places: int, steps: tuple[Step, ...], start: Tokens, end: Tokens) -> int | Literal["unknown"] | None:
    net = ObjectNet(places, steps, start, end)
    if regions(net, [None] * len(net.steps)):
        return None
    with net.within(EFFORT // 5):
        if (found := _explore(net, FEW_MARKINGS)) != "unknown":
            return found
    if _has_weights(net):
        return None
    with net.within(2 * EFFORT):
        for place in _random_walks(net):
            return place
    with net.within(6 * EFFORT):
        return _explore(net, MANY_MARKINGS)
    return "unknown"


def may_grow_by(net: ObjectNet, steps: Iterable[int]) -> bool:
    """Whether these steps alone might multiply tokens, from whichever marking."""
    return not _has_weights(ObjectNet(net.places, [net.steps[n] for n in steps], tuple(range(net.places)), ()))


def _surplus(tokens: Tokens, earlier: Iterable[Tokens]) -> int | None:
    """A run that ends with all the tokens that it once had, and more, can be repeated for ever."""
    marked = set(tokens)
    for before in earlier:
        if len(before) < len(tokens) and marked.issuperset(before) and Counter(before) <= Counter(tokens):
            return next(iter(Counter(tokens) - Counter(before)))
    return None


def _explore(net: ObjectNet, limit: int) -> int | Literal["unknown"] | None:
    parent: dict[Tokens, Tokens | None] = {net.initial: None}

    def ancestors(tokens: Tokens | None) -> Iterator[Tokens]:
        while tokens is not None:
            net.watch.count(1 + len(tokens) // 8)
            yield tokens
            tokens = parent[tokens]

    queue = [net.initial]
    for tokens in queue:
        if len(queue) > limit:
            return "unknown"
        for step in net.enabled(tokens):
            after = net.fire(tokens, step)
            if after not in parent:
                parent[after] = tokens
                queue.append(after)
                if len(after) > len(tokens) and (place := _surplus(after, ancestors(tokens))) is not None:
                    return place
    return None


def _has_weights(net: ObjectNet) -> bool:
    """Whether the places have positive weights whose sum no step raises. Steps that can never fire do not count."""
    live, program = _may_fire(net), LinearProgram(iterations=ITERATIONS)
    for _ in range(net.places):
        program.add_column(1, {})  # a weight, less 1
    for step, effect in enumerate(net.effects()):
        if step in live:
            program.add_row(-inf, -sum(effect.values()), effect)
    try:
        return program.solve()
    except OutOfTime:
        return False


def _may_fire(net: ObjectNet) -> set[int]:
    """The steps that could fire if tokens were never used up."""
    lacking = [len(step.consumes) for step in net.steps]
    places, marked = [*net.initial, *[p for step in net.steps if not step.consumes for p in step.produces]], set()
    for place in places:
        if place not in marked:
            marked.add(place)
            for step in net.consumers[place]:
                lacking[step] -= 1
                places += () if lacking[step] else net.steps[step].produces
    return {step for step, count in enumerate(lacking) if not count}


def _random_walks(net: ObjectNet) -> Iterator[int]:
    """Walks reach a leak behind a wide parallel block long before a breadth-first search does."""
    from random import Random

    random = Random(0)
    for _ in range(WALKS):
        walk = [net.initial]
        while len(walk) < WALK_LENGTH and (enabled := net.enabled(walk[-1])):
            walk.append(net.fire(walk[-1], random.choice(enabled)))
            net.watch.count(len(walk) * len(walk[-1]) // 8)
            if len(walk[-1]) > len(walk[-2]) and (place := _surplus(walk[-1], walk)) is not None:
                yield place
