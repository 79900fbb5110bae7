"""A small table to read and copy from."""

from collections.abc import Container, Sequence

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QStyledItemDelegate, QTableWidget, QTableWidgetItem

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import tooltip

_WIDEST = 380
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


class _Padded(QStyledItemDelegate):
    """Puts the cells' text under that of the headers. A style sheet would hide the marks."""

    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return f" {value} "


class Grid(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setItemDelegate(_Padded(self))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(50)

    def fill(self, headers: Sequence[str], rows: Sequence[Sequence[str | int]], marked: Container[int] = ()) -> None:
        """Numbers stand on the right. The `marked` rows stand out."""
        self.setRowCount(0)
        self.setColumnCount(len(headers))
        self.setRowCount(len(rows))
        for column, text in enumerate(headers):
            self.setHorizontalHeaderItem(column, header := QTableWidgetItem(text))
            header.setTextAlignment(_RIGHT if rows and isinstance(rows[0][column], int) else _LEFT)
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
    item.setTextAlignment(_RIGHT if isinstance(cell, int) else _LEFT)
    if isinstance(cell, str) and len(cell) > 40:
        item.setToolTip(tooltip(item.text()))
    if cell == 0:
        item.setForeground(QColor(theme.current().muted))
    if marked:
        item.setBackground(QColor(theme.current().warning_soft))
    return item
