"""Reading the columns that a recipe needs, and keeping track of what becomes of each row."""

from array import array
from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from itertools import repeat

from ocalign_core.formats.logs.extracts.binding import Bound
from ocalign_core.formats.logs.extracts.keys import SEPARATOR, as_key, compound, names_nothing, respellings
from ocalign_core.formats.logs.options import DecimalMark
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.table import MAX_CELLS, Table, Wanted
from ocalign_core.formats.source import Progress
from ocalign_core.log.account import TableAccount
from ocalign_core.support.errors import InputError

NO_ROW = -1
"""The position of a missing partner. Every column ends with an empty cell, which this position finds."""


class Fate(IntEnum):
    """A row may serve several steps. The highest fate that it meets is the one that counts."""

    FILTERED = 0
    UNMATCHED = 1
    FAULTY = 2
    USED = 3
    MULTIPLIED = 4


class Loaded:
    """The needed columns of one table, from all its sheets. A row is known by its position."""

    def __init__(self, bound: Bound, columns: Iterable[str], remarks: Remarks) -> None:
        self.name, self.bound, self._remarks = bound.name, bound, remarks
        self._table_key = [self._known(column) for column in bound.use.key]
        self.key_columns = set(self._table_key)
        """Those of the table's key, and of the documents that are made of it."""
        pieces = bound.use.pieces
        own = [pieces[column].column if column in pieces else column for column in (*columns, *self._table_key)]
        self.columns: dict[str, list[str]] = {column: [] for column in own}
        self.sheets: list[str] = []
        self.numbers = array("I")
        self.decimal_mark: DecimalMark | None = None
        self.fates = bytearray()
        self.usable: Collection[int] = ()
        self.keyless: list[int] = []
        """Faulty rows that lack some of their key, so that nothing shows them to be copies of a usable one."""
        self._keys: dict[str, list[str]] = {}
        self._codes: dict[str, dict[str, str]] = {}
        self._compounds: dict[tuple[str, ...], list[str]] = {}

    def add(self, sheet: str, table: Table, headers: Mapping[str, str]) -> None:
        count = len(table.row_numbers)
        for column, cells in self.columns.items():
            cells += table.columns.get(headers[column]) or [""] * count
        self.sheets += [sheet] * count
        self.numbers.extend(iter(table.row_numbers))
        self.decimal_mark = table.decimal_mark

    def close(self) -> None:
        """Call this after the last sheet."""
        for cells in self.columns.values():
            cells.append("")
        self.fates = bytearray(len(self.numbers) + 1)
        self.usable = self._first_of_each_key() if self._table_key else range(len(self.numbers))

    def cells(self, column: str) -> list[str]:
        if column not in self.columns:
            piece = self.bound.use.pieces[column]
            self.columns[column] = [whole[piece.start : piece.end] for whole in self.keys(piece.column)]
        return self.columns[column]

    def keys(self, column: str) -> list[str]:
        if column not in self._keys:
            cells = self.cells(column)
            changed = respellings(cells)
            self._keys[column] = list(map(changed.get, cells, cells)) if changed else cells
            if "" in changed.values():
                lost = [n for n, cell in enumerate(cells) if changed.get(cell) == ""]
                reason = f"a spreadsheet has cut digits off {column}, so it counts as empty. Export it again as text"
                self.remark(lost, reason, cells[lost[0]])
        return self._keys[column]

    def is_plain(self, column: str) -> bool:
        """Whether every cell is spelled as its key is."""
        return self.keys(column) is self.cells(column)

    def codes(self, column: str) -> dict[str, str]:
        """What each distinct cell is compared as in a condition."""
        if column not in self._codes:
            self._codes[column] = {cell: (as_key(cell) or cell).casefold() for cell in set(self.cells(column))}
        return self._codes[column]

    def compound_keys(self, columns: Iterable[str]) -> list[str]:
        if (columns := tuple(columns)) not in self._compounds:
            self._compounds[columns] = compound([self.keys(column) for column in columns])
        return self._compounds[columns]

    def lacking_key(self, rows: Iterable[int], columns: Iterable[str]) -> list[int]:
        """The rows that lack some of their key in these columns. In another column, a blank may mean “not yet”."""
        if not (own := [column for column in columns if column in self.key_columns or not self.key_columns]):
            return []
        keys = self.compound_keys(own)
        return [row for row in rows if names_nothing(keys[row])]

    def place(self, row: int) -> str:
        return f"{self.sheets[row]}, row {self.numbers[row]}"

    def remark(self, rows: list[int], reason: str, cell: str = "") -> None:
        example = self.place(rows[0]) + (f": {cell}" if cell else "")
        self._remarks.add("dropped", "attribute", f"{self.name}: {reason}", example, len(rows))

    def meet(self, rows: Iterable[int], fate: Fate) -> None:
        fates, value = self.fates, fate.value
        for row in rows:
            if fates[row] < value:
                fates[row] = value

    def account(self) -> TableAccount:
        counts = {fate.name.lower(): self.fates.count(fate, 0, -1) for fate in Fate}
        return TableAccount(self.name, tuple(sheet.name for sheet in self.bound.sheets), **counts)

    def _known(self, column: str) -> str:
        if found := self.bound.find(column):
            return found
        raise InputError(f"the recipe gives “{self.name}” the key “{column}”, but there is no such column")

    def _first_of_each_key(self) -> Collection[int]:
        """Exports that overlap hold rows twice, which would double amounts."""
        first: dict[str, int] = {}
        whole = self.compound_keys(self._table_key)[:-1]
        if len(set(whole)) == len(whole) and all(map(str.strip, whole, repeat(SEPARATOR + "0"))):
            return range(len(whole))
        keys = map(SEPARATOR.join, zip(*map(self.keys, self._table_key), strict=True))  # ZEKKN, for one, may be blank
        for row, key in zip(range(len(whole)), keys, strict=False):
            if not key.strip(SEPARATOR + "0"):
                reason = "no key"
                self.keyless.append(row)
            elif (earlier := first.setdefault(key, row)) == row:
                continue
            elif all(self.keys(column)[row] == self.keys(column)[earlier] for column in list(self.columns)):
                reason = "repeats an earlier row"
            else:
                reason = "has the key of an earlier row, but other values; the earlier row is used"
                if not whole[row]:
                    self.keyless.append(row)
            self.fates[row] = Fate.FAULTY
            self._remarks.add("dropped", "row", f"{self.name}: {reason}", self.place(row))
        return list(first.values())


