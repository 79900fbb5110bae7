"""XML without entities, of bounded depth, and with namespaces taken off the tags."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from ocalign_core.formats.safe_json import too_deep
from ocalign_core.formats.source import MAX_DEPTH, Progress, Source

_CHUNK = 1 << 18


class _RootFound(Exception):
    pass


def parse_xml(source: Source) -> Element:
    """The root element of a UTF-8 source."""
    *_, root = _growing_tree(source)
    _tidy(source, [root], depth=1)
    return root


def root_tag(source: Source) -> str:
    """The name of the root element. Refuses entities, which can only be declared before it."""

    def refuse(*_: object) -> NoReturn:
        cause = "the XML declares entities, which OCAlign does not expand. Export it without a DOCTYPE"
        raise source.error(cause, f"line {parser.CurrentLineNumber}")

    def stop(tag: str, _: object) -> NoReturn:
        raise _RootFound(tag.rpartition(":")[2])

    if (position := source.data.find(b"\0")) >= 0:  # expat would take it for UTF-16
        raise source.error("the XML holds a zero byte. Copy or export the file again", f"byte {position}")
    parser = expat.ParserCreate("utf-8")
    parser.EntityDeclHandler = refuse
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

    def harvest(section: Element, end: int | None) -> tuple[Element, list[Element]]:
        records = section[:end]
        del section[:end]
        section.tag = section.tag.rpartition("}")[2]
        _tidy(source, records, depth=3)
        return section, records

    for n, root in enumerate(_growing_tree(source)):
        progress(min(1.0, n * _CHUNK / len(source.data)))
        yield from [harvest(section, None) for section in root[:-1]]
        del root[:-1]
        if len(root):  # the last child of the last child may still be open
            yield harvest(root[0], -1)
    yield from [harvest(section, None) for section in root]


def _pieces(source: Source) -> Iterator[bytes]:
    data = source.data
    start = max(0, data.find(b"<"))
    start = start if data[:start].isspace() else 0  # XML allows no space before its declaration, but people add it
    return (data[n : n + _CHUNK] for n in range(start, len(data), _CHUNK))


def _growing_tree(source: Source) -> Iterator[Element]:
    """Yield the root after each piece. The tree is built in C, with no Python call per element."""
    root_tag(source)
    builder = TreeBuilder()
    holder = builder.start("holder", {})
    parser = XMLParser(target=builder, encoding="utf-8")
    try:
        for piece in _pieces(source):
            parser.feed(piece)
            with suppress(IndexError):
                element = holder
                for _ in range(MAX_DEPTH + 1):
                    element = element[-1]
                raise too_deep(source)
            yield from holder[:1]
        parser.close()
    except ParseError as error:
        _malformed(source, error.code, error.position[0])
    yield holder[0]


def _tidy(source: Source, level: list[Element], depth: int) -> None:
    while level:
        if depth > MAX_DEPTH:
            raise too_deep(source)
        for element in [element for element in level if "}" in element.tag]:
            element.tag = element.tag.rpartition("}")[2]
        below: list[Element] = []
        for element in filter(len, level):
            below += element[:]
        level, depth = below, depth + 1


def _malformed(source: Source, code: int, line: int) -> NoReturn:
    problem = expat.ErrorString(code)
    cause = "the XML ends too early" if problem == "no element found" else f"the XML is malformed ({problem})"
    raise source.error(f"{cause}. Correct it, or export the file again", f"line {line}") from None
