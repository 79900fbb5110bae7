"""The rows below a header, all made as wide as it and put in its order."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from statistics import mode

from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.logs.tables.vocabulary import ACTIVITY, key
from ocalign_core.log.account import Action
from ocalign_core.support.errors import InputError

MAX_EMPTY_CELLS = 10_000_000
"""In one file, cells that it does not hold, but that lie between those that it does."""
SPACE = "\0 \t\r\n\xa0\u200b\u202f\u3000\ufeff"
_BLANK = SPACE + "-=+"  # printed lists rule their lines with these
_MOST_BLANK_ROWS = 1 << 20  # a whole sheet, besides two after each row
_TELLING_CELLS = 20  # of hundreds, these show whether a row may be a header
_MOST_PARTS, _MOST_MENDED_COLUMNS = 4, 300


class EvenRows:
    """`top` are the first rows, which show what is usual. `numbers` gets the number of each row that is given out."""

    def __init__(self, header: list[str], top: Sequence[list[str]], delimiter: str | None, remarks: Remarks) -> None:
        self.numbers = array("L")
        self._header, self._top, self._delimiter, self._remarks = header, top, delimiter, remarks
        widths = [len(row) for row in top if len(row) >= len(header)]
        self._usual = mode(sorted(widths or [len(header)]))
        """Some programs end every row but the header with a separator."""
        self._keys = [key(name[:100]) for name in header]
        self._order: list[int | None] | None = None
        """Below a second header, where each of our columns stands."""
        self._padding = 0

    def of(self, rows: Iterable[list[str]], first: int) -> Iterator[list[str]]:
        header, width, add = self._header, len(self._header), self.numbers.append
        names = {name.strip(SPACE) for name in header} | set(header)
        names = {own for name in names for own in (name, name.lower(), name.upper(), name.title()) if own.strip(SPACE)}
        blank = 0
        for n, row in enumerate(rows, first):
            if not (row and row[0].strip(_BLANK)) and not (text := "".join(row)).strip(_BLANK):
                self._remark("noted", f"{'a ruled line' if text.strip(SPACE) else 'empty'}; skipped", n)
                if (blank := blank + 1) > _MOST_BLANK_ROWS + 2 * len(self.numbers):
                    cause = f"there are {blank:,} empty rows, which is over the limit. Delete them"
                    raise InputError(cause, self._remarks.file, f"row {n}")
                continue
            if not names.isdisjoint(row[:_TELLING_CELLS]) and self._is_header(row, n):
                continue
            if self._order:
                row = [row[at] if at is not None and at < len(row) else "" for at in self._order]
            elif len(row) < width:
                self._pad(row, n)
            elif len(row) > width:
                row = self._cut(row, n)
            add(n)
            yield row

    def _remark(self, action: Action, reason: str, n: int, text: str = "") -> None:
        self._remarks.add(action, "row", reason, f"row {n}: {text}" if text else f"row {n}")

    def _is_header(self, row: list[str], n: int) -> bool:
        """Exports that were joined into one file need not agree in their columns."""
        keys = self._keys if row == self._header else [key(cell.strip(SPACE)[:100]) for cell in row]
        theirs, ours = set(filter(None, keys)), set(filter(None, self._keys))
        if (
            len(theirs & ours) < 2
            or 2 * len(theirs & ours) < len(theirs)
            or any(own.isdigit() for own in theirs - ours)
        ):
            return False
        if keys[: len(self._keys)] == self._keys[: len(keys)] and theirs == ours:
            self._order = None
            self._remark("noted", "repeats the header; skipped", n)
            return True
        new = ", ".join(cell for cell, own in zip(row, keys, strict=True) if own and own not in ours)
        if (new and ours - theirs) or len(theirs) < len(list(filter(None, keys))):
            raise second_header(self._remarks.file, n)
        position = {own: at for at, own in enumerate(keys) if own}
        self._order = list(map(position.get, self._keys))
        self._remark("repaired", "a second header with other columns; the rows below it are read by its names", n)
        if new:
            self._remarks.add("dropped", "column", "only a second header has it", f"row {n}: {new}", len(theirs - ours))
        return True

    def _pad(self, row: list[str], n: int) -> None:
        self._padding += len(self._header) - len(row)
        if self._padding > MAX_EMPTY_CELLS:
            cause = (
                f"the rows lack more than {MAX_EMPTY_CELLS:,} of the header's cells, the limit. Remove unused columns"
            )
            raise InputError(cause, self._remarks.file, f"row {n}")
        if "".join(self._header[len(row) :]).strip():
            self._remark("repaired", "fewer cells than the header; the rest is taken as empty", n)
        row += [""] * (len(self._header) - len(row))

    def _cut(self, row: list[str], n: int) -> list[str]:
        width, surplus = len(self._header), len(row) - self._usual
        if surplus > 0 and self._delimiter and (at := self._split_cell(row, surplus)) is not None:
            row[at : at + surplus + 1] = [(self._delimiter + " " * _is_text(row[at])).join(row[at : at + surplus + 1])]
            self._remark(
                "repaired", "more cells than the other rows; a separator is taken as part of a cell", n, row[at]
            )
        elif surplus > 0 and not "".join(row[width:]).strip():
            self._remark("repaired", "more cells than the other rows, so they may have shifted; please check", n)
        if extra := " ".join(row[width:]).strip():
            self._remark("repaired", "more cells than the header; those are left out", n, extra)
        return row[:width]

    def _split_cell(self, row: list[str], surplus: int) -> int | None:
        """The one column whose cell, if it was split, lets all others look as they do in the first rows."""
        if surplus >= _MOST_PARTS or len(row) > _MOST_MENDED_COLUMNS:
            return None
        as_is, shifted = (
            [_shape(cell) in own for cell, own in zip(cells, self._seen, strict=False)]
            for cells in (row, row[surplus:])
        )
        fitting = [
            at
            for at in range(len(self._header))
            if all(as_is[:at]) and all(shifted[at + 1 :]) and self._may_be_one_cell(at, row[at : at + surplus + 1])
        ]
        return fitting[0] if len(fitting) == 1 and not all(as_is) else None

    def _may_be_one_cell(self, at: int, parts: list[str]) -> bool:
        """A text in a column of texts, or a number with commas. A known activity has lost nothing."""
        seen = self._seen[at]
        if not parts[-1].strip() or (self._keys[at] in ACTIVITY and not seen.isdisjoint(parts)):
            return False
        if _is_text(parts[0]):
            return seen <= {"", ("",)} or any(_is_text(own) for own in seen if isinstance(own, str))
        return re.fullmatch(r"-?\d+(?:,\d{3})*(?:[.,]\d\d?)?", (self._delimiter or "").join(parts)) is not None

    @cached_property
    def _seen(self) -> list[set[object]]:
        """Each column's cells in the first rows, and their shapes."""
        usual = [row for row in self._top if len(row) == self._usual]
        return [{own for row in usual for own in (row[at], _shape(row[at]))} for at in range(len(self._header))]


def second_header(file: str, row: int) -> InputError:
    cause = "a second header starts here, and names other columns. Give each part the same header, or a file of its own"
    return InputError(cause, file, f"row {row}")


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell))


def _shape(cell: str) -> tuple[str]:
    """`PO-4501` is `a-9999`, and all words are alike."""
    words = re.sub(r"[^\W\d]+(?:[ .'-]+[^\W\d]+)*\.?", "a", cell.strip()[:100])
    return (re.sub(r"\d", "9", words),)
