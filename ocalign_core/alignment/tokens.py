"""Where each object's tokens are after any number of an alignment's moves."""

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.log.execution import Execution
from ocalign_core.net.firing import Marking, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InvalidAlignmentError


class Tokens:
    """A replay that can go back and forth. The work of a `seek` is that of the moves between, whatever the size.

    `position` counts the moves that have been made. `events_done` counts, per logged object, its events among them.
    """

    def __init__(self, execution: Execution, alignment: Alignment | None, net: Net) -> None:
        self.moves = alignment.moves if alignment else ()
        self.object_types = {**execution.object_types, **(alignment.added_objects if alignment else {})}
        self.position = 0
        self.events_done = dict.fromkeys(execution.object_types, 0)
        self._rules = firing_rules(net)
        self._fired: dict[tuple[str, str, Marking], Marking] = {}
        initial = initial_markings(net)
        # Each object's markings so far, the present one last.
        self._history = {o: [initial[kind]] for o, kind in self.object_types.items()}
        for o, steps in (alignment.earlier_steps if alignment else {}).items():
            for transition in steps:
                self._fire(transition, o)

    def seek(self, position: int) -> None:
        position = max(0, min(position, len(self.moves)))
        for move in self.moves[self.position : position]:
            for o in move.objects:
                if move.event is not None:
                    self.events_done[o] += 1
                if move.transition is not None:
                    self._fire(move.transition, o)
        for move in self.moves[position : self.position]:
            for o in move.objects:
                if move.event is not None:
                    self.events_done[o] -= 1
                if move.transition is not None:
                    self._history[o].pop()
        self.position = position

    def by_place(self) -> dict[str, list[str]]:
        """The objects in each place that has any, in order of first appearance, and once for each token."""
        places: dict[str, list[str]] = {}
        for o, markings in self._history.items():
            for place in markings[-1]:
                places.setdefault(place, []).append(o)
        return places

    def _fire(self, transition: str, o: str) -> None:
        markings = self._history[o]
        key = transition, self.object_types[o], markings[-1]
        after = self._fired.get(key)
        if after is None:
            after = self._rules[transition].fire(*key[1:])
            if after is None:
                raise InvalidAlignmentError(f"{o} is not ready for transition '{transition}'")
            self._fired[key] = after
        markings.append(after)
