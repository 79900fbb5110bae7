"""The table's columns, one a row, each with a choice of what it is read as."""

from collections.abc import Iterable, Mapping
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.tables.preview import SINGLE_ROLES, ColumnUse, Role
from ocalign_gui import theme

ROLE_NAMES: dict[Role, str] = {
    "activity": "Activity",
    "time": "Date and time",
    "time_of_day": "Time of day",
    "event_id": "Event id",
    "objects": "Documents",
    "typed_ids": "Documents of any type",
    "object_type": "Type of those documents",
    "attribute": "Attribute",
    "ignored": "Leave out",
}
_SEPARATORS = {None: "One id", ",": "a, b", ";": "a; b", "|": "a | b", "/": "a / b", " ": "a b"}
_ROWS_AT_ONCE = 6


class Options(QComboBox):
    """A drop-down list of values that the mouse wheel scrolls past, rather than changes."""

    def __init__(self, name: str, choices: Iterable[tuple[object, str]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for value, text in choices:
            self.addItem(text, value)

    def choose(self, value: object) -> None:
        values = [self.itemData(n) for n in range(self.count())]
        if value not in values:
            self.addItem(str(value), value)
        self.setCurrentIndex([*values, value].index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ColumnEditor(QWidget):
    """A column's role and, for documents, their type and how several are written in one cell."""

    edited = Signal(object)  # ColumnUse

    def __init__(self, name: str) -> None:
        super().__init__()
        self.role = Options(f"Read {name} as", ROLE_NAMES.items())
        self.role.setFixedWidth(200)
        self.type = QLineEdit(placeholderText="Type of document")
        self.type.setAccessibleName(f"Type of the documents in {name}")
        self.separator = Options(f"How {name} lists several ids", _SEPARATORS.items())
        self.separator.setToolTip("What stands between several ids in one cell. Lists in brackets are always split.")
        self.separator.setFixedWidth(96)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 2, 8, 2)
        for widget in self.role, self.type, self.separator:
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            layout.addWidget(widget)
        for signal in self.role.activated, self.type.textEdited, self.separator.activated:
            signal.connect(self._on_edited)

    def show_use(self, use: ColumnUse) -> None:
        self.role.choose(use.role)
        self.separator.choose(use.separator)
        if self.type.text() != use.type:
            self.type.setText(use.type)
        self.type.setVisible(use.role == "objects")
        self.separator.setVisible(use.role in ("objects", "typed_ids"))

    def _on_edited(self) -> None:
        self.edited.emit(ColumnUse(self.role.currentData(), self.type.text(), self.separator.currentData()))


class ColumnList(QTableWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(0, 3)
        self.uses: dict[str, ColumnUse] = {}
        self.editors: dict[str, ColumnEditor] = {}
        self._examples: Mapping[str, tuple[str, ...]] = {}
        self.setAccessibleName("Columns")
        self.setHorizontalHeaderLabels(["Column", "Examples", "Read as"])
        make_plain(self)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 19)
        self.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(0, 190)
        self.setColumnWidth(2, 490)
        self._filling = QTimer(self, interval=0)  # a wide table's editors would take too long to make at once
        self._filling.timeout.connect(self._add_rows)

    def show_columns(self, uses: dict[str, ColumnUse], examples: Mapping[str, tuple[str, ...]]) -> None:
        self.uses, self.editors, self._examples = uses, {}, examples
        self.setRowCount(0)
        self._filling.start()
        self._add_rows()

    def _add_rows(self) -> None:
        for name in list(self.uses)[self.rowCount() :][:_ROWS_AT_ONCE]:
            row = self.rowCount()
            self.insertRow(row)
            self.setItem(row, 0, QTableWidgetItem(name))
            examples = QTableWidgetItem("  ·  ".join(shortened(cell, 40) for cell in self._examples[name]) or "(empty)")
            examples.setForeground(QColor(theme.current().muted))
            self.setItem(row, 1, examples)
            editor = self.editors[name] = ColumnEditor(name)
            editor.edited.connect(partial(self._on_edited, name))
            self.setCellWidget(row, 2, editor)
            editor.show_use(self.uses[name])
        if self.rowCount() == len(self.uses):
            self._filling.stop()

    def _on_edited(self, name: str, use: ColumnUse) -> None:
        changes = {name: use}
        if use.role in SINGLE_ROLES:
            rivals = [other for other, own in self.uses.items() if own.role == use.role and other != name]
            changes |= {other: replace(self.uses[other], role="attribute") for other in rivals}
        self.uses |= changes
        for changed in changes.keys() & self.editors.keys():
            self.editors[changed].show_use(self.uses[changed])
        self.changed.emit()


def make_plain(table: QTableWidget) -> None:
    """A table to look at: no grid, no row numbers, nothing to select or edit."""
    table.setShowGrid(False)
    table.setStyleSheet("QTableView::item { padding-left: 4px; }")
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setVerticalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
    table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
    table.verticalHeader().hide()
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
