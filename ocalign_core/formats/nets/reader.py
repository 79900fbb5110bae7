"""The one way to read a net."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from msgspec.structs import replace

from ocalign_core.formats.nets.native import FORMAT, net_from_document
from ocalign_core.formats.nets.schema import inexpressible
from ocalign_core.formats.safe_json import parse_json
from ocalign_core.formats.source import SQLITE, ZIP, Source, open_source
from ocalign_core.formats.text import as_utf8_or_refuse, first_character, plain_name
from ocalign_core.net.checks import check_net
from ocalign_core.net.petri_net import Net
from ocalign_core.support.errors import InputError

if TYPE_CHECKING:
    from ocalign_core.formats.nets.bpmn.diagram import Diagram

_Path: TypeAlias = str | os.PathLike[str]

DEFAULT_TYPE = "case"
"""The object type of a BPMN diagram or a plain PNML net unless another is given. An XES log has it too."""
MAX_NET_BYTES = 32 << 20

_LOG_KEYS = {"ocel:events", "events", "eventTypes"}
_A_LOG = "this is an event log, not a net. Open it as the log, and choose or discover a net for it"
_NETS = "Nets are JSON, PNML or BPMN files"


class NotANetError(InputError):
    """A file of another kind, such as a log."""


class NoDiagramError(InputError):
    """A net, where a BPMN diagram is wanted."""


def read_net(path: _Path, *, object_type: str | None = None, check: bool = True) -> Net:
    """Read a net from JSON (native, flat or ocpn-visualizer), PNML (plain, ocpn-visualizer or oCoCoMoT) or BPMN.

    Plain PNML and BPMN have no types, so all places get `object_type`, by default `case`. With `check=False` a net is
    returned even if it cannot be aligned to, so that it can be mended. Any other fault raises an InputError.
    """
    source = open_source(path)
    with _naming(source):
        content = _read(source, object_type or DEFAULT_TYPE)
        net = content if isinstance(content, Net) else _joined(content, [object_type or DEFAULT_TYPE])
    net = _with_plain_labels(net)
    if check:
        _check(net, source)
    return net


def _with_plain_labels(net: Net) -> Net:
    """As in the log, or a label with a no-break space would match no event. A line break in our formats is meant."""
    plain = {label: plain_name(label) or label for label in net.activities if "\n" not in label}
    transitions = [replace(t, label=plain[t.label]) if t.label in plain else t for t in net.transitions]
    rules = [replace(r, step=plain.get(r.step, r.step), earlier=plain.get(r.earlier, r.earlier)) for r in net.rules]
    return replace(net, transitions=tuple(transitions), rules=tuple(rules))


def read_bpmn(diagrams: Mapping[str, _Path | tuple[_Path, str]]) -> Net:
    """One net from a BPMN diagram for each object type, joined on the steps that they share.

    A diagram is given by its file or, where that has several pools, by its file and the pool's name.
    The net's `notes` say what the diagrams hold and the net does not test.
    """
    from ocalign_core.formats.nets.bpmn.choosing import by_type
    from ocalign_core.formats.nets.bpmn.diagram import checked_net_of

    chosen: dict[str, Diagram] = {}
    for kind, given in diagrams.items():
        file, wanted = (given[0], f"{given[1]}={kind}") if isinstance(given, tuple) else (given, kind)
        chosen |= by_type(read_diagrams([file]), [wanted])
    return checked_net_of(chosen)


def read_nets(files: Sequence[_Path], object_types: Sequence[str] = ()) -> Net:
    """One net, or several BPMN diagrams with their types, as a command line names them."""
    if len(files) == 1 and len(object_types) <= 1:
        return read_net(files[0], object_type=object_types[0] if object_types else None)
    check_net(net := _joined(read_diagrams(files), object_types or [DEFAULT_TYPE]))
    return net


def read_diagrams(files: Sequence[_Path]) -> list["Diagram"]:
    """The pools and processes of BPMN files."""
    found = []
    for source in map(open_source, files):
        with _naming(source):
            content = _read(source, DEFAULT_TYPE)
        if isinstance(content, Net):
            raise NoDiagramError("only BPMN diagrams are joined, and this is none. Open one net at a time", source.name)
        found += content
    return found


@contextmanager
def _naming(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(error.cause, source.name, error.place) from None


def _joined(diagrams: list["Diagram"], object_types: Sequence[str]) -> Net:
    from ocalign_core.formats.nets.bpmn.choosing import by_type
    from ocalign_core.formats.nets.bpmn.diagram import net_of

    return net_of(by_type(diagrams, object_types))


def _check(net: Net, source: Source) -> None:
    """One mistyped object type breaks a net in ways that do not point at the mistake, so it is named as well."""
    try:
        check_net(net, source.name)
    except InputError as error:
        from ocalign_core.support.names import bare

        spelled: dict[str, str] = {}
        for kind in net.object_types:
            if (other := spelled.setdefault(bare(kind), kind)) != kind:
                hint = f"The net has both '{other}' and '{kind}': if they are one type, spell them alike"
                raise source.error(f"{error.cause}. {hint}", error.place) from None
        raise


def _read(source: Source, object_type: str) -> "Net | list[Diagram]":
    if source.data.startswith((SQLITE, *ZIP)):
        kind = "workbook" if source.data.startswith(ZIP) else "database"
        raise NotANetError(f"this is a {kind}, not a net. If it holds an event log, open it as the log. {_NETS}")
    if len(source.data) > MAX_NET_BYTES:
        raise NotANetError(f"a net has at most {MAX_NET_BYTES >> 20} MB. If this is an event log, open it as the log")
    source = as_utf8_or_refuse(source)
    first = first_character(source)
    if first == b"{":
        return _read_json(parse_json(source))
    if first == b"<":
        return _read_xml(source, object_type)
    start = source.data[:4096].strip()[:40].decode("utf-8", "ignore").partition("\n")[0].strip()
    raise NotANetError(f"this is not a net: it starts with {start!r}. If it is a table, open it as the log. {_NETS}")


def _read_json(document: dict[str, Any]) -> Net:
    arcs = document.get("arcs")
    for n, arc in enumerate(arcs if isinstance(arcs, list) else ()):
        for kind in ("inhibitor", "reset") if isinstance(arc, dict) else ():
            if arc.get(kind) is True or kind in (str(arc.get(key)).lower() for key in ("type", "kind", "arcType")):
                raise inexpressible(f"arcs of the type '{kind}'", f"arcs[{n}]")
    if document.get("format") == FORMAT:
        return net_from_document(document)
    if "places" not in document and isinstance(document.get("data"), dict):  # an older Ocelescope download
        document = {"name": document.get("name")} | document["data"]
    if "places" not in document:
        other = "this JSON is not a net: it has no 'places'. Choose another file, or discover a net from the log"
        raise NotANetError(_A_LOG if _LOG_KEYS & document.keys() else other)
    places = document["places"] if isinstance(document["places"], list) else []
    keys = {key for place in places if isinstance(place, dict) for key in place}
    if "object_type" in keys and "objectType" not in keys:
        from ocalign_core.formats.nets.flat import read_flat

        return read_flat(document)
    if "name" in keys and "id" not in keys:
        from ocalign_core.formats.nets.visualizer import read_visualizer

        return read_visualizer(document)
    return net_from_document(document)


def _read_xml(source: Source, object_type: str) -> "Net | list[Diagram]":
    from ocalign_core.formats.nets.pnml import read_pnml
    from ocalign_core.formats.safe_xml import parse_xml, root_tag

    tag = root_tag(source)
    if tag == "log":
        raise NotANetError(_A_LOG)
    if tag == "definitions":
        from ocalign_core.formats.nets.bpmn.diagram import diagrams_in

        return diagrams_in(parse_xml(source), source.name)
    if tag != "pnml":
        raise NotANetError(f"this XML is not a net: it starts with <{tag}>, not <pnml> or <definitions>")
    return read_pnml(parse_xml(source), object_type)
