"""The linear program that ties the objects together.

Every object starts on its optimum alone. A column is a change to that, so an object that conflicts with nobody
takes no room here. Every row holds for every alignment, apart from those of a branch.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from ocalign_core.engines.fast.automaton import START
from ocalign_core.engines.fast.fronts import LOG, StatePrice
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.problem import Problem
from ocalign_core.engines.fast.regrets import Regret
from ocalign_core.engines.fast.ties import Precedence
from ocalign_core.engines.fast.traces import Detour, Trace, comes_first, state_before, steps
from ocalign_core.support.linear_program import LinearProgram

BASE = -1  # in place of a column: a model move on an object's own optimum
LAST_LAYER = 1 << 60
WHOLE = 1e-6
WORTHWHILE = 1e-4  # a gain below this is rounding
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
        self.charged: dict[int, int] = {}  # events without rows, each with the object that pays all its regrets
        self.in_program: set[int] = set()
        self.moves: defaultdict[tuple[int | str, int], list[tuple[int, int, int]]] = defaultdict(list)
        # The entries of `moves` for logged objects that the counts alone would let be in one move twice.
        self.riders: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
        self.visit_rows: list[CountRow] = []
        self.precedences: defaultdict[int, list[tuple[int, Precedence]]] = defaultdict(list)  # per object, with rows
        self.artificials: dict[int, float] = {}  # columns, with their penalties
        self.penalty = float(FIRST_PENALTY * problem.model.unit)
        self._claims: defaultdict[int, int] = defaultdict(int)
        self.stand_ins: dict[tuple[int, str], int] = {}  # for the members that a transition lacks of a type
        self._stand_in_rows: dict[int, int] = {}
        self._regrets: dict[int, Regret] = {}
        self._known: set[object] = set()
        self._terms: defaultdict[tuple[int | str, int], list[tuple[int, Term]]] = defaultdict(list)
        self._covering: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._overlaps: dict[tuple[int, int], int] = {}
        shared = problem.model.shared
        for o in range(self.logged):
            if traces[o].model_moves:
                self._note_moves(BASE, o, [(t, layer, 1) for t, layer in traces[o].model_moves if t in shared])

    @property
    def size(self) -> int:
        return self.program.rows + self.program.columns

    def regrets(self, event: int) -> Regret:
        """What each decision on an event adds at least, over all its objects. The least counts from now on."""
        if event not in self._regrets:
            self._regrets[event] = self._total_regrets(event)
            self.constant += min(self._regrets[event])
            for o in self.problem.events[event]:
                self.disputed[o].append(bisect_left(self.problem.traces[o], event))
        return self._regrets[event]

    def deter(self, o: int, detour: Detour, gain: float, claims: int) -> bool:
        """Whether the detour only gains since the others at its events have had no say. Their regrets then go to the
        object's account, which takes no rows. They change hands until so many `claims` were made on them.
        """
        events, hidden = self.problem.traces[o], {}
        for layer, _, new in detour.decisions:
            holder = self.charged.get(events[layer], o)
            if events[layer] not in self._regrets or (holder != o and self._claims[events[layer]] < claims):
                n = (LOG, *self.traces[o].classes[layer].candidates).index(new)
                own = self.traces[o].regrets[layer]
                hidden[events[layer]] = self._total_regrets(events[layer])[n] - (own[n] if own and holder == o else 0)
        if sum(hidden.values()) < gain - WORTHWHILE:
            return False
        for event in hidden:
            self.regrets(event)
            self.charged[event] = o
            self._claims[event] += 1
        return bool(hidden)

    def _total_regrets(self, event: int) -> Regret:
        problem = self.problem
        parts = [self.traces[o].regrets[bisect_left(problem.traces[o], event)] for o in problem.events[event]]
        return _summed(len(problem.classes[event].candidates) + 1, *parts)

    def firing_column(self, transition: int) -> int:
        """Each fixed type takes its share of a transition's model moves."""
        if transition not in self.firings:
            column = self.firings[transition] = self.program.add_column(0, {})
            for kind, weight in self.problem.model.rules[transition].fixed.items():
                row = self.count(Condition(0, 0, [Term(kind, transition)], {column: -weight})).number
                if self.problem.is_large and self.problem.model.has_crowds:
                    stand_in = self.stand_ins[transition, kind] = self.add_stand_in(row)
                    self._stand_in_rows[stand_in] = row
                else:
                    self.add_artificial(row, 1)
                self.add_artificial(row, -1)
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
                self.add_row(Link(o, layer, n), -(candidates[n] == own), -(candidates[n] == own), {column: -1})
                if candidates[n] == own:
                    self.add_artificial(row + n, -1)
        return row

    def add_column(self, column: Column) -> bool:
        """Whether the column is new."""
        o, detour, loop = column
        if (key := (o, detour.start, detour.segments, loop)) in self._known:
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
                self._overlaps[o, layer] = self.add_row(o, -inf, 1, dict.fromkeys(self._covering[o, layer], 1))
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
        row = self.count(condition)
        if condition.lower > -inf:
            self.add_artificial(row.number, 1)
        if condition.upper < inf:
            self.add_artificial(row.number, -1)
        return row

    def count(self, condition: Condition) -> CountRow:
        """Add a row that can be met already."""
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
        self.add_row(row, lower - base, upper - base, {column: value for column, value in entries.items() if value})
        for term in terms:
            self._terms[term.holder, term.transition].append((row.number, term))
        if visits:
            self.visit_rows.append(row)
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

    def add_row(self, meaning: Meaning, lower: float, upper: float, entries: dict[int, float]) -> int:
        self.rows.append(meaning)
        return self.program.add_row(lower, upper, entries)

    def add_artificial(self, row: int, sign: int, penalty: float | None = None) -> int:
        column = self.program.add_column(penalty or self.penalty, {row: sign})
        self.artificials[column] = penalty or self.penalty
        return column

    def add_stand_in(self, row: int) -> int:
        """An artificial column for lacking members. At a high penalty everybody would offer to come, by any detour."""
        return self.add_artificial(row, 1, self.problem.model.unit / 2)

    def bid_up(self, columns: Iterable[int]) -> bool:
        """Raise the penalties of those stand-ins that are in use, and still low. Returns whether there were any."""
        x, unit = self.program.x, self.problem.model.unit
        low = [n for n in columns if x[n] > WHOLE and self.artificials[n] < self.penalty]
        self._set_penalties({n: max(self.artificials[n] + unit, 2 * self.artificials[n] - unit / 2) for n in low})
        return bool(low)

    def bid_down(self) -> list[int]:
        """Lower the penalties of those stand-ins for a type that are out of use, but set its price. Returns which."""
        x, duals, unit, lower = self.program.x, self.program.duals, self.problem.model.unit, {}
        for n, row in self._stand_in_rows.items():
            if x[n] < WHOLE and unit < (own := self.artificials[n]) < duals[row] + WHOLE:
                lower[n] = min(own - unit, own / 2 + unit / 4)
        self._set_penalties(lower)
        return list(lower)

    def raise_penalty(self, factor: float) -> None:
        """Stand-ins that are still low are bid up one by one."""
        self._set_penalties({n: factor * own for n, own in self.artificials.items() if own >= self.penalty})
        self.penalty *= factor

    def _set_penalties(self, penalties: Mapping[int, float]) -> None:
        if penalties:
            self.artificials.update(penalties)
            self.program.set_costs(list(penalties), list(penalties.values()))

    def _add_decisions(self, event: int) -> list[int]:
        self.charged.pop(event, None)
        as_log, *as_sync = regrets = self.regrets(event)
        self.constant += as_log - min(regrets)
        columns = self.decisions[event] = [self.program.add_column(cost - as_log, {}, 1) for cost in as_sync]
        if len(columns) > 1:
            self.add_row(None, -inf, 1, dict.fromkeys(columns, 1))
        return columns

    def _note_moves(self, column: int, o: int, moves: Sequence[tuple[int, int, int]]) -> None:
        kind, rules = self.lifecycles[o].kind, self.problem.model.rules
        for transition, layer, change in moves:
            self.moves[o, transition].append((column, layer, change))
            self.moves[kind, transition].append((column, layer, change))
            if o < self.logged and rules[transition].fixed.get(kind) != 1:
                self.riders[o, transition] = self.moves[o, transition]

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


@lru_cache(maxsize=10_000)
def _summed(decisions: int, *parts: Regret | None) -> Regret:
    return tuple(map(sum, zip([0.0] * decisions, *filter(None, parts), strict=True)))
