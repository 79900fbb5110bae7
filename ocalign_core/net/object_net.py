"""The net as one object sees it, with searches that do not unfold its concurrency."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager, suppress
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

from ocalign_core.net.firing import final_markings, firing_rules, initial_markings
from ocalign_core.net.graphs import bits_ahead, union
from ocalign_core.net.petri_net import Net
from ocalign_core.support.deadline import Allowance, OutOfTime, Watch

# Sorted place numbers, one for each token.
Tokens: TypeAlias = tuple[int, ...]
# Steps of work for a question about a whole net, where no time limit applies: about a second.
EFFORT = 5_000_000


class Step(NamedTuple):
    """A transition's arcs of one type. `transition` is its index in the net, or None for a change of phase."""

    transition: int | None
    consumes: Tokens
    produces: Tokens
    phase: Literal["earlier", "logged", "pending"] = "logged"


class ObjectNet:
    """A plain Petri net over numbered places and steps. Searches count their work on `watch`, which may end them."""

    def __init__(self, places: int, steps: Sequence[Step], initial: Tokens, final: Tokens) -> None:
        self.places, self.steps, self.initial, self.final = places, steps, initial, final
        self.consumers: list[list[int]] = [[] for _ in range(places)]
        self.producers: list[list[int]] = [[] for _ in range(places)]
        for n, step in enumerate(steps):
            for place in step.consumes:
                self.consumers[place].append(n)
            for place in step.produces:
                if place not in step.consumes:
                    self.producers[place].append(n)
        self._sources = [n for n, step in enumerate(steps) if not step.consumes]
        self.watch = Watch()

    @contextmanager
    def within(self, effort: int = EFFORT) -> Iterator[None]:
        """The block is left where it takes more work than this."""
        usual, self.watch = self.watch, Allowance(effort)
        try:
            with suppress(OutOfTime):
                yield
        finally:
            self.watch = usual

    @cached_property
    def after(self) -> list[set[int]]:
        """Per place, those that one step leads to."""
        return [{p for n in own for p in self.steps[n].produces} for own in self.consumers]

    @cached_property
    def _inputs(self) -> list[int]:
        return [sum(1 << place for place in step.consumes) for step in self.steps]

    @cached_property
    def _downstream(self) -> list[int]:
        """Per place, a bit for each place that arcs lead to from it, or from a step without inputs."""
        ahead = bits_ahead(self.after, (1 << place for place in range(self.places)))
        anywhere = union(ahead, {place for step in self._sources for place in self.steps[step].produces})
        return [bits | anywhere for bits in ahead] if anywhere else ahead

    @classmethod
    def of(cls, net: Net, object_type: str) -> "ObjectNet":
        return cls.of_each(net, [object_type])[object_type]

    @classmethod
    def of_each(cls, net: Net, object_types: Iterable[str]) -> dict[str, "ObjectNet"]:
        numbers: dict[str, dict[str, int]] = {}
        for place in net.places:
            own = numbers.setdefault(place.object_type, {})
            own[place.id] = len(own)

        def tokens(places: Mapping[str, Iterable[str]], kind: str) -> Tokens:
            return tuple(sorted([numbers[kind][place] for place in places.get(kind, ())]))

        steps: dict[str, list[Step]] = {kind: [] for kind in object_types}
        for n, rule in enumerate(firing_rules(net).values()):
            for kind in steps.keys() & rule.object_types:
                steps[kind].append(Step(n, tokens(rule.consumes, kind), tokens(rule.produces, kind)))
        initial, final = initial_markings(net), final_markings(net)
        return {k: cls(len(numbers[k]), steps[k], tokens(initial, k), tokens(final, k)) for k in steps}

    def with_phases(self, *, earlier: bool, pending: bool) -> "ObjectNet":
        """This net between a copy for what happened before the extract and one for what is still to come.

        Tokens pass from copy to copy one by one, so "any reachable state" never has to be listed.
        """
        size, steps, initial, final = self.places, list(self.steps), self.initial, self.final

        def shifted(tokens: Tokens, copy: int) -> Tokens:
            return tuple(place + copy * size for place in tokens)

        if earlier:
            steps += [Step(t, shifted(pre, 1), shifted(post, 1), "earlier") for t, pre, post, _ in self.steps]
            steps += [Step(None, (place + size,), (place,), "earlier") for place in range(size)]
            initial = shifted(initial, 1)
        if pending:
            steps += [Step(t, shifted(pre, 2), shifted(post, 2), "pending") for t, pre, post, _ in self.steps]
            steps += [Step(None, (place,), (place + 2 * size,), "pending") for place in range(size)]
            final = shifted(final, 2)
        return ObjectNet(3 * size, steps, initial, final)

    def fire(self, tokens: Tokens, step: int) -> Tokens:
        _, consumes, produces, _ = self.steps[step]
        after = [*tokens, *produces]
        for place in consumes:
            after.remove(place)
        after.sort()
        return tuple(after)

    def enabled(self, tokens: Tokens) -> list[int]:
        marked = set(tokens)
        near = {step for place in marked for step in self.consumers[place]}.union(self._sources)
        self._count(near, tokens)
        return sorted([step for step in near if marked.issuperset(self.steps[step].consumes)])

    def near(self, tokens: Tokens, silent: Container[int]) -> set[int]:
        """The steps that arcs lead to over silent steps only. No other can be the next that is not silent."""
        steps = list({step for place in tokens for step in self.consumers[place]}.union(self._sources))
        seen = set(steps)
        for step in steps:
            for place in self.steps[step].produces if step in silent else ():
                self.watch.count(len(self.consumers[place]))
                steps += [other for other in self.consumers[place] if other not in seen]
                seen.update(self.consumers[place])
        return seen

    def stubborn(self, tokens: Tokens, goals: Iterable[int], allowed: Container[int]) -> list[int]:
        """The enabled steps of a stubborn set (Valmari).

        Any run of allowed steps that holds a goal can be reordered to start with one of them.
        """
        members = list(goals)
        seen, enabled, marked, behind = set(members), [], set(tokens), ~union(self._downstream, tokens)
        followed = set()  # the places whose producers have joined or, where they are marked, their consumers
        for step in members:
            if self._inputs[step] & behind:
                continue  # it can never fire again, so it is in nobody's way
            _, consumes, produces, _ = self.steps[step]
            for place in consumes:
                if place not in marked:
                    places, related = [place], self.producers
                    break
            else:
                enabled.append(step)
                places, related = [place for place in consumes if place not in produces], self.consumers
            for place in places:
                if place not in followed:
                    followed.add(place)
                    for other in related[place]:
                        if other not in seen and other in allowed:
                            seen.add(other)
                            members.append(other)
        self.watch.count((len(members) + len(tokens)) * (2 + self.places // 2_000))  # sets of places are long numbers
        self._count(enabled, tokens)
        return enabled

    def _count(self, steps: Sized, tokens: Tokens) -> None:
        """The work of trying these steps in a marking, and of keeping what they lead to."""
        self.watch.count((len(steps) + 1) * (8 + len(tokens) // 4))

    def may_fire(self, tokens: Tokens, steps: Iterable[int]) -> bool:
        """Whether arcs lead from the tokens to all inputs of one of the steps."""
        behind = ~union(self._downstream, tokens)
        self.watch.count(len(tokens))
        return any(not self._inputs[step] & behind for step in steps)

    def towards_final(self, tokens: Tokens) -> list[int]:
        """Steps of which every run from here to the final marking holds one."""
        for place in self.final:
            if place not in tokens:
                return self.producers[place]
        for place in tokens:
            if tokens.count(place) > self.final.count(place):
                return self.consumers[place]
        return []

    def cheapest_run(
        self, tokens: Tokens, costs: Mapping[int, int], most: float = inf
    ) -> tuple[int, tuple[int, ...]] | None:
        """The cost and steps of a cheapest run to the final marking, using only the steps in `costs`.

        It gives up after `most` markings.
        """
        order = count()
        # (cost, length, order, tokens, the steps as a linked list)
        queue: list[tuple[int, int, int, Tokens, Any]] = [(0, 0, next(order), tokens, None)]
        settled: set[Tokens] = set()
        while queue and len(settled) < most:
            cost, length, _, tokens, trail = heappop(queue)
            if tokens == self.final:
                return cost, _unwound(trail)
            if tokens not in settled:
                settled.add(tokens)
                for step in self._first_steps(tokens, costs):
                    after = self.fire(tokens, step)
                    heappush(queue, (cost + costs[step], length + 1, next(order), after, (step, trail)))
        return None

    def any_run(self, most: float = inf) -> tuple[int, ...] | None:
        """The steps of a shortest run from start to end."""
        run = self.cheapest_run(self.initial, dict.fromkeys(range(len(self.steps)), 0), most)
        return run and run[1]

    def _first_steps(self, tokens: Tokens, allowed: Collection[int]) -> list[int]:
        """A stubborn set that starts at the end spans the whole way there, unless steps that are not allowed cut it."""
        if len(tokens) == 1:
            return [step for step in self.enabled(tokens) if step in allowed]
        if len(allowed) == len(self.steps) and (running := set(tokens).difference(self.final)):
            return self.stubborn(tokens, self.consumers[min(running)], allowed)
        return self.stubborn(tokens, [step for step in self.towards_final(tokens) if step in allowed], allowed)

    def effects(self) -> Iterator[dict[int, float]]:
        """Per step, the change of each place's tokens: a column of the incidence matrix."""
        for _, consumes, produces, _ in self.steps:
            yield {p: 1.0 if p in produces else -1.0 for p in sorted(set(consumes).symmetric_difference(produces))}


def _unwound(trail: Any) -> tuple[int, ...]:
    steps = []
    while trail:
        step, trail = trail
        steps.append(step)
    return tuple(reversed(steps))
