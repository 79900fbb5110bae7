"""One control's result: its sentence, its outcomes, and the documents that have each."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QHeaderView, QPushButton, QVBoxLayout, QWidget

from ocalign_core.controls.outcome import LABELS, MEANINGS, OUTCOMES, ControlResult
from ocalign_core.controls.statements import statement
from ocalign_core.findings.finding import Finding
from ocalign_gui.review.widgets import RowsView
from ocalign_gui.toolkit.widgets import label, tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TIED = "on_equal_times"
_LISTS = {"violated": ("Violated", MEANINGS["violated"])} | {o: (LABELS[o], MEANINGS[o]) for o in OUTCOMES}
_LISTS[_TIED] = (
    "Order not known",
    "Of those that passed: the steps have the same time or date, which violates no order.",
)


class _Documents(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.documents: Sequence[str] = ()
        self.findings: Sequence[Finding] = ()
        self._reasons: dict[str, str] = {}
        self._meaning = ""

    def show(self, result: ControlResult | None, which: str) -> None:
        self.beginResetModel()
        self.documents, self._meaning = getattr(result, which, ()), _LISTS[which][1]
        self.findings = result.findings if result and which == "violated" else ()
        self._reasons = result.reasons if result else {}
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.documents)

    def columnCount(self, parent: _Index | None = None) -> int:
        return 2

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        text = self.documents[index.row()]
        if index.column():
            text = self.findings[index.row()].in_full if self.findings else self._reasons.get(text, self._meaning)
        return text if role == _Role.DisplayRole else tooltip(text)


class ResultView(QWidget):
    """`buttons` has one for each outcome, which lists its documents."""

    moved = Signal()  # to another document

    def __init__(self, lines: int) -> None:
        super().__init__()
        self.result: ControlResult | None = None
        self._lines, self._listed = lines, ""
        self.statement, self.remarks = label(), label(role="warning")
        self.statement.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.documents, self._model = RowsView("Documents", lines), _Documents(self)
        self.documents.setModel(self._model)
        self.documents.setSelectionMode(RowsView.SelectionMode.SingleSelection)
        self.documents.horizontalHeader().hide()
        self.documents.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.documents.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.documents.selectionModel().currentChanged.connect(self.moved)
        self.bar, group = QHBoxLayout(), QButtonGroup(self)
        self.buttons = {which: QPushButton(autoDefault=False) for which in _LISTS}
        for which, button in self.buttons.items():
            button.setCheckable(True)
            button.setToolTip(tooltip(_LISTS[which][1]))
            button.setStyleSheet("QPushButton { padding: 3px 9px; }")
            button.setMinimumWidth(60)
            button.toggled.connect(partial(self._on_toggled, which))
            group.addButton(button)
            self.bar.addWidget(button)
        self.bar.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.statement)
        column.addWidget(self.remarks)
        column.addLayout(self.bar)
        column.addWidget(self.documents, 1)

    @property
    def document(self) -> str | None:
        index = self.documents.currentIndex()
        return self._model.documents[index.row()] if index.isValid() else None

    @property
    def finding(self) -> Finding | None:
        index = self.documents.currentIndex()
        return self._model.findings[index.row()] if index.isValid() and self._model.findings else None

    def show_result(self, result: ControlResult | None, otherwise: str = "") -> None:
        """`otherwise` stands in for the documents while there is no result."""
        if result is not None and result is self.result:
            return
        self.result = result
        self.statement.setText(statement(result.control) if result else "")
        remarks = [f"Not tested: {result.fault}"] if result and result.fault else result.remarks if result else ()
        self.remarks.setText(" ".join(remarks))
        self.statement.setVisible(result is not None)
        self.remarks.setVisible(bool(remarks))
        counts = {which: len(getattr(result, which, ())) for which in _LISTS}
        for which, button in self.buttons.items():
            button.setText(f"{_LISTS[which][0]}  {counts[which]:,}" if result else _LISTS[which][0])
            button.setEnabled(bool(counts[which]))
            button.setVisible(bool(counts[which]) or which in ("violated", "passed"))
        self.documents.message = "No document was tested." if result else otherwise
        self.list_documents(next((which for which, count in counts.items() if count), "violated"))

    def _on_toggled(self, which: str, checked: bool) -> None:
        """The arrow keys check a button without clicking it."""
        if checked and which != self._listed:
            self.list_documents(which)

    def list_documents(self, which: str) -> None:
        self._listed = which
        self.buttons[which].setChecked(True)
        self._model.show(self.result, which)
        widest = max(map(self.fontMetrics().horizontalAdvance, self._model.documents[:200]), default=0)
        self.documents.setColumnWidth(0, min(widest + 24, 260))
        explained = which in ("violated", "not_testable", "open")
        self.documents.set_lines(self._lines if explained else 1)
        self.documents.selectRow(0)
        self.moved.emit()
