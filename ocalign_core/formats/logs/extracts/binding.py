"""Which files and headers the names in a recipe mean, in this year's extract."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from ocalign_core.formats.logs.extracts.extract import Extract, Sheet
from ocalign_core.formats.logs.recipe import Document, Recipe, Step, TableUse, columns_of, tested_columns, title
from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.tables.vocabulary import key, words
from ocalign_core.support.errors import InputError
from ocalign_core.support.names import alike
from ocalign_core.support.wording import listed


class Bound(Struct, frozen=True):
    """A recipe's table: its sheets, and for each of them the header of every column that they all have."""

    name: str
    use: TableUse
    sheets: list[Sheet]
    headers: list[dict[str, str]]

    @property
    def columns(self) -> list[str]:
        return [*self.headers[0], *(name for name, own in self.use.pieces.items() if own.column in self.headers[0])]

    def find(self, column: str) -> str | None:
        """The column that is meant, whatever its spaces and letter case this time."""
        if column in self.headers[0]:
            return column
        wanted = key(column)
        return next((own for own in self.columns if key(own) == wanted), None)


class Scope:
    """The tables of one document or step, by the names under which it has joined them."""

    def __init__(self, part: Document | Step, tables: Mapping[str, Bound]) -> None:
        self.part = part
        self.tables = {part.table: tables[part.table]}
        for join in part.joins:
            if join.name in self.tables:
                raise self.error(f"it joins “{join.name}” twice. Give one of the joins an alias")
            self.tables[join.name] = tables[join.table]
        self._located: dict[str, tuple[str, str]] = {}

    def locate(self, column: str) -> tuple[str, str]:
        """The table's alias and the column. A bare name is looked for in the part's own table first."""
        if column not in self._located:
            self._located[column] = next(self._meanings(column), None) or self._missing(column, list(self.tables))
        return self._located[column]

    def within(self, alias: str, column: str) -> str:
        return self.tables[alias].find(column) or self._missing(column, [alias])[1]

    def needed(self) -> Iterator[tuple[str, str]]:
        """Each table's name and column that the part reads."""
        located = list(map(self.locate, columns_of(self.part)))
        for n, (alias, join) in enumerate(zip(list(self.tables)[1:], self.part.joins, strict=True), 1):
            left = list(map(self.locate, join.on))
            if len({own for own, _ in left}) > 1 or left[0][0] not in list(self.tables)[:n]:
                raise self.error(f"the join to “{alias}” must start from the columns of one earlier table")
            located += left + [(alias, self.within(alias, c)) for c in (*join.on.values(), *tested_columns(join.where))]
        return ((self.tables[alias].name, column) for alias, column in located)

    def error(self, cause: str) -> InputError:
        return InputError(cause, place=f"the recipe's {title(self.part)}")

    def _meanings(self, column: str) -> Iterator[tuple[str, str]]:
        for alias, table in self.tables.items():
            if column.startswith(f"{alias}.") and (found := table.find(column[len(alias) + 1 :])):
                yield alias, found
        for alias, table in self.tables.items():
            if found := table.find(column):
                yield alias, found

    def _missing(self, column: str, aliases: list[str]) -> tuple[str, str]:
        have = [name for alias in aliases for name in self.tables[alias].columns]
        close = alike(column.rpartition(".")[2], have)
        advice = f"Is it “{close[0]}”?" if close else f"There are: {shortened(', '.join(have), 200)}"
        raise self.error(f"it needs the column “{column}”, which is not in {listed(aliases, 5, 'or')}. {advice}")


def bind(recipe: Recipe, extract: Extract) -> dict[str, Bound]:
    """The recipe's tables by name. Raises `InputError` for one that the extract lacks."""
    return {name: bind_table(name, recipe, extract) for name in recipe.table_names}


def needed_columns(recipe: Recipe, extract: Extract) -> list[tuple[str, str]]:
    """Each table's name and column that the recipe reads. Raises `InputError` for one that the extract lacks."""
    tables = bind(recipe, extract)
    return [column for part in recipe.parts for column in Scope(part, tables).needed()]


def bind_table(name: str, recipe: Recipe, extract: Extract) -> Bound:
    use = recipe.tables.get(name, TableUse())
    sheets = sheets_named(use.files or (name,), extract.sheets)
    if not sheets:
        have = listed([sheet.title for sheet in extract.sheets], 12)
        raise InputError(f"the recipe needs the table “{name}”, but there are only {have}. Add it, or rename its file")
    headers = [_headers(sheet, use) for sheet in sheets]
    by_key = [{key(column): header for column, header in own.items()} for own in headers]
    shared = [column for column in headers[0] if all(key(column) in own for own in by_key)]
    found = [{c: own.get(c) or loose[key(c)] for c in shared} for own, loose in zip(headers, by_key, strict=True)]
    return Bound(name, use, sheets, found)


def sheets_named(titles: Sequence[str], sheets: Sequence[Sheet]) -> list[Sheet]:
    """Those with these titles, or else with other numbers in them, and further parts that have the same columns."""
    named = [sheet for sheet in sheets if key(sheet.title) in map(key, titles)]
    related = [sheet for sheet in sheets if family(sheet.title) in map(family, titles)]
    shapes = {sheet.columns for sheet in named or related[:1]}
    return [sheet for sheet in related if sheet.columns in shapes]


def family(title: str) -> str:
    """`EKKO_2024` and `EKKO part 2` are both `ekko`."""
    return "".join(word for word in words(title) if not word.isdigit() and word != "part") or key(title)


def _headers(sheet: Sheet, use: TableUse) -> dict[str, str]:
    names = {header: column for column, header in use.headers.items() if header in sheet.columns}
    return {names.get(own, own): own for own in sheet.columns if own in names or own not in names.values()}
