"""Stage 0: what one object can do, as a deterministic automaton over the net's transitions.

Silent moves that need no partner are hidden, so that later stages never branch on them.
"""

from collections.abc import Collection, Container, Iterable, Mapping
from functools import cached_property
from math import inf
from typing import Protocol

from ocalign_core.net.object_net import ObjectNet, Tokens
from ocalign_core.support.deadline import Watch
from ocalign_core.support.linear_program import LinearProgram

MAX_UNFOLDED = 600
START = 0


class Automaton(Protocol):
    """States are numbers, from START. Transitions are indices into the net's.

    `idle` holds transitions that are known to change no state.
    """

    idle: frozenset[int]

    def step(self, state: int, transition: int) -> int | None: ...

    def accepts(self, state: int) -> bool: ...

    def moves(self, state: int, goals: tuple[int, ...] | None, eager: frozenset[int]) -> Mapping[int, int]:
        """The model moves worth taking before one of `goals` synchronises or, for None, before the end.

        It matters when, or pays, to take one of `eager`. Any other can wait until it is needed.
        """

    def arcs_on(self, transition: int, states: Collection[int]) -> Iterable[tuple[int, int]]:
        """(source, target) for a transition, from among the states of a closure."""

    def may_take(self, state: int, transitions: tuple[int, ...]) -> bool:
        """False only where none of the transitions can ever follow."""


class Unfolded:
    """A whole automaton, minimal and without dead ends."""

    def __init__(self, arcs: list[dict[int, int]], accepting: list[bool]) -> None:
        self.arcs, self.accepting = arcs, accepting
        self.leaving = [tuple(own.items()) for own in arcs]
        self._includes: dict[tuple[int, int], bool] = {}
        self._ahead: dict[int, set[int]] = {}
        self._by_transition: dict[int, list[tuple[int, int]]] = {}
        for state, own in enumerate(arcs):
            for transition, target in own.items():
                self._by_transition.setdefault(transition, []).append((state, target))
        self.idle = frozenset(t for t, own in self._by_transition.items() if all(a == b for a, b in own))

    def step(self, state: int, transition: int) -> int | None:
        return self.arcs[state].get(transition)

    def accepts(self, state: int) -> bool:
        return self.accepting[state]

    def moves(self, state: int, goals: tuple[int, ...] | None, eager: frozenset[int]) -> Mapping[int, int]:
        return self.arcs[state]

    def arcs_on(self, transition: int, states: Collection[int]) -> Iterable[tuple[int, int]]:
        arcs = self._by_transition.get(transition, ())
        return arcs if len(states) == len(self.arcs) else [arc for arc in arcs if arc[0] in states]

    def may_take(self, state: int, transitions: tuple[int, ...]) -> bool:
        if state not in self._ahead:
            reached = {state}
            queue = [state]
            for source in queue:
                queue += set(self.arcs[source].values()) - reached
                reached.update(self.arcs[source].values())
            self._ahead[state] = {transition for source in reached for transition in self.arcs[source]}
        return not self._ahead[state].isdisjoint(transitions)

    def includes(self, state: int, other: int) -> bool:
        """Whether every way from `other` to the end is also one from `state`."""
        if (state, other) not in self._includes:
            pairs, seen = [(state, other)], {(state, other)}
            for own, others in pairs:
                lacks = self.accepting[others] > self.accepting[own] or self.arcs[others].keys() - self.arcs[own].keys()
                if lacks or self._includes.get((own, others)) is False:
                    return self._includes.setdefault((state, other), False)
                following = {(self.arcs[own][t], target) for t, target in self.arcs[others].items()} - seen
                seen |= following
                pairs += [pair for pair in following if pair[0] != pair[1] and not self._includes.get(pair)]
            self._includes.update(dict.fromkeys(pairs, True))
        return self._includes[state, other]


