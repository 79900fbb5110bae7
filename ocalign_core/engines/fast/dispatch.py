"""Sends an execution of one object the short way, and loads each engine only for the first that needs it."""

from collections.abc import Callable
from functools import cache, cached_property

from ocalign_core.alignment.alignment import Alignment
from ocalign_core.alignment.settings import Settings
from ocalign_core.log.execution import Execution
from ocalign_core.net.checks import tolerated_growth
from ocalign_core.net.petri_net import Net


class Dispatch:
    def __init__(self, net: Net, settings: Settings) -> None:
        self._net, self._settings = net, settings
        self._alone = cache(self._lone_engine)

    def solve(self, execution: Execution) -> Alignment:
        if len(execution.object_types) == 1:
            [kind] = execution.object_types.values()
            if alignment := self._alone(kind)(execution):
                return alignment
        return self._in_stages(execution)

    def _lone_engine(self, kind: str) -> Callable[[Execution], Alignment | None]:
        from ocalign_core.engines.fast.lone.engine import LoneEngine

        return LoneEngine(self._net, kind, self._settings).solve

    @cached_property
    def _in_stages(self) -> Callable[[Execution], Alignment]:
        if tolerated_growth(self._net):
            return _undecided
        from ocalign_core.engines.fast.engine import FastEngine

        return FastEngine(self._net, self._settings).solve


def _undecided(execution: Execution) -> Alignment:
    reason = (
        "The net's tokens grow without bound. Such a net can judge only a document that shares no event with another, "
        "and that began and ended within the log."
    )
    return Alignment(execution.id, "unsolved", lower_bound=0, reason=reason)
