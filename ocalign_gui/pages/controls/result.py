"""One control's result: its sentence, its outcomes, and the documents that have each."""

from functools import partial
from itertools import zip_longest

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QHeaderView, QPushButton, QWidget

from ocalign_core.controls.outcome import LABELS, MEANINGS, OUTCOMES, ControlResult
from ocalign_core.controls.statements import statement
from ocalign_core.findings.finding import Finding
from ocalign_gui.toolkit.boxes import vbox
from ocalign_gui.toolkit.tables import RowsModel, RowsView
from ocalign_gui.toolkit.widgets import label, say, selectable, tooltip

_TIED = "on_equal_times"
_LISTS = {"violated": ("Violated", MEANINGS["violated"])} | {o: (LABELS[o], MEANINGS[o]) for o in OUTCOMES}
_LISTS[_TIED] = (
    "Order not known",
    "Of those that passed: the steps have the same time or date, which violates no order.",
)


class _Documents(RowsModel[tuple[str, Finding | None]]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, ("Document", "Why"))
        self._reasons, self._meaning = dict[str, str](), ""

    def show(self, result: ControlResult | None, which: str) -> None:
        self._reasons, self._meaning = result.reasons if result else {}, _LISTS[which][1]
        findings = result.findings if result and which == "violated" else ()
        self.set_rows(list(zip_longest(getattr(result, which, ()), findings)))

    def text(self, row: tuple[str, Finding | None], column: int) -> str:
        document, finding = row
        return document if not column else finding.in_full if finding else self._reasons.get(document, self._meaning)


class ResultView(QWidget):
    """`buttons` has one for each outcome, which lists its documents."""

    moved = Signal()  # to another document

    def __init__(self, lines: int) -> None:
        super().__init__()
        self.result: ControlResult | None = None
        self._lines, self._listed = lines, ""
        self.statement, self.remarks = selectable(label()), label(role="warning")
        self.documents, self._model = RowsView("Documents", lines, single=True), _Documents(self)
        self.documents.setModel(self._model)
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
        vbox(self.statement, self.remarks, self.bar, (self.documents, 1), on=self, margins=0)

    @property
    def document(self) -> str | None:
        return row[0] if (row := self._model.at(self.documents.currentIndex())) else None

    @property
    def finding(self) -> Finding | None:
        return row[1] if (row := self._model.at(self.documents.currentIndex())) else None

    def show_result(self, result: ControlResult | None, otherwise: str = "") -> None:
        """`otherwise` stands in for the documents while there is no result."""
        if result is not None and result is self.result:
            return
        self.result = result
        say(self.statement, statement(result.control) if result else "")
        remarks = [f"Not tested: {result.fault}"] if result and result.fault else result.remarks if result else ()
        say(self.remarks, " ".join(remarks))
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
        widest = max((self.fontMetrics().horizontalAdvance(row[0]) for row in self._model.rows[:200]), default=0)
        self.documents.setColumnWidth(0, min(widest + 24, 260))
        explained = which in ("violated", "not_testable", "open")
        self.documents.set_lines(self._lines if explained else 1)
        self.documents.selectRow(0)
        self.moved.emit()
