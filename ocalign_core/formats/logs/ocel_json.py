"""OCEL 1.0 and 2.0 as JSON.

The document is first cut into its events and objects, undecoded. Each is then decoded straight into a typed record,
so memory never holds more than the file and the log. A record of another shape is read as plain values instead.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice, repeat
from typing import Any, TypeAlias

import msgspec
from msgspec import Raw, Struct, field

from ocalign_core.formats.logs.builder import AS_TABLE, NET_AS_LOG, LogBuilder
from ocalign_core.formats.logs.values import TYPED, as_declared, as_text, as_value
from ocalign_core.formats.safe_json import check_depth, decode_json
from ocalign_core.formats.source import MAX_DEPTH, Progress, Source
from ocalign_core.formats.text import first_character
from ocalign_core.log.event_log import Attribute, Event, EventLog

_BATCH, _SAMPLE = 4096, 100
_NANOSECONDS = re.compile(rb":\d\d\.\d{6}0{0,2}[1-9]")


class _Key:
    """A map key that equals no other, so that a repeated id does not overwrite the record before it."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


_Records: TypeAlias = list[Raw] | dict[_Key, Raw] | None


class _Document(Struct):
    events: _Records = None
    objects: _Records = None
    event_types: Any = field(default=None, name="eventTypes")
    object_types: Any = field(default=None, name="objectTypes")
    events_1: _Records = field(default=None, name="ocel:events")
    objects_1: _Records = field(default=None, name="ocel:objects")
    changes_1: list[dict[str, Any]] | None = field(default=None, name="ocel:objectChanges")
    places: Raw = Raw()
    data: Raw = Raw()


class _Link(Struct, gc=False):
    object_id: str = field(name="objectId")


class _ObjectLink(Struct, gc=False):
    object_id: str = field(name="objectId")
    qualifier: str = ""


class _Attribute(Struct, gc=False):
    name: str
    value: str | int | float | bool | None = None
    time: Any = None


class _Event(Struct, gc=False):
    id: str
    type: str
    time: datetime
    relationships: tuple[_Link, ...] = ()
    attributes: tuple[_Attribute, ...] = ()


class _Object(Struct, gc=False):
    id: str
    type: str
    attributes: tuple[_Attribute, ...] = ()
    relationships: tuple[_ObjectLink, ...] = ()


_DOCUMENT = msgspec.json.Decoder(_Document, dec_hook=lambda _, text: _Key(text))
_PLAIN = msgspec.json.Decoder()
_MISSHAPEN = msgspec.DecodeError, UnicodeError


def read_json(source: Source, builder: LogBuilder, progress: Progress) -> EventLog:
    if first_character(source) == b"[":
        cause = "this JSON is a list, but an OCEL log is an object with the key 'events' or 'ocel:events'"
        raise source.error(f"{cause}. {AS_TABLE}")
    document = decode_json(source, _DOCUMENT)
    reader = _Reader(source, builder, progress, document)
    if document.events_1 is not None:
        reader.read_version_1(document)
        return builder.finish("OCEL 1.0 JSON")
    if document.events is not None or document.event_types is not None:
        reader.read_version_2(document)
        return builder.finish("OCEL 2.0 JSON")
    if document.places or b'"places"' in bytes(document.data):
        raise source.error(NET_AS_LOG)
    raise source.error(f"this JSON is not an OCEL log: it has neither the key 'events' nor 'ocel:events'. {AS_TABLE}")


