"""The objects that each row of a table names."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import getitem

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.options import ObjectColumn
from ocalign_core.formats.logs.placeholders import PLACEHOLDERS
from ocalign_core.formats.logs.tables.cells import split_ids, split_references
from ocalign_core.formats.logs.tables.table import Table
from ocalign_core.log.event_log import Attribute

_SUSPECT_IDS = {
    r"E\+\d\d(?=\n|$)": "ids look cut short by a spreadsheet, so different ones may have become one",
    r"[,;|]": "an id holds a separator, and was not split",
    r"\A\d+\.0(?=\n|$)": "ids are written as decimal numbers, and are kept so",
}
# What a second system or a spreadsheet does to an id: an apostrophe, zeros in front, or a decimal point.
_DRESSING = re.compile(r"(?m)^['0]+(?=.)|\.0+$")
_WHOLE_DECIMAL = re.compile(r"(?<![\w./-])(\d+)\.00?(?![\w./-])")

_Ids = dict[str, dict[str, tuple[str, ...]]]
"""The ids in each distinct cell of a column, by type and then by the cell's text."""


class RowObjects:
    """Declares the table's objects to the builder. One id under two types is two objects, named `type:id`."""

    def __init__(
        self, table: Table, columns: Sequence[ObjectColumn], builder: LogBuilder, object_types: Sequence[str]
    ) -> None:
        self._table, self._mapped, self._builder = table, columns, builder
        self._spellings = {_folded(name): name for name in object_types}
        self._full: dict[ObjectColumn, list[str]] = {}
        self._columns = [(own, self._types(own), self._cells(own)) for own in columns]
        self._ids = [self._split(*column) for column in self._columns]
        self._renamed = self._declare()

    def by_row(self) -> list[tuple[str, ...]]:
        looked_up = [
            map(getitem, map(ids.__getitem__, types), cells)
            for ids, (_, types, cells) in zip(self._ids, self._columns, strict=True)
        ]
        return [sum(row, ()) for row in zip(*looked_up, strict=True)]

    def id_of(self, kind: str, id: str) -> str:
        if id not in self._builder.object_types and (kind, id) not in self._renamed:
            whole = _WHOLE_DECIMAL.sub(r"\1", id)
            id = whole if whole in self._builder.object_types else id
        return self._renamed.get((kind, id), id)

    def add_attributes(self, times: list[str]) -> None:
        """Take the attributes that OCEL 2.0 CSV puts in braces after an id. They hold from their row's time."""
        builder, found = self._builder, dict[str, list[Attribute]]()
        for _, types, cells in self._columns:
            for n, cell in enumerate(cells):
                for id, _, values in split_references(cell) if "{" in cell else ():
                    if values is None:
                        builder.remark("dropped", "attribute", "not JSON", f"row {self._table.row_numbers[n]}: {cell}")
                    for name, value in (values or {}).items():
                        attribute = Attribute(name, value, builder.since(times[n]))
                        found.setdefault(self.id_of(types[n], id), []).append(attribute)
        builder.object_attributes.update((id, tuple(own)) for id, own in found.items())

    def add_links(self, sources: list[str], activities: list[str]) -> None:
        """In OCEL 2.0 CSV, a row with the activity `o2o` links the object in its id to those in its cells."""
        for n in [n for n, activity in enumerate(activities) if activity.lower() == "o2o"]:
            for _, types, cells in self._columns:
                for id, qualifier, _ in split_references(cells[n]):
                    self._builder.add_link(sources[n], self.id_of(types[n], id), qualifier)

    def _cells(self, own: ObjectColumn) -> list[str]:
        """Line numbers get their document's id in front, one on each line of the cell."""
        cells = self._full_ids(own)
        if not own.within:
            return cells
        outer = next((other for other in self._mapped if other.column == own.within), ObjectColumn(own.within))
        separator = None if outer.per else outer.separator
        full = []
        for row, cell, parent in zip(self._table.row_numbers, cells, self._full_ids(outer), strict=True):
            lines = split_ids(cell, None if own.per else own.separator)
            documents = split_ids(parent, separator) if lines else ()
            if lines and len(documents) != 1:
                reason = "line number without exactly one document"
                self._builder.remark("dropped", "link", reason, f"row {row}: {cell}", len(lines))
            full.append("\n".join([f"{documents[0]}/{line}" for line in lines]) if len(documents) == 1 else "")
        return full

    def _full_ids(self, own: ObjectColumn) -> list[str]:
        """The cells without what means no document, and with the other parts of the key in front of each id."""
        if own not in self._full:
            cells = self._whole_numbers(own.column, self._without_markers(own))
            if own.per:
                scopes = map("/".join, zip(*map(self._table.column, own.per), strict=True))
                cells = [
                    "\n".join([f"{scope}/{o}" for o in split_ids(cell, own.separator)])
                    for scope, cell in zip(scopes, cells, strict=True)
                ]
            self._full[own] = cells
        return self._full[own]

    def _without_markers(self, own: ObjectColumn) -> list[str]:
        cells = self._table.column(own.column)
        markers = PLACEHOLDERS.union(own.empty).intersection(cells)
        for marker in sorted(markers, key=cells.index):
            reason = "placeholder in place of an id; taken as empty"
            self._builder.remark("repaired", "cell", reason, f"{own.column}: {marker}", cells.count(marker))
        return ["" if cell in markers else cell for cell in cells] if markers else cells

    def _whole_numbers(self, column: str, cells: list[str]) -> list[str]:
        """pandas writes 4501.0 in a column that has gaps. Beside 4501.1 it is an id of its own."""
        text = "\n".join(cells)
        if ":" in column or ".0" not in text or not (found := _WHOLE_DECIMAL.search(text)):
            return cells
        if re.search(r"\d\.\d*[1-9]", text):
            return cells
        reason = "ids are written as decimal numbers; read as whole ones"
        self._builder.remark("repaired", "column", reason, f"{column}: {found[0]}")
        whole = {cell: _WHOLE_DECIMAL.sub(r"\1", cell) for cell in set(cells)}
        return list(map(whole.__getitem__, cells))

    def _types(self, own: ObjectColumn) -> list[str]:
        if not own.type_column:
            return [own.type or own.column] * len(self._table.row_numbers)
        cells = self._table.column(own.type_column)
        types = {cell: self._spellings.setdefault(_folded(cell), cell) for cell in dict.fromkeys(cells)}
        for cell, kind in types.items():
            if cell != kind:
                reason = "object type is spelled in another way; taken as the same"
                self._builder.remark("repaired", "row", reason, f"{cell} → {kind}", cells.count(cell))
        return list(map(types.__getitem__, cells))

    def _split(self, own: ObjectColumn, types: list[str], cells: list[str]) -> _Ids:
        references = _folded(own.column).startswith("ot:")
        separator = "/" if references else None if own.within or own.per else own.separator
        ids: _Ids = {kind: {} for kind in dict.fromkeys(types)}
        for known, cell in zip(map(ids.__getitem__, types), cells, strict=True):
            if cell in known:
                continue
            if references and ("#" in cell or "{" in cell or "\\" in cell):
                known[cell] = tuple(id for id, _, _ in split_references(cell))
            else:
                known[cell] = split_ids(cell, separator)
        text = "\n".join(chain.from_iterable(map(_all_ids, ids.values())))
        for pattern, reason in _SUSPECT_IDS.items():
            if found := re.search(pattern, text):
                example = text[text.rfind("\n", 0, found.start()) + 1 :][:100].partition("\n")[0]
                self._builder.remark("noted", "column", reason, f"{own.column}: {example}")
        self._note_twins(own.column, text)
        return ids

    def _note_twins(self, column: str, lines: str) -> None:
        """Ids stay text, so `004500` and `4500` are two documents. The user may know better."""
        undressed = _DRESSING.sub("", lines)
        if undressed == lines and lines in (lines.lower(), lines.upper()):
            return
        ids, bare = lines.split("\n"), undressed.lower().split("\n")
        if len(set(bare)) < len(set(ids)):
            first: dict[str, str] = {}
            twin, id = next((first[b], id) for id, b in zip(ids, bare, strict=True) if first.setdefault(b, id) != id)
            reason = "ids that differ only in zeros, letter case or an apostrophe are kept apart"
            self._builder.remark("noted", "column", reason, f"{column}: {twin} and {id}")

    def _declare(self) -> dict[tuple[str, str], str]:
        builder, types = self._builder, self._builder.object_types
        clashes: dict[tuple[str, str], None] = {}
        parts = [part for column in self._ids for part in column.items()]
        for kind, cells in parts:
            for id in _all_ids(cells) if kind else ():  # without a type it stays undeclared, unless another row has one
                if (first := types.setdefault(id, kind)) != kind:
                    clashes[first, id] = clashes[kind, id] = None
        renamed = {}
        for kind, id in clashes:
            name = f"{kind}:{id}"
            while name in types:
                name += "'"
            renamed[kind, id] = name
            types[name] = kind
            builder.remark("repaired", "object", "id is also used by another type; kept apart", name)
        for _, id in clashes:
            types.pop(id, None)
        for kind, cells in parts if renamed else ():
            for cell, ids in cells.items():
                cells[cell] = tuple([renamed.get((kind, id), id) for id in ids])
        return renamed


def _all_ids(cells: dict[str, tuple[str, ...]]) -> Iterator[str]:
    return chain.from_iterable(cells.values())


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", "").split())
