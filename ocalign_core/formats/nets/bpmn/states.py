"""The states that a process or subprocess can be in, and the faults of drawing that they reveal."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from ocalign_core.formats.nets.bpmn.elements import refusal
from ocalign_core.formats.nets.bpmn.fragment import Move, Places

_MOST_STATES = 50_000


class States:
    """Explores moves from `start`. `ends` are the places before end events, where tokens wait for the others."""

    def __init__(self, scope: Element, moves: Sequence[Move], start: int, ends: Mapping[int, Element]) -> None:
        self._scope, self._start, self._ends = scope, frozenset([start]), ends
        self._takers: defaultdict[int, list[Move]] = defaultdict(list)
        for move in moves:
            for place in move.inputs:
                self._takers[place].append(move)

    def reachable(self, is_over: Callable[[Places], bool], *, every: bool) -> list[Places]:
        """Refuses a diagram in which some state cannot lead to one that `is_over`.

        Unless `every` state is wanted, parallel branches advance one at a time. That still finds each state in
        which nothing can move.
        """
        earlier: dict[Places, list[Places]] = {self._start: []}
        states = [self._start]
        for state in states:
            if len(states) > _MOST_STATES:
                raise refusal(self._scope, "it has too many parallel states to follow. Join its branches sooner")
            for move in self._enabled(state) if every else self._one_choice(state):
                rest = state - move.inputs
                if doubled := rest & move.outputs:
                    cause = "parallel branches reach it one by one, so it would happen twice. Join them with a"
                    raise refusal(self._waited_for(min(doubled)), f"{cause} parallel gateway")
                if (after := rest | move.outputs) not in earlier:
                    states.append(after)
                earlier.setdefault(after, []).append(state)
        self._refuse_traps(earlier, [state for state in states if is_over(state)])
        return states

    def _enabled(self, state: Places) -> Iterator[Move]:
        for place in sorted(state):
            yield from (move for move in self._takers[place] if move.inputs <= state and min(move.inputs) == place)

    def _one_choice(self, state: Places) -> list[Move]:
        """Moves that compete with each other alone. Where there are none such, all that are enabled."""
        for move in self._enabled(state):
            rivals = dict.fromkeys(rival for place in sorted(move.inputs) for rival in self._takers[place])
            if all(rival.inputs == move.inputs for rival in rivals):
                return list(rivals)
        return list(self._enabled(state))

    def _refuse_traps(self, earlier: Mapping[Places, list[Places]], over: list[Places]) -> None:
        can_end = set(over)
        for state in over:
            new = set(earlier[state]) - can_end
            can_end |= new
            over += new
        trapped = [state for state in earlier if state not in can_end]
        for state in trapped:
            if not any(self._enabled(state)):
                cause = "it can wait for ever for a branch that was not taken. Join a choice with an exclusive gateway"
                raise refusal(self._waited_for(min(state - self._ends.keys())), cause)
        if trapped:
            looping = next(self._enabled(trapped[-1])).element
            raise refusal(looping, "no way leads from it to an end. Add a way out of its loop")

    def _waited_for(self, place: int) -> Element:
        return self._ends[place] if place in self._ends else self._takers[place][0].element
