"""Proofs that no alignment exists.

Any run of the net and log moves for all events make an alignment. So existence does not depend on the events, only
on how many objects of each lifecycle there are. Each test here is necessary for a run, so failing one is a proof.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.model import Lifecycle, Model
from ocalign_core.net.object_net import Tokens
from ocalign_core.support.deadline import Deadline
from ocalign_core.support.linear_program import LinearProgram

DONE = -1  # the place of an object that has finished in an unfolded automaton


class Arc(NamedTuple):
    """A step of one lifecycle. An arc that consumes nothing starts an object, and one that produces nothing ends it."""

    lifecycle: Lifecycle
    transition: int | None
    consumes: Tokens
    produces: Tokens
    boundary: bool = False


class Existence:
    """The logged objects, by lifecycle, and the lifecycles of which any number may be added."""

    def __init__(self, model: Model, lifecycles: Iterable[Lifecycle], addable: Collection[Lifecycle] = ()) -> None:
        self.model, self.counts, self.addable = model, Counter(lifecycles), addable
        self.kinds: defaultdict[str, float] = defaultdict(float)
        for lifecycle, count in (*self.counts.items(), *((lifecycle, inf) for lifecycle in addable)):
            self.kinds[lifecycle.kind] += count

    def may_finish(self) -> bool:
        """The quick test: each logged object has a way to its end on which partners can turn up."""
        heaviest = max([weight for rule in self.model.rules for weight in rule.fixed.values()], default=1)
        enough = frozenset((kind, min(count, heaviest)) for kind, count in self.kinds.items() if count)
        key = frozenset(self.counts), frozenset(self.addable), enough
        if key not in self.model.verdicts:
            self.model.verdicts[key] = self._ends(self._usable(self.arcs()))
        return self.model.verdicts[key]

    def may_finish_in_numbers(self, deadline: Deadline) -> bool:
        """The thorough test: continuous reachability (Fraca and Haddad), then the marking equation in whole numbers.

        Where any number of objects may be added, the first is exact for unfolded automata: a fractional run scales up.
        """
        key = frozenset(self.counts.items()), frozenset(self.addable)
        if key not in self.model.verdicts:
            arcs, size = self.arcs(), -1
            while size != len(arcs):
                size, arcs = len(arcs), self._usable(arcs)
                arcs = self._balanced(arcs, deadline)
            self.model.verdicts[key] = self._ends(arcs) and (bool(self.addable) or self._whole(arcs, deadline))
        return self.model.verdicts[key]

    def arcs(self) -> list[Arc]:
        arcs = []
        for lifecycle in dict.fromkeys([*self.counts, *self.addable]):
            unfolded, net = lifecycle.lattice.unfolded, lifecycle.lazy.net
            if unfolded:
                start, end = (START,), (DONE,)
                for state, own in enumerate(unfolded.arcs):
                    arcs += [Arc(lifecycle, t, (state,), (target,)) for t, target in own.items()]
                    if unfolded.accepts(state):
                        arcs.append(Arc(lifecycle, None, (state,), end))
            else:
                hidden = lifecycle.lazy.hidden
                arcs += [Arc(lifecycle, None if n in hidden else s[0], s[1], s[2]) for n, s in enumerate(net.steps)]
            ends = (start, end) if unfolded else (net.initial, net.final)
            arcs += [Arc(lifecycle, None, (), ends[0], True), Arc(lifecycle, None, ends[1], (), True)]
        return arcs

    def fireable(self, arcs: list[Arc], *, backwards: bool = False) -> list[Arc]:
        """The arcs that can fire if tokens are never used up."""
        self.model.watch.count(len(arcs))
        had: set[object] = set()  # the marked places, and each (transition, type) that some object is ready for
        waiting: defaultdict[object, list[int]] = defaultdict(list)
        fired, ready = set(), list(reversed(range(len(arcs))))

        def gain(things: Iterable[object]) -> None:
            for thing in things:
                if thing not in had:
                    had.add(thing)
                    ready.extend(waiting.pop(thing, ()))

        while ready:
            lifecycle, t, consumes, produces, _ = arcs[n := ready.pop()]
            needs, gives = (produces, consumes) if backwards else (consumes, produces)
            lacking: list[object] = [(lifecycle, place) for place in needs if (lifecycle, place) not in had]
            if t is not None and not lacking:
                gain([(t, lifecycle.kind)])
                fixed = self.model.rules[t].fixed.items()
                lacking = [(t, kind) for kind, weight in fixed if (t, kind) not in had or self.kinds[kind] < weight]
            self.model.watch.count(len(needs))
            if lacking:
                waiting[lacking[-1]].append(n)
            else:
                fired.add(n)
                gain([(lifecycle, place) for place in gives])
        return [arc for n, arc in enumerate(arcs) if n in fired]

    def _usable(self, arcs: list[Arc]) -> list[Arc]:
        size = -1
        while size != len(arcs):
            size, arcs = len(arcs), self.fireable(self.fireable(arcs), backwards=True)
        return arcs

    def _ends(self, arcs: list[Arc]) -> bool:
        return self.counts.keys() <= {arc.lifecycle for arc in arcs if arc.boundary and arc.consumes}

    def _balanced(self, arcs: list[Arc], deadline: Deadline) -> list[Arc]:
        """The arcs that some solution of the marking equation uses."""
        program = LinearProgram()
        self._equations(program, arcs)
        used = [program.add_column(-1, {}, 1) for _ in arcs]
        for n, column in enumerate(used):
            program.add_row(0, inf, {n: 1, column: -1})
        program.solve(deadline)
        return [arc for arc, column in zip(arcs, used, strict=True) if program.x[column] > 0.5]

    def _whole(self, arcs: list[Arc], deadline: Deadline) -> bool:
        program = LinearProgram(integer=True)
        for (t, kind), (entries, firings) in self._equations(program, arcs).items():
            if kind in self.model.rules[t].variable:
                program.add_row(-inf, 0, {**entries, firings: -self.kinds[kind]})
        for n, arc in enumerate(arcs):
            if arc.boundary:
                program.add_row(self.counts[arc.lifecycle], self.counts[arc.lifecycle], {n: 1})
        return program.solve(deadline)

    def _equations(
        self, program: LinearProgram, arcs: list[Arc]
    ) -> Mapping[tuple[int, str], tuple[dict[int, float], int]]:
        """Column n counts arc n. Returns, per shared transition and type, its columns and that of the firings."""
        places: defaultdict[object, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        moves: defaultdict[tuple[int, str], dict[int, float]] = defaultdict(dict)
        for lifecycle, t, consumes, produces, boundary in arcs:
            column = program.add_column(0, {})
            if boundary:  # as many objects end as start
                places[lifecycle][column] = 1 if produces else -1
            for sign, tokens in ((-1, consumes), (1, produces)):
                for place in tokens:
                    places[lifecycle, place][column] += sign
            if t is not None and t in self.model.shared:
                moves[t, lifecycle.kind][column] = 1
        for entries in places.values():
            program.add_row(0, 0, {column: value for column, value in entries.items() if value})
        firings = {t: program.add_column(0, {}) for t in sorted({t for t, _ in moves})}
        for t, column in firings.items():
            for kind, weight in self.model.rules[t].fixed.items():
                program.add_row(0, 0, {**moves[t, kind], column: -weight})
        return {(t, kind): (entries, firings[t]) for (t, kind), entries in moves.items()}
