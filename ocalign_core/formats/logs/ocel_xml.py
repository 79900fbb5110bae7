"""OCEL 1.0 and 2.0 as XML, and XES. All three have the root `log`, and show what they are by their records."""

from xml.etree.ElementTree import Element

from ocalign_core.formats.logs.builder import AS_TABLE, NET_AS_LOG, LogBuilder
from ocalign_core.formats.logs.options import ReadOptions
from ocalign_core.formats.logs.values import TYPED, as_declared
from ocalign_core.formats.logs.xes import TraceReader, keyed_attributes
from ocalign_core.formats.safe_xml import root_tag, xml_records
from ocalign_core.formats.source import Progress, Source
from ocalign_core.log.event_log import Attribute, EventLog

_ABSENT = Element("absent")


def read_xml(source: Source, builder: LogBuilder, progress: Progress, options: ReadOptions) -> EventLog:
    root = root_tag(source)
    if root == "pnml":
        raise source.error(NET_AS_LOG)
    if root not in ("log", "ocel"):
        advice = "Open it in Excel, and save it as .xlsx" if root == "Workbook" else AS_TABLE
        raise source.error(f"this XML is not an event log: it starts with <{root}>, not <log>. {advice}")
    traces = TraceReader(builder, options)
    kinds: dict[tuple[str, str], dict[str, str]] = {}
    version, previous = "1.0", None
    for section, records in xml_records(source, progress):
        if section.tag == "trace":
            traces.add(section, records)
        elif section.tag == "classifier":
            traces.declare(section)
        elif section.tag == "event" and section is not previous:
            previous = section
            builder.drop_row("outside any trace or list of events", section.get("id") or f"after trace {traces.count}")
        elif section.tag in ("event-types", "object-types"):
            for record in records:
                declared = {a.get("name", ""): a.get("type", "") for a in record.iterfind("attributes/*")}
                kinds[record.tag.removesuffix("-type"), record.get("name", "")] = declared
        elif section.tag in ("events", "objects"):
            for record in records:
                if record.tag not in ("event", "object"):
                    builder.drop_row("neither an event nor an object", f"<{record.tag}>")
                elif record.get("type") is None and record.get("id") is None:
                    _add_version_1(record, builder)
                else:
                    version = "2.0"
                    _add_version_2(record, builder, kinds.get((record.tag, record.get("type", "")), {}))
    return builder.finish("XES" if traces.finish() else f"OCEL {version} XML")


def _add_version_1(record: Element, builder: LogBuilder) -> None:
    fields = {child.get("key", ""): child for child in record[:]}
    if "id" not in fields:
        fields = {key.removeprefix("ocel:"): child for key, child in fields.items()}
    field = fields.get
    id, values = field("id", _ABSENT).get("value", ""), field("vmap" if record.tag == "event" else "ovmap", _ABSENT)[:]
    attributes = keyed_attributes(values, builder) if values else ()
    if record.tag == "object":
        builder.add_object(id, field("type", _ABSENT).get("value", ""), attributes)
    else:
        activity, time = field("activity", _ABSENT).get("value", ""), field("timestamp", _ABSENT).get("value")
        builder.add_event(id, activity, time, [link.get("value", "") for link in field("omap", _ABSENT)[:]], attributes)


def _add_version_2(record: Element, builder: LogBuilder, kinds: dict[str, str]) -> None:
    share = builder.names.setdefault
    objects, attributes = [], []
    for group in record[:]:
        for child in group[:]:
            if (o := child.get("object-id")) is not None:
                if record.tag == "object":
                    builder.add_link(record.get("id", ""), o, child.get("qualifier") or child.get("relationship", ""))
                objects.append(o)
            elif (name := child.get("name")) is not None:
                text, kind = child.text or child.get("value", ""), kinds.get(name, "")
                value = as_declared(text, kind) if kind in TYPED else share(text, text) or None
                if value is not None:
                    since = builder.since(time) if (time := child.get("time")) else None
                    attributes.append(Attribute(share(name, name), value, since))
    if record.tag == "object":
        builder.add_object(record.get("id", ""), record.get("type", ""), tuple(attributes))
    else:
        builder.add_event(record.get("id", ""), record.get("type", ""), record.get("time"), objects, tuple(attributes))
