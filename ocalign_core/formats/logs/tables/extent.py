"""How much memory a workbook will take, told before it is opened.

Calamine sets memory aside for the whole rectangle of each sheet, and ends the process if it gets none.
"""

import re
import struct
from collections import Counter
from collections.abc import Callable, Iterator
from io import BytesIO
from xml.parsers import expat
from zipfile import ZipFile

from msgspec import Struct

from ocalign_core.formats.logs.tables.rows import MAX_EMPTY_CELLS
from ocalign_core.formats.logs.tables.table import MAX_CELLS
from ocalign_core.formats.source import ZIP, Room, Source

_SPARSE = 8  # real tables have up to so many cells for each that is filled
_CELL_BYTES = 32
_FILLED = rb"""["'][^>/]*+>"""
_UNUSUAL_CELL = rb'<(?:c(?! r="[A-Z]++\d++")|\w++:c)[\s>/]'
_XLS_CELLS = frozenset({0x06, 0xBD, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E})
_XLS_BEGIN, _XLS_DIMENSIONS, _XLS_SEVERAL, _XLS_SHEET = 0x809, 0x200, 0xBD, 0x85


class Extent(Struct):
    """Of one sheet. `text` counts the bytes of texts that are stored once and used many times."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    text: int = 0

    def add(self, row: int, column: int) -> None:
        self.rows, self.columns, self.filled = max(self.rows, row), max(self.columns, column), self.filled + 1

    @property
    def cells(self) -> int:
        return self.rows * self.columns + self.text // _CELL_BYTES


def room_for_cells(source: Source, shared: Room) -> int:
    """How many cells all sheets together may have. Refuses a workbook that has more.

    The workbooks of one folder or archive have a `shared` limit.
    """
    sheets = list(_zipped(source.data) if source.data.startswith(ZIP) else _xls(source.data))
    shared.filled_cells += sum(sheet.filled for sheet in sheets)
    room = min(MAX_CELLS, MAX_EMPTY_CELLS + _SPARSE * shared.filled_cells) - shared.cells
    if (cells := sum(sheet.cells for sheet in sheets)) > room:
        far = max(sheets, key=lambda sheet: sheet.cells)
        place = f"one reaches to column {_letters(far.columns)} and row {far.rows:,}"
        cause = "a long text is repeated very often" if far.text > far.cells else place
        raise source.error(
            f"its sheets take the room of {cells:,} cells, which is over the limit of {room:,} for this file: {cause}. "
            "Delete the stray cells, or save the sheet as CSV"
        )
    shared.cells += cells
    return room


def counts_from_1904(source: Source) -> bool:
    """Calamine knows it for cells that are formatted as dates, but does not tell."""
    if not source.data.startswith(ZIP):
        return any(
            kind == 0x22 and body[:1] == b"\1" for kind, body in _xls_records(_xls_stream(source.data)[: 1 << 16])
        )
    with ZipFile(BytesIO(source.data)) as archive:
        for name in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
            if re.search(rb"""date1904=["'](?:1|true)|null-date [^>]*["']1904-""", archive.read(name)):
                return True
    return False


def _zipped(packed: bytes) -> Iterator[Extent]:
    with ZipFile(BytesIO(packed)) as archive:
        lengths = [
            len(text)
            for member in archive.infolist()
            if member.filename.lower().endswith("sharedstrings.xml")
            for text in _long_texts(archive.read(member))
        ]
        for member in archive.infolist():
            data = archive.read(member)  # fails if the archive understates a size
            if member.filename.lower() == "content.xml":
                yield from _ods(data)
            elif re.fullmatch(r"(?i).*sheets/[^/]*\.bin", member.filename) and "binaryIndex" not in member.filename:
                yield _xlsb(data)
            elif b"sheetData" in data and "sharedstrings" not in member.filename.lower():
                extent = _walked_xlsx(data) if re.search(_UNUSUAL_CELL, data) else _xlsx(data)
                extent.text = _repeated_text(data, lengths)
                yield extent


def _long_texts(data: bytes) -> list[bytes]:
    """The shared texts, if any is long enough to matter."""
    texts = re.split(rb"<(?:\w+:)?si[\s>/]", data)[1:] if re.search(rb">[^<]{1000}|</(?:\w+:)?r>", data) else []
    return texts if any(len(text) > 1000 for text in texts) else []


def _repeated_text(sheet: bytes, lengths: list[int]) -> int:
    uses = Counter(re.findall(rb"""t=["']s["'][^<]*+<[\w:]++>(\d{1,9})<""", sheet)) if lengths else Counter[bytes]()
    return sum((times - 1) * lengths[int(n)] for n, times in uses.items() if int(n) < len(lengths))


def _xlsx(data: bytes) -> Extent:
    """An estimate, which searches only for cells further down than a real table of this size would reach."""
    filled = min(data.count(b"</c>"), len(data) // 24)
    columns = max(map(_column_number, set(re.findall(rb' r="([A-Z]{2,})\d+' + _FILLED, data))), default=26)
    digits = str(usual := 4 * filled // columns)
    above = [rf"{digits[:n]}[{int(d) + 1}-9]\d{{{len(digits) - n - 1}}}" for n, d in enumerate(digits) if d != "9"]
    beyond = rb' r="[A-Z]++(%b)' % "|".join([rf"\d{{{len(digits) + 1},}}", *above]).encode() + _FILLED
    rows = max((int(found[1][:30]) for found in re.finditer(beyond, data)), default=0)
    if columns == 26 and rows * columns > MAX_EMPTY_CELLS:
        columns = max(map(_column_number, {found[1] for found in re.finditer(rb' r="([A-Z])\d+' + _FILLED, data)}))
    return Extent(rows or usual // 4, columns, filled)


def _walked_xlsx(data: bytes) -> Extent:
    """A cell need not say where it is."""
    extent, row, column = Extent(), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        name = tag.rpartition(":")[2]
        if name == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif name == "c" and (found := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper())):
            row, column = int(found[2]), _column_number(found[1].encode())
        elif name == "c":
            column += 1
        elif name in ("v", "is"):
            extent.add(row, column)

    _parser(start).Parse(data, True)
    return extent


def _ods(data: bytes) -> list[Extent]:
    """A row or a cell can stand for any number of equal ones."""
    sheets, row, column, rows, copies = [Extent()], 0, 0, 1, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, copies
        if tag == "table:table":
            sheets.append(Extent())
            row = 0
        elif tag == "table:table-row":
            rows = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            row, column = row + rows, 0
        elif tag.endswith("table-cell"):
            columns = max(1, int(attributes.get("table:number-columns-repeated", 1)))
            column, copies = column + columns, rows * columns - 1
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                sheets[-1].add(row, column)
                text(attributes.get("office:string-value", ""))
        elif tag == "text:s":
            sheets[-1].text += max(0, int(attributes.get("text:c", 1))) * (copies + 1)

    def text(characters: str) -> None:
        sheets[-1].text += len(characters) * copies

    parser = _parser(start)
    parser.CharacterDataHandler = lambda characters: text(characters.strip())
    parser.Parse(data, True)
    return sheets


def _parser(start: Callable[[str, dict[str, str]], None]) -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    return parser


def _xlsb(data: bytes) -> Extent:
    extent, row, at = Extent(), 0, 0
    head = re.compile(rb"(?s)([\x80-\xff]?.)([\x80-\xff]{0,3}.)").match
    while found := head(data, at):
        at = found.end() + sum((byte & 0x7F) << 7 * n for n, byte in enumerate(found[2]))
        position = 1 + int.from_bytes(data[found.end() : found.end() + 4], "little")
        if found[1] == b"\0":
            row = position
        elif b"\2" <= found[1] <= b"\x0b":
            extent.add(row, position)
    return extent


def _xls(data: bytes) -> list[Extent]:
    sheets, starts = [Extent()], Counter[bytes]()
    for kind, body in _xls_records(_xls_stream(data)):
        if kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", body)
            sheets[-1].add(row + 1, column + (len(body) // 6 - 1 if kind == _XLS_SEVERAL else 1))
        elif kind == _XLS_BEGIN:
            sheets.append(Extent())
        elif kind == _XLS_SHEET:
            starts[body[:4]] += 1
        elif kind == _XLS_DIMENSIONS and len(body) == 14:
            top, bottom, left, right = struct.unpack_from("<IIHH", body)
            if not (top <= bottom <= 1 << 16 and left <= right <= 1 << 8):
                raise ValueError("a sheet states an impossible size")
    if len(starts) < starts.total():
        raise ValueError("a sheet is listed twice")
    return sheets


def _xls_stream(data: bytes) -> bytes:
    """Empty for a workbook with a password, which calamine names."""
    from olefile import OleFileIO

    with OleFileIO(BytesIO(data)) as file:
        return next((file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), b"")


def _xls_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == 0x2F:  # all after it is encrypted
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters[:12])))


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column > 0 else ""
