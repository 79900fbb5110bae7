"""Builds the log from what a reader finds, and accounts for every irregularity. All formats go through here."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from itertools import compress, count, islice
from operator import attrgetter, eq

from msgspec.structs import replace

from ocalign_core.errors import InputError
from ocalign_core.formats.logs.times import TimeReader
from ocalign_core.log.account import Account, Action, Remark, Unit
from ocalign_core.log.event_log import Attribute, Event, EventLog

EXAMPLES = 5


class LogBuilder:
    """Takes events and objects in file order, then `finish` makes the log."""

    def __init__(self, file: str, times: TimeReader) -> None:
        self.file, self.times = file, times
        self.events: list[Event] = []
        self.linked: dict[str, str] = {}
        """Each object id that an event names, to itself, so that equal ids are one string."""
        self.names: dict[str, str] = {}
        """The same for activities, types, and the names and values of attributes."""
        self.object_types: dict[str, str] = {}
        self.object_attributes: dict[str, tuple[Attribute, ...]] = {}
        self._untyped: set[str] = set()
        self._dropped: list[tuple[str, tuple[str, ...]]] = []
        self._other_rows = self._other_links = 0
        self._remarks: dict[tuple[Action, Unit, str], tuple[int, list[str]]] = {}

    def remark(self, action: Action, unit: Unit, reason: str, example: str = "", times: int = 1) -> None:
        seen, examples = self._remarks.get((action, unit, reason)) or (0, [])
        if example and len(examples) < EXAMPLES and (example := _short(example)) not in examples:
            examples.append(example)
        self._remarks[action, unit, reason] = seen + times, examples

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

    def add_event(
        self,
        id: str,
        activity: str,
        time: object,
        objects: Iterable[str],
        attributes: tuple[Attribute, ...] = (),
        row: int = 0,
    ) -> None:
        """Take an event whose time is still as the file has it. `row` is for tables, where users can look it up."""
        if not id:
            id = f"#{row or len(self.events) + len(self._dropped) + 1}"
            self.remark("repaired", "event", "no id; named after its position", id)
        share = self.linked.setdefault
        linked = tuple([share(o, o) for o in objects])
        if len(linked) > 1 and len(set(linked)) < len(linked):
            linked = self.distinct(id, linked)
        moment = self.times.read(time)
        if activity and moment is not None:
            self.events.append(Event(id, self.names.setdefault(activity, activity), moment, linked, attributes))
            return
        self._dropped.append((id, linked))
        place = f"row {row}" if row else id
        if not activity:
            self.remark("dropped", "row", "no activity", place)
        elif time is None or not str(time).strip():
            self.remark("dropped", "row", "no time", place)
        else:
            self.remark("dropped", "row", "unreadable time", f"{place}: {time!r}")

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

    def finish(self, format: str, mapping: str = "") -> EventLog:
        if not self.events:
            raise self._no_events()
        self.times.finish(self.remark)
        events, kept = self.events, len(self.events)
        ids = set(map(attrgetter("id"), events))
        ids.update(id for id, _ in self._dropped)
        distinct_ids, repeated = len(ids), self._repeated_ids(len(ids))
        links = self._count_links(repeated)
        if repeated:
            events = self._without_repeats(repeated, ids)
        del ids
        objects = len(self.object_types) + len(self._untyped.difference(self.object_types))
        events = self._without_undeclared(events)
        events.sort(key=attrgetter("time"))
        types = self._types_of_linked(events)
        self._note_ties(events)
        dropped = len(self._dropped) + self._other_rows
        order = {"dropped": 0, "repaired": 1, "noted": 2}
        remarks = [
            Remark(action, unit, n, reason, tuple(examples))
            for (action, unit, reason), (n, examples) in sorted(self._remarks.items(), key=lambda r: order[r[0][0]])
        ]
        counts = kept + dropped, dropped, kept - len(events), distinct_ids, objects, links
        attributes = {o: own for o, own in self.object_attributes.items() if o in types}
        return EventLog(tuple(events), types, attributes, Account(self.file, format, *counts, tuple(remarks), mapping))

    def _no_events(self) -> InputError:
        reasons = [
            f"{n:,} × {reason}" + (f" ({examples[0]})" if examples else "")
            for (action, unit, reason), (n, examples) in self._remarks.items()
            if action == "dropped" and unit in ("row", "link")
        ]
        if not reasons:
            return InputError("the log has no events. Check the filter or the period of the export", self.file)
        return InputError(f"the log has no events that can be used: {'; '.join(reasons)}", self.file)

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

    def _without_repeats(self, repeated: set[str], taken: set[str]) -> list[Event]:
        """Rows that agree in id, activity and time are one event. Other rows that share an id get new ids."""
        events: list[Event] = []
        first: dict[tuple[str, str, datetime], int] = {}
        further: dict[int, list[Event]] = {}
        uses: dict[str, int] = {}
        for event in self.events:
            if event.id in repeated:
                position = first.setdefault((event.id, event.activity, event.time), len(events))
                if position < len(events):
                    further.setdefault(position, []).append(event)
                    continue
                n = uses.get(event.id, 0) + 1
                if n > 1:
                    n = next(k for k in count(n) if f"{event.id}~{k}" not in taken)
                    self.remark("repaired", "event", "id used by a different event; renamed", f"{event.id}~{n}")
                uses[event.id] = n
                event = replace(event, id=f"{event.id}~{n}") if n > 1 else event
            events.append(event)
        for position, rows in further.items():
            events[position] = self._merged(events[position], rows)
        return events

    def _merged(self, event: Event, rows: list[Event]) -> Event:
        self.remark("repaired", "row", "same event as an earlier row; merged with it", event.id, len(rows))
        rows = [event, *rows]
        objects = tuple({o: None for row in rows for o in row.objects})
        attributes = tuple({a: None for row in rows for a in row.attributes})
        return Event(event.id, event.activity, event.time, objects, attributes)

    def _without_undeclared(self, events: list[Event]) -> list[Event]:
        if undeclared := self.linked.keys() - self.object_types.keys():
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
        types = {o: declared[o] for o in linked if o in declared}
        if len(types) < len(declared):
            for o in declared:
                if o not in types:
                    self.remark("dropped", "object", "no event names it", o)
        return types

    def _note_ties(self, events: list[Event]) -> None:
        times = list(map(attrgetter("time"), events))
        ties, previous = [], -1
        latest: dict[str, Event] = {}
        for n in compress(count(1), map(eq, times, islice(times, 1, None))):
            if n != previous + 1:
                latest = dict.fromkeys(events[n - 1].objects, events[n - 1])
            event, previous, tie = events[n], n, None
            for o in event.objects:
                if o in latest:
                    tie = latest[o], event, o
                latest[o] = event
            if tie:
                ties.append(tie)
        reason = "same time as another event of the same object; the file's order is kept"
        for before, event, o in ties[:EXAMPLES]:
            self.remark("noted", "event", reason, f"{before.id} and {event.id} for {o}", 0)
        if ties:
            self.remark("noted", "event", reason, times=len(ties))


def _short(text: str) -> str:
    return text if len(text) <= 100 else text[:99] + "…"
