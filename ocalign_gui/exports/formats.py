"""The three files that an audit can be exported as."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias

from ocalign_core.report.dossier import Dossier

Format: TypeAlias = Literal["pdf", "xlsx", "csv"]

# What it is called, how its proposed name ends (never as the log's does), and its filter in the file dialog.
FORMATS: dict[Format, tuple[str, str, str]] = {
    "pdf": ("working paper", ".pdf", "PDF documents (*.pdf)"),
    "xlsx": ("workbook", " findings.xlsx", "Excel workbooks (*.xlsx)"),
    "csv": ("table of findings", " findings.csv", "CSV tables (*.csv)"),
}


def export(kind: Format, dossier: Dossier, path: Path, progress: Callable[[float], None]) -> None:
    from ocalign_core.report.spreadsheets import write_csv, write_xlsx
    from ocalign_gui.exports.pdf import write_pdf

    {"pdf": write_pdf, "xlsx": write_xlsx, "csv": write_csv}[kind](dossier, path, progress)
