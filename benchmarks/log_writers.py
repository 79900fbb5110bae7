"""Writes one log in every format that OCAlign reads, for the readers' benchmark and their tests.

Every event must have the same attributes: a text `user` and a number `amount`.
"""

import csv
import json
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random
from xml.sax.saxutils import escape, quoteattr

from ocalign_core.log.event_log import Attribute, Event, EventLog

ATTRIBUTES = {"user": "string", "amount": "float"}


def generated_log(size: int, seed: int = 0) -> EventLog:
    """Orders with one to four items, from creation to payment."""
    random, time = Random(seed), datetime(2024, 1, 13, tzinfo=UTC)
    events: list[Event] = []
    while len(events) < size:
        order, invoice = f"PO-{len(events)}", f"INV-{len(events)}"
        items = [f"{order}-{n}" for n in range(random.randint(1, 4))]
        steps = [("Create order", [order, *items]), ("Approve order", [order])]
        steps += [("Receive item", [item]) for item in items]
        steps += [("Book invoice", [order, invoice]), ("Pay invoice", [invoice])]
        for activity, objects in steps[: size - len(events)]:
            time += timedelta(seconds=random.randint(1, 600))
            user, amount = f"U{random.randint(100, 140)}", random.randint(100, 999_999) / 100
            attributes = Attribute("user", user), Attribute("amount", amount)
            events.append(Event(f"e{len(events) + 1}", activity, time, tuple(objects), attributes))
    linked = (o for event in events for o in event.objects)
    return EventLog(
        tuple(events), {o: "invoice" if o[0] == "I" else ("order", "item")[o.count("-") - 1] for o in linked}
    )


def _types(log: EventLog) -> list[str]:
    return list(dict.fromkeys(log.object_types.values()))


def _activities(log: EventLog) -> list[str]:
    return list(dict.fromkeys(event.activity for event in log.events))


def _by_type(log: EventLog, event: Event, types: list[str]) -> list[list[str]]:
    return [[o for o in event.objects if log.object_types[o] == kind] for kind in types]


def _values(event: Event) -> list[object]:
    return [attribute.value for attribute in event.attributes]


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)


def _write_rows(path: Path, header: list[str], rows: Iterable[list[object]], delimiter: str = ",") -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(header)
        writer.writerows(rows)


def json_2(log: EventLog, path: Path) -> None:
    declared = [{"name": name, "type": kind} for name, kind in ATTRIBUTES.items()]
    document = {
        "objectTypes": [{"name": name, "attributes": []} for name in _types(log)],
        "eventTypes": [{"name": name, "attributes": declared} for name in _activities(log)],
        "objects": [{"id": o, "type": kind} for o, kind in log.object_types.items()],
        "events": [
            {
                "id": event.id,
                "type": event.activity,
                "time": event.time.isoformat(),
                "attributes": [{"name": own.name, "value": own.value} for own in event.attributes],
                "relationships": [{"objectId": o, "qualifier": ""} for o in event.objects],
            }
            for event in log.events
        ],
    }
    _write_lines(path, [json.dumps(document)])


def json_1(log: EventLog, path: Path) -> None:
    document = {
        "ocel:global-log": {"ocel:attribute-names": list(ATTRIBUTES), "ocel:object-types": _types(log)},
        "ocel:global-event": {},
        "ocel:global-object": {},
        "ocel:events": {
            event.id: {
                "ocel:activity": event.activity,
                "ocel:timestamp": event.time.isoformat(),
                "ocel:omap": event.objects,
                "ocel:vmap": {own.name: own.value for own in event.attributes},
            }
            for event in log.events
        },
        "ocel:objects": {o: {"ocel:type": kind, "ocel:ovmap": {}} for o, kind in log.object_types.items()},
    }
    _write_lines(path, [json.dumps(document)])


