"""What the comparison needs to know of a log, gathered in one pass."""

from collections import Counter
from collections.abc import Mapping

from msgspec import Struct

from ocalign_core.log.event_log import EventLog


class Profile(Struct, frozen=True):
    """`objects` counts objects by type. `shapes` counts events by their activity and the types of their objects."""

    objects: Mapping[str, int]
    shapes: Mapping[tuple[str, tuple[str, ...]], int]


def profile_of(log: EventLog) -> Profile:
    type_of, objects = log.object_types.__getitem__, Counter(kind for kind in log.object_types.values())
    # Generators, so that a window's thread gets its turn while another counts.
    shapes = Counter(
        (event.activity, (type_of(own[0]),) if len(own := event.objects) == 1 else tuple(map(type_of, own)))
        for event in log.events
    )
    return Profile(objects, shapes)
