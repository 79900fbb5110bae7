"""A table of text, from rows as people save them: with titles above, gaps between, and spaces around."""

from array import array
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from operator import itemgetter
from pathlib import PurePath

from msgspec import Struct

from ocalign_core.formats.logs.options import DecimalMark
from ocalign_core.formats.logs.remarks import Remarks, shortened
from ocalign_core.formats.logs.tables.rows import SPACE, EvenRows
from ocalign_core.formats.logs.tables.vocabulary import ACTIVITY, TIME, is_date, key
from ocalign_core.support.errors import InputError

HEADER_WITHIN = 100
"""The header is among this many rows at the top."""
ANY_HEADER = ("",)
"""No name is expected, so the header is the first row with the most names."""
MAX_CELLS = 100_000_000
MAX_COLUMNS = 16_384
NO_HEADER = (
    "this is not an event log that OCAlign knows. A table needs a header row that names at least three columns: "
    "an activity, a time and a document. Add that row, or export the data as CSV, Excel, OCEL or XES"
)
_BATCH = 256  # rows turned into columns at a time; few enough to stay in the processor's cache
_RECENT = 2048  # distinct cells of a column


class Table(Struct, frozen=True):
    """Columns by name, each with one trimmed cell per row. `row_numbers` are those that a spreadsheet shows."""

    file: str
    format: str
    columns: dict[str, list[str]]
    row_numbers: Sequence[int]
    decimal_mark: DecimalMark | None = None
    """What the format suggests, for numbers such as 1.234 that do not show it."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """All the sheets of the workbook that hold a table."""
    rival_sheets: tuple[str, ...] = ()
    """Other sheets that look as much like a log as this one."""
    counts_from_1904: bool = False
    """Whether the workbook counts its days as Excel did on the Mac."""

    @property
    def name(self) -> str:
        """What source rows call the table: its sheet, or its file."""
        return self.sheet or PurePath(self.file).name

    def find(self, name: str) -> str | None:
        """The column that a mapping means, whatever its spaces and letter case this time."""
        return name if name in self.columns else next((own for own in self.columns if key(own) == key(name)), None)

    def column(self, name: str) -> list[str]:
        if (found := self.find(name)) is None:
            have = shortened(", ".join(self.columns), 300)
            raise InputError(
                f"the mapping needs the column “{name}”, but the table has: {have}. Correct the mapping", self.file
            )
        return self.columns[found]


class Wanted(Struct, frozen=True):
    """The part of a table to read, which may turn out to have no rows. An ERP table has hundreds of columns."""

    columns: Container[str] | None = None
    row_numbers: Container[int] | None = None
    first_rows: int | None = None


def find_header(rows: Sequence[Sequence[str]], expected: Iterable[str] = ()) -> tuple[int, tuple[int, int]] | None:
    """The position of the header among the top rows, and how good a header it is: (known names, names)."""
    groups = [{key(name)} for name in expected] or [set(ACTIVITY), set(TIME)]
    narrowest = 2 if expected == ANY_HEADER else 3  # a table that only links two others has two columns
    best: tuple[int, tuple[int, int]] | None = None
    for n, row in enumerate(rows):
        names = [cell for cell in row if any(map(str.isalpha, cell[:50]))]
        if len(names) >= 2 and len(row) >= narrowest and not any(is_date(cell.strip()) for cell in row[:50]):
            keys = {key(name[:100]) for name in names[:500]}
            score = sum(not keys.isdisjoint(group) for group in groups), len(names)
            if best is None or score > best[1]:
                best = n, score
            if score[0] == len(groups):
                break
    return best


def read_columns(
    rows: Iterator[list[str]],
    remarks: Remarks,
    expected: Iterable[str] = (),
    wanted: Wanted | None = None,
    delimiter: str | None = None,
) -> tuple[dict[str, list[str]], Sequence[int]]:
    """The columns under the header, and the number of each row."""
    top = list(islice(rows, HEADER_WITHIN))
    if (found := find_header(top, expected)) is None:
        raise InputError(NO_HEADER, remarks.file)
    start, header = found[0], top[found[0]]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"the table has more than {MAX_COLUMNS:,} columns, the limit. Export less", remarks.file)
    for n, row in enumerate(top[:start], 1):
        if text := " ".join(" ".join(row).split()):
            remarks.add("noted", "row", "above the header; not read", f"row {n}: {text}")
    part, names = wanted or Wanted(), _names(header)
    kept = [n for n, name in enumerate(names) if part.columns is None or name in part.columns]
    columns: list[list[str]] = [[] for _ in kept]
    recent: list[dict[str, str]] = [{} for _ in kept]
    even = EvenRows(header, [row.copy() for row in top[start + 1 :]], delimiter, remarks)
    numbers, body = even.numbers, even.of(chain(top[start + 1 :], rows), start + 2)
    if part.row_numbers is not None:
        body = _numbered(body, numbers, part.row_numbers)
    body = islice(body, part.first_rows)
    while batch := list(islice(body, _BATCH)):
        if len(numbers) * len(kept) > MAX_CELLS:
            raise InputError(f"the table has more than {MAX_CELLS:,} cells, the limit. Export less", remarks.file)
        for column, own, n in zip(columns, recent, kept, strict=True):
            column += _cleaned(map(itemgetter(n), batch), own)
    if not numbers and not wanted:
        cause = "the log has no events: the table has a header, but no rows below it"
        raise InputError(f"{cause}. Check the filter or the period of the export", remarks.file)
    pairs = zip(kept, columns, strict=True)
    return {names[n]: column for n, column in pairs if header[n].strip(SPACE) or any(column)}, numbers


def _names(header: list[str]) -> list[str]:
    """A name of its own for each column."""
    names: dict[str, None] = {}
    for n, cell in enumerate(header, 1):
        name = " ".join(cell.strip(SPACE).split()) or f"Column {n}"
        while name in names:
            name = f"{name} ({n})"
        names[name] = None
    return list(names)


def _numbered(rows: Iterator[list[str]], numbers: "array[int]", wanted: Container[int]) -> Iterator[list[str]]:
    for row in rows:
        if numbers[-1] in wanted:
            yield row
        else:
            numbers.pop()


def _cleaned(cells: Iterable[str], recent: dict[str, str]) -> Iterator[str]:
    """Trimmed cells, equal ones as one string. Few are remembered, since a column of ids would outgrow the cache."""
    joined = "".join(texts := list(cells))
    if not joined.isascii() or not joined.isprintable() or " " in joined:
        texts = list(map(str.strip, texts, repeat(SPACE)))
    if '="' in joined:  # how exports keep a spreadsheet from taking the zeros off an id
        texts = [text[2:-1] if text[:2] == '="' and text[-1] == '"' else text for text in texts]
    if len(recent) > _RECENT:
        recent.clear()
    return map(recent.setdefault, texts, texts)
