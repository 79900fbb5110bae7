"""All controls, a row each, with their outcomes."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView

from ocalign_core.controls.control import Control
from ocalign_core.controls.outcome import LABELS, MEANINGS, OUTCOMES, ControlResult
from ocalign_core.controls.statements import statement, title
from ocalign_gui.review.widgets import RowsView
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_HEADINGS = ("Id", "Control", "Population", *LABELS.values(), "Conclusion")
_ID, _TITLE, _POPULATION, _CONCLUSION = 0, 1, 2, len(_HEADINGS) - 1
OUTCOME_AT = dict(enumerate(OUTCOMES, _POPULATION + 1))
_SPARED = "did_not_arise", "open", "passed"  # in this order, where titles lack room. The result below has them too.
_TITLE_DIGITS = 44
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Model(QAbstractTableModel):
    def __init__(self, parent: RowsView) -> None:
        super().__init__(parent)
        self.controls: Sequence[Control] = ()
        self.results: Mapping[str, tuple[ControlResult, str]] = {}
        self.waiting = ""

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.controls)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == _Role.TextAlignmentRole and _POPULATION <= section < _CONCLUSION:
            return _RIGHT
        if role == _Role.ToolTipRole and section in OUTCOME_AT:
            return tooltip(MEANINGS[OUTCOME_AT[section]])
        return _HEADINGS[section] if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        control, column = self.controls[index.row()], index.column()
        result, conclusion = self.results.get(control.id, (None, self.waiting))
        if role == _Role.TextAlignmentRole and _POPULATION <= column < _CONCLUSION:
            return _RIGHT
        if role == _Role.ToolTipRole and column in (_TITLE, _CONCLUSION):
            return (
                tooltip(statement(control))
                if column == _TITLE
                else tooltip(conclusion, *(result.remarks if result else ()))
            )
        if role == _Role.ForegroundRole and column > _POPULATION:
            return QColor(_color(result, column))
        if role != _Role.DisplayRole:
            return None
        if column < _POPULATION:
            return title(control) if column else control.id
        if column == _CONCLUSION:
            return f"{_sign(result)} {conclusion}{'  ⚠' * bool(result.remarks)}" if result else conclusion
        if result is None:
            return ""
        return f"{len(result.documents(OUTCOME_AT[column])) if column in OUTCOME_AT else result.population:,}"


def _sign(result: ControlResult) -> str:
    """Tells the conclusions apart without colour."""
    return {"violated": "▲", "passed": "✓"}.get(result.standing, "?")


def _color(result: ControlResult | None, column: int) -> str:
    colors = theme.current()
    if result is None:
        return colors.muted
    if column == _CONCLUSION:
        return {"▲": colors.danger, "✓": colors.success, "?": colors.warning}[_sign(result)]
    if not result.documents(outcome := OUTCOME_AT[column]):
        return colors.faint
    return {"violated": colors.danger, "not_testable": colors.warning}.get(outcome, colors.text)


class ControlsTable(RowsView):
    def __init__(self) -> None:
        super().__init__("Controls", lines=1)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setSelectionMode(RowsView.SelectionMode.SingleSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 10)
        self.horizontalHeader().setSectionResizeMode(_TITLE, QHeaderView.ResizeMode.Stretch)

    @property
    def current(self) -> Control | None:
        return self._model.controls[index.row()] if (index := self.currentIndex()).isValid() else None

    def show_controls(
        self, controls: Sequence[Control], results: Mapping[str, tuple[ControlResult, str]], waiting: str, chosen: str
    ) -> None:
        """`results` has the result and conclusion by id, and `waiting` stands in for those that it lacks."""
        ids, before, top = (
            [control.id for control in controls],
            self.currentIndex().row(),
            self.verticalScrollBar().value(),
        )
        self._model.beginResetModel()
        self._model.controls, self._model.results, self._model.waiting = controls, results, waiting
        self._model.endResetModel()
        self._fit_columns()
        self.verticalScrollBar().setValue(top)
        self.selectRow(ids.index(chosen) if chosen in ids else min(max(before, 0), len(ids) - 1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        model, width = self._model, self.fontMetrics().horizontalAdvance
        widths = {}
        for column in {*range(len(_HEADINGS))} - {_TITLE}:
            texts = [model.data(model.index(row, column)) for row in range(model.rowCount())]
            widths[column] = min(max(map(width, [*texts, _HEADINGS[column]])) + 22, self.width() // 4)
        for outcome in _SPARED:
            column = _POPULATION + 1 + OUTCOMES.index(outcome)
            if self.width() - sum(widths.values()) < _TITLE_DIGITS * width("0"):
                del widths[column]
            self.setColumnHidden(column, column not in widths)
        for column, needed in widths.items():
            self.setColumnWidth(column, needed)
