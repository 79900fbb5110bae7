"""What a user needs to know while choosing what to discover from."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from msgspec import Struct

from ocalign_core.discovery.options import DiscoveryOptions
from ocalign_core.discovery.proposal import readable
from ocalign_core.discovery.selection import Selection, select
from ocalign_core.fit.joining import JoiningType, joining_types
from ocalign_core.fit.links import Links, Tally
from ocalign_core.fit.profile import profile_of
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.wording import counted, listed


class Survey(Struct, frozen=True):
    """What a log offers: objects per type and events per activity, most first, and what a first net should use."""

    objects: Mapping[str, int]
    events: Mapping[str, int]
    types_at: Mapping[str, set[str]]
    best_left_out: tuple[JoiningType, ...]
    links: Links
    proposal: DiscoveryOptions


class Preview(Struct, frozen=True):
    """The sizes of a selection. `largest` is in events. `lost_types` occur only in variants that are not kept."""

    executions: int
    events: int
    largest: int
    kept: int
    variants: int | None
    kept_variants: int | None
    lost_types: tuple[str, ...] = ()

    @property
    def size(self) -> str:
        text = f"{counted(self.executions, 'execution')} with {counted(self.events, 'event')}"
        return f"{text}; the largest has {self.largest:,}" if self.executions > 1 else text

    @property
    def variant_share(self) -> str:
        """Empty where no variants were chosen."""
        if self.variants is None:
            return ""
        if self.kept == self.executions:
            return f"The log has {counted(self.variants, 'variant')}, so all executions are used."
        held = f"{counted(self.kept, 'execution')} ({min(self.kept / self.executions, 0.99):.0%})"
        text = f"Using {self.kept_variants:,} of {self.variants:,} variants, with {held}."
        lost = listed([f"“{kind}”" for kind in self.lost_types], conjunction="or")
        return f"{text} These have no {lost}, so such objects will not be checked." if lost else text


def survey_of(log: EventLog, progress: Callable[[float], None] = lambda _: None) -> Survey:
    profile = profile_of(log)
    events: Counter[str] = Counter()
    types_at: defaultdict[str, set[str]] = defaultdict(set)
    for (activity, kinds), count in profile.shapes.items():
        if kinds:
            events[activity] += count
            types_at[activity].update(kinds)
    links = Links(log)
    left_out = tuple(joining for joining in joining_types(links, progress=progress) if joining.recurring)
    documents = profile.objects.keys() - {joining.object_type for joining in left_out}
    proposal = readable(log, DiscoveryOptions(object_types=tuple(sorted(documents))))
    return Survey(_most_first(profile.objects), _most_first(events), dict(types_at), left_out, links, proposal)


def look_ahead(
    log: EventLog, links: Links, options: DiscoveryOptions, progress: Callable[[object], None]
) -> list[JoiningType]:
    """Report the Preview to `progress`, then search for joining types. `progress` cancels by raising."""
    if not options.selects_variants:
        tally = Tally(links, links.mask(options.activities))
        for kind in links.object_types if options.object_types is None else options.object_types:
            progress(0.0)
            tally = tally.with_type(kind)
        progress(Preview(tally.executions, tally.events, tally.largest, tally.executions, None, None))
    else:
        progress(preview_of(select(log, options)))
    return joining_types(links, options.object_types, options.activities, progress)


def preview_of(selection: Selection) -> Preview:
    sizes = [len(execution.events) for execution in selection.executions]
    present, kept = (
        {kind for execution in executions for kind in execution.object_types.values()}
        for executions in (selection.executions, selection.kept)
    )
    counts = len(sizes), sum(sizes), max(sizes, default=0), len(selection.kept)
    return Preview(*counts, selection.variants, selection.kept_variants, tuple(sorted(present - kept)))


def _most_first(counts: Mapping[str, int]) -> dict[str, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
