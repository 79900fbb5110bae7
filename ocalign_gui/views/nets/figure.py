"""A net together with what is written on it."""

from collections.abc import Mapping

from msgspec import Struct

from ocalign_core.net.petri_net import Net
from ocalign_gui.toolkit.theme import Look

MOST_ELEMENTS = 10_000
"""Places, transitions and arcs. Making items of so many holds up the window for about a second."""


def too_large(net: Net) -> str:
    """What to say in place of a net that is not drawn, and else nothing."""
    size = len(net.places) + len(net.transitions) + len(net.arcs)
    words = f"This net is too large to draw: it has {size:,} places, steps and arcs. The limit is {MOST_ELEMENTS:,}."
    return f"{words} Logs are aligned with it all the same." if size > MOST_ELEMENTS else ""


class Figure(Struct, frozen=True):
    """`looks`, `captions` and `tips` go by node id, `arc_labels` by (source, target).

    A caption is a small line in a transition, or above a place. `shown_as` maps a fresh type to its original.
    The net's rules are drawn as links, so it should be folded.
    """

    net: Net
    looks: Mapping[str, Look] = {}
    captions: Mapping[str, str] = {}
    tips: Mapping[str, str] = {}
    arc_labels: Mapping[tuple[str, str], str] = {}
    shown_as: Mapping[str, str] = {}

    def type_shown(self, object_type: str) -> str:
        return self.shown_as.get(object_type, object_type)
