"""The one way to read a log. Each format's reader is imported when a file needs it."""

import gc
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from msgspec.structs import replace

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.options import DateOrder, DecimalMark, ReadOptions, TableMapping, read_mapping
from ocalign_core.formats.logs.remarks import Remarks
from ocalign_core.formats.safe_json import too_deep
from ocalign_core.formats.source import EMPTY, OLE, SQLITE, ZIP, Progress, Room, Source, read_file, unpack
from ocalign_core.formats.text import ASSUMED, as_utf8, first_character, first_foreign_word
from ocalign_core.log.account import SourceFile
from ocalign_core.log.event_log import EventLog
from ocalign_core.support.errors import InputError
from ocalign_core.support.files import printable

if TYPE_CHECKING:
    from ocalign_core.formats.logs.extracts.extract import Extract
    from ocalign_core.formats.logs.tables.table import Table

Kind = Literal["extract", "sqlite", "workbook", "json", "xml", "delimited"]
_OPENING = 0.1  # of the work on an extract
_EXPORT, _SAVE = "Export the data as CSV or as an Excel workbook", "Open it in Excel, and save it as .xlsx"
# Report writers give several of these the name .xls.
_OTHER_FORMATS = {
    rb"%PDF-": f"a PDF document. {_EXPORT}",
    rb"(?is)\s*(?:[\w-]+:[^\n]*\n(?:[ \t][^\n]*\n)*){0,9}MIME-Version:": f"a web archive (MHTML). {_SAVE}",
    rb"(?i)\s*<(?:!doctype html|html|table|meta|head|body|style|div)\b": f"a web page (HTML). {_SAVE}",
    rb"ID;P[^;\n]*(?:;[A-Z])*\r?\n[A-Z];|TABLE\r?\n0,1": f"a spreadsheet in an old text format (SYLK or DIF). {_SAVE}",
    rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00": f"a worksheet of an early Excel. {_SAVE}",
    rb"\{\\rtf": f"a text document (RTF). {_EXPORT}",
    rb"PAR1\x15|ARROW1\x00": f"a Parquet or Arrow file. {_EXPORT}",
    rb"\x00\x01\x00\x00Standard (?:Jet|ACE)": f"an Access database. {_EXPORT}",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd": "an archive, but neither zip nor gzip. Unpack it first",
}
# A list, or an object after a comment. These are no logs, but the JSON reader can say why.
_OTHER_JSON = rb'\s*(?:\[\s*[\[\]{"\d]|(?://|/\*|```)(?:[^{\n]*\n)+\s*\{\s*")'


def read_log(
    path: str | os.PathLike[str],
    *,
    mapping: TableMapping | str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    object_table: str | os.PathLike[str] | None = None,
    object_types: Sequence[str] = (),
    progress: Progress | None = None,
    recipe: str | os.PathLike[str] | None = None,
    classifier: str | None = None,
    zones: Sequence[str] = (),
) -> EventLog:
    """Read an event log in any format, told apart by content. Its `account` says what became of every row.

    A table is read as `mapping` says, which may be the path of a saved one. Without one, its columns must be obvious;
    `object_types`, those of the net, help to recognise them. `encoding`, `date_order`, `decimal_mark` and `sheet`
    settle what a file leaves ambiguous, and go before the mapping's own. `object_table` is a second table with the
    attributes of objects. `progress` is told the share that is done, and may raise to cancel. `classifier`
    says what names the activities of XES. `zones` say what unknown time zones mean, as in `IST=+05:30`.

    A folder, a zip archive or a workbook of several tables is read as the file `recipe` says. Known extracts, such as
    SAP's purchasing tables, need none.

    Raises `InputError` for a file that cannot be used, is ambiguous, or has no events.
    """
    if mapping is not None and not isinstance(mapping, TableMapping):
        mapping = read_mapping(mapping)
    second = None if object_table is None else os.fspath(object_table)
    options = ReadOptions(mapping, encoding, date_order, decimal_mark, sheet, second, tuple(object_types))
    options = replace(options, classifier=classifier, zones=tuple(zones))
    if recipe is not None:
        from ocalign_core.formats.logs.recipe import read_recipe

        options = replace(options, recipe=read_recipe(recipe))
    return LogFile(path, options, progress).read()


