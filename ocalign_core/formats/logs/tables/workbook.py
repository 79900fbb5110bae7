"""Tables in workbooks: .xlsx, .xls and .ods."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.extent import counts_from_1904, room_for_cells
from ocalign_core.formats.logs.tables.table import (
    HEADER_WITHIN,
    NO_HEADER,
    Table,
    Wanted,
    find_header,
    read_columns,
)
from ocalign_core.formats.source import Progress, Room, Source
from ocalign_core.support.errors import InputError


def read_workbook(
    source: Source,
    remarks: Remarks,
    progress: Progress,
    expected: Sequence[str] = (),
    sheet: str | None = None,
) -> Table:
    """Read the named sheet, or else the one that looks most like a log."""
    sheets = open_sheets(source, Room())
    headers = {name: find_header(list(islice(_rows(found), HEADER_WITHIN)), expected) for name, found in sheets.items()}
    known = {name: header[1][0] for name, header in headers.items() if header}
    if not known:
        raise source.error(NO_HEADER)
    chosen, *rivals = [name for name in known if known[name] == max(known.values())]
    if sheet is not None:
        matches = [name for name in sheets if name.strip().casefold() == sheet.strip().casefold()]
        if not matches:
            raise source.error(f"there is no sheet “{sheet}”. Choose one with --sheet: {', '.join(sheets)}")
        chosen, rivals = matches[0], []
    for name in sheets:
        if name != chosen:
            remarks.add("noted", "sheet", f"not read; the log is taken from “{chosen}”", name)
    columns, numbers = read_columns(_rows(sheets[chosen], progress), remarks, expected)
    return Table(
        source.name, "Workbook", columns, numbers, ".", chosen, tuple(known), tuple(rivals), is_from_1904(source)
    )


def is_from_1904(source: Source) -> bool:
    with _faults_named(source):
        return counts_from_1904(source)


def open_sheets(source: Source, shared: Room) -> dict[str, CalamineSheet]:
    """The sheets that hold anything, by name."""
    with _faults_named(source):
        room, sheets = room_for_cells(source, shared), {}
        book = CalamineWorkbook.from_filelike(BytesIO(source.data))
        for name in [own.name for own in book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]:
            if (sheet := book.get_sheet_by_name(name)).start is not None:
                sheets[name] = sheet
            if (room := room - sheet.height * sheet.width) < 0:  # many sheets may share one part of the file
                raise source.error("its sheets together have more cells than the limit. Save the log's sheet alone")
        return sheets


def read_sheet(
    sheet: CalamineSheet, remarks: Remarks, progress: Progress, expected: Sequence[str], wanted: Wanted
) -> Table:
    """Read a part of one of several sheets that belong together."""
    columns, numbers = read_columns(_rows(sheet, progress), remarks, expected, wanted)
    return Table(remarks.file, "Workbook", columns, numbers, ".", sheet.name)


@contextmanager
def _faults_named(source: Source) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise source.error("the workbook has a password. Save a copy without one") from None
    except BaseException as error:  # a panic in calamine is no Exception
        raise source.error(f"the workbook cannot be read ({error}). Open it in Excel and save it as .xlsx") from None


def _rows(sheet: CalamineSheet, progress: Progress = lambda _: None) -> Iterator[list[str]]:
    """From the sheet's first row. A cell that is merged downwards has its value in each of its rows."""
    left = sheet.start[1] if sheet.start else 0
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        merged.setdefault(top, []).append((column - left, bottom))
    reaching: list[tuple[int, int]] = []
    above: list[str] = []
    for n, cells in enumerate(sheet.iter_rows()):
        if not n % 4096:
            progress(n / (sheet.total_height + 1))
        row = [cell if type(cell) is str else _text(cell) for cell in cells]
        if merged:
            reaching = [(column, bottom) for column, bottom in reaching + merged.get(n - 1, []) if bottom >= n]
            for column, _ in reaching:
                if 0 <= column < min(len(row), len(above)):
                    row[column] = above[column]
            above = row.copy()
        yield row


def _text(cell: object) -> str:
    """Excel keeps 15 digits, and holds the id 1001 as 1001.0. A number that has lost digits shows it: 1.2E+17."""
    if type(cell) is float:
        return str(int(cell)) if cell.is_integer() and abs(cell) <= 2**53 else f"{cell:.15G}"
    return str(cell)
