"""A path for every object, such that they agree on each event and partners fire equally often."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ocalign_core.engines.fast.fronts import LOG, Path, Segment
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import model_moves, state_before, states_along


class Loop(NamedTuple):
    """A cycle of model moves from `state`. It is counted for an object and layer, but may be taken by any like it."""

    lifecycle: Lifecycle
    object: int
    layer: int
    state: int
    moves: tuple[int, ...]

    def insert(self, paths: list[Sequence[Segment]], o: int, layers: Iterable[int]) -> bool:
        """Put the loop into an object's path, which has no blocks, in the first of these layers where the two touch."""
        if o < 0:
            return False
        automaton, path = self.lifecycle.lattice.automaton, paths[o]
        own = states_along(automaton, self.state, self.moves)
        turns = {state: self.moves[n:] + self.moves[:n] for n, state in enumerate(own[:-1])}
        for layer in layers:
            if 0 <= layer < len(path):
                moves, decision, after = path[layer]
                for n, state in enumerate(states_along(automaton, state_before(path, layer), moves)):
                    if state in turns:
                        paths[o] = path = path if isinstance(path, list) else list(path)
                        path[layer] = (*moves[:n], *turns[state], *moves[n:]), decision, after
                        return True
        return False


class Flow(NamedTuple):
    """Added objects come after the logged ones. Whether the moves can be put in one order is still open."""

    paths: list[Path]
    lifecycles: list[Lifecycle]
    loops: list[Loop]

    def model_moves(self) -> Iterator[tuple[int, Lifecycle, int, int]]:
        """(object, its lifecycle, transition, layer) for each."""
        for o, path in enumerate(self.paths):
            for transition, layer in model_moves(path):
                yield o, self.lifecycles[o], transition, layer
        for loop in self.loops:
            for transition in loop.moves:
                yield loop.object, loop.lifecycle, transition, loop.layer

    def log_moves(self, traces: Sequence[Sequence[int]]) -> set[int]:
        pairs = (zip(trace, path, strict=False) for trace, path in zip(traces, self.paths, strict=False))
        return {event for own in pairs for event, segment in own if segment[1] == LOG}

    def layers_of(self, o: int, transition: int) -> Counter[int]:
        """An object's model moves on a transition, per layer."""
        return Counter(layer for t, layer in model_moves(self.paths[o]) if t == transition)