def load(
    tables: Mapping[str, Bound], needed: Iterable[tuple[str, str]], remarks: Remarks, progress: Progress
) -> dict[str, Loaded]:
    """Read the needed columns, each given with its table's name."""
    columns = list(dict.fromkeys(needed))
    loaded = {name: Loaded(own, [c for table, c in columns if table == name], remarks) for name, own in tables.items()}
    total, done, cells = 1 + sum(sheet.size for own in tables.values() for sheet in own.sheets), 0, 0
    for table in loaded.values():
        for sheet, headers in zip(table.bound.sheets, table.bound.headers, strict=True):
            own = Remarks(sheet.name)
            wanted = Wanted({headers[column] for column in table.columns})
            read = sheet.read(wanted, own, _part_of(progress, done / total, sheet.size / total))
            done += sheet.size
            cells += len(read.row_numbers) * len(table.columns)
            if cells > MAX_CELLS:
                raise InputError(f"the recipe reads more than {MAX_CELLS:,} cells, the limit. Export a shorter period")
            table.add(sheet.name, read, headers)
            for remark in own.listed():
                example = remark.examples[0] if remark.examples else ""
                remarks.add(remark.action, remark.unit, f"{sheet.name}: {remark.reason}", example, remark.count)
        table.close()
    return loaded


def _part_of(progress: Progress, start: float, share: float) -> Progress:
    return lambda done: progress(start + share * done)
