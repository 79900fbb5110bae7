"""The table of executions."""

from functools import partial

from PySide6.QtCore import QModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QFrame, QHeaderView

from ocalign_core.executions.catalog import Entry
from ocalign_core.executions.listing import Group, Order
from ocalign_gui.pages.executions.model import COLUMNS, ExecutionsModel
from ocalign_gui.state.preferences import keep_layout
from ocalign_gui.toolkit.tables import RowsView
from ocalign_gui.toolkit.tasks import timer
from ocalign_gui.toolkit.widgets import ENTER_KEYS

_STYLE = """
QTableView { border: none; padding-left: 7px; }
QHeaderView::section { font-size: 11px; padding: 7px 3px 4px 3px; }
"""


class ExecutionsTable(RowsView):
    """Variants open with a click, Enter or the Right key."""

    chosen = Signal(str)  # by the user
    order_changed = Signal()
    measured = Signal(int)  # the width at which nothing in view is cut short

    def __init__(self, model: ExecutionsModel) -> None:
        super().__init__("Executions", lines=1, single=True)
        self.executions = model
        self._following = False
        self._widths: dict[int, int] = {}
        self._measuring = timer(self, 0, self._fit_columns)
        self.setModel(model)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet(_STYLE)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # ids differ at their ends
        self.setIconSize(QSize(14, 14))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        self._set_up_columns()
        self.selectionModel().currentRowChanged.connect(self._on_current_row)
        self.clicked.connect(self._toggle)
        model.modelReset.connect(self._measure_anew)
        for changed in (model.dataChanged, self.verticalScrollBar().valueChanged):
            changed.connect(lambda: self._measuring.start())

    def _set_up_columns(self) -> None:
        header = self.horizontalHeader()
        header.setMinimumSectionSize(30)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setSortIndicatorShown(True)
        self.sort_by("cost", descending=True)
        header.sortIndicatorChanged.connect(self.order_changed)
        self.hideColumn(COLUMNS.index("start"))
        keep_layout("columns", header)
        header.setResizeContentsPrecision(0)  # only the rows in view
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for section in range(1, len(COLUMNS)):
            title = self.executions.headerData(section, Qt.Orientation.Horizontal)
            shown = QAction(title, header, checkable=True, checked=not self.isColumnHidden(section))
            shown.toggled.connect(partial(self._show_column, section))
            header.addAction(shown)

    def _show_column(self, section: int, shown: bool) -> None:
        self.setColumnHidden(section, not shown)
        self._measuring.start()

    def _measure_anew(self) -> None:
        self._widths = {COLUMNS.index("status"): self.fontMetrics().horizontalAdvance("00 Conforming") + 10}
        self._measuring.start()

    def _fit_columns(self) -> None:
        """The figures get what they need and the ids the rest. Within a list columns only grow, so none jitters."""
        if not self.isVisible():  # Qt would measure every row
            return
        header = self.horizontalHeader()
        for section in range(1, len(COLUMNS)):
            title = self.executions.headerData(section, Qt.Orientation.Horizontal)
            needed = max(header.fontMetrics().horizontalAdvance(title) + 8, self.sizeHintForColumn(section) + 4)
            self._widths[section] = max(needed, self._widths.get(section, 0))
            header.resizeSection(section, self._widths[section])
        figures = header.length() - header.sectionSize(0)
        self.measured.emit(self.width() - self.viewport().width() + figures + self.sizeHintForColumn(0) + 8)

    def show_figures(self, shown: bool) -> None:
        """In a narrow list they would leave no room for the ids."""
        for column in ("events", "objects", "fitness"):
            self.horizontalHeader().actions()[COLUMNS.index(column) - 1].setChecked(shown)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._measuring.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._measuring.start()

    @property
    def order(self) -> Order:
        header = self.horizontalHeader()
        return Order(
            COLUMNS[header.sortIndicatorSection()], header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        )

    def sort_by(self, column: str, *, descending: bool) -> None:
        direction = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
        self.horizontalHeader().setSortIndicator(COLUMNS.index(column), direction)

    def follow(self, execution_id: str | None, *, scroll: bool) -> None:
        """Mark the row of an execution that was chosen elsewhere."""
        at = self.currentIndex()
        if at.isValid() and self.executions.execution_at(at.row()) == execution_id:
            return
        row = None if execution_id is None else self.executions.row_of(execution_id)
        self._following = True
        self.setAutoScroll(scroll)
        self.setCurrentIndex(QModelIndex() if row is None else self.executions.index(row, 0))
        self.setAutoScroll(True)
        self._following = False

    def _on_current_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._following:
            self.chosen.emit(self.executions.execution_at(index.row()))

    def _toggle(self, index: QModelIndex) -> None:
        if index.isValid() and isinstance(group := self.executions.rows[index.row()], Group):
            self.executions.set_expanded(index.row(), group.variant not in self.executions.expanded)

    def copy(self) -> None:
        """The Edit menu finds this by its name."""
        if (index := self.currentIndex()).isValid() and isinstance(row := self.executions.rows[index.row()], Entry):
            QApplication.clipboard().setText(row.lead)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, key = self.currentIndex(), event.key()
        if not index.isValid():
            super().keyPressEvent(event)
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.executions.set_expanded(index.row(), key == Qt.Key.Key_Right)
        elif key in ENTER_KEYS:
            self._toggle(index)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self.selectRow(0 if key == Qt.Key.Key_Home else self.executions.rowCount() - 1)
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
