"""Findings as an XLSX workbook or as CSV. Text never becomes a formula, and nothing is cut."""

import csv
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache
from io import BytesIO
from itertools import chain, count, islice, zip_longest
from os import PathLike
from tempfile import TemporaryDirectory
from typing import Any

from msgspec.structs import replace

from ocalign_core.audit.money import Money
from ocalign_core.formats.source import Progress
from ocalign_core.report import listings, tables
from ocalign_core.report.controls_section import controls_sheets, settings_for_all
from ocalign_core.report.dossier import Dossier
from ocalign_core.report.tables import Cell, Table
from ocalign_core.review.projection import project
from ocalign_core.support.files import replacing
from ocalign_core.support.wording import is_dated

# Excel's limits. A cell holds 32,767 UTF-16 units, and a character may take two.
SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 16_000
_FIRST_YEAR = 1901

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(dossier: Dossier, path: str | PathLike[str], progress: Progress | None = None) -> None:
    """One row per finding, then one per execution without a result. What looks like a formula gets an apostrophe."""
    analysis = dossier.analysis
    table = listings.findings_table(analysis, dossier.review)
    rows = chain(table.rows, (tuple(map(row.get, table.columns)) for row in listings.unsolved_rows(analysis.audit)))
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(table.columns)
        writer.writerows(map(_csv_cell, row) for row in _reported(rows, progress, 0, 1, len(analysis.audit.findings)))