def xml_2(log: EventLog, path: Path) -> None:
    declared = "".join(f'<attribute name="{name}" type="{kind}"/>' for name, kind in ATTRIBUTES.items())
    lines = ["<log><object-types>"]
    lines += (f"<object-type name={quoteattr(name)}><attributes/></object-type>" for name in _types(log))
    lines += ["</object-types><event-types>"]
    lines += (
        f"<event-type name={quoteattr(a)}><attributes>{declared}</attributes></event-type>" for a in _activities(log)
    )
    lines += ["</event-types><objects>"]
    lines += (
        f"<object id={quoteattr(o)} type={quoteattr(t)}><attributes/></object>" for o, t in log.object_types.items()
    )
    lines += ["</objects><events>"]
    for event in log.events:
        values = "".join(f'<attribute name="{a.name}">{escape(str(a.value))}</attribute>' for a in event.attributes)
        links = "".join(f'<relationship object-id={quoteattr(o)} qualifier=""/>' for o in event.objects)
        lines += [
            f'<event id={quoteattr(event.id)} type={quoteattr(event.activity)} time="{event.time.isoformat()}">'
            f"<attributes>{values}</attributes><objects>{links}</objects></event>"
        ]
    _write_lines(path, [*lines, "</events></log>"])


def _keyed(key: str, value: object) -> str:
    tag = "date" if isinstance(value, datetime) else ATTRIBUTES.get(key, "string")
    return f'<{tag} key="{key}" value={quoteattr(value.isoformat() if isinstance(value, datetime) else str(value))}/>\n'


def xml_1(log: EventLog, path: Path) -> None:
    lines = ["<log><events>"]
    for event in log.events:
        fields = _keyed("id", event.id) + _keyed("activity", event.activity) + _keyed("timestamp", event.time)
        links = "".join(_keyed("object-id", o) for o in event.objects)
        values = "".join(_keyed(own.name, own.value) for own in event.attributes)
        lines += [f'<event>{fields}<list key="omap">{links}</list><list key="vmap">{values}</list></event>']
    lines += ["</events><objects>"]
    lines += (
        f'<object>{_keyed("id", o)}{_keyed("type", t)}<list key="ovmap"/></object>' for o, t in log.object_types.items()
    )
    _write_lines(path, [*lines, "</objects></log>"])


def xes(log: EventLog, path: Path) -> None:
    """Each event goes to the trace of its first object."""
    traces: dict[str, list[str]] = {}
    for event in log.events:
        fields = _keyed("concept:name", event.activity) + _keyed("time:timestamp", event.time)
        values = "".join(_keyed(own.name, own.value) for own in event.attributes)
        traces.setdefault(event.objects[0], []).append(f"<event>\n{fields}{values}</event>\n")
    lines = (f"<trace>\n{_keyed('concept:name', o)}{''.join(events)}</trace>" for o, events in traces.items())
    _write_lines(path, ['<log xes.version="1.0">', *lines, "</log>"])


def write_database(path: Path, tables: dict[str, tuple[str, Iterable[Iterable[object]]]]) -> None:
    """Each table is its column names, between spaces, and its rows."""
    with closing(sqlite3.connect(path)) as database, database:
        for name, (columns, rows) in tables.items():
            names = [f'"{column}"' for column in columns.split()]
            database.execute(f'CREATE TABLE "{name}" ({", ".join(names)})')
            database.executemany(f'INSERT INTO "{name}" VALUES ({", ".join("?" * len(names))})', map(tuple, rows))


