"""The three files that an audit can be exported as."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias

from ocalign_core.findings.analysis import Analysis
from ocalign_core.findings.audit import Audit
from ocalign_core.findings.ranking import Ranking
from ocalign_core.review.review import Review

Format: TypeAlias = Literal["pdf", "xlsx", "csv"]

FORMATS: dict[Format, tuple[str, str]] = {
    "pdf": ("working paper", "PDF documents (*.pdf)"),
    "xlsx": ("workbook", "Excel workbooks (*.xlsx)"),
    "csv": ("table of findings", "CSV tables (*.csv)"),
}


def export(
    kind: Format,
    audit: Audit | Analysis,
    path: Path,
    review: Review,
    ranking: Ranking | None,
    progress: Callable[[float], None],
) -> None:
    from ocalign_core.report.spreadsheets import write_csv, write_xlsx
    from ocalign_gui.working_paper.pdf import write_pdf

    {"pdf": write_pdf, "xlsx": write_xlsx, "csv": write_csv}[kind](audit, path, review, ranking, progress)
