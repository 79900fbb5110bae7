"""The tables in a folder, a zip archive or a workbook. Limits count all of them together."""

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.delimited import read_delimited
from ocalign_core.formats.logs.tables.table import ANY_HEADER, NO_HEADER, Table, Wanted
from ocalign_core.formats.source import EMPTY, OLE, ZIP, Progress, Room, Source, archive_members, read_file, unpack
from ocalign_core.formats.text import ASSUMED, as_utf8, first_foreign_word
from ocalign_core.log.account import SourceFile
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import printable

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MAX_FILES, MAX_COLUMNS = 1000, 50_000
FOLDER, ARCHIVE = "Folder of tables", "Archive of tables"
WITHIN = " › "
"""Stands between the names of a workbook and of its sheet."""
_TABLE_FILE = re.compile(r"(?is)(.+?)(?:\.(?:csv|tsv|txt|tab|psv|dat|xls[xmb]?|ods|gz|zip))+")
_HIDDEN = ".", "~$"
_NOTES = "readme", "license", "licence"
_SAMPLE_CELLS = 4_000_000


class Sheet(Struct):
    """A table as a file or a sheet holds it. `name` is what source rows call it, and `title` what a recipe does."""

    name: str
    title: str
    content: "Source | CalamineSheet | Table"
    columns: tuple[str, ...] = ()
    counts_from_1904: bool = False

    @property
    def size(self) -> int:
        """In proportion to the time that reading takes."""
        if isinstance(self.content, Source):
            return len(self.content.data)
        return 1 if isinstance(self.content, Table) else 4 * self.content.height * self.content.width

    def read(
        self, wanted: Wanted, remarks: Remarks, progress: Progress = lambda _: None, is_log: bool = False
    ) -> Table:
        expected = () if is_log else ANY_HEADER
        if isinstance(self.content, Table):
            return self.content
        if isinstance(self.content, Source):
            return read_delimited(self.content, remarks, progress, expected, wanted)
        from ocalign_core.formats.logs.tables.workbook import read_sheet

        return read_sheet(self.content, remarks, progress, expected, wanted)


class Extract(Struct):
    """`partial` says that the sheets hold only the first rows of their tables."""

    path: str
    format: str
    sheets: list[Sheet]
    files: list[SourceFile]
    remarks: Remarks
    partial: bool = False

    def release(self) -> None:
        """Free the text of the files, which is many times the columns that were read from it."""
        for sheet in self.sheets:
            if not isinstance(sheet.content, Table):
                sheet.content = Source(sheet.name, b"")

    def sample(self, rows: int = 10_000) -> "Extract":
        """The first rows of every table, small enough to guess from and to try recipes on."""
        width = sum(len(sheet.columns) for sheet in self.sheets)
        first = max(20, min(rows, _SAMPLE_CELLS // max(1, width)))
        tables = [sheet.read(Wanted(first_rows=first), Remarks(sheet.name)) for sheet in self.sheets]
        sheets = [replace(sheet, content=table) for sheet, table in zip(self.sheets, tables, strict=True)]
        partial = any(len(table.row_numbers) == first for table in tables)
        return Extract(self.path, self.format, sheets, self.files, Remarks(self.path), partial)


def open_extract(path: str, encoding: str | None = None, progress: Progress = lambda _: None) -> Extract:
    """Find the tables and their headers. A single file of text is an extract of one table."""
    room, columns = Room(), 0
    format, found = files_at(path, room)
    extract = Extract(path, format, [], [], Remarks(path))
    files = [(name, read) for name, read in sorted(found.items()) if _is_table(name, extract)]
    for n, (name, read) in enumerate(files):
        progress(n / len(files))
        packed = read()
        extract.files.append(SourceFile(name, len(packed.data), packed.digest, encoding))
        for sheet in sheets_in(name, unpack(packed, room), room, encoding, extract.remarks):
            if _find_columns(sheet):
                extract.sheets.append(sheet)
            else:
                extract.remarks.add("noted", "sheet", "no header with two names; not read", sheet.name)
            if (columns := columns + len(sheet.columns)) > MAX_COLUMNS:
                raise InputError(f"its tables have more than {MAX_COLUMNS:,} columns, the limit. Export less", path)
    return extract


def files_at(path: str, room: Room) -> tuple[str, dict[str, Callable[[], Source]]]:
    """What the path is, and its files by name, each with the way to read it."""
    if os.path.isdir(path):
        format, found = FOLDER, _in_folder(path, room)
    elif (members := archive_members(source := read_file(path, room), room)) is not None:
        format, found = ARCHIVE, members
    else:
        format = "Workbook of tables" if source.data.startswith((*ZIP, OLE)) else "Table"
        found = {os.path.basename(path): lambda: source}
    if len(found) > MAX_FILES:
        raise InputError(f"it holds more than {MAX_FILES:,} files, the limit. Put the tables alone in a folder", path)
    return format, {printable(name): read for name, read in found.items()}


def _is_table(name: str, extract: Extract) -> bool:
    own = name.rpartition("/")[2]
    if extract.format not in (FOLDER, ARCHIVE) or is_table_file(own):
        return True
    if not (own or name).startswith(_HIDDEN):
        reason = "by its name no table" if own else "an inner folder"
        extract.remarks.add("noted", "sheet", f"{reason}; not read", name)
    return False


def is_table_file(name: str) -> bool:
    found = _TABLE_FILE.fullmatch(name)
    if not found or name.lower().startswith((*_HIDDEN, *_NOTES)):
        return False
    return not re.search(r"(?i)\.(json|xml|xes|sqlite|pnml|\w+ocel)$", found[1])


def _in_folder(path: str, room: Room) -> dict[str, Callable[[], Source]]:
    """An inner folder ends in a slash. It is listed only so that the account can name it."""

    def reader(name: str) -> Callable[[], Source]:
        return lambda: read_file(os.path.join(path, name), room)

    try:
        with os.scandir(path) as entries:
            return {own.name + "/" * own.is_dir(): reader(own.name) for own in entries if own.is_file() or own.is_dir()}
    except OSError as error:
        raise InputError(f"the folder cannot be read ({error.strerror})", path) from None


def sheets_in(name: str, source: Source, room: Room, encoding: str | None, remarks: Remarks) -> list[Sheet]:
    """Those of an unpacked file."""
    own = name.rpartition("/")[2]
    stem = found[1] if (found := _TABLE_FILE.fullmatch(own)) else own
    if source.data.startswith((*ZIP, OLE)):
        from ocalign_core.formats.logs.tables.workbook import is_from_1904, open_sheets

        sheets, from_1904 = open_sheets(source, room), is_from_1904(source)
        titles = {tab: tab if len(sheets) > 1 else stem for tab in sheets}
        return [Sheet(f"{name}{WITHIN}{tab}", titles[tab], cells, (), from_1904) for tab, cells in sheets.items()]
    if not source.data or source.data.isspace():
        remarks.add("dropped", "sheet", EMPTY, name)
        return []
    text, assumed = as_utf8(source, encoding)
    if assumed:
        remarks.add("repaired", "sheet", ASSUMED, f"{name}: {first_foreign_word(text)}")
    return [Sheet(name, stem, text)]


def _find_columns(sheet: Sheet) -> bool:
    try:
        sheet.columns = tuple(sheet.read(Wanted(first_rows=1), Remarks(sheet.name)).columns)
    except InputError as error:
        if error.cause != NO_HEADER:
            raise
    return bool(sheet.columns)
