"""The net as one object sees it, with searches that do not unfold its concurrency."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from heapq import heappop, heappush
from itertools import count
from math import inf
from operator import or_
from typing import Any, Literal, NamedTuple, TypeAlias

from ocalign_core.net.firing import final_markings, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net

# Sorted place numbers, one for each token.
Tokens: TypeAlias = tuple[int, ...]


class Step(NamedTuple):
    """A transition's arcs of one type. `transition` is its index in the net, or None for a change of phase."""

    transition: int | None
    consumes: Tokens
    produces: Tokens
    phase: Literal["earlier", "logged", "pending"] = "logged"


class ObjectNet:
    """A plain Petri net over numbered places and steps."""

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
        self._rivals = [
            [other for place in step.consumes if place not in step.produces for other in self.consumers[place]]
            for step in steps
        ]
        self._sources = [n for n, step in enumerate(steps) if not step.consumes]
        self._inputs = [sum(1 << place for place in step.consumes) for step in steps]

    @cached_property
    def ends_first(self) -> list[int]:
        """The places, each after those that arcs lead to from it, as far as loops allow."""
        return _ends_first([{p for n in own for p in self.steps[n].produces} for own in self.consumers])

    @cached_property
    def _downstream(self) -> list[int]:
        """Per place, a bit for each place that arcs lead to from it, or from a step without inputs."""
        after = [{p for n in own for p in self.steps[n].produces} for own in self.consumers]
        anywhere = {p for step in self.steps if not step.consumes for p in step.produces}
        sets = [1 << place for place in range(self.places)]
        changed = True
        while changed:  # one round settles a net without loops
            changed = False
            for place in self.ends_first:
                bits = reduce(or_, [sets[p] for p in (*after[place], *anywhere)], sets[place])
                if bits != sets[place]:
                    sets[place], changed = bits, True
        return sets

    @classmethod
    def of(cls, net: Net, object_type: str) -> "ObjectNet":
        number = {p.id: n for n, p in enumerate(p for p in net.places if p.object_type == object_type)}

        def tokens(places: Iterable[str]) -> Tokens:
            return tuple(sorted(number[place] for place in places))

        steps = [
            Step(n, tokens(rule.consumes.get(object_type, ())), tokens(rule.produces.get(object_type, ())))
            for n, rule in enumerate(firing_rules(net).values())
            if object_type in rule.object_types
        ]
        ends = initial_markings(net)[object_type], final_markings(net)[object_type]
        return cls(len(number), steps, *map(tokens, ends))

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
        return sorted([step for step in near if marked.issuperset(self.steps[step].consumes)])

    def near(self, tokens: Tokens, silent: Container[int]) -> set[int]:
        """The steps that arcs lead to over silent steps only. No other can be the next that is not silent."""
        steps = list({step for place in tokens for step in self.consumers[place]}.union(self._sources))
        seen = set(steps)
        for step in steps:
            for place in self.steps[step].produces if step in silent else ():
                steps += [other for other in self.consumers[place] if other not in seen]
                seen.update(self.consumers[place])
        return seen

    def stubborn(self, tokens: Tokens, goals: Iterable[int], allowed: Container[int]) -> list[int]:
        """The enabled steps of a stubborn set (Valmari).

        Any run of allowed steps that holds a goal can be reordered to start with one of them.
        """
        members = list(goals)
        seen, enabled, ahead = set(members), [], 0
        for place in tokens:
            ahead |= self._downstream[place]
        for step in members:
            if self._inputs[step] & ~ahead:
                continue  # it can never fire again, so it is in nobody's way
            for place in self.steps[step].consumes:
                if place not in tokens:
                    related = self.producers[place]
                    break
            else:
                enabled.append(step)
                related = self._rivals[step]
            for other in related:
                if other not in seen and other in allowed:
                    seen.add(other)
                    members.append(other)
        return enabled

    def may_fire(self, tokens: Tokens, steps: Iterable[int]) -> bool:
        """Whether arcs lead from the tokens to all inputs of one of the steps."""
        ahead = 0
        for place in tokens:
            ahead |= self._downstream[place]
        return any(not self._inputs[step] & ~ahead for step in steps)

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

    def _first_steps(self, tokens: Tokens, allowed: Container[int]) -> list[int]:
        """One token has no interleavings to spare, and its stubborn set would span the whole way to the end."""
        if len(tokens) == 1:
            return [step for step in self.enabled(tokens) if step in allowed]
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


def _ends_first(after: Sequence[Iterable[int]]) -> list[int]:
    """The nodes of a graph in the order in which a depth-first search leaves them."""
    order: list[int] = []
    seen: set[int] = set()
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(range(len(after))))]
    while path:
        node = next((n for n in path[-1][1] if n not in seen), None)
        if node is None:
            order.append(path.pop()[0])
        else:
            seen.add(node)
            path.append((node, iter(after[node])))
    return order[:-1]
