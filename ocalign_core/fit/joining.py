"""Object types, such as product, user or batch, that tie unrelated documents into huge executions."""

from collections.abc import Callable, Collection

from msgspec import Struct

from ocalign_core.alignment.settings import Settings
from ocalign_core.fit.links import Links, Tally
from ocalign_core.fit.mismatches import Mismatch
from ocalign_core.fit.remedies import leave_out_type
from ocalign_core.formats.logs.tables.vocabulary import DOCUMENTS, ID_WORDS, PARTIES, words
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.petri_net import Net
from ocalign_core.support.wording import counted

# In a handful of executions, one more type that joins them proves nothing.
_FEWEST_EXECUTIONS = 10
# A document has a few events in a short stretch of the log. A product or an employee comes back again and again.
_RECURRING_EVENTS = 50
_RECURRING_STRETCH = 1 / 3
# A batch lasts a short while, but has no event of its own and gathers this many executions.
_GATHERED = 5
_BATCHES = frozenset({"batch", "run", "job", "session", "lot", "stapel", "lauf", "zahllauf", "charge"})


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
        return f"The document type “{self.object_type}” {effect}."

    @property
    def warning(self) -> str:
        return f"{self.message} Unrelated documents then count as one, and one deviation counts against them all."


class _Habits(Struct, frozen=True):
    """How many objects a type has, their mean number of events, and the share of the log that these span."""

    objects: int
    events: float
    stretch: float

    @property
    def recurring(self) -> bool:
        return self.events >= _RECURRING_EVENTS or self.stretch >= _RECURRING_STRETCH


def joining_types(
    links: Links,
    object_types: Collection[str] | None = None,
    activities: Collection[str] | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> list[JoiningType]:
    """Add the types one by one, those most like documents first, and see which make the executions collapse.

    Taking one type away would not do: where two types each join the log, neither would seem to matter.
    """
    mask = links.mask(activities)
    chosen = [kind for kind in links.object_types if object_types is None or kind in object_types]
    habits = {kind: own for kind in chosen if (own := _habits(links, kind, mask))}
    order = sorted(habits, key=lambda kind: (_is_named_hub(kind), habits[kind].recurring, habits[kind].events, kind))
    found: list[JoiningType] = []
    before, most = Tally(links, mask), 0
    for done, kind in enumerate(order):
        progress(done / len(order))
        after, own = before.with_type(kind), habits[kind]
        swallows = 2 * after.largest > after.events and 2 * before.largest <= before.events
        shrinks = 2 * after.executions <= before.executions and (
            after.executions == 1 or own.events >= _RECURRING_EVENTS
        )
        merges = after.executions < before.executions
        collapses = merges and most >= _FEWEST_EXECUTIONS and (swallows or shrinks)
        shared = own.objects < before.executions or 2 * after.executions <= before.executions
        gathers = merges and shared and (_is_named_hub(kind) or _only_tags_along(kind, links, before, after))
        recurring = gathers or (own.recurring and own.objects < most)
        if collapses or gathers:
            found.append(
                JoiningType(kind, before.executions, after.executions, after.largest / after.events, recurring)
            )
            if recurring:
                continue
        before, most = after, max(most, after.executions)
    return found


def hubs_in_net(log: EventLog, net: Net, settings: Settings) -> list[JoiningType]:
    """Those of the net's types that join unrelated documents, as far as the settings leave them in."""
    if len(net.object_types) < 2:
        return []
    links = Links(log, settings)
    if not any(_may_be_hub(kind, links) for kind in links.object_types if kind in net.object_types):
        return []
    return [each for each in joining_types(links, net.object_types) if each.recurring]


def joining_mismatches(log: EventLog, net: Net, settings: Settings) -> list[Mismatch]:
    return [
        Mismatch(hub.warning, (leave_out_type(hub.object_type, log, net, settings),), kind="joining")
        for hub in hubs_in_net(log, net, settings)
    ]


def _may_be_hub(object_type: str, links: Links) -> bool:
    """What can be told without counting executions, which takes a tenth of a run."""
    if _is_named_hub(object_type) or _lacks_own_life(object_type, links):
        return True
    habits = _habits(links, object_type, None)
    return bool(habits and habits.recurring)


def _lacks_own_life(object_type: str, links: Links) -> bool:
    return _head_noun(object_type).isdisjoint(DOCUMENTS) and not links.has_own_events(object_type)


def _is_named_hub(object_type: str) -> bool:
    return not _head_noun(object_type).isdisjoint(PARTIES | _BATCHES)


def _only_tags_along(object_type: str, links: Links, before: Tally, after: Tally) -> bool:
    gathers = before.executions >= _FEWEST_EXECUTIONS and _GATHERED * after.executions <= before.executions
    return gathers and _lacks_own_life(object_type, links)


def _head_noun(object_type: str) -> set[str]:
    """The word that says what a type is, as it stands and in the singular: `Payment batches` are batches."""
    last = [word for word in words(object_type) if word not in ID_WORDS][-1:]
    return {form for word in last for form in (word, word.removesuffix("s"), word.removesuffix("es"))}


def _habits(links: Links, object_type: str, mask: bytes | None) -> _Habits | None:
    """None for a type that takes part in none of the events."""
    traces = links.traces(object_type, mask)
    if not (total := sum(map(len, traces))):
        return None
    # Weighted by events, or products sold once would hide the best sellers.
    span = sum([len(trace) * (trace[-1] - trace[0]) for trace in traces]) / total
    return _Habits(len(traces), total / len(traces), span / links.events)