class LazyAutomaton:
    """Built as far as it is walked. A state is the set of markings that an object may be in.

    Hidden steps fire only when a transition needs them, so parallel branches that skip silently do not multiply.
    """

    def __init__(self, net: ObjectNet, hidden: Container[int], shared: Container[int], watch: Watch) -> None:
        self.net, self.idle, self._watch = net, frozenset[int](), watch
        self.hidden = {n: 1 for n, step in enumerate(net.steps) if step.phase != "logged" or step.transition in hidden}
        self.step_of = {
            step.transition: n
            for n, step in enumerate(net.steps)
            if step.transition is not None
            and step.phase == "logged"
            and (n not in self.hidden or step.transition in shared)
        }
        self._transition_of = {step: transition for transition, step in self.step_of.items()}
        self._patient: dict[frozenset[int], set[int]] = {}  # the steps that are not eager
        self._needs: dict[object, set[int]] = {}
        self._exits = [self._exits_of(place) for place in range(net.places)]
        first_with = {exits: place for place, exits in reversed(list(enumerate(self._exits)))}
        self._twin = [first_with[exits] for exits in self._exits]
        self._markings: list[tuple[Tokens, ...]] = []
        self._numbers: dict[tuple[Tokens, ...], int] = {}
        self._arcs: list[dict[int, int | None]] = []
        self._firings: dict[tuple[Tokens, int], dict[Tokens, tuple[int, ...]]] = {}
        self._endings: dict[Tokens, tuple[int, ...] | None] = {}
        self._moves: dict[object, dict[int, int]] = {}
        self._canonical: dict[Tokens, Tokens] = {}
        self._most: dict[int, float] = {}
        self._state([net.initial])

    def step(self, state: int, transition: int) -> int | None:
        arcs = self._arcs[state]
        if transition not in arcs:
            after = [tokens for before in self._markings[state] for tokens in self.firings(before, transition)]
            arcs[transition] = self._state(after) if after else None
        return arcs[transition]

    def accepts(self, state: int) -> bool:
        return any(self.ending(tokens) is not None for tokens in self._markings[state])

    def moves(self, state: int, goals: tuple[int, ...] | None, eager: frozenset[int]) -> Mapping[int, int]:
        moves = self._moves.get((state, goals, eager))
        if moves is None:
            own = [t for t in eager if t in self.step_of]
            aims = [*own, *((None,) if goals is None else goals)]
            needed = {step for at in self._markings[state] for aim in aims for step in self._needed(at, aim, eager)}
            steps = sorted(needed.union([self.step_of[t] for t in own]) & self._transition_of.keys())
            targets = {t: self.step(state, t) for t in map(self._transition_of.__getitem__, steps)}
            moves = self._moves[state, goals, eager] = {t: to for t, to in targets.items() if to is not None}
        return moves

    def arcs_on(self, transition: int, states: Collection[int]) -> Iterable[tuple[int, int]]:
        return [(state, target) for state in states if (target := self.step(state, transition)) is not None]

    def may_take(self, state: int, transitions: tuple[int, ...]) -> bool:
        steps = [self.step_of[transition] for transition in transitions]
        return any(self.net.may_fire(tokens, steps) for tokens in self._markings[state])

    def rank(self, state: int) -> tuple[Tokens, ...]:
        """A sort key that, unlike the number, does not depend on what was aligned before."""
        return self._markings[state]

    def firings(self, tokens: Tokens, transition: int) -> Mapping[Tokens, tuple[int, ...]]:
        """The markings after `transition`, each with the hidden steps that must come first."""
        found = self._firings.get((tokens, transition))
        if found is None:
            found = {}
            runs: dict[Tokens, tuple[int, ...]] = {tokens: ()}
            goal, queue = self.step_of[transition], [tokens]
            for before in queue:
                self._watch.count()
                for step in self.net.stubborn(before, [goal], self.hidden):
                    after = self.net.fire(before, step)
                    if step == goal:
                        found.setdefault(after, runs[before])
                    if step in self.hidden and after not in runs:
                        runs[after] = (*runs[before], step)
                        queue.append(after)
            self._firings[tokens, transition] = found
        return found

    def ending(self, tokens: Tokens) -> tuple[int, ...] | None:
        """The fewest hidden steps that reach the final marking."""
        if tokens not in self._endings:
            run = self.net.cheapest_run(tokens, self.hidden)
            self._endings[tokens] = None if run is None else run[1]
        return self._endings[tokens]

    def canonical(self, tokens: Tokens) -> Tokens:
        """One marking for all those whose tokens have the same ways on."""
        if tokens not in self._canonical:
            self._canonical[tokens] = tuple(sorted([self._twin[place] for place in tokens]))
        return self._canonical[tokens]

    def most_firings(self, transition: int) -> float:
        """An upper bound on how often one object fires a transition, from the marking equation."""
        if transition not in self._most:
            net, program = self.net, LinearProgram()
            for place in range(net.places):
                change = net.final.count(place) - net.initial.count(place)
                program.add_row(change, change, {})
            for step, effect in enumerate(net.effects()):
                program.add_column(-(step == self.step_of[transition]), effect)
            self._most[transition] = -program.value if program.solve() else inf
        return self._most[transition]

    @cached_property
    def unfolded(self) -> Unfolded | None:
        """The whole automaton, where it is small."""
        number, queue, arcs = {START: 0}, [START], []
        for state in queue:
            near = {step for tokens in self._markings[state] for step in self.net.near(tokens, self.hidden)}
            transitions = [self._transition_of[step] for step in sorted(near) if step in self._transition_of]
            targets = {t: target for t in transitions if (target := self.step(state, t)) is not None}
            for target in targets.values():
                if target not in number:
                    number[target] = len(queue)
                    queue.append(target)
            if len(queue) > MAX_UNFOLDED:
                return None
            arcs.append({t: number[target] for t, target in targets.items()})
        return _minimised(arcs, [self.accepts(state) for state in queue])

    def _exits_of(self, place: int) -> frozenset[tuple[int, int]]:
        """Where a token can be used after hidden steps that only carry it along: (step, place), step -1 at the end."""
        reached, seen, exits = [place], {place}, set()
        for at in reached:
            if at in self.net.final:
                exits.add((-1, at))
            for n in self.net.consumers[at]:
                step = self.net.steps[n]
                if n not in self.hidden or len(step.consumes) != 1 or len(step.produces) != 1:
                    exits.add((n, at))
                elif step.produces[0] not in seen:
                    seen.add(step.produces[0])
                    reached.append(step.produces[0])
        self._watch.count(len(reached))
        return frozenset(exits)

    def _state(self, markings: Iterable[Tokens]) -> int:
        distinct = sorted({self.canonical(tokens) for tokens in markings})
        self._watch.count(len(distinct) ** 2)
        key = tuple(a for a in distinct if not any(a is not b and self._covers(b, a) for b in distinct))
        if key not in self._numbers:
            self._numbers[key] = len(self._markings)
            self._markings.append(key)
            self._arcs.append({})
        return self._numbers[key]

    def _covers(self, tokens: Tokens, other: Tokens) -> bool:
        """Whether `tokens` can do all that `other` can, token by token."""
        spare, rest = list(tokens), []
        for place in other:
            if place in spare:
                spare.remove(place)
            else:
                rest.append(place)
        for place in rest:
            stronger = next((p for p in spare if self._exits[place] <= self._exits[p]), None)
            if stronger is None:
                return False
            spare.remove(stronger)
        return not spare

    def _needed(self, tokens: Tokens, goal: int | None, eager: frozenset[int]) -> set[int]:
        """The steps, other than eager ones, that may have to come first on the way to a transition or to the end."""
        found = self._needs.get((tokens, goal, eager))
        if found is None:
            found = set()
            net, queue, seen = self.net, [tokens], {tokens}
            if eager not in self._patient:
                self._patient[eager] = set(range(len(net.steps))) - {
                    self.step_of[t] for t in self.step_of.keys() & eager
                }
            for before in queue:
                self._watch.count()
                wanted = net.towards_final(before) if goal is None else [self.step_of[goal]]
                for step in net.stubborn(before, wanted, self._patient[eager]):
                    if step not in self.hidden:
                        found.add(step)
                    elif (after := net.fire(before, step)) not in seen:
                        seen.add(after)
                        queue.append(after)
            self._needs[tokens, goal, eager] = found
        return found


def _minimised(arcs: list[dict[int, int]], accepting: list[bool]) -> Unfolded:
    alive, size = {state for state, accepts in enumerate(accepting) if accepts}, -1
    while size < len(alive):
        size = len(alive)
        alive.update(state for state in reversed(range(len(arcs))) if not alive.isdisjoint(arcs[state].values()))
    kept = {s: {t: target for t, target in arcs[s].items() if target in alive} for s in sorted({START, *alive})}
    block = {state: int(accepting[state]) for state in kept}
    size = -1
    while size < len(set(block.values())):
        size, numbers = len(set(block.values())), dict[object, int]()
        block = {
            state: numbers.setdefault((block[state], *[(t, block[to]) for t, to in own.items()]), len(numbers))
            for state, own in kept.items()
        }
    members = {block[state]: state for state in kept}.values()
    return Unfolded([{t: block[to] for t, to in kept[s].items()} for s in members], [accepting[s] for s in members])
