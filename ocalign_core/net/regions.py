"""One object's markings, with the branches of each parallel block kept apart, so that states add, not multiply."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ocalign_core.net.object_net import ObjectNet, Tokens

START, END = 0, 1
FINISH = -1  # the step from the final marking to END
MOST_TANGLED = 15_000  # tokens besides the first, summed over the markings that are listed
_ATTEMPT = 4  # looking for a block is about so many times the work of listing its marking


class Block(NamedTuple):
    """Branches that share no place, step or activity. When all have finished, the object is in the state `exit`."""

    branches: tuple["Region", ...]
    exit: int


class Region:
    """The states of a net, or of a branch. Each has arcs (step, target), or else is where a block begins."""

    def __init__(self, steps: Collection[int]) -> None:
        self.steps = steps
        self.arcs: list[list[tuple[int, int]]] = [[], []]
        self.blocks: dict[int, Block] = {}
        self.leaves_tokens = False  # whether the final places can all be marked while other tokens are left


class _Territory(NamedTuple):
    """What some tokens reach without any other."""

    seeds: frozenset[int]
    places: set[int]
    steps: set[int]
    activities: set[Hashable]


class _Tangled(Exception):
    pass


def regions(net: ObjectNet, activities: Sequence[Hashable | None]) -> Region | None:
    """The outermost region, given each step's activity. None where too many markings remain, or endlessly many."""
    if not all(step.consumes for step in net.steps):
        return None
    with suppress(_Tangled, RecursionError), net.within():
        return _Builder(net, activities).region(net.initial, net.final, frozenset(range(len(net.steps))))
    return None


class _Builder:
    def __init__(self, net: ObjectNet, activities: Sequence[Hashable | None]) -> None:
        self._net, self._activities = net, activities
        self._known: dict[object, Region] = {}
        self._tangled = 0

    def region(self, initial: Tokens, final: Tokens, steps: frozenset[int]) -> Region:
        key = initial, final, steps
        if key not in self._known:
            self._known[key] = self._explore(*key)
        return self._known[key]

    def _explore(self, initial: Tokens, final: Tokens, steps: frozenset[int]) -> Region:
        net, region = self._net, Region(steps)
        numbers, queue = {initial: START}, [(START, initial, True)]
        for state, tokens, forked in queue:
            marked = set(tokens)
            self._tangled += len(tokens) - 1
            if self._tangled > MOST_TANGLED or len(tokens) > net.places:
                raise _Tangled
            enabled = [step for step in net.enabled(tokens) if step in steps]
            if forked and len(marked) > 1 and (block := self._block(tokens, final, steps)):
                branches, tokens = block
                region.blocks[state] = Block(branches, len(region.arcs))
                state = len(region.arcs)
                region.arcs.append([])
                enabled = [n for n in net.consumers[tokens[0]] if n in steps and net.steps[n].consumes == tokens]
            elif tokens != final and marked.issuperset(final):
                region.leaves_tokens = True
            if tokens == final:
                region.arcs[state].append((FINISH, END))
            for step in enabled:
                after = net.fire(tokens, step)
                if after not in numbers:
                    numbers[after] = len(region.arcs)
                    region.arcs.append([])
                    queue.append((numbers[after], after, len(net.steps[step].produces) > 1))
                region.arcs[state].append((step, numbers[after]))
        return region

    def _block(self, tokens: Tokens, final: Tokens, steps: frozenset[int]) -> tuple[tuple[Region, ...], Tokens] | None:
        """The branches that begin at a marking, and the one marking in which they meet again."""
        self._tangled += _ATTEMPT * len(tokens)
        territories = [self._territory([place], steps) for place in dict.fromkeys(tokens)]
        while len(territories) > 1:
            self._net.watch.count(sum([4 + len(own.places) for own in territories]))
            united = _overlapping(territories)
            if not united:
                meetings = self._meetings(territories, final, steps)
                if not meetings:
                    return None
                self._net.watch.count(len(meetings) * len(territories))
                spans = [[own for own in territories if not own.places.isdisjoint(places)] for places in meetings]
                united = min(spans, key=len)
                if len(meetings) == 1 and len(united) == len(territories):
                    branches = tuple(self._branch(own, tokens, meetings[0]) for own in territories)
                    return None if any(own.leaves_tokens for own in branches) else (branches, meetings[0])
                if len(united) in (1, len(territories)):
                    return None
            territories = [own for own in territories if own not in united]
            territories.append(self._territory([seed for own in united for seed in own.seeds], steps))
        return None

    def _branch(self, territory: _Territory, initial: Tokens, final: Tokens) -> Region:
        own = territory.places.__contains__
        return self.region(tuple(filter(own, initial)), tuple(filter(own, final)), frozenset(territory.steps))

    def _territory(self, seeds: Iterable[int], steps: frozenset[int]) -> _Territory:
        net, queue = self._net, list(seeds)
        territory = _Territory(frozenset(queue), set(queue), set(), set())
        for place in queue:
            net.watch.count(8 * len(net.consumers[place]))
            for step in net.consumers[place]:
                if step in steps and territory.places.issuperset(net.steps[step].consumes):
                    territory.steps.add(step)
                    queue += [target for target in net.steps[step].produces if target not in territory.places]
                    territory.places.update(net.steps[step].produces)
        territory.activities.update({self._activities[step] for step in territory.steps} - {None})
        return territory

    def _meetings(self, territories: list[_Territory], final: Tokens, steps: frozenset[int]) -> list[Tokens]:
        """The places that the end needs, or a step that no territory can take alone, where they can all be marked."""
        net = self._net
        places = {place for own in territories for place in own.places}
        inner = {step for own in territories for step in own.steps}
        joins = {step for place in places for step in net.consumers[place]} - inner
        needs = {final, *(net.steps[step].consumes for step in joins & steps)}
        return sorted(filter(places.issuperset, needs))


def _overlapping(territories: list[_Territory]) -> list[_Territory]:
    owners: dict[Hashable, _Territory] = {}
    for own in territories:
        for part in (*own.places, *[(activity,) for activity in own.activities]):
            if (other := owners.setdefault(part, own)) is not own:
                return [other, own]
    return []
