"""How several tables make a log. A recipe is data: it names tables and columns, and holds no SQL and no path.

The fields are the keys of the recipe file. docs/tables.md has an example.
"""

import json
import os
from collections.abc import Iterator
from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta, Struct

from ocalign_core.formats.safe_json import parse_json
from ocalign_core.formats.source import Source, open_source
from ocalign_core.formats.text import as_utf8_or_refuse

Name: TypeAlias = Annotated[str, Meta(min_length=1)]
Column: TypeAlias = Name
"""A column of the step's or document's own table, or of a joined one: `USNAM`, or `MKPF.USNAM`."""
Key: TypeAlias = Annotated[tuple[Column, ...], Meta(min_length=1)]
Kind: TypeAlias = Literal["text", "code", "number", "sum"]

SUFFIX = ".recipe.json"
_FORMAT, _VERSION = "ocalign-recipe", 1
_LARGEST = 1 << 20
_WIDTH = 110


class _Part(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A misspelt key is refused, since it would change the log in silence."""


class Condition(_Part, frozen=True):
    """Values are compared as keys are, and in any letter case. The empty text stands for an empty cell.

    With `to`, the cell is also `compared` to that of another column.
    """

    column: Column
    one_of: tuple[str, ...] = ()
    none_of: tuple[str, ...] = ()
    compared: Literal["same as", "other than", "longer than"] = "same as"
    to: Column | None = None


class Piece(_Part, frozen=True):
    """A column made of some characters of another. Negative positions count from the end."""

    column: Name
    start: int | None = None
    end: int | None = None


class TableUse(_Part, frozen=True):
    """Where a table is found, if not under its own name, and the headers of its columns, if not their own names.

    Of rows with the same `key`, only the first is used.
    """

    files: tuple[Name, ...] = ()
    key: tuple[Name, ...] = ()
    headers: dict[Name, Name] = {}
    pieces: dict[Name, Piece] = {}


class Join(_Part, frozen=True):
    """Gives each row its partners in `table`. `on` pairs columns of one earlier table with columns of this one.

    A row without a partner is left out, unless the join is `optional`. `many` says that several partners are normal.
    """

    table: Name
    on: Annotated[dict[Column, Name], Meta(min_length=1)]
    where: tuple[Condition, ...] = ()
    optional: bool = False
    many: bool = False
    alias: Name | None = None

    @property
    def name(self) -> str:
        """What its columns have in front."""
        return self.alias or self.table


class Field(_Part, frozen=True):
    """An attribute. Of several rows, a `sum` adds up each once, a `code` lists their keys, and others take the first.

    Rows that meet `negative` count with a minus. `words` translates codes, and its key `*` all others.
    """

    name: Name
    column: Column
    kind: Kind = "text"
    negative: tuple[Condition, ...] = ()
    words: dict[str, str] = {}


class Reference(_Part, frozen=True):
    """The document of a type whose key stands in these columns."""

    type: Name
    key: Key


class Total(_Part, frozen=True):
    """An attribute of the documents of a `type`: the sum over the rows that name them, and 0 if only others have any.

    It stays unknown where the column `unit` differs from the document's attribute `unit_of`.
    """

    type: Name
    name: Name
    column: Column
    negative: tuple[Condition, ...] = ()
    where: tuple[Condition, ...] = ()
    unit: Column | None = None
    unit_of: Name | None = None


class Case(_Part, frozen=True):
    """Another name for the events that have a row which meets all of `when`."""

    name: Name
    when: tuple[Condition, ...]


class Document(_Part, frozen=True):
    """The rows with one key are one document."""

    type: Name
    table: Name
    key: Key
    where: tuple[Condition, ...] = ()
    joins: tuple[Join, ...] = ()
    attributes: tuple[Field, ...] = ()
    links: tuple[Reference, ...] = ()


class Step(_Part, frozen=True):
    """The rows with one key and one time are one event. Without a key, each row of the table is one.

    The first of `cases` that fits renames the event, as does the cell of `name_from`. Rows that the earlier step
    `unless` has used are left out.
    """

    name: Name
    table: Name
    date: Column
    documents: tuple[Reference, ...]
    time: Column | None = None
    key: tuple[Column, ...] = ()
    where: tuple[Condition, ...] = ()
    joins: tuple[Join, ...] = ()
    attributes: tuple[Field, ...] = ()
    totals: tuple[Total, ...] = ()
    cases: tuple[Case, ...] = ()
    name_from: Column | None = None
    unless: Name | None = None


class Recipe(_Part, frozen=True):
    """`scope` lists key columns, such as client and year, that an id shows only where it needs them.

    `controls` names one of the sets of controls that come with OCAlign.
    """

    name: str = ""
    documents: tuple[Document, ...] = ()
    steps: tuple[Step, ...] = ()
    tables: dict[Name, TableUse] = {}
    scope: tuple[Name, ...] = ()
    controls: str = ""

    @property
    def parts(self) -> list[Document | Step]:
        return [*self.documents, *self.steps]

    @property
    def table_names(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.parts for name in (part.table, *(j.table for j in part.joins))))


def title(part: Document | Step) -> str:
    """What messages and the account call a part of a recipe."""
    return f"step “{part.name}”" if isinstance(part, Step) else f"document “{part.type}”"


def columns_of(part: Document | Step) -> Iterator[str]:
    """The columns that a part names, other than in its joins."""
    yield from part.key
    conditions = [*part.where]
    for field in part.attributes:
        yield field.column
        conditions += field.negative
    for reference in part.documents if isinstance(part, Step) else part.links:
        yield from reference.key
    if isinstance(part, Step):
        yield from filter(None, (part.date, part.time, part.name_from))
        for total in part.totals:
            yield from filter(None, (total.column, total.unit))
            conditions += total.negative + total.where
        conditions += [condition for case in part.cases for condition in case.when]
    yield from tested_columns(conditions)


def tested_columns(conditions: list[Condition] | tuple[Condition, ...]) -> list[str]:
    return [name for condition in conditions for name in (condition.column, condition.to) if name]


def read_recipe(path: str | os.PathLike[str]) -> Recipe:
    """Read a recipe that the window, `write_recipe` or a person wrote."""
    return parse_recipe(as_utf8_or_refuse(open_source(path, limit=_LARGEST)))


def parse_recipe(source: Source) -> Recipe:
    document = parse_json(source)
    if not isinstance(document, dict) or document.pop("format", None) != _FORMAT:
        raise source.error("this is not a recipe. `ocalign info TABLES --save-recipe FILE` writes one")
    if (version := document.pop("version", _VERSION)) != _VERSION:
        raise source.error(f"the recipe has version {version!r}, but this OCAlign reads {_VERSION}. Update OCAlign")
    try:
        return msgspec.convert(document, Recipe)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        raise source.error(f"the recipe is not valid ({cause}). Correct it", place.strip("`$.") or None) from None


def recipe_text(recipe: Recipe) -> str:
    return msgspec.json.encode({"format": _FORMAT, "version": _VERSION, **msgspec.to_builtins(recipe)}).decode()


def write_recipe(recipe: Recipe, path: str | os.PathLike[str]) -> None:
    """Save a recipe for the next extract with the same tables."""
    from ocalign_core.support.files import replacing

    with replacing(path) as temporary:
        temporary.write_bytes(f"{_laid_out(msgspec.json.decode(recipe_text(recipe)))}\n".encode())


def _laid_out(value: object, indent: str = "") -> str:
    """JSON in which whatever fits stands on one line."""
    text = json.dumps(value, ensure_ascii=False)
    if len(indent + text) <= _WIDTH or not isinstance(value, dict | list):
        return text
    inner = indent + " "
    if isinstance(value, list):
        entries = [_laid_out(entry, inner) for entry in value]
    else:
        entries = [f"{_laid_out(key)}: {_laid_out(entry, inner)}" for key, entry in value.items()]
    return f"{text[0]}\n{inner}" + f",\n{inner}".join(entries) + f"\n{indent}{text[-1]}"
