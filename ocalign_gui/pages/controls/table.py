"""All controls, a row each, with their outcomes."""

from collections.abc import Mapping, Sequence

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView

from ocalign_core.controls.control import Control
from ocalign_core.controls.outcome import LABELS, MEANINGS, OUTCOMES, ControlResult
from ocalign_core.controls.statements import statement, title
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.tables import RowsModel, RowsView

_HEADINGS = ("Id", "Control", "Population", *LABELS.values(), "Conclusion")
_ID, _TITLE, _POPULATION, _CONCLUSION = 0, 1, 2, len(_HEADINGS) - 1
OUTCOME_AT = dict(enumerate(OUTCOMES, _POPULATION + 1))
_SPARED = "did_not_arise", "open", "passed"  # in this order, where titles lack room. The result below has them too.
_TITLE_DIGITS = 44


class _Model(RowsModel[Control]):
    def __init__(self, parent: RowsView) -> None:
        super().__init__(parent, _HEADINGS, on_the_right=range(_POPULATION, _CONCLUSION))
        self.results: Mapping[str, tuple[ControlResult, str]] = {}
        self.waiting = ""

    def text(self, control: Control, column: int) -> str:
        result, conclusion = self.results.get(control.id, (None, self.waiting))
        if column < _POPULATION:
            return title(control) if column else control.id
        if column == _CONCLUSION:
            return f"{_sign(result)} {conclusion}{'  ⚠' * bool(result.remarks)}" if result else conclusion
        if result is None:
            return ""
        return f"{len(result.documents(OUTCOME_AT[column])) if column in OUTCOME_AT else result.population:,}"

    def hint(self, control: Control, column: int) -> Sequence[str]:
        result, conclusion = self.results.get(control.id, (None, self.waiting))
        if column == _CONCLUSION:
            return conclusion, *(result.remarks if result else ())
        return [statement(control)] * (column == _TITLE)

    def heading_hint(self, column: int) -> str:
        return MEANINGS[OUTCOME_AT[column]] if column in OUTCOME_AT else ""

    def color(self, control: Control, column: int) -> str | None:
        return _color(self.results.get(control.id, (None,))[0], column) if column > _POPULATION else None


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
        super().__init__("Controls", lines=1, single=True)
        self._model = _Model(self)
        self.setModel(self._model)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + 10)
        self.horizontalHeader().setSectionResizeMode(_TITLE, QHeaderView.ResizeMode.Stretch)

    @property
    def current(self) -> Control | None:
        return self._model.at(self.currentIndex())

    def show_controls(
        self, controls: Sequence[Control], results: Mapping[str, tuple[ControlResult, str]], waiting: str, chosen: str
    ) -> None:
        """`results` has the result and conclusion by id, and `waiting` stands in for those that it lacks."""
        ids = [control.id for control in controls]
        before, top = self.currentIndex().row(), self.verticalScrollBar().value()
        self._model.results, self._model.waiting = results, waiting
        self._model.set_rows(controls)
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
            texts = [model.text(control, column) for control in model.rows]
            widths[column] = min(max(map(width, [*texts, _HEADINGS[column]])) + 22, self.width() // 4)
        for outcome in _SPARED:
            column = _POPULATION + 1 + OUTCOMES.index(outcome)
            if self.width() - sum(widths.values()) < _TITLE_DIGITS * width("0"):
                del widths[column]
            self.setColumnHidden(column, column not in widths)
        for column, needed in widths.items():
            self.setColumnWidth(column, needed)
