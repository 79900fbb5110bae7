"""Comparing the object types and activities of a log and a net."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import chain
from operator import or_
from typing import Literal

from msgspec import Struct

from ocalign_core.alignment.scope import applied_net
from ocalign_core.alignment.settings import Settings
from ocalign_core.fit.profile import Profile, profile_of
from ocalign_core.fit.remedies import AllowAnyNumber, Include, LeaveOut, Remedy, RenameActivity, RenameType
from ocalign_core.log.event_log import EventLog
from ocalign_core.net.firing import FiringRule, final_markings, firing_rules, initial_markings
from ocalign_core.net.petri_net import Net
from ocalign_core.support.names import alike, bare
from ocalign_core.support.wording import counted, listed

_LISTED = 15
"""Activities that only one side has, beyond this many, share one mismatch."""


class Mismatch(Struct, frozen=True):
    """A difference between log and net, in words, and what can be done about it, the likeliest remedy first.

    `kind` is `spelling` where two names differ only in letter case or spaces, so that the first remedy is safe,
    `joining` where a type joins unrelated documents, and `note` where nothing needs doing. `choices` holds renamings
    to names that are free, but not alike.
    """

    message: str
    remedies: tuple[Remedy, ...] = ()
    choices: tuple[Remedy, ...] = ()
    kind: Literal["spelling", "joining", "warning", "note"] = "warning"


def compare(log: EventLog | Profile, net: Net, settings: Settings | None = None) -> list[Mismatch]:
    """The mismatches that remain under the settings: object types, then activities, then objects at activities.

    To compare one log again and again, pass `profile_of(log)`.
    """
    sides = _Comparison(log if isinstance(log, Profile) else profile_of(log), net, settings or Settings())
    found = chain(
        sides.types(), sides.activities(), sides.objects_at_activities(), sides.ignored_steps(), sides.idle_settings()
    )
    notes = (Mismatch(note, kind="note") for note in net.notes)
    return sorted([*found, *notes], key=lambda mismatch: mismatch.kind == "note")


class _Comparison:
    def __init__(self, profile: Profile, net: Net, settings: Settings) -> None:
        self._profile, self._net, self._settings = profile, net, settings
        self._rules: defaultdict[str, list[FiringRule]] = defaultdict(list)
        self._takers: defaultdict[str, list[FiringRule]] = defaultdict(list)
        self._starts, self._ends = initial_markings(net), final_markings(net)
        for rule in firing_rules(applied_net(net, settings)).values():
            for place in chain(*rule.consumes.values()):
                self._takers[place].append(rule)
            if rule.label is not None:
                self._rules[rule.label].append(rule)
        # Every activity of the log with its types, then only the events that would be aligned.
        self._logged: defaultdict[str, set[str]] = defaultdict(set)
        self._events: Counter[str] = Counter()
        self._numbers: defaultdict[str, defaultdict[str, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        inside, ignored = set(net.object_types), {(rule.activity, rule.object_type) for rule in settings.ignore}
        for (logged, kinds), events in profile.shapes.items():
            activity = settings.rename.get(logged, logged)
            self._logged[activity].update(kinds)
            kept = [kind for kind in kinds if kind in inside and (activity, kind) not in ignored]
            if kept and (activity, None) not in ignored:
                self._events[activity] += events
                for kind, number in Counter(kept).items():
                    self._numbers[activity][kind][number] += events

    def types(self) -> Iterator[Mismatch]:
        objects, own = self._profile.objects, self._net.object_types
        spare = sorted(objects.keys() - set(own), key=lambda kind: (-objects[kind], kind))
        explained: set[str] = set()
        for kind in own:
            if kind not in objects and (mismatch := self._absent_type(kind, spare)):
                explained.update(remedy.new for remedy in mismatch.remedies if isinstance(remedy, RenameType))
                yield mismatch
        if outside := [kind for kind in spare if kind not in explained]:
            names = listed([f"“{kind}” ({counted(objects[kind], 'document')})" for kind in outside], 6)
            subject = f"document type {names} is" if len(outside) == 1 else f"document types {names} are"
            yield Mismatch(f"The log's {subject} not in the net, and left out of the alignments.", kind="note")

    def _absent_type(self, kind: str, spare: list[str]) -> Mismatch | None:
        steps = tuple(a for a, rules in self._rules.items() if any(kind in rule.object_types for rule in rules))
        if same := [other for other in spare if bare(other) == bare(kind)]:
            message = f"The net's document type “{kind}” is spelled “{same[0]}” in the log."
            renamings = tuple(RenameType(kind, other) for other in same)
            return Mismatch(message, renamings, kind="spelling" if len(same) == 1 else "warning")
        anything_shared = not self._profile.objects.keys().isdisjoint(self._net.object_types)
        if anything_shared and not steps:  # it is ignored everywhere
            return None
        likely = (alike(kind, spare) if spare else []) or self._types_at(steps, spare)
        remedies: list[Remedy] = [RenameType(kind, other) for other in likely]
        message = f"The net's document type “{kind}” is not in the log"
        if anything_shared:
            remedies.append(LeaveOut(steps, kind))
        elif len(self._net.object_types) == 1:
            message += ", so nothing can be aligned"
        message += f". Is it the log's “{likely[0]}”?" if likely else "."
        return Mismatch(message, tuple(remedies), tuple(RenameType(kind, k) for k in spare if k not in likely))

    def _types_at(self, activities: tuple[str, ...], spare: list[str]) -> list[str]:
        """The log's type whose activities are most nearly these, if they overlap by half."""
        wanted = set(map(bare, activities))
        overlap = {}
        for kind in spare:
            seen = {bare(activity) for activity, kinds in self._logged.items() if kind in kinds}
            overlap[kind] = len(seen & wanted) / max(1, len(seen | wanted))
        only_choice = len(self._profile.objects) == len(self._net.object_types) == 1
        return [kind for kind in sorted(spare, key=lambda k: -overlap[k])[:1] if only_choice or overlap[kind] >= 0.5]

    def activities(self) -> Iterator[Mismatch]:
        unused = sorted(self._rules.keys() - self._logged.keys())
        spellings: defaultdict[str, list[str]] = defaultdict(list)
        for label in sorted(self._rules):
            spellings[bare(label)].append(label)
        unknown, explained = [], set()
        for activity in sorted(self._events.keys() - self._rules.keys(), key=lambda a: (-self._events[a], a)):
            if same := spellings.get(bare(activity)):
                explained.update(same)
                message = f"The log's {self._with_events(activity)} is spelled “{same[0]}” in the net."
                renamings = tuple(RenameActivity(activity, label) for label in same)
                yield Mismatch(message, renamings, kind="spelling" if len(same) == 1 else "warning")
            else:
                unknown.append(activity)
        # Activities that await their object type are reported once that is settled.
        explained.update(label for a in self._logged.keys() - self._events.keys() for label in spellings[bare(a)])
        free = [label for label in unused if label not in explained]
        for activity in unknown[:_LISTED]:
            likely = alike(activity, free) if free else []
            explained.update(likely)
            advice = f"Is it the net's “{likely[0]}”?" if likely else "Each of its events counts as a deviation."
            yield Mismatch(
                f"The log's {self._with_events(activity)} is not in the net. {advice}",
                (*(RenameActivity(activity, label) for label in likely), LeaveOut((activity,))),
                tuple(RenameActivity(activity, label) for label in free if label not in likely),
            )
        yield from _the_rest(unknown[_LISTED:], "log", "net")
        yield from self._never_happening([label for label in unused if label not in explained])

    def _never_happening(self, labels: list[str]) -> Iterator[Mismatch]:
        needed = self._required(labels)
        required = [label for label in labels if label in needed]
        for label in required[:_LISTED]:
            message = f"The net requires “{label}”, which never happens in the log. It counts as missing every time."
            yield Mismatch(message, (LeaveOut((label,)),))
        yield from _the_rest(required[_LISTED:], "net", "log")
        if others := tuple(label for label in labels if label not in needed):
            names = listed([f"“{label}”" for label in others], _LISTED)
            verb = "happens" if len(others) == 1 else "happen"
            yield Mismatch(f"The net's {names} never {verb} in the log.", (LeaveOut(others),), kind="note")

    def _required(self, labels: list[str]) -> set[str]:
        """Those without which some type has no path to its end."""
        bit = {label: 1 << n for n, label in enumerate(labels)}
        needs = {kind: self._needs(kind, bit) for kind in self._starts if labels}
        return {
            label
            for label in labels
            if any(needs[kind] & bit[label] for rule in self._rules[label] for kind in rule.object_types)
        }

    def _needs(self, kind: str, bit: Mapping[str, int]) -> int:
        """The bits of the activities that are on every path to the end. A place without a path needs all: -1."""
        needs, waiting = dict.fromkeys(self._starts[kind], 0), list(self._starts[kind])
        for place in waiting:
            for rule in self._takers[place]:
                own = reduce(or_, [needs.get(other, -1) for other in rule.consumes[kind]], bit.get(rule.label or "", 0))
                for following in rule.produces.get(kind, ()):
                    if (known := needs.get(following, -1)) & own != known:
                        needs[following] = known & own
                        waiting.append(following)
        return reduce(or_, [needs.get(place, -1) for place in self._ends[kind]], 0)

    def objects_at_activities(self) -> Iterator[Mismatch]:
        kinds = [kind for kind in self._net.object_types if kind in self._profile.objects]
        for activity, rules in sorted(self._rules.items()):
            if activity in self._logged:
                for kind in kinds:
                    yield from self._objects_at(activity, kind, rules)

    def _objects_at(self, activity: str, kind: str, rules: list[FiringRule]) -> Iterator[Mismatch]:
        """Only what holds for most events: the odd event with other objects is a deviation, not a mismatch."""
        numbers, events = self._numbers[activity][kind], self._events[activity]
        taking = [rule for rule in rules if kind in rule.object_types]
        ignore = LeaveOut((activity,), kind)
        if not numbers:
            if len(taking) == len(rules):
                yield Mismatch(f"The net expects “{kind}” at “{activity}”, but no such event has one.", (ignore,))
        elif not taking:
            if 2 * numbers.total() > events:
                share = _share(numbers.total(), events)
                yield Mismatch(f"“{activity}” has “{kind}” in {share}, but the net expects none there.", (ignore,))
        elif all(kind in rule.fixed for rule in taking):
            allowed = sorted({rule.fixed[kind] for rule in taking})
            other = sum(count for number, count in numbers.items() if number not in allowed)
            if 2 * other > events:
                exactly = listed([str(number) for number in allowed], conjunction="or")
                message = f"The net expects exactly {exactly} “{kind}” at “{activity}”, but the number differs in "
                yield Mismatch(f"{message}{_share(other, events)}.", (AllowAnyNumber(activity, kind), ignore))

    def ignored_steps(self) -> Iterator[Mismatch]:
        """A choice made for an earlier net would switch this one's steps off unseen."""
        ignored = {rule.activity for rule in self._settings.ignore if rule.object_type is None}
        if steps := tuple(step for step in self._net.activities if step in ignored and step in self._logged):
            names = listed([f"“{step}”" for step in steps])
            verb = "is" if len(steps) == 1 else "are"
            yield Mismatch(
                f"{names} {verb} in the net and in the log, but ignored, and so not tested.", (Include(steps),)
            )

    def idle_settings(self) -> Iterator[Mismatch]:
        settings = self._settings
        named = {rule.activity for rule in settings.ignore}
        activities = named - self._logged.keys() - set(self._net.activities)
        activities |= settings.rename.keys() - {activity for activity, _ in self._profile.shapes}
        kinds = {rule.object_type for rule in settings.ignore if rule.object_type is not None}
        if idle := activities | kinds.difference(self._net.object_types, self._profile.objects):
            names = listed([f"“{name}”" for name in sorted(idle)], 6)
            yield Mismatch(f"The settings for {names} have no effect, as nothing has that name.", kind="note")

    def _with_events(self, activity: str) -> str:
        return f"“{activity}” ({counted(self._events[activity], 'event')})"


def _the_rest(activities: list[str], side: str, other_side: str) -> Iterator[Mismatch]:
    if activities:
        names = listed([f"“{activity}”" for activity in activities])
        more = counted(len(activities), "more activity")
        yield Mismatch(f"The {side} has {more} that the {other_side} lacks: {names}.", (LeaveOut(tuple(activities)),))


def _share(some: int, events: int) -> str:
    if some < events:
        return f"{some:,} of its {events:,} events"
    return "its only event" if events == 1 else f"all of its {events:,} events"
