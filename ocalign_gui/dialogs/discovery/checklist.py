"""A list of names to tick, each with a count."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeView, QWidget

from ocalign_core.support.wording import counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.tables import Index, Role, RowsModel
from ocalign_gui.toolkit.widgets import button, label, named, shortcut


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
        shortcut(self.view, ["Space"], lambda: self._toggle(self.view.currentIndex()))
        self.all = named(button("All", lambda: self.set_unticked(()), flat=True), f"All {title.lower()}")
        self.none = named(button("None", lambda: self.set_unticked(self._names.rows), flat=True), f"No {title.lower()}")
        top = hbox((label(title, "heading"), 1), self.all, self.none, spacing=0)
        vbox(top, self.view, on=self, margins=0, spacing=2)

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(name for name in self._names.rows if name not in self._names.unticked)

    @property
    def unticked(self) -> frozenset[str]:
        return self._names.unticked

    def offer(self, counts: Mapping[str, int]) -> None:
        self._names.counts = counts
        self._names.set_rows(list(counts))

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
            self.set_unticked(self.unticked ^ {self._names.rows[index.row()]})


class _Names(RowsModel[str]):
    def __init__(self, unit: str, parent: QWidget) -> None:
        super().__init__(parent, ("Name", "Number"), on_the_right=[1])
        self._unit = unit
        self.counts: Mapping[str, int] = {}
        self.unticked = self.faint = frozenset[str]()

    def text(self, name: str, column: int) -> str:
        return counted(self.counts[name], self._unit) if column else name

    def hint(self, name: str, column: int) -> Sequence[str]:
        return name, "None of the ticked document types takes part in it." * (name in self.faint)

    def color(self, name: str, column: int) -> str | None:
        return theme.current().faint if name in self.faint else theme.current().muted if column else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.CheckStateRole and not index.column():
            return Qt.CheckState.Unchecked if self.rows[index.row()] in self.unticked else Qt.CheckState.Checked
        return super().data(index, role)
