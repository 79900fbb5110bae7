"""Between ocpa's `OCEL` and our log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from ocalign_core.discovery.ocpa_import import prepare_for_ocpa
from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.times import WholeDay
from ocalign_core.formats.logs.values import as_text, as_value
from ocalign_core.log.event_log import Attribute, EventLog, Value
from ocalign_core.support.errors import InputError

# ocpa takes every column without this prefix for an object type.
_PREFIX = "event_"
_ID, _ACTIVITY, _TIME = _OWN_COLUMNS = ("event_id", "event_activity", "event_timestamp")
# What ocpa has no field for travels in columns of its own.
_WHOLE_DAY, _SEQUENCE = "event_ocalign_whole_day", "event_ocalign_sequence"


def log_from_ocpa(ocel: Any) -> EventLog:
    """Our log for an ocpa `OCEL`, with an account of anything dropped or repaired.

    ocpa lets two types use one object id. Such an id gets its type in front: `order:7` and `item:7`.
    """
    rows, types = ocel.log.log.to_dict("records"), sorted(ocel.log.object_types)
    builder = LogBuilder(Remarks("the ocpa log"))
    types_of: defaultdict[str, set[str]] = defaultdict(set)
    for row in rows:
        for kind, o in _objects(row, types):
            types_of[o].add(kind)
    declared = {as_text(_plain(o)): own for o, own in ocel.obj.raw.objects.items()} if ocel.obj else {}
    ids = {}
    for o, kinds in types_of.items():
        for kind in sorted(kinds):
            ids[kind, o] = o if len(kinds) == 1 else f"{kind}:{o}"
            if len(kinds) > 1:
                builder.remark("repaired", "object", "id used by several types; renamed", ids[kind, o])
            values = declared[o].ovmap if o in declared and declared[o].type == kind else {}
            builder.add_object(ids[kind, o], kind, _attributes(values.items()))
    graph = getattr(ocel.o2o_graph, "graph", None)
    for source, target, qualifier in graph.edges(data="qualifier") if graph else ():
        builder.add_link(as_text(_plain(source)), as_text(_plain(target)), as_text(_plain(qualifier)))
    for row in rows:
        time, sequence = _plain(row[_TIME]), _plain(row.pop(_SEQUENCE, None))
        if _plain(row.pop(_WHOLE_DAY, None)) and isinstance(time, datetime):
            time = WholeDay.combine(time, time.timetz())
        values = {name: value for name, value in row.items() if name not in _OWN_COLUMNS and name not in types}
        builder.add_event(
            as_text(_plain(row[_ID])),
            as_text(_plain(row[_ACTIVITY])),
            time,
            [ids[link] for link in _objects(row, types)],
            _attributes((str(name).removeprefix(_PREFIX), value) for name, value in values.items()),
            int(sequence) if isinstance(sequence, int | float) else None,
        )
    return builder.finish("ocpa")


def log_to_ocpa(log: EventLog) -> Any:
    """An ocpa `OCEL` for our log. Times are in UTC, and source rows are left out.

    An object's attribute has only its last value, and a link between two objects only its last qualifier.
    """
    prepare_for_ocpa()
    import networkx
    import pandas
    from ocpa.objects.log.ocel import OCEL
    from ocpa.objects.log.variants import obj
    from ocpa.objects.log.variants.graph import EventGraph
    from ocpa.objects.log.variants.object_graph import ObjectGraph
    from ocpa.objects.log.variants.table import Table
    from ocpa.objects.log.variants.util.table import eog_from_log

    types = sorted(set(log.object_types.values()))
    if misread := [kind for kind in types if kind.startswith(_PREFIX)]:
        raise InputError(f"ocpa would take the object type '{misread[0]}' for an attribute. Rename the type")
    rows, events, events_of = [], {}, defaultdict(list)
    for event in log.events:
        time, values = event.time.astimezone(UTC), _values(event.attributes)
        row: dict[str, Any] = {_ID: event.id, _ACTIVITY: event.activity, _TIME: time} | {kind: [] for kind in types}
        for name, value in values.items():
            row[_PREFIX * (2 if _PREFIX + name in _OWN_COLUMNS else 1) + name] = value
        if event.whole_day:
            row[_WHOLE_DAY] = True
        if event.sequence is not None:
            row[_SEQUENCE] = event.sequence
        for o in event.objects:
            row[log.object_types[o]].append(o)
            events_of[o].append(event.id)
        rows.append(row)
        events[event.id] = obj.Event(event.id, event.activity, time, list(event.objects), values)
    objects = {o: obj.Obj(o, kind, _values(log.object_attributes.get(o, ()))) for o, kind in log.object_types.items()}
    names = sorted({name for event in events.values() for name in event.vmap})
    parameters = {"obj_names": types, "val_names": names, "act_name": _ACTIVITY, "time_name": _TIME, "sep": ","}
    table = Table(pandas.DataFrame(rows), parameters)
    meta = obj.MetaObjectCentricData(names, [], {}, types, {})
    content = obj.ObjectCentricEventLog(meta, obj.RawObjectCentricData(events, objects, dict(events_of)))
    links = networkx.DiGraph([(link.source, link.target, {"qualifier": link.qualifier}) for link in log.links])
    links.remove_nodes_from(log.eventless)
    return OCEL(table, content, EventGraph(eog_from_log(table)), parameters, ObjectGraph(links) if links else None)


def _objects(row: dict[str, Any], types: list[str]) -> Iterator[tuple[str, str]]:
    """Sorted, since ocpa passes objects through sets. A cell without objects may hold NaN."""
    for kind in types:
        cell = row.get(kind)
        members = cell if isinstance(cell, Iterable) and not isinstance(cell, str) else [cell]
        yield from ((kind, o) for o in sorted(as_text(_plain(member)) for member in members) if o)


def _plain(value: Any) -> object:
    """A value of pandas or numpy as one of Python's own."""
    import pandas

    if not pandas.api.types.is_scalar(value):
        return None if value is None else str(value)
    if pandas.isna(value):
        return None
    if isinstance(value, pandas.Timestamp):
        return value.to_pydatetime(warn=False)
    return value.item() if hasattr(value, "item") else value


def _attributes(values: Iterable[tuple[str, object]]) -> tuple[Attribute, ...]:
    return tuple(Attribute(name, plain) for name, value in values if (plain := as_value(_plain(value))) is not None)


def _values(attributes: Iterable[Attribute]) -> dict[str, Value]:
    in_order = sorted(attributes, key=lambda attribute: (attribute.time is not None, attribute.time))
    return {attribute.name: attribute.value for attribute in in_order}
