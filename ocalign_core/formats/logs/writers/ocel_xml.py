"""OCEL 2.0 as XML, with one record on each line."""

import re
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape, quoteattr

from ocalign_core.formats.logs.remarks import Remarks, shortened
from ocalign_core.formats.logs.writers.content import START, Content
from ocalign_core.log.event_log import Attribute
from ocalign_core.support.errors import InputError

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_xml(content: Content, remarks: Remarks) -> Iterator[bytes]:
    for line in _lines(content):
        if _NOT_XML.search(line):
            cause = f"XML cannot hold the control character in {shortened(line)}. Write JSON or SQLite"
            raise InputError(cause, remarks.file)
        yield f"{line}\n".encode()


def _lines(content: Content) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<log>'
    for tag, types in ("object-type", content.object_types), ("event-type", content.event_types):
        yield f"<{tag}s>"
        for name, kinds in types.items():
            own = "".join(f'<attribute name={quoteattr(own)} type="{kind}"/>' for own, kind in kinds.items())
            yield f"<{tag} name={quoteattr(name)}><attributes>{own}</attributes></{tag}>"
        yield f"</{tag}s>"
    yield "<objects>"
    for id, type, attributes, links in content.objects():
        inner = _attributes(attributes, timed=True) + _relationships((link.target, link.qualifier) for link in links)
        yield f"<object id={quoteattr(id)} type={quoteattr(type)}>{inner}</object>"
    yield "</objects>\n<events>"
    for event in content.events:
        inner = _attributes(event.attributes) + _relationships((o, content.log.object_types[o]) for o in event.objects)
        named = f'id={quoteattr(event.id)} type={quoteattr(event.activity)} time="{event.time.isoformat()}"'
        yield f"<event {named}>{inner}</event>"
    yield "</events>\n</log>"


def _attributes(attributes: Iterable[Attribute], timed: bool = False) -> str:
    written = []
    for own in attributes:
        since = f' time="{(own.time or START).isoformat()}"' if timed else ""
        text = str(own.value).lower() if isinstance(own.value, bool) else escape(str(own.value), {"\r": "&#13;"})
        written.append(f"<attribute name={quoteattr(own.name)}{since}>{text}</attribute>")
    return f"<attributes>{''.join(written)}</attributes>"


def _relationships(targets: Iterable[tuple[str, str]]) -> str:
    written = (f"<relationship object-id={quoteattr(o)} qualifier={quoteattr(own)}/>" for o, own in targets)
    return f"<objects>{''.join(written)}</objects>"
