"""The settings that are made per activity: costs, what is left out, and names."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QSpinBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ocalign_core.alignment.settings import MAX_COST, Ignore
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.tables import Index, make_plain
from ocalign_gui.toolkit.widgets import ENTER_KEYS

_VALUE = Qt.ItemDataRole.EditRole
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class _ActivityTable(QTableWidget):
    """A row per activity, and columns of values that are edited in place."""

    def __init__(self, name: str, titles: Sequence[str]) -> None:
        super().__init__(0, len(titles))
        make_plain(self, name)
        self.setHorizontalHeaderLabels(titles)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setEditTriggers(QTableWidget.EditTrigger.AnyKeyPressed | QTableWidget.EditTrigger.EditKeyPressed)
        self.setAlternatingRowColors(True)
        self.setStyleSheet("QTableView::item { padding-left: 3px; }")
        self.itemClicked.connect(self._edit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER_KEYS:
            super().keyPressEvent(event)
        elif item := self.currentItem():  # Enter belongs to the cell, and must not close the dialog
            self._edit(item)

    def _edit(self, item: QTableWidgetItem) -> None:
        if item.column() and self.state() != QTableWidget.State.EditingState:
            self.editItem(item)

    def _fill(self, rows: Sequence[Sequence[object]]) -> None:
        self.setRowCount(len(rows))
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                item = QTableWidgetItem()
                item.setData(_VALUE, value)
                if not column:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.setItem(row, column, item)

    def _values(self, column: int) -> list[tuple[str, object]]:
        self.setCurrentIndex(QModelIndex())  # takes in a value that is still being typed
        cell = self.model().index
        return [(cell(row, 0).data(), cell(row, column).data(_VALUE)) for row in range(self.rowCount())]


class CostTable(_ActivityTable):
    def __init__(self, activities: Collection[str]) -> None:
        super().__init__("Costs", ["Activity", theme.MOVE_WORDS["log"], theme.MOVE_WORDS["model"]])
        self._activities = activities
        self.setItemDelegate(_CostEditor(self))

    def set_costs(self, log_costs: Mapping[str, int], model_costs: Mapping[str, int]) -> None:
        activities = _in_order({*self._activities, *log_costs, *model_costs})
        self._fill([(name, log_costs.get(name, 1), model_costs.get(name, 1)) for name in activities])

    def costs(self, column: int) -> dict[str, int]:
        """Column 1 has the costs of log moves, column 2 those of model moves."""
        return {name: cost for name, cost in self._values(column) if isinstance(cost, int) and cost != 1}


class NameTable(_ActivityTable):
    def __init__(
        self, log_activities: Collection[str], net_activities: Sequence[str], rename: Mapping[str, str]
    ) -> None:
        super().__init__("Names", ["In the log", "Counts as"])
        self.setItemDelegate(_NameEditor(net_activities, self))
        self._fill([(name, rename.get(name, name)) for name in _in_order({*log_activities, *rename})])

    def rename(self) -> dict[str, str]:
        return {name: str(new) for name, new in self._values(1) if new != name}


class IgnoreTree(QTreeWidget):
    """An activity, and below it the object types that can be left out there."""

    def __init__(self, activities: Collection[str], object_types: Collection[str], ignore: Sequence[Ignore]) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setAccessibleName("Left out")
        self._given = ignore
        self._items: dict[Ignore, QTreeWidgetItem] = {}
        for activity in _in_order({*activities, *(rule.activity for rule in ignore)}):
            ignored = {rule.object_type for rule in ignore if rule.activity == activity and rule.object_type}
            top = self._items[Ignore(activity)] = QTreeWidgetItem(self, [activity])
            for kind in _in_order({*object_types, *ignored}):
                self._items[Ignore(activity, kind)] = QTreeWidgetItem(top, [f"only its documents of type {kind}"])
            top.setExpanded(bool(ignored))
        for rule, item in self._items.items():
            item.setCheckState(0, _CHECKED if rule in ignore else _UNCHECKED)

    def ignore(self) -> tuple[Ignore, ...]:
        """The earlier rules keep their order, so that an untouched tree changes nothing."""
        return tuple(dict.fromkeys(self._checked()))

    def _checked(self) -> Iterator[Ignore]:
        return (rule for rule in (*self._given, *self._items) if self._items[rule].checkState(0) == _CHECKED)


class _CostEditor(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return QSpinBox(parent, minimum=1, maximum=MAX_COST)


class _NameEditor(QStyledItemDelegate):
    def __init__(self, names: Sequence[str], parent: QObject) -> None:
        super().__init__(parent)
        self._names = names

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = QComboBox(parent)
        box.addItems(list(dict.fromkeys([index.sibling(index.row(), 0).data(), index.data(), *self._names])))
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, editor.property("currentText"))


def _in_order(names: Collection[str]) -> list[str]:
    return sorted(names, key=lambda name: (name.casefold(), name))
