"""The three files that an audit can be exported as."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias

from ocalign_core.audit.analysis import Analysis
from ocalign_core.review.review import Review

Format: TypeAlias = Literal["pdf", "xlsx", "csv"]

# What it is called, how its proposed name ends (never as the log's does), and its filter in the file dialog.
FORMATS: dict[Format, tuple[str, str, str]] = {
    "pdf": ("working paper", ".pdf", "PDF documents (*.pdf)"),
    "xlsx": ("workbook", " findings.xlsx", "Excel workbooks (*.xlsx)"),
    "csv": ("table of findings", " findings.csv", "CSV tables (*.csv)"),
}


def export(kind: Format, analysis: Analysis, path: Path, review: Review, progress: Callable[[float], None]) -> None:
    from ocalign_core.report.spreadsheets import write_csv, write_xlsx
    from ocalign_gui.exports.pdf import write_pdf

    {"pdf": write_pdf, "xlsx": write_xlsx, "csv": write_csv}[kind](analysis, path, review, progress)
