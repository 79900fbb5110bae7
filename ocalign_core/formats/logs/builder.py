"""Builds the log from what a reader finds, and accounts for every irregularity. All formats go through here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from itertools import count, filterfalse, pairwise, repeat
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ocalign_core.formats.logs.carried import SEQUENCE, WHOLE_DAY, unloaded
from ocalign_core.formats.logs.choices import OpenChoiceError
from ocalign_core.formats.logs.notes import note_stages, note_suspect_ids, note_times
from ocalign_core.formats.logs.options import DateOrder
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.times import AmbiguousDatesError, WholeDay, nanoseconds, read_times, standard_time
from ocalign_core.formats.logs.values import as_text
from ocalign_core.formats.text import plain_name
from ocalign_core.log.account import BETWEEN_OBJECTS, Account
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link
from ocalign_core.log.sources import Sources
from ocalign_core.support.errors import InputError

NET_AS_LOG = "this is a Petri net, not an event log. Open it as the net, and choose a log here"
AS_TABLE = "Export the events as a CSV or Excel table"
_UNREAD = datetime.min.replace(tzinfo=UTC)


class LogBuilder:
    """Takes events and objects in file order, then `finish` makes the log."""

    def __init__(self, remarks: Remarks, date_order: DateOrder | None = None, zones: Sequence[str] = ()) -> None:
        self.remarks, self.remark, self.date_order, self.zones = remarks, remarks.add, date_order, zones
        self.events: list[Event] = []
        self.without_zone = 0
        self.events_span_rows = False
        """Whether it is normal for an event to have several rows, as in a table with a row for each document."""
        self.joined: set[str] = set()
        """The events whose rows a reader has joined on purpose, and accounted for."""
        self.linked: dict[str, str] = {}
        """Each object id that an event names, to itself, so that equal ids are one string."""
        self.names: dict[str, str] = {}
        """The same for activities, types, and the names and values of attributes."""
        self.object_types: dict[str, str] = {}
        self.object_attributes: dict[str, tuple[Attribute, ...]] = {}
        self._links: list[Link] = []
        self._sequenced = False
        self._untyped: set[str] = set()
        self._unread_times: dict[int, str] = {}
        self._since: dict[str, datetime | None] = {}
        self._dropped: list[tuple[str, tuple[str, ...]]] = []
        self._other_rows = self._other_links = 0

    def add_object(self, id: str, type: str, attributes: tuple[Attribute, ...] = ()) -> None:
        if not id or not type:
            self.remark("dropped", "object", "no type" if id else "no id", id or type)
            self._untyped.update([id] if id else [])
            return
        if (known := self.object_types.get(id)) is None:
            self.object_types[id] = self.names.setdefault(type, type)
        elif known == type:
            self.remark("repaired", "object", "declared again; merged", id)
        else:
            self.remark("dropped", "object", "id already declared with another type", f"{id} ({known}, then {type})")
            return
        if attributes:
            earlier = self.object_attributes.get(id)
            self.object_attributes[id] = tuple(dict.fromkeys(earlier + attributes)) if earlier else attributes

    def add_link(self, source: str, target: str, qualifier: str = "") -> None:
        """Take a link between two objects, which may be declared later."""
        share = self.names.setdefault
        self._links.append(Link(source, target, share(qualifier, qualifier)))

    def add_event(
        self,
        id: str,
        activity: str,
        time: object,
        objects: Iterable[str],
        attributes: tuple[Attribute, ...] = (),
        sequence: int | None = None,
    ) -> None:
        """Take an event. Its time may still be as the file spells it."""
        if not id:
            id = f"#{len(self.events) + len(self._dropped) + 1}"
            self.remark("repaired", "event", "no id; named after its position", id)
        linked = tuple(objects)
        if len(linked) == 1:
            linked = (self.linked.setdefault(linked[0], linked[0]),)
        else:
            linked = tuple(map(self.linked.setdefault, linked, linked))
        if len(linked) > 1 and len(set(linked)) < len(linked):
            linked = self.distinct(id, linked)
        if not activity:
            self.drop_event(id, linked, "no activity", id)
            return
        moment = time if isinstance(time, datetime) else standard_time(time)
        if moment is None:  # what it means may depend on the file's other times
            time = self._unread_times[len(self.events)] = as_text(time)
        if type(time) is str and sequence is None and (moment is None or time[26:27].isdigit()):
            sequence = nanoseconds(time)
        if sequence is not None:
            self._sequenced = True
        activity, whole_day = self.names.setdefault(activity, activity), type(moment) is WholeDay
        if type(moment) is not datetime or moment.tzinfo is None:
            moment = self.zoned(moment or _UNREAD)
        self.events.append(Event(id, activity, moment, linked, attributes, whole_day, sequence))

    def add_events(
        self,
        ids: Sequence[str],
        activities: Sequence[str],
        times: Sequence[Any],
        objects: Sequence[tuple[str]],
        attributes: Sequence[tuple[Attribute, ...]],
    ) -> None:
        """Take events of one object each, as columns. Times are as the file spells them, or all read and zoned."""
        if not (all(ids) and all(activities) and all(map(isinstance, times, repeat(datetime)))):
            for row in zip(ids, activities, times, objects, attributes, strict=True):
                self.add_event(*row)
        else:
            self.linked.update((o, o) for (o,) in dict.fromkeys(objects))
            names = map(self.names.setdefault, activities, activities)
            self.events += map(Event, ids, names, times, objects, attributes)

    def plain_activities(self, activities: list[str]) -> list[str]:
        """The same list, unless some name has to be evened out."""
        plain = {name: plain_name(name) or name for name in set(activities)}
        if all(name == evened for name, evened in plain.items()):
            return activities
        for name in activities:
            if plain[name] != name:
                self.remark("repaired", "row", "activity has unusual spaces or accents; written plainly", plain[name])
        return list(map(plain.__getitem__, activities))

    def zoned(self, moment: datetime) -> datetime:
        """An event's time with a zone."""
        if moment.tzinfo is None:
            self.without_zone += 1
        elif type(moment) is datetime:
            return moment
        return datetime.combine(moment, moment.time(), moment.tzinfo or UTC)

    def since(self, time: object) -> datetime | None:
        """The time from which an object's attribute holds. None is from the start."""
        text = as_text(time)
        if text not in self._since:
            try:
                moment = standard_time(text) or read_times([text], self.date_order, Remarks("")).get(text)
            except (AmbiguousDatesError, OpenChoiceError):
                moment = None
            if moment is None and text.strip():
                self.remark("repaired", "attribute", "unreadable time; taken to hold from the start", text)
            self._since[text] = moment and datetime.combine(moment, moment.time(), moment.tzinfo or UTC)
        return self._since[text]

    def drop_event(self, id: str, objects: Iterable[str], reason: str, example: str) -> None:
        """Count an event that cannot be used."""
        self._dropped.append((id, tuple(set(objects))))
        self.remark("dropped", "row", reason, example)

    def drop_untimed(self, id: str, objects: Iterable[str], time: str, place: str) -> None:
        if time.strip():
            self.drop_event(id, objects, "unreadable time", f"{place}: {time}")
        else:
            self.drop_event(id, objects, "no time", place)

    def distinct(self, id: str, objects: tuple[str, ...]) -> tuple[str, ...]:
        """The objects of an event that names some of them twice."""
        counts = Counter(objects)
        for o, n in counts.items():
            if n > 1:
                self.remark("repaired", "link", "object named twice by one event; counted once", f"{id} → {o}", n - 1)
        return tuple(counts)

    def drop_row(self, reason: str, example: str) -> None:
        """Count a record that is no event at all."""
        self._other_rows += 1
        self.remark("dropped", "row", reason, example)

    def drop_link(self, event: str, object_id: str) -> None:
        """Count a link whose event the file does not have."""
        self._other_links += 1
        self.remark("dropped", "link", "event is not declared", f"{event} → {object_id}")

    def finish(self, format: str, mapping: str = "", table: str = "", rows: Sequence[int] = ()) -> EventLog:
        """The log. If its events came from a `table`, with their times read, `rows` has the number of each."""
        if self._unread_times:
            self._read_times()
        if not self.events:
            raise self._no_events()
        written = list(map(attrgetter("activity"), self.events))
        if (plain := self.plain_activities(written)) is not written:
            self.events = [replace(event, activity=name) for event, name in zip(self.events, plain, strict=True)]
        del written, plain
        if WHOLE_DAY in self.names or SEQUENCE in self.names:
            self.events = list(map(unloaded, self.events))
            self._sequenced = SEQUENCE in self.names or self._sequenced
        if 0 < self.without_zone < len(self.events):
            self.remark("noted", "event", "time has no zone, though others have; taken as UTC", times=self.without_zone)
        events, kept = self.events, len(self.events)
        ids = set(map(attrgetter("id"), events))
        ids.update(id for id, _ in self._dropped)
        distinct_ids, repeated = len(ids), self._repeated_ids(len(ids))
        links = self._count_links(repeated)
        owners = list(map(attrgetter("id"), events)) if rows or repeated else []
        if repeated:
            events = self._without_repeats(repeated, ids, owners)
        sources = Sources(owners, [table] * len(rows), rows) if rows else {}
        del ids, owners
        objects = len(self.object_types) + len(self._untyped.difference(self.object_types))
        events = self._without_undeclared(events)
        newest_first = events[0].time > events[-1].time and all(a.time >= b.time for a, b in pairwise(events))
        if self._sequenced:
            events.sort(key=lambda event: event.sequence or 0)
        events.sort(key=attrgetter("time"))
        types = self._types_of_linked(events)
        object_links = self._declared_links()
        eventless = self._eventless(types, object_links)
        note_times(events, newest_first, self.remarks)
        if not rows:  # tables say more
            note_suspect_ids(types, self.remarks)
        if not rows and format != "XES":
            note_stages(self.names, self.remarks)
        dropped = len(self._dropped) + self._other_rows
        counts = kept + dropped, dropped, kept - len(events), distinct_ids, objects, links
        attributes = {o: own for o, own in self.object_attributes.items() if o in types}
        account = Account(self.remarks.file, format, *counts, self.remarks.listed(), mapping)
        return EventLog(tuple(events), types, attributes, account, object_links, sources, eventless)

    def _read_times(self) -> None:
        times = read_times(self._unread_times.values(), self.date_order, self.remarks, self.zones)
        for n, text in self._unread_times.items():
            event = self.events[n]
            if text in times:
                self.events[n] = replace(event, time=self.zoned(times[text]), whole_day=type(times[text]) is WholeDay)
            else:
                self.drop_untimed(event.id, event.objects, text, event.id)
        self.events = [event for event in self.events if event.time is not _UNREAD]

    def _no_events(self) -> InputError:
        lost = [str(r) for r in self.remarks.listed() if r.action == "dropped" and r.unit in ("row", "link")]
        cause = f" that can be used. {'. '.join(lost)}" if lost else ". Check the filter or the period of the export"
        return InputError(f"the log has no events{cause}", self.remarks.file)

    def _repeated_ids(self, distinct: int) -> set[str]:
        if distinct == len(self.events) + len(self._dropped):
            return set()
        counts = Counter(map(attrgetter("id"), self.events))
        counts.update(id for id, _ in self._dropped)
        return {id for id, n in counts.items() if n > 1}

    def _count_links(self, repeated: set[str]) -> int:
        links = sum(map(len, map(attrgetter("objects"), self.events))) + sum(len(own) for _, own in self._dropped)
        if repeated:
            rows = [(event.id, event.objects) for event in self.events if event.id in repeated]
            pairs = [(id, o) for id, own in rows + self._dropped if id in repeated for o in own]
            links -= len(pairs) - len(set(pairs))
        return links + self._other_links

    def _without_repeats(self, repeated: set[str], taken: set[str], owners: list[str]) -> list[Event]:
        """Rows that agree in id, activity and time are one event. Other rows that share an id get new ids.

        `owners`, the id of each row's event, is kept up to date.
        """
        events: list[Event] = []
        first: dict[tuple[str, str, datetime], int] = {}
        further: dict[int, list[Event]] = {}
        uses: dict[str, int] = {}
        for row, event in enumerate(self.events):
            if event.id in repeated:
                position = first.setdefault((event.id, event.activity, event.time), len(events))
                if position < len(events):
                    further.setdefault(position, []).append(event)
                    owners[row] = events[position].id
                    continue
                n = uses.get(event.id, 0) + 1
                if n > 1:
                    n = next(k for k in count(n) if f"{event.id}~{k}" not in taken)
                    self.remark("repaired", "event", "id used by a different event; renamed", f"{event.id}~{n}")
                uses[event.id] = n
                event = replace(event, id=f"{event.id}~{n}") if n > 1 else event
                owners[row] = event.id
            events.append(event)
        for position, rows in further.items():
            events[position] = self._merged(events[position], rows)
        return events

    def _merged(self, event: Event, rows: list[Event]) -> Event:
        objects, attributes = dict.fromkeys(event.objects), dict.fromkeys(event.attributes)
        known, parts = len(attributes), 0
        for row in rows:
            before = len(objects) + len(attributes)
            objects.update(dict.fromkeys(row.objects))
            if row.attributes != event.attributes:
                attributes.update(dict.fromkeys(row.attributes))
            parts += self.events_span_rows and len(objects) + len(attributes) > before
        if event.id in self.joined:
            parts = len(rows)
        elif parts:
            self.remark("noted", "row", "part of an event that has several rows; merged into it", event.id, parts)
        if repeats := len(rows) - parts:
            self.remark("repaired", "row", "same event as an earlier row; merged with it", event.id, repeats)
        if len(attributes) > known:
            for name, values in Counter(attribute.name for attribute in attributes).items():
                if values > 1:
                    reason = "attribute differs between its rows; all values are kept, and none counts as an amount"
                    self.remark("noted", "event", reason, f"{event.id}: {name}")
        whole_day = event.whole_day and all(row.whole_day for row in rows)
        sequence = min((row.sequence for row in (event, *rows) if row.sequence is not None), default=None)
        return Event(event.id, event.activity, event.time, tuple(objects), tuple(attributes), whole_day, sequence)

    def _without_undeclared(self, events: list[Event]) -> list[Event]:
        if undeclared := set(filterfalse(self.object_types.__contains__, self.linked)):
            for n, event in enumerate(events):
                if not undeclared.isdisjoint(event.objects):
                    for o in filter(undeclared.__contains__, event.objects):
                        self.remark("dropped", "link", "object is not declared", f"{event.id} → {o}")
                    events[n] = replace(event, objects=tuple(o for o in event.objects if o not in undeclared))
        if not all(map(attrgetter("objects"), events)):
            for event in events:
                if not event.objects:
                    self.remark("noted", "event", "no object, so part of no execution", event.id)
        return events

    def _types_of_linked(self, events: list[Event]) -> dict[str, str]:
        declared = self.object_types
        linked = {o: None for event in events for o in event.objects} if self._dropped else self.linked
        return {o: kind for o in linked if (kind := declared.get(o))}

    def _declared_links(self) -> tuple[Link, ...]:
        """The distinct links whose two objects are declared."""
        kept: dict[Link, None] = {}
        shared = self.linked
        for link in self._links:
            source, target = link.source, link.target
            if source in self.object_types and target in self.object_types:
                kept[Link(shared.get(source, source), shared.get(target, target), link.qualifier)] = None
            else:
                reason = f"{BETWEEN_OBJECTS}, but one of them is not declared"
                self.remark("dropped", "link", reason, f"{source} → {target}")
        self._links.clear()
        return tuple(kept)

    def _eventless(
        self, named: dict[str, str], links: tuple[Link, ...]
    ) -> dict[str, tuple[str, tuple[Attribute, ...]]]:
        """Of the objects that no event names, those that a link reaches. The others are dropped."""
        kept = {}
        if len(named) < len(self.object_types):
            ends = {o for link in links for o in (link.source, link.target)}
            for o in filterfalse(named.__contains__, self.object_types):
                if o in ends:
                    kept[o] = self.object_types[o], self.object_attributes.get(o, ())
                    self.remark("noted", "object", "no event names it, so only its links lead to it", o)
                else:
                    self.remark("dropped", "object", "no event names it", o)
        return kept
