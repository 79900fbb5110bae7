"""Our types as stored in format version 2, and back.

Every stored field is named here, on purpose: a field that a type gains elsewhere cannot slip into the format.
Readers check each value's type, and raise ValueError, TypeError or KeyError on a damaged one.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from sys import intern
from typing import Any, Literal, TypeAlias

import msgspec
from msgspec import convert
from msgspec.json import Decoder
from msgspec.structs import replace

from ocalign_core.alignment.alignment import Alignment, Move, Status
from ocalign_core.alignment.settings import Ignore, Settings
from ocalign_core.audit.inputs import InputFile
from ocalign_core.audit.ranking import Ranking
from ocalign_core.controls.control import Control
from ocalign_core.controls.outcome import ControlResult
from ocalign_core.findings.finding import Finding
from ocalign_core.log.account import Account, ExtractAccount, JoinAccount, Remark, SourceFile, TableAccount
from ocalign_core.log.event_log import Attribute, Event, EventLog, Link, SourceRow
from ocalign_core.log.sources import Sources
from ocalign_core.net.petri_net import Arc, Net, Place, Transition
from ocalign_core.net.rules import Rule
from ocalign_core.project.database import Row
from ocalign_core.review.entries import Alteration, Basis, Decision, Entry, Plan, Sample, Scope, SignOff, Stamp

_FIELDS: dict[type, tuple[str, ...]] = {
    Account: (
        "file",
        "format",
        "rows",
        "rows_dropped",
        "rows_merged",
        "events",
        "objects",
        "links",
        "remarks",
        "mapping",
        "files",
        "extract",
    ),
    SourceFile: ("name", "size", "sha256", "encoding"),
    ExtractAccount: ("name", "recipe", "controls", "tables", "joins"),
    TableAccount: ("name", "sheets", "used", "multiplied", "filtered", "unmatched", "faulty"),
    JoinAccount: (
        *("purpose", "left", "right", "on", "matched", "filtered", "empty", "unmatched"),
        *("multiplied", "respelled", "orphans", "examples"),
    ),
    Remark: ("action", "unit", "count", "reason", "examples"),
    Net: ("name", "places", "transitions", "arcs", "colors", "rules", "discovered", "notes"),
    Rule: ("kind", "each", "step", "earlier", "min", "max", "id"),
    Place: ("id", "object_type", "initial", "final", "position"),
    Transition: ("id", "label", "position"),
    Arc: ("source", "target", "variable", "weight", "waypoints"),
    Settings: (
        *("engine", "time_limit", "missing_objects", "open_since", "started_before"),
        *("log_costs", "model_costs", "ignore", "rename", "equal_times"),
    ),
    Ignore: ("activity", "object_type"),
    Ranking: ("measure", "amount"),
    Finding: (
        *("number", "kind", "subject", "other", "title", "sentence", "objects", "bystanders", "execution", "moves"),
        *("elsewhere", "amount", "on_equal_times", "proven"),
    ),
    ControlResult: (
        *("passed", "violated", "not_testable", "open", "did_not_arise"),
        *("on_equal_times", "reasons", "remarks", "fault"),
    ),
    Alteration: ("note",),
    Basis: ("results", "note"),
    Decision: ("verdict", "note", "findings", "group"),
    Sample: ("unit", "frame", "population", "members", "seed", "drawn", "plan", "amounts", "hits"),
    Plan: ("risk", "tolerable", "expected"),
    Scope: ("title", "note"),
    SignOff: ("results", "note"),
}
_ENTRIES: dict[str, type[Entry]] = {
    "alteration": Alteration,
    "basis": Basis,
    "decision": Decision,
    "sample": Sample,
    "scope": Scope,
    "sign-off": SignOff,
}

_Steps: TypeAlias = dict[str, tuple[str, ...]]
_IDS = Decoder(list[str])
_ATTRIBUTES = Decoder(list[tuple[str, str | int | float | bool | dict[str, str], str | None]])
_SOURCES = Decoder(list[tuple[str, int]])
_MOVES = Decoder(list[tuple[Literal["sync", "log", "model"], str | None, str | None, str | None, list[str]]])
_ASSUMPTIONS = Decoder(tuple[dict[str, str], _Steps, _Steps])


def document(value: object) -> str:
    """An account, net, settings, ranking or history entry as JSON. `from_document` reads it."""
    return _json(_plain(value))


def from_document(text: str, kind: type[Any]) -> Any:
    fields = msgspec.json.decode(text, type=dict[str, Any])
    if kind is Settings and fields["time_limit"] is None:  # JSON has no infinity
        fields["time_limit"] = math.inf
    return convert(fields, kind)


def _plain(value: object) -> object:
    if fields := _FIELDS.get(type(value)):
        return {name: _plain(getattr(value, name)) for name in fields}
    if isinstance(value, tuple) and value and type(value[0]) in _FIELDS:
        return [_plain(item) for item in value]
    return value


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def object_rows(log: EventLog) -> Iterator[Row]:
    for o, kind in log.object_types.items():
        yield o, kind, _attributes(log.object_attributes.get(o, ())), 0
    for o, (kind, own) in log.eventless.items():
        yield o, kind, _attributes(own), 1


def event_rows(log: EventLog) -> Iterator[Row]:
    rows_of = Sources.of(log.sources).pairs
    for e in log.events:
        attributes = _attributes(e.attributes) if e.attributes else None
        sources = _json(rows) if (rows := rows_of(e.id)) else None
        sequence = None if e.sequence is None else int(e.sequence)
        yield e.id, e.activity, _iso(e.time), _json(e.objects), attributes, int(e.whole_day), sequence, sources


def _iso(time: datetime) -> str:
    """As `isoformat`, which is slow with a zone."""
    is_plain = time.tzinfo is UTC and type(time) is datetime
    return f"{msgspec.to_builtins(time)[:-1]}+00:00" if is_plain else time.isoformat()


def link_rows(log: EventLog) -> Iterator[Row]:
    return ((link.source, link.target, link.qualifier) for link in log.links)


def log_from(objects: Iterable[Row], events: Iterable[Row], links: Iterable[Row], account: Account) -> EventLog:
    types, attributes, sources, eventless = {}, {}, {}, {}
    for o, kind, own, idle in objects:
        if idle:
            eventless[intern(o)] = intern(kind), _attributes_from(own) if own else ()
            continue
        types[intern(o)] = intern(kind)
        if own:
            attributes[intern(o)] = _attributes_from(own)
    read = []
    for name, activity, time, ids, own, whole_day, sequence, rows in events:
        related = tuple(map(intern, _IDS.decode(ids)))
        if not isinstance(name, str) or not all(map(types.__contains__, related)):
            raise ValueError(f"event {name} names an unknown object")
        stated, place = _attributes_from(own) if own else (), None if sequence is None else int(sequence)
        read.append(Event(name, intern(activity), _time(time), related, stated, bool(whole_day), place))
        if rows:
            sources[name] = tuple(SourceRow(intern(table), number) for table, number in _SOURCES.decode(rows))
    linked = tuple(Link(*map(intern, row)) for row in links)
    return EventLog(tuple(read), types, attributes, account, linked, sources, eventless)


def _attributes(attributes: tuple[Attribute, ...]) -> str | None:
    return _json([(a.name, _value(a.value), a.time and a.time.isoformat()) for a in attributes]) if attributes else None


def _value(value: object) -> object:
    return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def _attributes_from(text: str) -> tuple[Attribute, ...]:
    return tuple(
        Attribute(intern(name), float(v["float"]) if isinstance(v, dict) else v, _time(time) if time else None)
        for name, v, time in _ATTRIBUTES.decode(text)
    )


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    if time.tzinfo is None:
        raise ValueError(f"the time {text} has no zone")
    return time


def alignment_row(a: Alignment) -> Row:
    moves = _json([(move.kind, move.event, move.transition, move.activity, move.objects) for move in a.moves])
    assumed = (a.added_objects, a.earlier_steps, a.pending_steps)
    return (
        a.execution,
        a.status,
        a.cost,
        a.lower_bound,
        None if a.fitness is None else float(a.fitness),
        a.reason,
        moves,
        _json(assumed) if any(assumed) else None,
    )


def alignment_from(row: Row) -> Alignment:
    execution, status, cost, lower_bound, fitness, reason, moves, assumed = convert(
        row, tuple[str, Status, int | None, int | None, float | None, str | None, str, str | None]
    )
    added, earlier, pending = _ASSUMPTIONS.decode(assumed) if assumed else ({}, {}, {})
    return Alignment(
        execution=execution,
        status=status,
        cost=cost,
        lower_bound=lower_bound,
        fitness=fitness,
        moves=tuple(
            Move(kind, event, transition and intern(transition), activity and intern(activity), tuple(map(intern, ids)))
            for kind, event, transition, activity, ids in _MOVES.decode(moves)
        ),
        added_objects=added,
        earlier_steps=earlier,
        pending_steps=pending,
        reason=reason,
    )


def finding_row(finding: Finding, logged: Mapping[str, Event]) -> Row:
    """An event is stored as its id or, where the settings renamed it or left objects out, as it was seen."""

    def cited(events: tuple[Event, ...]) -> list[object]:
        return [e.id if e == logged[e.id] else (e.id, e.activity, e.objects) for e in events]

    fields = {name: getattr(finding, name) for name in _FIELDS[Finding]}
    fields |= {"time": finding.time.isoformat(), "events": cited(finding.events), "context": cited(finding.context)}
    return finding.key, _json(fields)


def finding_from(row: Row, logged: Mapping[str, Event]) -> Finding:
    def cited(stored: object) -> tuple[Event, ...]:
        return tuple(
            logged[e] if isinstance(e, str) else replace(logged[e[0]], activity=e[1], objects=e[2])
            for e in convert(stored, list[str | tuple[str, str, tuple[str, ...]]])
        )

    key, content = row
    fields = msgspec.json.decode(content, type=dict[str, Any])
    events, context = cited(fields.pop("events")), cited(fields.pop("context"))
    finding = convert(fields | {"key": key, "time": _time(fields["time"])}, Finding)
    return replace(finding, events=events, context=context)


def control_result_row(result: ControlResult) -> Row:
    return result.control.id, document(result)


def control_result_from(row: Row, control: Control) -> ControlResult:
    """Without its findings, which are stored with all others."""
    if row[0] != control.id:
        raise ValueError(f"control {control.id} has no outcomes")
    return convert(
        msgspec.json.decode(row[1], type=dict[str, Any]) | {"control": msgspec.to_builtins(control)}, ControlResult
    )


def input_from(row: Row) -> InputFile:
    return convert(dict(zip(("role", "name", "size", "sha256"), row, strict=True)), InputFile)


def entry_row(entry: Entry) -> Row:
    kind = next(name for name, own in _ENTRIES.items() if isinstance(entry, own))
    return entry.stamp.time.isoformat(), entry.stamp.name, entry.stamp.role, kind, document(entry)


def entry_from(row: Row) -> Entry:
    time, name, role, kind, content = row[:5]
    stamp = convert({"name": name, "role": role, "time": _time(time)}, Stamp)
    return convert(msgspec.json.decode(content, type=dict[str, Any]) | {"stamp": stamp}, _ENTRIES[kind])
