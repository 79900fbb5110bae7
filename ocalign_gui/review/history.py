"""Read-only lists: the history of the review, verdicts that no longer apply, and the details behind a figure."""

from collections.abc import Iterable

from PySide6.QtWidgets import QDialog, QWidget

from ocalign_core.report.tables import Cell, Table, history_table, lapsed_table
from ocalign_core.review.review import CarryOver, Lapsed, Review
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.tables import RowsModel, RowsView
from ocalign_gui.toolkit.widgets import label


class _Cells(RowsModel[tuple[Cell, ...]]):
    def text(self, row: tuple[Cell, ...], column: int) -> str:
        return str(row[column])


def table_dialog(parent: QWidget, table: Table, explanation: str, if_empty: str = "") -> QDialog:
    several = len(table.columns) > 1
    dialog = Dialog(parent, table.title, size=(8 * sum(table.columns.values()) + 60, 520 if several else 360))
    view = RowsView(table.title, lines=3 if several else 2)
    view.message = if_empty
    view.setModel(model := _Cells(view, list(table.columns)))
    model.set_rows(list(table.rows))
    view.horizontalHeader().setStretchLastSection(True)
    view.horizontalHeader().setVisible(several)
    for section, width in enumerate(table.columns.values()):
        view.setColumnWidth(section, 8 * width)
    dialog.lay_out(label(table.title, "heading"), label(explanation, "muted"), view, dialog.buttons)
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
