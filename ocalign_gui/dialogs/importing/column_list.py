"""The table's columns, one a row, each with a choice of what it is read as."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from ocalign_core.formats.logs.remarks import shortened
from ocalign_core.formats.logs.tables.preview import SINGLE_ROLES, ColumnUse, Role
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.tables import make_plain
from ocalign_gui.toolkit.tasks import timer
from ocalign_gui.toolkit.widgets import Options

ROLE_NAMES: dict[Role, str] = {
    "activity": "Activity",
    "time": "Date and time",
    "time_of_day": "Time of day",
    "event_id": "Event id",
    "sequence": "Order among equal times",
    "time_zone": "Time zone",
    "start_time": "Start, if the time is blank",
    "lifecycle": "Stage (start, complete)",
    "step": "Date of one step",
    "step_clock": "Time of the step before",
    "objects": "Documents",
    "lines": "Line numbers in a document",
    "typed_ids": "Documents of any type",
    "object_type": "Type of those documents",
    "attribute": "Attribute",
    "ignored": "Leave out",
}
_SEPARATORS = {None: "One id", ",": "a, b", ";": "a; b", "|": "a | b", "/": "a / b", " ": "a b"}
_ROWS_AT_ONCE = 4
_BEYOND_VIEW = 3


class ColumnEditor(QWidget):
    """A column's role and, for documents, their type and how several are written in one cell."""

    edited = Signal(object)  # ColumnUse

    def __init__(self, name: str) -> None:
        super().__init__()
        self.role = Options(f"Read {name} as", ROLE_NAMES.items())
        self.role.setFixedWidth(216)
        self.type = QLineEdit()
        self.type.setStyleSheet("border-radius: 6px; padding: 4px 8px;")  # the theme flattens fields inside tables
        self.type.setAccessibleName(f"Type of the documents in {name}")
        self.separator = Options(f"How {name} lists several ids", _SEPARATORS.items())
        self.separator.setToolTip("What stands between several ids in one cell. Lists in brackets are always split.")
        self.separator.setFixedWidth(96)
        self.fields = self.role, self.type, self.separator
        hbox(*self.fields, on=self, margins=(4, 2, 8, 2))
        for widget in self.fields:
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
        for signal in self.role.activated, self.type.textEdited, self.separator.activated:
            signal.connect(self._on_edited)

    def show_use(self, use: ColumnUse) -> None:
        self.role.choose(use.role)
        self.separator.choose(use.separator)
        if self.type.text() != use.type:
            self.type.setText(use.type)
        self.type.setVisible(use.role in ("objects", "lines", "step"))
        self.type.setPlaceholderText("Name of the step" if use.role == "step" else "Type of document")
        self.separator.setVisible(use.role in ("objects", "lines", "typed_ids"))

    def _on_edited(self) -> None:
        self.edited.emit(ColumnUse(self.role.currentData(), self.type.text(), self.separator.currentData()))


class ColumnList(QTableWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(0, 3)
        self.uses: dict[str, ColumnUse] = {}
        self.editors: dict[str, ColumnEditor] = {}
        self.setHorizontalHeaderLabels(["Column", "Examples", "Read as"])
        make_plain(self, "Columns")
        self.setStyleSheet("QTableView::item { padding-left: 4px; }")
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 19)
        self.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(0, 190)
        self.setColumnWidth(2, 500)
        # Editors are slow to make and to move, so only the rows in view have them, and get them a few at a time.
        self._filling = timer(self, 1, self._update_editors, repeats=True)
        self.verticalScrollBar().valueChanged.connect(lambda: self._filling.start())

    def show_columns(self, uses: dict[str, ColumnUse], examples: Mapping[str, tuple[str, ...]]) -> None:
        self.uses, self.editors = uses, {}
        self.setRowCount(0)
        self.setRowCount(len(uses))
        for row, name in enumerate(uses):
            cells = QTableWidgetItem("  ·  ".join(shortened(cell, 40) for cell in examples[name]) or "(empty)")
            cells.setForeground(QColor(theme.current().muted))
            self.setItem(row, 0, QTableWidgetItem(name))
            self.setItem(row, 1, cells)
        self._filling.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._filling.start()

    def _update_editors(self) -> None:
        names, top = list(self.uses), max(0, self.rowAt(0))
        bottom = top + self.viewport().height() // self.verticalHeader().defaultSectionSize()
        near = names[max(0, top - _BEYOND_VIEW) : bottom + _BEYOND_VIEW + 1]
        for name in self.editors.keys() - near:
            if not self.editors[name].isAncestorOf(self.window().focusWidget() or self):
                del self.editors[name]
                self.removeCellWidget(names.index(name), 2)
        missing = [name for name in near if name not in self.editors]
        for name in missing[:_ROWS_AT_ONCE]:
            editor = self.editors[name] = ColumnEditor(name)
            editor.edited.connect(partial(self._on_edited, name))
            editor.show_use(self.uses[name])
            self.setCellWidget(names.index(name), 2, editor)
        if len(missing) <= _ROWS_AT_ONCE:
            self._filling.stop()
            fields = [field for name in names if name in self.editors for field in self.editors[name].fields]
            for first, second in pairwise([self, *fields]):
                self.setTabOrder(first, second)

    def focusNextPrevChild(self, forward: bool) -> bool:
        moved = super().focusNextPrevChild(forward)
        for name, editor in self.editors.items():
            if self.window().focusWidget() in editor.fields:
                self.scrollTo(self.model().index(list(self.uses).index(name), 0))
        return moved

    def _on_edited(self, name: str, use: ColumnUse) -> None:
        changes = {name: replace(use, within=self.uses[name].within)}
        if use.role == "step" and self.uses[name].role != "step":
            changes[name] = replace(use, type=name)
        if use.role in SINGLE_ROLES:
            rivals = [other for other, own in self.uses.items() if own.role == use.role and other != name]
            changes |= {other: replace(self.uses[other], role="attribute") for other in rivals}
        self.uses |= changes
        for changed in changes.keys() & self.editors.keys():
            self.editors[changed].show_use(self.uses[changed])
        self.changed.emit()
