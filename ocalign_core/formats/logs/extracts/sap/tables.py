"""Writing the parts of a recipe for the tables and fields that are there."""

from collections.abc import Iterable
from typing import TypeVar

from ocalign_core.formats.logs.extracts.sap.dictionary import TABLES
from ocalign_core.formats.logs.extracts.sap.recognising import Found
from ocalign_core.formats.logs.recipe import Case, Condition, Field, Join, Piece, Reference, TableUse, tested_columns

Part = TypeVar("Part", Condition, Field, Case)

BLANK = ("", "0")
_PIECES = {
    "BKPF": {"AWKEY number": Piece("AWKEY", end=-4), "AWKEY year": Piece("AWKEY", start=-4)},
    "CDPOS": {"TABKEY line": Piece("TABKEY", start=-5)},
}


class SapTables:
    """Columns are written `TABLE.FIELD`, or `alias.FIELD` for an alias that a join has been given."""

    def __init__(self, found: dict[str, Found]) -> None:
        self._found = found
        self._aliases: dict[str, str] = {}
        # A part of the key that some export lacks cannot be compared anywhere.
        self._absent = {
            field
            for field, tables in (("MANDT", TABLES), ("BUKRS", ("BKPF", "BSEG", "BSAK")), ("MJAHR", ("MKPF", "MSEG")))
            if any(field not in found[table].headers for table in tables if table in found)
        }

    def __contains__(self, name: str) -> bool:
        """Whether a table or a column is there."""
        alias, _, field = name.partition(".")
        found = self._found.get(table := self._aliases.get(alias, alias))
        if piece := _PIECES.get(table, {}).get(field):
            field = piece.column
        return found is not None and (not field or field in found.headers)

    def first(self, *names: str) -> str | None:
        return next((name for name in names if name in self), None)

    def present(self, *parts: Part) -> tuple[Part, ...]:
        """Those whose columns are there."""
        return tuple(part for part in parts if all(column in self for column in _columns(part)))

    def key(self, table: str, fields: str) -> tuple[str, ...]:
        return tuple(f"{table}.{field}" for field in self._fields(fields))

    def reference(self, type: str, table: str, fields: str) -> Reference:
        return Reference(type, self.key(table, fields))

    def join(
        self,
        left: str,
        right: str,
        fields: str,
        *where: Condition,
        alias: str | None = None,
        optional: bool = False,
        many: bool = False,
    ) -> Join:
        """`fields` have one name on both sides, or are written `left=right`."""
        if alias:
            self._aliases[alias] = right
        pairs = (field.replace("_", " ").partition("=") for field in self._fields(fields))
        on = {f"{left}.{own}": other or own for own, _, other in pairs}
        there = tuple(condition for condition in where if f"{right}.{condition.column}" in self)
        return Join(right, on, there, optional, many, alias)

    def entry_time(self, table: str) -> tuple[str, str | None] | None:
        """When a document was keyed in. Its posting date, which users choose, is only the second best."""
        if f"{table}.CPUDT" in self:
            return f"{table}.CPUDT", self.first(f"{table}.CPUTM")
        date = self.first(f"{table}.BUDAT", f"{table}.BLDAT")
        return (date, None) if date else None

    def uses(self, tables: Iterable[str]) -> dict[str, TableUse]:
        return {table: self._use(table) for table in tables}

    def _use(self, table: str) -> TableUse:
        found, key = self._found[table], TABLES[table].key.split()
        whole = all(field in found.headers for field in key)
        return TableUse(
            tuple(sheet.title for sheet in found.sheets),
            tuple(field for field in ("MANDT", *key) if field in found.headers) if whole else (),
            {field: header for field, header in found.headers.items() if header != field},
            {name: piece for name, piece in _PIECES.get(table, {}).items() if piece.column in found.headers},
        )

    def _fields(self, fields: str) -> list[str]:
        return [field for field in ("MANDT", *fields.split()) if field not in self._absent]


def has(column: str, *values: str) -> Condition:
    return Condition(column, one_of=values)


def filled(column: str) -> Condition:
    return Condition(column, none_of=BLANK)


def _columns(part: Condition | Field | Case) -> list[str]:
    if isinstance(part, Field):
        return [part.column, *tested_columns(part.negative)]
    return tested_columns(part.when if isinstance(part, Case) else [part])
