"""Object types, such as product or employee, that tie unrelated documents into a few huge executions."""

from collections import Counter
from collections.abc import Callable, Collection

from msgspec import Struct

from ocalign_core.discovery.selection import projected_executions
from ocalign_core.log.event_log import EventLog
from ocalign_core.wording import counted

# In a handful of executions, one more type that joins them proves nothing.
_FEWEST_EXECUTIONS = 10
# A document has a few events in a short stretch of the log. A product or an employee comes back again and again.
_RECURRING_EVENTS = 50
_RECURRING_STRETCH = 1 / 3


class JoiningType(Struct, frozen=True):
    """A type that turns `before` executions into `after`, the largest of which holds `largest_share` of the events.

    A `recurring` type is best left out. Any other is a document, such as a delivery, that really links the others.
    """

    object_type: str
    before: int
    after: int
    largest_share: float
    recurring: bool

    @property
    def message(self) -> str:
        if self.after == 1:
            effect = f"joins the whole log into one execution, instead of {self.before:,}"
        elif self.largest_share > 0.5:
            effect = f"joins {min(self.largest_share, 0.99):.0%} of the events into one execution"
        else:
            effect = f"joins {counted(self.before, 'execution')} into {self.after:,}"
        return f"The object type '{self.object_type}' {effect}."


def joining_types(
    log: EventLog,
    object_types: Collection[str] | None = None,
    activities: Collection[str] | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> list[JoiningType]:
    """Add the types one by one, those most like documents first, and see which make the executions collapse.

    Taking one type away would not do: where two types each join the log, neither would seem to matter.
    """
    objects, events, stretch = _habits(log, activities)
    recurring = {kind: events[kind] >= _RECURRING_EVENTS or stretch[kind] >= _RECURRING_STRETCH for kind in events}
    chosen = [kind for kind in events if object_types is None or kind in object_types]
    order = sorted(chosen, key=lambda kind: (recurring[kind], events[kind], kind))
    found: list[JoiningType] = []
    kept: list[str] = []
    before, most, share_before = 0, 0, 0.0
    for done, kind in enumerate(order if len(order) > 1 else ()):
        progress(done / len(order))
        sizes = [len(execution.events) for execution in projected_executions(log, [*kept, kind], activities)]
        after, share = len(sizes), max(sizes) / sum(sizes)
        shrinks = 2 * after <= before and (after == 1 or events[kind] >= _RECURRING_EVENTS)
        if most >= _FEWEST_EXECUTIONS and after < before and (shrinks or share > 0.5 >= share_before):
            found.append(JoiningType(kind, before, after, share, recurring[kind] and objects[kind] < most))
            if found[-1].recurring:
                continue
        kept.append(kind)
        before, most, share_before = after, max(most, after), share
    return found


def _habits(
    log: EventLog, activities: Collection[str] | None
) -> tuple[Counter[str], dict[str, float], dict[str, float]]:
    """Per type: how many objects it has, their mean number of events, and the share of the log that these span."""
    wanted = None if activities is None else set(activities)
    events: Counter[str] = Counter()
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    for position, event in enumerate(log.events):
        if wanted is None or event.activity in wanted:
            for o in event.objects:
                events[o] += 1
                first.setdefault(o, position)
                last[o] = position
    objects: Counter[str] = Counter()
    links: Counter[str] = Counter()
    spans: Counter[str] = Counter()
    for o, count in events.items():
        kind = log.object_types[o]
        objects[kind] += 1
        links[kind] += count
        spans[kind] += count * (last[o] - first[o])  # by events, or products sold once would hide the best sellers
    return (
        objects,
        {kind: links[kind] / objects[kind] for kind in objects},
        {kind: spans[kind] / links[kind] / len(log.events) for kind in objects},
    )