def _reported(
    rows: Iterable[tuple[Cell, ...]], progress: Progress | None, step: int, steps: int, expected: int
) -> Iterator[tuple[Cell, ...]]:
    for number, row in enumerate(rows):
        if progress and number % 500 == 0:
            progress((step + min(1, number / (expected + 1))) / steps)
        yield row


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return _utc(cell).isoformat(" ") if is_dated(cell) else None
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def write_xlsx(dossier: Dossier, path: str | PathLike[str], progress: Progress | None = None) -> None:
    """A summary, the groups, every finding with its ids, every execution and, where there is one, the review."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    review, analysis = dossier.review, dossier.analysis
    audit, groups = analysis.audit, analysis.groups
    always = [
        tables.groups_table(groups, review, analysis.ranking.amount),
        listings.for_people(listings.findings_table(analysis, review)),
    ]
    always += [listings.ids_table(analysis), *[listings.executions_table(audit)] * bool(audit.net)]
    if_any = [
        *controls_sheets(analysis, review),
        listings.concentrations_table(analysis),
        listings.samples_table(review),
        listings.reordered_table(audit),
    ]
    if_any += [tables.lapsed_table(review.lapsed(audit)), tables.history_table(review), *tables.extract_tables(audit)]
    packed = BytesIO()  # XlsxWriter leaves a file open when the disk is full
    with replacing(path) as temporary, TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workbook = Workbook(packed, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheets = _Sheets(workbook)
        sheets.add(_summary(dossier), filtered=False)
        for step, table in enumerate(listed := [*always, *if_any]):
            rows = _reported(table.rows, progress, step, len(listed), max(len(audit.findings), len(audit.executions)))
            sheets.add(replace(table, rows=rows), even_empty=step < len(always))
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
        temporary.write_bytes(packed.getbuffer())


def _summary(dossier: Dossier) -> Table:
    analysis, review = dossier.analysis, dossier.review
    audit, overview, conformance = analysis.audit, analysis.overview, review.conformance(analysis.audit)
    rates = [
        ("Conforming", conformance.rate, conformance.basis),
        ("With accepted deviations", conformance.rate_with_accepted, "also those whose findings are all accepted"),
    ]
    sums = [
        (
            f"Group {r.rank}",
            f"“{r.amounts.attribute}” of each {r.amounts.source}, counted once",
            r.amounts.caveat,
        )
        for r in analysis.groups
        if r.amounts.source
    ]
    projections = [project(sample, analysis, review) for sample in review.samples]
    parts = [
        Table("Scope", {}, [(review.scope.title, review.scope.note)] if review.scope else []),
        Table("Warning", {}, [(str(entry), entry.note) for entry in review.alterations]),
        Table("Warning", {}, [(caution,) for caution in overview.cautions]),
        tables.inputs_table(dossier),
        *tables.population_tables(audit, overview),
        settings_for_all(audit),
        Table("Projection", {}, [(f"Sample {n}", str(p), str(p.plan)) for n, p in enumerate(projections, 1) if p]),
        Table("Sums", {}, sums),
        tables.sign_off_table(audit, review),
    ]
    if audit.net:
        parts.append(Table("Conformance", {}, [] if audit.only_describes else rates))
        parts.append(tables.settings_table(audit.net, audit.settings))
        parts.append(Table("Net", {}, [(note,) for note in audit.net.notes]))
    lines = [(part.title, *row) for part in parts for row in part.rows]
    return Table("Summary", {"Section": 16, "Item": 28, "Value": 68, "Remark": 60}, lines)


class _Sheets:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._heading = workbook.add_format({"bold": True, "bg_color": "#E8ECF2", "bottom": 1})
        self._text = workbook.add_format({"num_format": "@"})  # stays text even when the cell is edited
        self._whole = workbook.add_format({"num_format": "#,##0"})
        self._left = workbook.add_format({"num_format": "#,##0", "align": "left"})
        self._amount = workbook.add_format({"num_format": "#,##0.00"})
        self._amount_in = cache(lambda code: workbook.add_format({"num_format": f'#,##0.00 "{code}"'}))
        self._time = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def add(self, table: Table, *, filtered: bool = True, even_empty: bool = True) -> None:
        """Rows that a sheet cannot hold go on in "Findings (2)" and so on."""
        rows = _continued(table.rows)
        for part in count(1):
            first = list(islice(rows, 1))
            if not first and (part > 1 or not even_empty):
                return
            sheet = self._workbook.add_worksheet(table.title if part == 1 else f"{table.title} ({part})")
            sheet.freeze_panes(1, 0)
            for column, (heading, width) in enumerate(table.columns.items()):
                sheet.set_column(column, column, width + 2)
                sheet.write_string(0, column, heading, self._heading)
            line = 0
            for line, row in enumerate(chain(first, islice(rows, SHEET_ROWS - 2)), 1):
                for column, cell in enumerate(row):
                    self._write(sheet, line, column, cell, self._whole if filtered else self._left)
            if filtered:
                sheet.autofilter(0, 0, line, len(table.columns) - 1)

    def _write(self, sheet: Any, line: int, column: int, cell: Cell, whole: Any) -> None:
        if isinstance(cell, Money):
            code = "".join(cell.by_currency)
            if cell.total is None or not re.fullmatch("([A-Z]{3})?", code):
                self._write(sheet, line, column, str(cell), whole)
            else:
                sheet.write_number(line, column, cell.total, self._amount_in(code) if code else self._amount)
        elif isinstance(cell, str):
            if cell.startswith("<r>"):  # XlsxWriter would take it for markup of its own
                sheet.write_rich_string(line, column, cell[0], self._text, cell[1:])
            elif cell:
                sheet.write_string(line, column, cell, self._text)
        elif isinstance(cell, datetime):
            if cell.year < _FIRST_YEAR:
                sheet.write_string(line, column, _utc(cell).isoformat(" "))
            elif is_dated(cell):
                sheet.write_datetime(line, column, _utc(cell), self._time)
        elif cell is not None:
            sheet.write_number(line, column, cell, self._amount if isinstance(cell, float) else whole)


def _continued(rows: Iterable[tuple[Cell, ...]]) -> Iterator[tuple[Cell, ...]]:
    """Text that a cell cannot hold goes on in the cells below it."""
    for row in rows:
        if any(isinstance(cell, str) and len(cell) > _CELL_CHARACTERS for cell in row):
            yield from zip_longest(*map(_pieces, row))
        else:
            yield row


def _pieces(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str):
        return [cell]
    return [cell[at : at + _CELL_CHARACTERS] for at in range(0, len(cell), _CELL_CHARACTERS)]


def _utc(time: datetime) -> datetime:
    try:
        return time.astimezone(UTC).replace(tzinfo=None)
    except OverflowError:  # a placeholder such as 9999-12-31 in another zone
        return time.replace(tzinfo=None)
