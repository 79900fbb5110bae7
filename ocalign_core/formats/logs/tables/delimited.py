"""Tables in text, with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import BytesIO, StringIO, TextIOWrapper
from itertools import islice

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.table import HEADER_WITHIN, Table, Wanted, find_header, read_columns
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
    columns, numbers = read_columns(_rows(source, delimiter, progress), remarks, expected, wanted)
    return Table(source.name, "CSV table", columns, numbers, "." if delimiter == "," else None)


def _merit(top: str, delimiter: str, expected: Sequence[str]) -> tuple[int, ...]:
    """The right delimiter gives a header with known names, and rows as wide as the header."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(StringIO(top, newline=""), delimiter=delimiter), HEADER_WITHIN)
    if (found := find_header(rows, expected)) is None:
        return ()
    position, (known, names) = found
    return known, sum(len(row) == len(rows[position]) for row in rows[position:]), names


def _rows(source: Source, delimiter: str, progress: Progress) -> Iterator[list[str]]:
    stream = BytesIO(source.data)
    latest = ""

    def lines() -> Iterator[str]:
        nonlocal latest
        text = TextIOWrapper(stream, "utf-8", newline="")
        while batch := text.readlines(1 << 18):
            progress(stream.tell() / len(source.data))
            for latest in batch:
                yield latest.removesuffix("\x1a")  # the end mark of DOS files

    # Strict, since a quote that is never closed would otherwise swallow the rows after it unnoticed.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        start = reader.line_num + 1
        try:
            row = next(reader, None)
        except csv.Error as error:
            if "field limit" in str(error):
                cause = f"a cell has more than {MAX_CELL:,} characters, the limit. Look for a quote that is not closed"
                raise source.error(cause, f"line {start}") from None
            if reader.line_num > start or "end of data" in str(error):
                cause = 'a quote (") is opened here and never closed. Close it, or export the file again'
                raise source.error(cause, f"line {start}") from None
            row = next(
                csv.reader([latest[:MAX_CELL]], delimiter=delimiter, skipinitialspace=True)
            )  # text after a quote
        if row is None:
            return
        yield row
