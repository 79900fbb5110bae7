"""XES, as a log with one object type: each trace is an object."""

from collections.abc import Iterable
from itertools import count
from xml.etree.ElementTree import Element

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.values import TYPED, as_declared
from ocalign_core.log.event_log import Attribute

_NAME, _TIME, _ID, _LIFECYCLE = "concept:name", "time:timestamp", "identity:id", "lifecycle:transition"
_NOT_ATTRIBUTES = frozenset({_NAME, _TIME, _ID})


def keyed_attributes(
    elements: Iterable[Element], builder: LogBuilder, without: frozenset[str] = frozenset()
) -> tuple[Attribute, ...]:
    """Elements such as `<float key="price" value="2.5"/>`, which OCEL 1.0 took over from XES."""
    share, made = builder.names.setdefault, []
    for element in elements:
        name = element.get("key", "")
        if name in without:
            continue
        if (text := element.get("value")) is None:  # a list or a container
            text = ", ".join(filter(None, (inner.get("value") for inner in element.iter())))
        value = as_declared(text, element.tag) if element.tag in TYPED else share(text, text) or None
        if value is not None:
            made.append(Attribute(share(name, name), value))
    return tuple(made)


class TraceReader:
    """Takes each trace in one or several parts."""

    def __init__(self, builder: LogBuilder, object_type: str) -> None:
        self._builder, self._type = builder, object_type
        self._trace: Element | None = None
        self._fields: list[Element] = []
        self._events: list[tuple[str, str, str, str | None, tuple[Attribute, ...]]] = []
        self._owners: list[tuple[str]] = []
        self._numbers = count(1)

    def add(self, trace: Element, children: list[Element]) -> None:
        if trace is not self._trace:
            self._close_trace()
            self._trace = trace
        share = self._builder.names.setdefault
        for child in children:
            if child.tag != "event":
                self._fields.append(child)
                continue
            fields = child[:]
            get = {field.get("key"): field.get("value", "") for field in fields}.get
            name, stage = get(_NAME, ""), get(_LIFECYCLE, "").lower() or "complete"
            attributes = keyed_attributes(fields, self._builder, _NOT_ATTRIBUTES)
            id = get(_ID) or f"e{len(self._events) + 1}"
            self._events.append((id, share(name, name), share(stage, stage), get(_TIME), attributes))

    def finish(self) -> bool:
        """Hand the events to the builder, and say whether there was a trace."""
        self._close_trace()
        builder, events = self._builder, self._events
        timed = any(event[3] for event in events)
        if events and not timed:
            builder.remark("repaired", "event", "no event has a time; put one second apart", times=len(events))
        staged = len({event[2] for event in events}) > 1
        for n, (owner, (id, name, stage, time, attributes)) in enumerate(zip(self._owners, events, strict=True)):
            if staged and name and stage != "complete":  # or one run of an activity would count as two
                name = f"{name} ({stage})"
                builder.remark("repaired", "event", "does not complete its activity; named after its stage", name)
            builder.add_event(id, name, time if timed else n, owner, attributes)
        events.clear()
        return self._trace is not None

    def _close_trace(self) -> None:
        if self._trace is None:
            return
        builder, number = self._builder, next(self._numbers)
        id = name = next((field.get("value") for field in self._fields if field.get("key") == _NAME), None) or ""
        while not id or id in builder.object_types:
            id = f"{id}~{number}" if id else f"trace {number}"
        if id != name:
            builder.remark("repaired", "object", "trace has no name of its own; named after its position", id)
        builder.add_object(id, self._type, keyed_attributes(self._fields, builder, _NOT_ATTRIBUTES))
        self._owners += [(id,)] * (len(self._events) - len(self._owners))
        self._fields = []