class _Reader:
    def __init__(self, source: Source, builder: LogBuilder, progress: Progress, document: _Document) -> None:
        self.source, self.builder, self.progress = source, builder, progress
        parts = document.events, document.objects, document.events_1, document.objects_1
        self.done, self.total = 0, sum(len(part or ()) for part in parts)

    def read_version_2(self, document: _Document) -> None:
        self.read_objects(document.objects, _declared_kinds(document.object_types))
        self.read_events(document.events, _declared_kinds(document.event_types))

    def read_version_1(self, document: _Document) -> None:
        for records, add in (document.objects_1, self.add_plain_object), (document.events_1, self.add_plain_event):
            for batch in self.batches(records):
                for key, raw in batch:
                    add(key, raw, {})
        builder = self.builder
        changes: dict[str, list[Attribute]] = {}
        for change in document.changes_1 or ():
            name = as_text(change.get("ocel:field"))
            changed = self.attributes([_Attribute(name, as_value(change.get(name)), change.get("ocel:timestamp"))], {})
            changes.setdefault(as_text(change.get("ocel:oid")), []).extend(changed)
        for o, own in changes.items():
            builder.object_attributes[o] = (*builder.object_attributes.get(o, ()), *own)

    def batches(self, records: _Records) -> Iterator[list[tuple[_Key | None, Raw]]]:
        """Records with their keys, if the file has them in a map. Frees the records at the end."""
        if not records:
            return
        pairs: Iterator[tuple[_Key | None, Raw]]
        pairs = iter(records.items()) if isinstance(records, dict) else zip(repeat(None), records)
        while batch := list(islice(pairs, _BATCH)):
            self.progress(self.done / self.total)
            self.done += len(batch)
            yield batch
        records.clear()

    def read_objects(self, records: _Records, kinds: dict[str, dict[str, str]]) -> None:
        decode, add = msgspec.json.Decoder(_Object).decode, self.builder.add_object
        for batch in self.batches(records):
            for key, raw in batch:
                try:
                    found = decode(raw)
                except _MISSHAPEN:
                    self.add_plain_object(key, raw, kinds)
                    continue
                own = self.attributes(found.attributes, kinds.get(found.type, {})) if found.attributes else ()
                add(found.id, found.type, own)
                for link in found.relationships:
                    self.builder.add_link(found.id, link.object_id, link.qualifier)

    def read_events(self, records: _Records, kinds: dict[str, dict[str, str]]) -> None:
        """The hot loop of the usual format. It does the regular case of `LogBuilder.add_event` in place."""
        builder, decode = self.builder, msgspec.json.Decoder(_Event).decode
        append, share, name = builder.events.append, builder.linked.setdefault, builder.names.setdefault
        for batch in self.batches(records):
            finer = any(_NANOSECONDS.search(raw) for _, raw in batch[:_SAMPLE])
            for key, raw in batch:
                try:
                    found = decode(raw)
                except _MISSHAPEN:
                    self.add_plain_event(key, raw, kinds)
                    continue
                id, activity, time, links = found.id, found.type, found.time, found.relationships
                if key or finer or not id or not activity:
                    self.add_plain_event(key, raw, kinds)
                    continue
                objects: tuple[str, ...]
                if len(links) == 1:
                    objects = (share(o := links[0].object_id, o),)
                else:
                    objects = tuple([share(o := link.object_id, o) for link in links])
                    if len(set(objects)) < len(objects):
                        objects = builder.distinct(id, objects)
                if time.tzinfo is None:
                    time = builder.zoned(time)
                own = self.attributes(found.attributes, kinds.get(activity, {})) if found.attributes else ()
                append(Event(id, name(activity, activity), time, objects, own))

    def attributes(self, found: Iterable[_Attribute], kinds: dict[str, str]) -> tuple[Attribute, ...]:
        share, made = self.builder.names.setdefault, []
        for attribute in found:
            name, value = attribute.name, attribute.value
            if type(value) is str:
                value = as_declared(value, kinds[name]) if name in kinds else share(value, value) or None
            if value is not None:
                since = None if attribute.time is None else self.builder.since(attribute.time)
                made.append(Attribute(share(name, name), value, since))
        return tuple(made)

    def plain(self, raw: Raw) -> dict[str, Any] | None:
        try:
            record = _PLAIN.decode(raw)
        except _MISSHAPEN as error:
            near = bytes(raw)[:60].decode("utf-8", "ignore")
            raise self.source.error(f"the JSON cannot be read ({error})", f"the record {near!r}") from None
        if len(raw) > 2 * MAX_DEPTH and bytes(raw).count(b"[") + bytes(raw).count(b"{") > MAX_DEPTH:
            check_depth(self.source, record)
        return record if type(record) is dict else None

    def plain_attributes(self, found: object, kinds: dict[str, str]) -> tuple[Attribute, ...]:
        if not found:
            return ()
        if isinstance(found, dict):
            return self.attributes([_Attribute(name, as_value(value)) for name, value in found.items()], kinds)
        entries = _maps(found)
        return self.attributes(
            [_Attribute(as_text(e.get("name")), as_value(e.get("value")), e.get("time")) for e in entries], kinds
        )

    def add_plain_object(self, key: _Key | None, raw: Raw, kinds: dict[str, dict[str, str]]) -> None:
        get = (self.plain(raw) or {}).get
        id = key.text if key else as_text(get("id", get("ocel:oid", get("ocel:id"))))
        kind = as_text(get("ocel:type") or get("type"))
        own = self.plain_attributes(get("ocel:ovmap") or get("attributes"), kinds.get(kind, {}))
        self.builder.add_object(id, kind, own)
        for link in _listed(get("ocel:o2o") or get("relationships")):
            qualifier = link.get("qualifier", link.get("ocel:qualifier")) if isinstance(link, dict) else None
            self.builder.add_link(id, _linked_id(link), as_text(qualifier))

    def add_plain_event(self, key: _Key | None, raw: Raw, kinds: dict[str, dict[str, str]]) -> None:
        if (record := self.plain(raw)) is None:
            self.builder.drop_row("not an event", bytes(raw)[:60].decode("utf-8", "ignore"))
            return
        get = record.get
        id = key.text if key else as_text(get("id", get("ocel:eid", get("ocel:id"))))
        activity = as_text(get("ocel:activity") or get("type", get("activity")))
        links = get("ocel:omap") or get("relationships") or get("ocel:typedOmap")
        objects = [o if type(o) is str else _linked_id(o) for o in _listed(links)]
        own = self.plain_attributes(get("ocel:vmap") or get("attributes"), kinds.get(activity, {}))
        self.builder.add_event(id, activity, get("ocel:timestamp", get("time", get("timestamp"))), objects, own)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def _linked_id(link: object) -> str:
    return as_text(link.get("objectId", link.get("ocel:oid", link)) if isinstance(link, dict) else link)


def _maps(value: object) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _declared_kinds(types: object) -> dict[str, dict[str, str]]:
    """For each event or object type, its attributes that are numbers or truth values. Files may hold them as text."""
    return {
        as_text(declared.get("name")): {
            as_text(attribute.get("name")): kind
            for attribute in _maps(declared.get("attributes"))
            if (kind := as_text(attribute.get("type"))) in TYPED
        }
        for declared in _maps(types)
    }
