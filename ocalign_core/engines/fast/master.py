"""The linear program that ties the objects together.

Every object starts on its optimum alone. A column is a change to that, so an object that conflicts with nobody
takes no room here. Every row holds for every alignment, apart from those of a branch.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import LOG, StatePrice
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.ties import Precedence
from ocalign_core.engines.fast.traces import Detour, Trace, comes_first, state_before, steps
from ocalign_core.support.linear_program import LinearProgram

BASE = -1  # in place of a column: a model move on an object's own optimum
LAST_LAYER = 1 << 60
FIRST_PENALTY = 5  # in units of the dearest move; a low one keeps the duals small


class Term(NamedTuple):
    """Counts the model moves on a transition, by one object or by a whole type, in a range of layers."""

    holder: int | str
    transition: int
    weight: float = 1
    first: int = 0
    last: int = LAST_LAYER


class Visits(NamedTuple):
    """Counts the steps that `steps` would charge."""

    lifecycle: Lifecycle
    steps: StatePrice
    weight: float = 1

    @classmethod
    def additions(cls, lifecycle: Lifecycle, weight: float = 1) -> "Visits":
        return cls(lifecycle, StatePrice(frozenset(), True, 0), weight)


class Condition(NamedTuple):
    """Bounds on a sum of terms, columns, visits and the precedences that hold."""

    lower: float
    upper: float
    terms: Sequence[Term] = ()
    columns: Mapping[int, float] | None = None
    visits: Visits | None = None
    precedences: Sequence[Precedence] = ()


class CountRow(NamedTuple):
    """A row over the objects' moves. `base` is what the objects' own optima put in."""

    number: int
    terms: Sequence[Term]
    visits: Visits | None
    precedences: Sequence[Precedence]
    base: float


class Link(NamedTuple):
    """A row that makes an object take the same decision as its event."""

    object: int
    layer: int
    candidate: int


class Column(NamedTuple):
    """A detour, the whole run of an added object or, from the state `loop`, a cycle of model moves."""

    object: int
    detour: Detour
    loop: int | None = None


Meaning = CountRow | Link | int | None  # of a row; an int is the object whose detours must not overlap


class Master:
    """Objects from `logged` on stand for all the added objects of one type."""

    def __init__(self, problem: Problem, traces: list[Trace], lifecycles: list[Lifecycle]) -> None:
        self.problem, self.traces, self.lifecycles = problem, traces, lifecycles
        self.logged = len(problem.lifecycles)
        self.program = LinearProgram()
        self.constant = float(sum(trace.cost for trace in traces[: self.logged]))
        self.columns: dict[int, Column] = {}
        self.rows: list[Meaning] = []
        self.decisions: dict[int, list[int]] = {}  # per event, a column for each candidate
        self.firings: dict[int, int] = {}  # per shared transition, the column that counts its model moves
        self.links: defaultdict[int, dict[int, int]] = defaultdict(dict)  # per object and layer, the first row
        self.disputed: defaultdict[int, list[int]] = defaultdict(list)  # layers whose regrets count at the event
        self.in_program: set[int] = set()
        self.moves: defaultdict[tuple[int | str, int], list[tuple[int, int, int]]] = defaultdict(list)
        self.visit_rows: list[CountRow] = []
        self.precedences: defaultdict[int, list[tuple[int, Precedence]]] = defaultdict(list)  # per object, with rows
        self.artificials: list[int] = []
        self.penalty = float(FIRST_PENALTY * problem.model.unit)
        self._regrets: dict[int, list[float]] = {}
        self._known: set[object] = set()
        self._terms: defaultdict[tuple[int | str, int], list[tuple[int, Term]]] = defaultdict(list)
        self._covering: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._overlaps: dict[tuple[int, int], int] = {}
        shared = problem.model.shared
        for o in range(self.logged):
            if traces[o].model_moves:
                self._note_moves(BASE, o, [(t, layer, 1) for t, layer in traces[o].model_moves if t in shared])

    def regrets(self, event: int) -> list[float]:
        """What each decision on an event adds at least, over all its objects. The least counts from now on."""
        total = self._regrets.get(event)
        if total is None:
            problem = self.problem
            parts = []
            for o in problem.events[event]:
                layer = bisect_left(problem.traces[o], event)
                parts.append(self.traces[o].regrets[layer])
                self.disputed[o].append(layer)
            nothing = [0.0] * (len(problem.classes[event].candidates) + 1)
            total = self._regrets[event] = list(map(sum, zip(nothing, *filter(None, parts), strict=True)))
            self.constant += min(total)
        return total

    def firing_column(self, transition: int) -> int:
        """Each fixed type takes its share of a transition's model moves."""
        if transition not in self.firings:
            column = self.firings[transition] = self.program.add_column(0, {})
            for kind, weight in self.problem.model.rules[transition].fixed.items():
                self.require(Condition(0, 0, [Term(kind, transition)], {column: -weight}))
        return self.firings[transition]

    def add_link(self, o: int, layer: int) -> int:
        row = self.links[o].get(layer)
        if row is None:
            self.in_program.add(o)
            event = self.problem.traces[o][layer]
            candidates, own = self.problem.classes[event].candidates, self.traces[o].path[layer][1]
            columns = self.decisions.get(event) or self._add_decisions(event)
            row = self.links[o][layer] = self.program.rows
            for n, column in enumerate(columns):
                self._add_row(Link(o, layer, n), -(candidates[n] == own), -(candidates[n] == own), {column: -1})
                if candidates[n] == own:
                    self._add_artificial(row + n, -1)
        return row

    def add_column(self, column: Column) -> bool:
        """Whether the column is new."""
        o, detour, loop = column
        key = o, detour.start, detour.segments, loop
        if key in self._known:
            return False
        self._known.add(key)
        self.in_program.add(o)
        entries: defaultdict[int, float] = defaultdict(float)
        for layer, old, new in detour.decisions:
            row, candidates = self.add_link(o, layer), self.traces[o].classes[layer].candidates
            if old != LOG:
                entries[row + candidates.index(old)] = -1
            if new != LOG:
                entries[row + candidates.index(new)] = 1
        shared, kind = self.problem.model.shared, self.lifecycles[o].kind
        moves = [move for move in detour.moves if move[0] in shared]
        for transition, layer, change in moves:
            self.firing_column(transition)
            for holder in (o, kind):
                for row, term in self._terms.get((holder, transition), ()):
                    if term.first <= layer <= term.last:
                        entries[row] += term.weight * change
        for counted in self.visit_rows:
            entries[counted.number] += self._visits(column, counted.visits)
        for row, precedence in self.precedences.get(o, ()):
            entries[row] += self._change(column, precedence)
        span = range(detour.start, detour.start + len(detour.segments)) if o < self.logged and loop is None else ()
        for layer in span:
            if layer == detour.start and (o, layer) not in self._overlaps:
                self._overlaps[o, layer] = self._add_row(o, -inf, 1, dict.fromkeys(self._covering[o, layer], 1))
            if (o, layer) in self._overlaps:
                entries[self._overlaps[o, layer]] = 1
        number = self.program.add_column(detour.cost, {row: value for row, value in entries.items() if value})
        self.columns[number] = column
        for layer in span:
            self._covering[o, layer].append(number)
        self._note_moves(number, o, moves)
        return True

    def require(self, condition: Condition) -> CountRow:
        """Add a row. Artificial columns meet it, at a penalty, until real ones do."""
        lower, upper, terms, columns, visits, precedences = condition
        entries = defaultdict(float, columns or {})
        for term in terms:
            for column, layer, change in self.moves.get((term.holder, term.transition), ()):
                if term.first <= layer <= term.last:
                    entries[column] += term.weight * change
        if visits:
            for number, own_column in self.columns.items():
                entries[number] += self._visits(own_column, visits)
            own = [self.traces[o] for o in range(self.logged) if self.lifecycles[o] is visits.lifecycle]
            taken = (step for trace in own for step in steps(trace.lattice, START, trace.path))
            entries[BASE] += visits.weight * sum(visits.steps.charges(*step) for step in taken)
        for precedence in precedences:
            for column, change in self.changes(precedence).items():
                entries[column] += change
            self.precedences[precedence.object].append((self.program.rows, precedence))
        base = entries.pop(BASE, 0)
        row = CountRow(self.program.rows, terms, visits, precedences, base)
        self._add_row(row, lower - base, upper - base, {column: value for column, value in entries.items() if value})
        for term in terms:
            self._terms[term.holder, term.transition].append((row.number, term))
        if visits:
            self.visit_rows.append(row)
        if lower > -inf:
            self._add_artificial(row.number, 1)
        if upper < inf:
            self._add_artificial(row.number, -1)
        return row

    def changes(self, precedence: Precedence) -> dict[int, int]:
        """Whether it holds on the object's own optimum, and how each column changes that."""
        o, earlier, later = precedence
        own = {number: self._change(column, precedence) for number, column in self.columns.items() if column[0] == o}
        return {BASE: comes_first(self.traces[o].path, 0, earlier, later), **own}

    def _change(self, column: Column, precedence: Precedence) -> int:
        (o, earlier, later), (start, segments, *_) = precedence, column.detour
        if column.loop is not None or not start <= earlier < start + len(segments):
            return 0
        return comes_first(segments, start, earlier, later) - comes_first(self.traces[o].path, 0, earlier, later)

    def raise_penalty(self, factor: float) -> None:
        self.penalty *= factor
        self.program.set_costs(self.artificials, [self.penalty] * len(self.artificials))

    def _add_decisions(self, event: int) -> list[int]:
        as_log, *as_sync = regrets = self.regrets(event)
        self.constant += as_log - min(regrets)
        columns = self.decisions[event] = [self.program.add_column(cost - as_log, {}, 1) for cost in as_sync]
        if len(columns) > 1:
            self._add_row(None, -inf, 1, dict.fromkeys(columns, 1))
        return columns

    def _add_row(self, meaning: Meaning, lower: float, upper: float, entries: dict[int, float]) -> int:
        self.rows.append(meaning)
        return self.program.add_row(lower, upper, entries)

    def _add_artificial(self, row: int, sign: int) -> None:
        self.artificials.append(self.program.add_column(self.penalty, {row: sign}))

    def _note_moves(self, column: int, o: int, moves: Sequence[tuple[int, int, int]]) -> None:
        kind = self.lifecycles[o].kind
        for transition, layer, change in moves:
            self.moves[o, transition].append((column, layer, change))
            self.moves[kind, transition].append((column, layer, change))

    def _visits(self, column: Column, visits: Visits | None) -> float:
        o, (start, segments, *_), loop = column
        if visits is None or self.lifecycles[o] is not visits.lifecycle:
            return 0
        trace, charges = self.traces[o], visits.steps.charges
        state = state_before(trace.path, start) if loop is None else loop
        count = sum(charges(*step) for step in steps(trace.lattice, state, segments))
        if loop is None and o >= self.logged:
            count += charges(None, START)
        elif loop is None:
            replaced = trace.path[start : start + len(segments)]
            count -= sum(charges(*step) for step in steps(trace.lattice, state, replaced))
        return visits.weight * count
