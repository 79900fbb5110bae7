"""The logged objects of a program, in the groups that are priced together."""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING

from ocalign_core.engines.fast.master import Master
from ocalign_core.engines.fast.model import Lifecycle
from ocalign_core.engines.fast.traces import Trace

if TYPE_CHECKING:
    from ocalign_core.engines.fast.screen import Screen

FEW_STATES = 50  # with more, a screen's tables are too large
BREADTH = 25  # objects in a layer, on average, from which arrays are faster than a walk for each


class Population:
    """Peers have one trace, and so one offer unless a row names them."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self.peers: defaultdict[Trace, list[int]] = defaultdict(list)
        for o in range(master.logged):
            self.peers[master.traces[o]].append(o)

    @cached_property
    def screens(self) -> list["Screen"]:
        """For when meetings bid, and no two objects have the same prices."""
        from ocalign_core.engines.fast.screen import Screen  # NumPy is slow to import

        master, screens = self._master, []
        groups: defaultdict[Lifecycle, list[tuple[int, int]]] = defaultdict(list)
        for trace, objects in self.peers.items():
            if (unfolded := trace.lattice.unfolded) and len(unfolded.arcs) <= FEW_STATES and not trace.blocks:
                groups[master.lifecycles[objects[0]]] += [(len(trace.path), o) for o in objects]
        for group in map(sorted, groups.values()):
            layers = sum(length for length, _ in group)
            while group and layers < BREADTH * group[-1][0]:
                layers -= group.pop()[0]
            if group:
                screens.append(Screen(master, [o for _, o in reversed(group)]))
        return screens
