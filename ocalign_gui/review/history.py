"""Read-only lists: the history of the review, verdicts that no longer apply, and the details behind a figure."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ocalign_core.report.tables import Table, history_table, lapsed_table
from ocalign_core.review.review import CarryOver, Lapsed, Review
from ocalign_gui.review.widgets import RowsView
from ocalign_gui.toolkit.widgets import label, resize_within_screen, tooltip

_Index = QModelIndex | QPersistentModelIndex


class _TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._headings, self._rows = list(table.columns), list(table.rows)

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self._rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._headings[section] if shown else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = str(self._rows[index.row()][index.column()])
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text)


def table_dialog(parent: QWidget, table: Table, explanation: str, if_empty: str = "") -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(table.title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    view = RowsView(table.title, lines=3 if len(table.columns) > 1 else 2)
    view.message = if_empty
    view.setModel(_TableModel(table, view))
    view.horizontalHeader().setStretchLastSection(True)
    view.horizontalHeader().setVisible(len(table.columns) > 1)
    for section, width in enumerate(table.columns.values()):
        view.setColumnWidth(section, 8 * width)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    column = QVBoxLayout(dialog)
    column.setContentsMargins(20, 18, 20, 16)
    for widget in (label(table.title, "heading"), label(explanation, "muted"), view, buttons):
        column.addWidget(widget)
    resize_within_screen(dialog, 8 * sum(table.columns.values()) + 60, 520 if len(table.columns) > 1 else 360)
    return dialog


def history_dialog(parent: QWidget, review: Review, digest: str) -> QDialog:
    table = history_table(review)
    newest_first = Table(table.title, table.columns, list(table.rows)[::-1])
    why = "Everything that was recorded, newest first. Nothing in it is ever changed or removed."
    why += f"\nDigest of the project, as a working paper prints it: {digest}" * bool(digest)
    return table_dialog(parent, newest_first, why, "Nothing yet. Give a verdict on the Findings page.")


def lapsed_dialog(parent: QWidget, lapsed: list[Lapsed]) -> QDialog:
    why = "The log, policy or settings have changed, and these findings are gone. Their verdicts are kept."
    return table_dialog(parent, lapsed_table(lapsed), why)


def carry_over_dialog(parent: QWidget, carry_over: CarryOver, review: Review) -> QDialog:
    rows = [("No longer applies", old.decision.verdict, old.sentence) for old in carry_over.lapsed]
    rows += [("Carries over", review.verdict(finding.key), finding.in_full) for finding in carry_over.kept]
    rows += [("New finding", review.verdict(finding.key), finding.in_full) for finding in carry_over.new]
    table = Table("From the saved findings to the new ones", {"Change": 18, "Verdict": 12, "Finding": 80}, rows)
    return table_dialog(parent, table, str(carry_over), "No verdict is affected, and no finding is new.")


def details_dialog(parent: QWidget, title: str, explanation: str, details: Iterable[str]) -> QDialog:
    table = Table(title, {"Detail": 70}, [(detail,) for detail in details])
    return table_dialog(parent, table, explanation, "There is nothing more to say about these.")
