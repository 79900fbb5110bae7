"""The check that every result passes before anyone sees it. It plays the token game, and knows neither engine."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_core.alignment.scope import applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.event_log import Event
from ocalign_core.log.execution import Execution
from ocalign_core.log.order import latest_time
from ocalign_core.net.firing import Marking, final_markings, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InvalidAlignmentError


def check_alignment(alignment: Alignment, execution: Execution, net: Net, settings: Settings | None = None) -> None:
    """Raise InvalidAlignmentError unless the moves explain the execution by a run of the net, at the stated cost.

    This shows that an alignment is valid, not that it is the cheapest.
    """
    Replay(net, settings or Settings()).check(alignment, execution)


class _State:
    """An object's marking, with the firings that have been tried from it. Equal ones are one object."""

    __slots__ = ("after", "alone", "kind", "marking")

    def __init__(self, kind: str, marking: Marking) -> None:
        self.kind, self.marking = kind, marking
        self.after: dict[str, _State] = {}
        # The activity and the state after, for the transitions that are known to bind the object alone.
        self.alone: dict[str | None, tuple[str | None, _State]] = {}


class Replay:
    """Checks many alignments against one net."""

    def __init__(self, net: Net, settings: Settings) -> None:
        net = applied_net(net, settings)
        self._settings, self._rules = settings, firing_rules(net)
        self._initial, self._final = initial_markings(net), final_markings(net)
        self._bindings: set[tuple[str | None, str | None, tuple[str, ...]]] = set()
        self._state = cache(_State)

    def check(self, alignment: Alignment, execution: Execution) -> None:
        cost, bound = alignment.cost, alignment.lower_bound
        _require(alignment.execution == execution.id, "it belongs to another execution")
        if alignment.status in ("unsolved", "no-alignment"):
            _require(cost is None and not alignment.moves, f"it is {alignment.status}, but has moves or a cost")
            return
        _require(cost is not None and bound is not None and bound <= cost, "its lower bound is not within its cost")
        _require(alignment.status == ("optimal" if bound == cost else "bounded"), "its status and lower bound disagree")
        if alignment.added_objects or alignment.earlier_steps or alignment.pending_steps:
            self._check_freedoms(alignment, execution)
        self._check_log_part(alignment.moves, execution)
        self._check_model_part(alignment, {**execution.object_types, **alignment.added_objects})
        costs = [m.cost(self._settings) for m in alignment.moves if m.activity is not None and m.kind != "sync"]
        total = len(alignment.added_objects) + sum(costs)
        if total != cost:
            raise InvalidAlignmentError(f"its moves cost {total}, not {cost}")

    def _check_freedoms(self, alignment: Alignment, execution: Execution) -> None:
        settings = self._settings
        for o, kind in alignment.added_objects.items():
            allowed = settings.missing_objects != "never" and kind in self._initial
            _require(allowed and o not in execution.object_types, f"'{o}' may not be added")
        if alignment.earlier_steps or alignment.pending_steps:
            first = {o: event.time for event in reversed(execution.events) for o in event.objects}
            last = {o: event.time for event in execution.events for o in event.objects}
            for o in alignment.earlier_steps:
                _require(o in first and settings.may_have_started(first[o]), f"'{o}' cannot have started earlier")
            for o in alignment.pending_steps:
                _require(o in last and settings.may_be_open(last[o]), f"'{o}' cannot be open")

    def _check_log_part(self, moves: Iterable[Move], execution: Execution) -> None:
        events = execution.events
        to_come = {event.id: n for n, event in enumerate(events)}
        taken = []
        for move in moves:
            if move.kind == "model":
                if move.event is not None:
                    raise InvalidAlignmentError("a model move names an event")
                continue
            if move.kind == "log" and move.transition is not None:
                raise InvalidAlignmentError("a log move names a transition")
            n = to_come.pop(move.event or "", None)
            if n is None:
                raise InvalidAlignmentError(f"event '{move.event}' is unknown, or has two moves")
            objects = events[n].objects
            same = move.objects == objects or sorted(move.objects) == sorted(objects)
            if not same or move.activity != events[n].activity:
                raise InvalidAlignmentError(f"the move of event '{move.event}' differs from the event")
            taken.append(n)
        _require(not to_come, "an event has no move")
        if self._settings.equal_times == "any-order":
            _check_times(events, taken)
        elif taken != sorted(taken):
            _check_file_order(events, taken)

    def _check_model_part(self, alignment: Alignment, types: Mapping[str, str]) -> None:
        states = {o: self._state(kind, self._initial[kind]) for o, kind in types.items()}
        for o, steps in alignment.earlier_steps.items():
            states[o] = self._run(steps, o, states[o])
        # The state of an object that moves alone is held here, until another moves.
        holder: tuple[str, ...] = ()
        held = nobody = _State("", ())
        for move in alignment.moves:
            if move.kind == "log":
                continue
            objects = move.objects
            if objects != holder:
                if held is not nobody:
                    states[holder[0]] = held
                holder, held = objects, states.get(objects[0], nobody) if len(objects) == 1 else nobody
            known = held.alone.get(move.transition)
            if known and known[0] == move.activity:
                held = known[1]
                continue
            transition = self._bound_transition(move, types)
            if held is nobody:
                for o in objects:
                    states[o] = states[o].after.get(transition) or self._run([transition], o, states[o])
            else:
                after = self._run([transition], objects[0], held)
                held.alone[transition], held = (move.activity, after), after
        if held is not nobody:
            states[holder[0]] = held
        for o, steps in alignment.pending_steps.items():
            states[o] = self._run(steps, o, states[o])
        for o, state in states.items():
            if state.marking != self._final[state.kind]:
                raise InvalidAlignmentError(f"'{o}' does not finish")

    def _bound_transition(self, move: Move, types: Mapping[str, str]) -> str:
        objects, transition = move.objects, move.transition or ""
        binding = transition, move.activity, tuple([types.get(o, "") for o in objects])
        if binding not in self._bindings:
            rule = self._rules.get(transition)
            if rule is None or rule.label != move.activity or not rule.binds(Counter(binding[2])):
                raise InvalidAlignmentError(f"{objects} are no binding of transition '{transition}'")
            self._bindings.add(binding)
        if move.kind != "sync" and len(set(objects)) < len(objects):
            raise InvalidAlignmentError(f"transition '{transition}' binds one object twice")
        return transition

    def _run(self, transitions: Iterable[str], o: str, state: _State) -> _State:
        for transition in transitions:
            rule, kind = self._rules.get(transition), state.kind
            after = rule.fire(kind, state.marking) if rule and kind in rule.object_types else None
            if after is None:
                raise InvalidAlignmentError(f"transition '{transition}' is not enabled for '{o}'")
            state = state.after.setdefault(transition, self._state(kind, after))
        return state


def _check_file_order(events: Sequence[Event], taken: Iterable[int]) -> None:
    reached: dict[str, int] = {}
    for n in taken:
        for o in events[n].objects:
            if reached.get(o, -1) > n:
                raise InvalidAlignmentError(f"event '{events[n].id}' is out of order for '{o}'")
            reached[o] = n


def _check_times(events: Sequence[Event], taken: Iterable[int]) -> None:
    """Each event gets the earliest time in its span that is not before its objects' last events."""
    clocks: dict[str, datetime] = {}
    sequences: dict[tuple[str, datetime], int] = {}
    for event in map(events.__getitem__, taken):
        now, latest = event.time, latest_time(event)
        for o in event.objects:
            clock = clocks.get(o, now)
            late = clock > latest
            if event.sequence is not None:
                late = late or sequences.get((o, event.time), event.sequence) > event.sequence
                sequences[o, event.time] = event.sequence
            if late:
                raise InvalidAlignmentError(f"event '{event.id}' is out of order for '{o}'")
            if clock > now:
                now = clock
        for o in event.objects:
            clocks[o] = now


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise InvalidAlignmentError(fault)
