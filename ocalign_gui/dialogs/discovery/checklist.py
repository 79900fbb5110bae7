"""A list of names to tick, each with a count."""

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QPushButton, QTreeView, QVBoxLayout, QWidget

from ocalign_core.support.wording import counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import label, tip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class Checklist(QWidget):
    """A click anywhere on a row, or the space bar, ticks it."""

    changed = Signal()

    def __init__(self, title: str, unit: str) -> None:
        super().__init__()
        self._names = _Names(unit, self)
        self.view = QTreeView(rootIsDecorated=False, uniformRowHeights=True, headerHidden=True)
        self.view.setAccessibleName(title)
        self.view.setModel(self._names)
        self.view.setAllColumnsShowFocus(True)
        self.view.header().setStretchLastSection(False)
        self.view.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.view.header().resizeSection(1, self.fontMetrics().horizontalAdvance(counted(8_888_888, unit)) + 12)
        self.view.clicked.connect(self._toggle)
        space = QShortcut(Qt.Key.Key_Space, self.view, context=Qt.ShortcutContext.WidgetShortcut)
        space.activated.connect(lambda: self._toggle(self.view.currentIndex()))
        self.all, self.none = (QPushButton(text, flat=True, autoDefault=False) for text in ("All", "None"))
        self.all.setAccessibleName(f"All {title.lower()}")
        self.none.setAccessibleName(f"No {title.lower()}")
        self.all.clicked.connect(lambda: self.set_unticked(()))
        self.none.clicked.connect(lambda: self.set_unticked(self._names.names))
        top = QHBoxLayout()
        top.setSpacing(0)
        top.addWidget(label(title, "heading"), 1)
        top.addWidget(self.all)
        top.addWidget(self.none)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.view)

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(name for name in self._names.names if name not in self._names.unticked)

    @property
    def unticked(self) -> frozenset[str]:
        return self._names.unticked

    def offer(self, counts: Mapping[str, int]) -> None:
        self._names.beginResetModel()
        self._names.names, self._names.counts = list(counts), counts
        self._names.endResetModel()

    def set_unticked(self, names: Collection[str]) -> None:
        self._names.unticked = frozenset(names)
        self.view.viewport().update()
        self.changed.emit()

    def set_faint(self, names: Collection[str]) -> None:
        """Names that have no effect just now."""
        self._names.faint = frozenset(names)
        self.view.viewport().update()

    def _toggle(self, index: QModelIndex) -> None:
        if index.isValid():
            self.set_unticked(self.unticked ^ {self._names.names[index.row()]})


class _Names(QAbstractTableModel):
    def __init__(self, unit: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._unit = unit
        self.names: list[str] = []
        self.counts: Mapping[str, int] = {}
        self.unticked: frozenset[str] = frozenset()
        self.faint: frozenset[str] = frozenset()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 2

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        name, first = self.names[index.row()], index.column() == 0
        if role == _Role.DisplayRole:
            return name if first else counted(self.counts[name], self._unit)
        if role == _Role.CheckStateRole and first:
            return Qt.CheckState.Unchecked if name in self.unticked else Qt.CheckState.Checked
        if role == _Role.ToolTipRole:
            return tip(f"{name}\nNone of the ticked document types takes part in it." if name in self.faint else name)
        if role == _Role.ForegroundRole and (name in self.faint or not first):
            return QColor(theme.current().faint if name in self.faint else theme.current().muted)
        if role == _Role.TextAlignmentRole and not first:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None
