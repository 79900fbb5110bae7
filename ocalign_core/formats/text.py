"""Turning text in any encoding into UTF-8, which all parsers then read."""

import codecs
import re
import unicodedata

from ocalign_core.formats.source import Source
from ocalign_core.support.errors import InputError

CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Mac)",
}

ASSUMED = "the text is not Unicode, and is read as Windows-1252; if letters look wrong, choose its encoding"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (
    "this is neither text nor one of the binary formats that OCAlign reads (workbook, SQLite, zip and gzip). "
    "If it is an archive, unpack it. Otherwise export a log as CSV or Excel, and a net as JSON or PNML"
)
_DECLARED = rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)"""
# What Western text does not hold: unused bytes, four special characters in a row, UTF-8, or a symbol inside a word.
_NOT_WESTERN = (
    rb"[\x81\x83\x88\x8d\x8f\x90\x98\x9d]|[\x80-\x9f\xa1-\xff]{4}|[\xc2\xc3][\x80-\x9f\xa1-\xba]"
    rb"|[A-Za-z\xc0-\xff][\x80-\x89\x8b\x94\x98\x9b\x9f\xa1-\xac\xaf\xb1-\xb3\xb6\xb8\xb9\xbc-\xbf][A-Za-z\xc0-\xff]"
)


class UnknownEncodingError(InputError):
    """Text in a legacy code page that the file does not name. `readings` holds one line in each code page that fits."""

    readings: dict[str, str]


def as_utf8(source: Source, encoding: str | None = None) -> tuple[Source, str | None]:
    """The source in UTF-8 without a byte-order mark, and the code page that had to be assumed, if any.

    A byte-order mark goes before `encoding`, and that before an XML declaration. Only Windows-1252 is ever assumed,
    and only where it gives Western text. Other legacy text raises `UnknownEncodingError`.
    """
    data, assumed = source.data, None
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[3:], None
    encoding = _marked(data) or encoding
    if encoding is None and b"\0" in data[:4096] and len(re.findall(rb"[\0-\x08]", data[:4096])) > 3:
        raise source.error(_BINARY)
    if encoding is None and not data.isascii():
        encoding = _declared(data)
        if encoding is None and (position := _first_invalid(data)) is not None:
            if _mostly_utf8(data, position):
                cause = "the file is UTF-8, but this line holds a byte that is not. Correct it, or export it again"
                raise source.error(cause, line_at(data, position))
            if re.search(_NOT_WESTERN, data):
                raise _unknown_encoding(source, data, position)
            encoding = assumed = "cp1252"
    if encoding is not None:
        data = _recode(source, data, encoding)
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    return Source(source.name, data, source.archives), assumed


def as_utf8_or_refuse(source: Source) -> Source:
    """For nets and settings, whose encoding no option can name."""
    try:
        return as_utf8(source)[0]
    except UnknownEncodingError as error:
        raise source.error("the text is not UTF-8. Save the file as UTF-8", error.place) from None


def first_character(source: Source) -> bytes:
    """Of UTF-8 text: `{` or `[` for JSON, `<` for XML."""
    return source.data[:4096].lstrip()[:1] or source.data.lstrip()[:1]


def first_foreign_word(source: Source) -> str:
    """Of UTF-8 text: the first word that is not ASCII, by which a user can tell whether the code page was right."""
    position = found.start() if (found := re.search(rb"[\x80-\xff]", source.data)) else 0
    near = source.data[max(0, position - 30) : position + 30].decode("utf-8", "ignore")
    return next((word for word in re.split(r"[\s,;|\"<>]", near) if not word.isascii()), "")


def plain_name(name: str) -> str:
    """Names that look the same must be the same: unusual and doubled spaces and split accents are evened out."""
    visible = name if name.isascii() else re.sub("[\u200b\u200e\u200f\u2060\ufeff\xad]", "", name)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def line_at(data: bytes, position: int) -> str:
    """The place of a byte, for messages."""
    line = data.count(b"\n", 0, position) + 1
    return f"line {line}"


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)  # UTF-16 without a mark: every other byte is mostly 0
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 8 > len(data[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(data: bytes) -> str | None:
    """An editor that saves in another encoding leaves the declaration as it was, so valid UTF-8 overrules it."""
    found = re.match(_DECLARED, data[:200])
    if not found or found[1].lower().startswith(b"utf") or _first_invalid(data) is None:
        return None
    return found[1].decode("ascii")


def _first_invalid(data: bytes) -> int | None:
    """Checks in pieces, since the whole text could take four times the file's size."""
    start, step = 0, 1 << 20
    while start < len(data):
        try:
            start += codecs.utf_8_decode(data[start : start + step], "strict", start + step >= len(data))[1]
        except UnicodeDecodeError as error:
            return start + error.start
    return None


def _mostly_utf8(data: bytes, position: int) -> bool:
    text = data[max(0, position - (1 << 20)) : position + (1 << 20)].decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * text.count("\ufffd")


def _recode(source: Source, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode("utf-8")
    except UnicodeDecodeError as error:
        cause = f"this is not valid {encoding} text. Name the right encoding with --encoding, or save it as UTF-8"
        raise source.error(cause, line_at(data, error.start)) from None
    except (LookupError, ValueError):
        raise source.error(f"the encoding {encoding!r} is unknown. Examples are utf-8, cp1252 and cp1251") from None


def _unknown_encoding(source: Source, data: bytes, position: int) -> UnknownEncodingError:
    start = max(data.rfind(b"\n", 0, position) + 1, position - 30)
    line = data[start : position + 60].splitlines()[0]
    sample = data[start : start + (1 << 18)]
    error = UnknownEncodingError(
        f"the text {line.decode('utf-8', 'replace').strip()!r} is not UTF-8, and the file does not name its code page. "
        "Name it with --encoding (such as cp1250, cp1251 or cp932), or save the file as UTF-8",
        source.name,
        line_at(data, position),
    )
    error.readings = {}
    for page in CODE_PAGES:
        try:
            codecs.getincrementaldecoder(page)().decode(sample)
        except UnicodeError:
            continue
        error.readings[page] = line.decode(page, "ignore").strip()
    return error