def sqlite_2(log: EventLog, path: Path) -> None:
    activities = {name: f"A{n}" for n, name in enumerate(_activities(log))}
    types = {name: f"T{n}" for n, name in enumerate(_types(log))}
    links = ((event.id, o, "") for event in log.events for o in event.objects)
    tables: dict[str, tuple[str, Iterable[Iterable[object]]]] = {
        "event": ("ocel_id ocel_type", ((event.id, event.activity) for event in log.events)),
        "object": ("ocel_id ocel_type", log.object_types.items()),
        "event_map_type": ("ocel_type ocel_type_map", activities.items()),
        "object_map_type": ("ocel_type ocel_type_map", types.items()),
        "event_object": ("ocel_event_id ocel_object_id ocel_qualifier", links),
        "object_object": ("ocel_source_id ocel_target_id ocel_qualifier", ()),
    }
    for activity, table in activities.items():
        rows = [(e.id, str(e.time), *_values(e)) for e in log.events if e.activity == activity]
        tables[f"event_{table}"] = "ocel_id ocel_time user amount", rows
    for kind, table in types.items():
        objects = [(o, "1970-01-01 00:00:00", None) for o, own in log.object_types.items() if own == kind]
        tables[f"object_{table}"] = "ocel_id ocel_time ocel_changed_field", objects
    write_database(path, tables)


def sqlite_1(log: EventLog, path: Path) -> None:
    keys = "ocel:eid ocel:activity ocel:timestamp"
    links = ((e.id, e.activity, str(e.time), o, log.object_types[o]) for e in log.events for o in e.objects)
    write_database(
        path,
        {
            "EVENTS": (f"{keys} user amount", ((e.id, e.activity, str(e.time), *_values(e)) for e in log.events)),
            "OBJECTS": ("ocel:oid ocel:type", log.object_types.items()),
            "RELATIONS": (f"{keys} ocel:oid ocel:type", links),
        },
    )


def csv_1(log: EventLog, path: Path) -> None:
    types = _types(log)
    header = ["ocel:eid", "ocel:activity", "ocel:timestamp", *(f"ocel:type:{name}" for name in types), *ATTRIBUTES]
    rows = (
        [e.id, e.activity, e.time, *(ids or "" for ids in _by_type(log, e, types)), *_values(e)] for e in log.events
    )
    _write_rows(path, header, rows)


def csv_2(log: EventLog, path: Path) -> None:
    types = _types(log)
    header = ["id", "activity", "timestamp", *(f"ot:{name}" for name in types), *(f"ea:{name}" for name in ATTRIBUTES)]
    rows = (
        [e.id, e.activity, e.time.isoformat(), *map("/".join, _by_type(log, e, types)), *_values(e)] for e in log.events
    )
    _write_rows(path, header, rows)


def erp_csv(log: EventLog, path: Path) -> None:
    """One row per event and object, with semicolons, local dates and decimal commas."""
    header = ["Event ID", "Activity", "Timestamp", "Object type", "Object ID", *ATTRIBUTES]
    rows: Iterable[list[object]] = (
        [e.id, e.activity, f"{e.time:%d.%m.%Y %H:%M:%S}", log.object_types[o], o, user, str(amount).replace(".", ",")]
        for e in log.events
        for user, amount in [_values(e)]
        for o in e.objects
    )
    _write_rows(path, header, rows, ";")


def workbook(log: EventLog, path: Path) -> None:
    import xlsxwriter

    types = _types(log)
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm", "remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Event ID", "Activity", "Timestamp", *(f"{name} no." for name in types), *ATTRIBUTES])
        for row, e in enumerate(log.events, 1):
            sheet.write_row(row, 0, [e.id, e.activity, e.time, *map(", ".join, _by_type(log, e, types)), *_values(e)])


WRITERS: dict[str, Callable[[EventLog, Path], None]] = {
    "OCEL 2.0 JSON": json_2,
    "OCEL 2.0 XML": xml_2,
    "OCEL 2.0 SQLite": sqlite_2,
    "OCEL 2.0 CSV": csv_2,
    "OCEL 1.0 JSON": json_1,
    "OCEL 1.0 XML": xml_1,
    "OCEL 1.0 SQLite": sqlite_1,
    "OCEL 1.0 CSV": csv_1,
    "XES": xes,
    "CSV table": erp_csv,
    "Workbook": workbook,
}
"""By the name that the account gives the format."""
