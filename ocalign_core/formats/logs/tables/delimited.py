"""Tables in text, with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO, StringIO, TextIOWrapper
from itertools import islice

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.table import HEADER_WITHIN, MAX_CELLS, Table, Wanted, find_header, read_columns
from ocalign_core.formats.logs.tables.vocabulary import is_date
from ocalign_core.formats.source import Progress, Source

MAX_CELL = 16 << 20
"""Characters in one cell."""


def read_delimited(
    source: Source, remarks: Remarks, progress: Progress, expected: Sequence[str] = (), wanted: Wanted | None = None
) -> Table:
    """Read a UTF-8 source. `expected` names columns that help to find the header."""
    csv.field_size_limit(max(MAX_CELL, csv.field_size_limit()))
    top = source.data[: 1 << 17].decode("utf-8", "ignore")
    stated = re.match(r'"?sep=([^\r\n"])"?[\r\n]', top)  # Excel's way to name the delimiter
    delimiter = stated[1] if stated else max(",;\t|", key=lambda mark: _merit(top, mark, expected))
    source = _with_doubled_quotes(source, delimiter, remarks)
    width = _merit(top, delimiter, expected)[-1:] or (0,)
    if not wanted and width[0] * source.data.count(b"\n") > MAX_CELLS < source.data.count(delimiter.encode()):
        raise source.error(f"the table has more than {MAX_CELLS:,} cells, the limit. Export less")
    rows = _rows(source, delimiter, width[0], remarks, progress)
    columns, numbers = read_columns(rows, remarks, expected, wanted, delimiter)
    return Table(source.name, "CSV table", columns, numbers, "." if delimiter == "," else None)


def _merit(top: str, delimiter: str, expected: Sequence[str]) -> tuple[int, ...]:
    """The right delimiter gives a header with known names, and rows as wide as the header. Its width comes last."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(StringIO(top, newline=""), delimiter=delimiter), HEADER_WITHIN)
    if (found := find_header(rows, expected)) is None:
        return ()
    position, (known, names) = found
    return known, sum(len(row) == len(rows[position]) for row in rows[position:]), names, len(rows[position])


def _with_doubled_quotes(source: Source, delimiter: str, remarks: Remarks) -> Source:
    """Databases write \\" for a quote in a cell. But a cell may also end in a backslash, so the lines must show it."""
    if b'\\"' not in source.data:
        return source

    def doubled(data: bytes) -> bytes:
        return re.sub(rb'(?<!\\)((?:\\\\)*+)\\"', rb'\1""', data)

    lines = list(islice((line for line in BytesIO(source.data) if b'\\"' in line), HEADER_WITHIN))
    as_is, escaped = (
        sum(_strictly(line.decode("utf-8", "ignore"), delimiter) is not None for line in own)
        for own in (lines, map(doubled, lines))
    )
    if escaped <= as_is:
        return source
    remarks.add("noted", "file", 'quotes in cells are written as \\"')
    return Source(source.name, doubled(source.data), source.archives)


def _strictly(line: str, delimiter: str) -> list[str] | None:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True), [])
    except csv.Error:
        return None


def _rows(source: Source, delimiter: str, width: int, remarks: Remarks, progress: Progress) -> Iterator[list[str]]:
    stream = BytesIO(source.data)
    spanned: list[str] = []

    def lines() -> Iterator[str]:
        text = TextIOWrapper(stream, "utf-8", newline="")
        while batch := text.readlines(1 << 18):
            progress(stream.tell() / len(source.data))
            batch[-1] = batch[-1].removesuffix("\x1a")  # the end mark of DOS files
            if max(map(len, batch)) > MAX_CELL and max(line.count(delimiter) for line in batch) > MAX_CELL:
                raise source.error(f"a line has more than {MAX_CELL:,} cells, the limit. Export the file again")
            for line in batch:
                spanned.append(line)
                yield line

    # Strict, since a quote that is never closed would otherwise swallow the rows after it unnoticed.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        try:
            for row in reader:
                if len(spanned) == 1:
                    yield row
                else:
                    yield from _swallowed(spanned, reader.line_num, delimiter, width, remarks) or [row]
                spanned.clear()
            return
        except csv.Error as error:
            place = f"line {reader.line_num - len(spanned) + 1}"
            if "field limit" in str(error):
                cause = f"a cell has more than {MAX_CELL:,} characters, the limit. Look for a quote that is not closed"
                raise source.error(cause, place) from None
            closed = "end of data" not in str(error)
            if closed and len(spanned) == 1:  # text after a quote
                yield next(csv.reader([spanned[0][:MAX_CELL]], delimiter=delimiter, skipinitialspace=True))
            elif closed and (rows := _swallowed(spanned, reader.line_num, delimiter, width, remarks)):
                yield from rows
            else:
                cause = 'a quote (") is opened here and never closed. Close it, or export the file again'
                raise source.error(cause, place) from None
            spanned.clear()


def _swallowed(lines: list[str], last: int, delimiter: str, width: int, remarks: Remarks) -> list[list[str]] | None:
    """The lines between two stray quotes as rows, if each is as wide as the header and has a date or number alike."""
    if len(lines) < 2 or not any(line.count(delimiter) >= width - 1 for line in lines[1:]):
        return None
    rows = [_strictly(line, delimiter) or line.rstrip("\r\n").split(delimiter) for line in lines]
    filled = [row for row in rows if any(row)]
    place = f"lines {last - len(lines) + 1} to {last}"
    if all(len(row) == width for row in filled) and any(all(map(_is_mark, own)) for own in zip(*filled, strict=True)):
        remarks.add("repaired", "row", "lies between stray quotes; read as a row of its own", place, len(filled))
        return rows
    if any(len(row) == width and any(map(_is_mark, row)) for row in rows[1:-1] or rows[1:] * (len(rows[0]) == width)):
        reason = "a cell spans lines that look like rows, and is read as one; look for a stray quote"
        remarks.add("repaired", "file", reason, place)
    return None


def _is_mark(cell: str) -> bool:
    return cell.strip().isdigit() or is_date(cell.strip())