class LogFile:
    """An opened file. Whoever wants to see a table before it is read asks for `table` or `extract`."""

    def __init__(self, path: str | os.PathLike[str], options: ReadOptions, progress: Progress | None = None) -> None:
        if options.mapping:
            own = options.settled(options.mapping)
            options = replace(options, encoding=own.encoding, date_order=own.date_order, sheet=own.sheet)
        self._options, self._progress = options, progress or (lambda _: None)
        self._remarks = Remarks(os.fspath(path))
        self.extract: Extract | None = None
        self._files: tuple[SourceFile, ...] = ()
        with _reading(self._remarks.file):
            self._kind, self._source = self._open(self._remarks.file)

    @cached_property
    def table(self) -> "Table | None":
        """The columns of a CSV file or a workbook, or None for any other format."""
        mapping = self._options.mapping
        with _reading(self._remarks.file):
            arguments = self._remarks, lambda done: self._progress(0.4 * done), mapping.columns if mapping else ()
            if self._kind == "workbook":
                from ocalign_core.formats.logs.tables.workbook import read_workbook

                table = read_workbook(self._source, *arguments, self._options.sheet)
            elif self._kind == "delimited":
                from ocalign_core.formats.logs.tables.delimited import read_delimited

                table = read_delimited(self._source, *arguments)
            else:
                return None
        self._source = Source(table.file, b"")
        return table

    def read(self) -> EventLog:
        """Call this once."""
        builder = LogBuilder(self._remarks, self._options.date_order, self._options.zones)
        with _reading(self._remarks.file):
            if self.extract:
                return self._read_extract(self.extract)
            if self.table is None:
                return self._read_document(builder)
            log = self._read_table(self.table, builder)
            return replace(log, account=replace(log.account, files=self._files))

    def _open(self, path: str) -> tuple[Kind, Source]:
        room = Room()
        packed = None if self._options.recipe or os.path.isdir(path) else read_file(path, room)
        if packed is None or (packed.data.startswith((*ZIP, OLE)) and os.path.isfile(path)):
            from ocalign_core.formats.logs.extracts.opening import extract_at, extract_in

            arguments = self._options, lambda done: self._progress(_OPENING * done)
            self.extract = extract_in(packed, *arguments) if packed else extract_at(path, *arguments)
        if packed is None or self.extract:
            return "extract", Source(path, b"")
        source = unpack(packed, room)
        if not source.data.startswith((b"{", b"<", SQLITE)):  # a table, whose rows a finding will lead back to
            name = printable(os.path.basename(path))
            self._files = (SourceFile(name, len(packed.data), packed.digest, self._options.encoding),)
        del packed
        if source.data.startswith(SQLITE):
            return "sqlite", source
        if source.data.startswith((*ZIP, OLE)):
            return "workbook", source
        _refuse_other_formats(source)
        if os.path.basename(source.name).startswith("~$") and len(source.data) < 1024:
            raise source.error("this only marks a workbook as open in Excel. Choose the file without ~$ in its name")
        source, assumed = as_utf8(source, self._options.encoding)
        if assumed:
            self._remarks.add("repaired", "file", ASSUMED, first_foreign_word(source))
        _refuse_other_formats(source)
        first = first_character(source)
        if not first:
            raise source.error(EMPTY)
        if first == b"{" or re.match(_OTHER_JSON, source.data[:4096]):
            return "json", source
        return "xml" if first == b"<" else "delimited", source

    def _read_extract(self, extract: "Extract") -> EventLog:
        from ocalign_core.formats.logs.extracts.building import extract_log
        from ocalign_core.formats.logs.extracts.opening import recipe_for

        recipe = recipe_for(extract, self._options)
        return extract_log(
            extract, recipe, self._options, lambda done: self._progress(_OPENING + (1 - _OPENING) * done)
        )

    def _read_document(self, builder: LogBuilder) -> EventLog:
        if self._options.object_table:
            raise self._source.error("this log declares its own objects. Leave out the table of objects")
        if self._kind == "sqlite":
            from ocalign_core.formats.logs.ocel_sqlite import read_sqlite

            return read_sqlite(self._source, builder, self._progress)
        if self._kind == "xml":
            from ocalign_core.formats.logs.ocel_xml import read_xml

            return read_xml(self._source, builder, self._progress, self._options)
        from ocalign_core.formats.logs.ocel_json import read_json

        return read_json(self._source, builder, self._progress)

    def _read_table(self, table: "Table", builder: LogBuilder) -> EventLog:
        from ocalign_core.formats.logs.tables.events import table_log
        from ocalign_core.formats.logs.tables.proposal import propose

        options, objects = self._options, None
        mapping = options.mapping or propose(table, options.object_types).obvious(table.file)
        if options.object_table:
            objects = LogFile(options.object_table, ReadOptions(encoding=options.encoding)).table
            if objects is None:
                raise InputError("this is not a table. Choose a CSV file or a workbook", options.object_table)
        return table_log(
            table,
            options.settled(mapping),
            builder,
            lambda done: self._progress(0.4 + 0.6 * done),
            options.object_types,
            objects,
        )


def _refuse_other_formats(source: Source) -> None:
    if source.data.startswith((b'{"', b"{\n", b"{\r", b"{ ", b"<?xml")):  # compiling the patterns takes a while
        return
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, source.data[:4096]):
            raise source.error(f"this is {kind}")


@contextmanager
def _reading(file: str) -> Iterator[None]:
    """Pauses the collector: a log has no cycles, and looking for them would take longer than reading."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    except RecursionError:
        raise too_deep(Source(file, b"")) from None
    except MemoryError:
        raise InputError("there is not enough memory to read it. Export a shorter period", file) from None
    finally:
        if was_enabled:
            gc.enable()
