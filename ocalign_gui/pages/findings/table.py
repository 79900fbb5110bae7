"""The findings of one worklist, a row each."""

from collections.abc import Sequence

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView

from ocalign_core.audit.analysis import Analysis
from ocalign_core.findings.finding import Finding
from ocalign_core.review.worklists import Order
from ocalign_core.support.wording import day
from ocalign_gui.review.widgets import VERDICT_WORDS, verdict_color
from ocalign_gui.state.analyst import Analyst
from ocalign_gui.toolkit.tables import RowsModel, RowsView

_COLUMNS: tuple[Order, ...] = ("number", "verdict", "finding", "date", "who", "counterparty", "amount")
_WIDEST: dict[Order, str] = {
    "number": "F0000",
    "verdict": VERDICT_WORDS["exception"],
    "date": "28 May 2000",
    "who": "user_000",
    "counterparty": "Counterparty",
    "amount": "0,000,000.00",
}
_LOOKED_AT = 200


class _Model(RowsModel[Finding]):
    def __init__(self, analyst: Analyst, parent: RowsView) -> None:
        headings = [column.replace("number", "no.").capitalize() for column in _COLUMNS]
        super().__init__(parent, headings, on_the_right=[_COLUMNS.index("amount")])
        self._analyst = analyst
        self.analysis: Analysis | None = None
        self.compact = False

    def text(self, finding: Finding, column: int) -> str:
        return self._text(finding, _COLUMNS[column])

    def hint(self, finding: Finding, column: int) -> Sequence[str]:
        return super().hint(finding, column) if _COLUMNS[column] in ("finding", "who", "counterparty") else ()

    def color(self, finding: Finding, column: int) -> QColor | None:
        return verdict_color(self._analyst.review.verdict(finding.key)) if _COLUMNS[column] == "verdict" else None

    def _text(self, finding: Finding, column: Order) -> str:
        if column == "verdict":
            made = self._analyst.review.decision(finding.key)
            grouped = bool(made and made.group) and not self.compact
            return VERDICT_WORDS[made.verdict if made else "open"] + "\nwith group" * grouped
        if column == "finding":
            return "[equal times] " * finding.on_equal_times + "[not proven] " * (not finding.proven) + finding.sentence
        if column == "date":
            return day(finding.time)
        if column == "number" or self.analysis is None:
            return finding.name
        if column == "amount":
            return str(self.analysis.amount_of(finding))
        return (self.analysis.particulars.who if column == "who" else self.analysis.particulars.counterparty)(finding)

    def has(self, column: Order) -> bool:
        """Whether the column has anything to say, and room to say it."""
        if column in ("date", "who", "counterparty") and self.compact:
            return False
        if column == "amount":
            return bool(self.analysis and self.analysis.amounts)
        return column not in ("who", "counterparty") or any(self._text(f, column) for f in self.rows[:_LOOKED_AT])


class FindingsTable(RowsView):
    def __init__(self, analyst: Analyst) -> None:
        super().__init__("Findings", lines=2)
        self._model = _Model(analyst, self)
        self.setModel(self._model)
        header = self.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSectionResizeMode(_COLUMNS.index("finding"), QHeaderView.ResizeMode.Stretch)
        for column, widest in _WIDEST.items():
            header.resizeSection(_COLUMNS.index(column), self.fontMetrics().horizontalAdvance(widest) + 22)
        analyst.review_changed.connect(self.viewport().update)

    @property
    def findings(self) -> Sequence[Finding]:
        return self._model.rows

    @property
    def current(self) -> Finding | None:
        return self._model.at(self.currentIndex())

    @property
    def selected(self) -> list[Finding]:
        ranges = self.selectionModel().selection().toList()
        rows = sorted({row for part in ranges for row in range(part.top(), part.bottom() + 1)})
        return [self.findings[row] for row in rows]

    @property
    def order(self) -> tuple[Order, bool]:
        header = self.horizontalHeader()
        section = header.sortIndicatorSection()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return _COLUMNS[section] if 0 <= section < len(_COLUMNS) else "listed", descending

    def set_findings(self, findings: Sequence[Finding], analysis: Analysis | None) -> None:
        self._model.analysis = analysis
        self._model.set_rows(findings)
        self._show_columns()
        amounts = [str(analysis.amount_of(own)) for own in findings[:_LOOKED_AT]] if analysis else []
        widest = max([_WIDEST["amount"], *amounts], key=len)
        self.setColumnWidth(_COLUMNS.index("amount"), self.fontMetrics().horizontalAdvance(widest) + 22)

    def _show_columns(self) -> None:
        for section, column in enumerate(_COLUMNS):
            self.setColumnHidden(section, not self._model.has(column))

    def set_compact(self, compact: bool) -> None:
        """One line a finding, and nothing that the panel below says too."""
        self._model.compact = compact
        self.set_lines(1 if compact else 2)
        self._show_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def go_to(self, row: int) -> None:
        index = self._model.index(row, 0)
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
