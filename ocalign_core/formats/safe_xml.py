"""XML without entities, of bounded depth, and with namespaces taken off the tags."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from ocalign_core.formats.safe_json import too_deep
from ocalign_core.formats.source import MAX_DEPTH, Progress, Source

_CHUNK = 1 << 13  # its elements take fifteen times as much, and should stay in the processor's cache
_children = itemgetter(slice(None))  # slicing an element is much faster than iterating over it


class _RootFound(Exception):
    pass


def parse_xml(source: Source) -> Element:
    """The root element of a UTF-8 source."""
    *_, root = _growing_tree(source, lambda _: None)
    _tidy(source, [root], depth=1)
    return root


def root_tag(source: Source) -> str:
    """The name of the root element. Refuses entities, which can only be declared before it."""

    def refuse(*_: object) -> NoReturn:
        cause = "the XML declares entities or defaults, which OCAlign does not expand. Export it without a DOCTYPE"
        raise source.error(cause, f"line {parser.CurrentLineNumber}")

    def stop(tag: str, _: object) -> NoReturn:
        raise _RootFound(tag.rpartition(":")[2])

    if (position := source.data.find(b"\0")) >= 0:  # expat would take it for UTF-16
        raise source.error("the XML holds a zero byte. Copy or export the file again", f"byte {position}")
    parser = expat.ParserCreate("utf-8")
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    parser.StartElementHandler = stop
    try:
        for piece in _pieces(source):
            parser.Parse(piece)
        parser.Parse(b"", True)
    except _RootFound as found:
        return str(found)
    except expat.ExpatError as error:
        _malformed(source, error.code, error.lineno)
    raise source.error("the XML has no element")


def xml_records(source: Source, progress: Progress) -> Iterator[tuple[Element, list[Element]]]:
    """Stream the root's children, each with a batch of its own finished children. A long one comes several times."""
    namespaces = b"xmlns" in source.data

    def harvest(sections: list[Element], end: int | None) -> list[tuple[Element, list[Element]]]:
        found = [(section, section[:end]) for section in sections]
        for section in sections:
            del section[:end]
            section.tag = section.tag.rpartition("}")[2]
        _tidy(source, [record for _, records in found for record in records], 3, namespaces)
        return found

    for root in _growing_tree(source, progress):
        yield from harvest(root[:-1], None)
        del root[:-1]
        yield from harvest(root[:], -1)  # the last child of the last child may still be open
    yield from harvest(root[:], None)


def _pieces(source: Source, latest: Callable[[], object] = lambda: None) -> Iterator[bytes]:
    """They end between tags. Expat reads an unfinished comment again with each, so they double until `latest` moves."""
    data = source.data
    start = max(0, data.find(b"<"))
    start = start if data[:start].isspace() else 0  # XML allows no space before its declaration, but people add it
    size, before = _CHUNK, latest()
    while (end := data.find(b"<", start + size)) >= 0:
        yield data[start:end]
        now = latest()
        start, size, before = end, 2 * size if now is before else _CHUNK, now
    yield data[start:]


def _growing_tree(source: Source, progress: Progress) -> Iterator[Element]:
    """Yield the root after each piece. The tree is built in C, with no Python call per element."""
    root_tag(source)
    builder = TreeBuilder()
    holder = builder.start("holder", {})
    parser, done = XMLParser(target=builder, encoding="utf-8"), 0
    try:
        for n, piece in enumerate(_pieces(source, partial(_last_element, source, holder))):
            parser.feed(piece)
            done += len(piece)
            if not n % 32:
                progress(done / len(source.data))
            yield from holder[:1]
        parser.close()
    except ParseError as error:
        _malformed(source, error.code, error.position[0])
    yield holder[0]


def _last_element(source: Source, element: Element) -> Element:
    for _ in range(MAX_DEPTH + 1):
        if not len(element):
            return element
        element = element[-1]
    raise too_deep(source)


def _tidy(source: Source, level: list[Element], depth: int, namespaces: bool = True) -> None:
    """Check the depth below these elements, and take the namespaces off."""
    while level:
        if depth > MAX_DEPTH:
            raise too_deep(source)
        for element in level if namespaces else ():
            element.tag = element.tag.rpartition("}")[2]
        level, depth = list(chain.from_iterable(map(_children, filter(len, level)))), depth + 1


def _malformed(source: Source, code: int, line: int) -> NoReturn:
    problem = expat.ErrorString(code)
    cause = "the XML ends too early" if problem == "no element found" else f"the XML is malformed ({problem})"
    raise source.error(f"{cause}. Correct it, or export the file again", f"line {line}") from None
