"""Tables: long ones over a model, and small ones to read and copy from."""

from collections.abc import Container, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractTableModel,
    QItemSelectionModel,
    QLocale,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QTableView, QTableWidget, QTableWidgetItem

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import tooltip

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

T = TypeVar("T")

# Qt asks for each role of each cell, and numbers compare far quicker than its enums.
_TEXT, _HINT, _COLOR = Role.DisplayRole.value, Role.ToolTipRole.value, Role.ForegroundRole.value
_ALIGNMENT = Role.TextAlignmentRole.value
_WIDEST = 380
LEFT, RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


class RowsModel(QAbstractTableModel, Generic[T]):
    """A row for each of `rows`. A subclass gives the `text` of a cell, and may give its `hint` and its `color`."""

    def __init__(self, parent: QObject, headings: Sequence[str], on_the_right: Container[int] = ()) -> None:
        super().__init__(parent)
        self.rows: Sequence[T] = ()
        self._headings, self._on_the_right = headings, on_the_right

    def set_rows(self, rows: Sequence[T]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def at(self, index: QModelIndex) -> T | None:
        return self.rows[index.row()] if index.isValid() else None

    def text(self, row: T, column: int) -> str:
        raise NotImplementedError

    def hint(self, row: T, column: int) -> Sequence[str]:
        return (self.text(row, column),)

    def heading_hint(self, column: int) -> str:
        return ""

    def color(self, row: T, column: int) -> QColor | str | None:
        return None

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == _ALIGNMENT:
            return RIGHT if section in self._on_the_right else LEFT
        return (
            self._headings[section] if role == _TEXT else tooltip(self.heading_hint(section)) if role == _HINT else None
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == _TEXT:
            return self.text(self.rows[index.row()], index.column())
        if role == _ALIGNMENT:
            return RIGHT if index.column() in self._on_the_right else LEFT
        if role == _COLOR and (color := self.color(self.rows[index.row()], index.column())):
            return QColor(color)
        return tooltip(*self.hint(self.rows[index.row()], index.column())) if role == _HINT else None


def make_plain(table: QTableView, name: str) -> None:
    """No grid, no row numbers, and Tab leaves it."""
    table.setAccessibleName(name)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
    table.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.verticalHeader().hide()
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setDefaultAlignment(LEFT)


class RowsView(QTableView):
    """Rows of a fixed number of lines, which stays fast at any length. `message` is shown while there are none."""

    def __init__(self, name: str, lines: int, *, single: bool = False) -> None:
        super().__init__()
        self.message = ""
        make_plain(self, name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        if single:
            self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.set_lines(lines)
        self.setStyleSheet("QTableView::item { padding: 0 4px; }")

    def set_lines(self, lines: int) -> None:
        self.setWordWrap(lines > 1)
        self.verticalHeader().setDefaultSectionSize(lines * self.fontMetrics().lineSpacing() + 6)

    def setModel(self, model: QAbstractItemModel | None) -> None:
        super().setModel(model)
        # A header that shares the selection asks about every selected row each time it is painted.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self.model(), self))

    def keyboardSearch(self, search: str) -> None:
        """Qt's own would ask for the text of every row, and letters are verdicts here."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.current().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(32, 0, -32, 0), flags, self.message)


class _Padded(QStyledItemDelegate):
    """Puts the cells' text under that of the headers. A style sheet would hide the marks."""

    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return f" {value} "


class Grid(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        make_plain(self, name)
        self.setItemDelegate(_Padded(self))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setResizeContentsPrecision(50)

    def fill(self, headers: Sequence[str], rows: Sequence[Sequence[str | int]], marked: Container[int] = ()) -> None:
        """Numbers stand on the right. The `marked` rows stand out."""
        self.setRowCount(0)
        self.setColumnCount(len(headers))
        self.setRowCount(len(rows))
        for column, text in enumerate(headers):
            self.setHorizontalHeaderItem(column, header := QTableWidgetItem(text))
            header.setTextAlignment(RIGHT if rows and isinstance(rows[0][column], int) else LEFT)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                self.setItem(number, column, _item(cell, number in marked))
        for column in range(len(headers)):
            width = max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            self.setColumnWidth(column, min(_WIDEST, width + 10))

    def fit_height(self, most_rows: int) -> None:
        """For a grid among others on a page that scrolls."""
        rows = min(most_rows, self.rowCount()) * self.verticalHeader().defaultSectionSize()
        bars = self.horizontalHeader().sizeHint().height() + self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(rows + bars + 2 * self.frameWidth() + 2)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        lines: dict[int, list[str]] = {}
        for item in sorted(self.selectedItems(), key=lambda own: (own.row(), own.column())):
            lines.setdefault(item.row(), []).append(item.text())
        QGuiApplication.clipboard().setText("\n".join(map("\t".join, lines.values())))


def _item(cell: str | int, marked: bool) -> QTableWidgetItem:
    item = QTableWidgetItem(f"{cell:,}" if isinstance(cell, int) else cell[:1000])
    item.setTextAlignment(RIGHT if isinstance(cell, int) else LEFT)
    if isinstance(cell, str) and len(cell) > 40:
        item.setToolTip(tooltip(item.text()))
    if cell == 0:
        item.setForeground(QColor(theme.current().muted))
    if marked:
        item.setBackground(QColor(theme.current().warning_soft))
    return item
