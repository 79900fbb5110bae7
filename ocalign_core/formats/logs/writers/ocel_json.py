"""OCEL 2.0 as JSON, with one record on each line."""

from collections.abc import Iterable, Iterator

import msgspec

from ocalign_core.formats.logs.writers.content import START, Content


def write_json(content: Content) -> Iterator[bytes]:
    types = content.log.object_types
    objects = (
        {
            "id": id,
            "type": type,
            "attributes": [{"name": a.name, "time": a.time or START, "value": a.value} for a in attributes],
            "relationships": [{"objectId": link.target, "qualifier": link.qualifier} for link in links],
        }
        for id, type, attributes, links in content.objects()
    )
    events = (
        {
            "id": event.id,
            "type": event.activity,
            "time": event.time,
            "attributes": [{"name": a.name, "value": a.value} for a in event.attributes],
            "relationships": [{"objectId": o, "qualifier": types[o]} for o in event.objects],
        }
        for event in content.events
    )
    yield from _section(b'{"objectTypes":', _types(content.object_types))
    yield from _section(b',\n"eventTypes":', _types(content.event_types))
    yield from _section(b',\n"objects":', objects)
    yield from _section(b',\n"events":', events)
    yield b"}\n"


def _types(declared: dict[str, dict[str, str]]) -> Iterator[object]:
    for name, kinds in declared.items():
        yield {"name": name, "attributes": [{"name": own, "type": kind} for own, kind in kinds.items()]}


def _section(opening: bytes, records: Iterable[object]) -> Iterator[bytes]:
    encode = msgspec.json.Encoder().encode
    yield opening + b"["
    for n, record in enumerate(records):
        yield (b",\n" if n else b"\n") + encode(record)
    yield b"]"
