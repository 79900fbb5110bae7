"""A listing as table rows. Sorting and filtering happen in `ocalign_core.executions`: only visible rows cost time."""

from typing import Any

from PySide6.QtCore import QModelIndex, QObject
from PySide6.QtGui import QFont

from ocalign_core.alignment.alignment import Alignment, Standing, standing_of
from ocalign_core.executions.catalog import Entry
from ocalign_core.executions.listing import Column, Group, Listing
from ocalign_core.support.wording import counted, listed
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.icons import dot_icon
from ocalign_gui.toolkit.tables import Index, Role, RowsModel
from ocalign_gui.views import words

COLUMNS: tuple[Column, ...] = ("name", "start", "events", "objects", "cost", "fitness", "status")

_HEADERS: dict[Column, tuple[str, str]] = {
    "name": ("Execution", "Documents that share events (a process execution), named after the leading one"),
    "start": ("Started", "The day of the first event"),
    "events": ("Events", "How many events were logged"),
    "objects": ("Documents", "How many documents take part"),
    "cost": ("Cost", "How far it departs from the net: each deviating step counts once per document"),
    "fitness": ("Fitness", "100% is fully as expected"),
    "status": ("Status", "Only a proven result is called conforming or deviating"),
}
_ROOT = QModelIndex()
_ICON, _FONT = Role.DecorationRole.value, Role.FontRole.value


class ExecutionsModel(RowsModel[Entry | Group]):
    """A row is an execution, or a variant that heads its executions once it is expanded."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        titles = ["  " * (column == "status") + _HEADERS[column][0] for column in COLUMNS]  # in line with the dots
        super().__init__(parent, titles, on_the_right=range(COLUMNS.index("events"), COLUMNS.index("status")))
        self._workspace = workspace
        self.listing = Listing()
        self.rows: list[Entry | Group] = []
        self.expanded: set[int] = set()
        workspace.alignments_added.connect(self._on_results)

    def show(self, listing: Listing) -> None:
        self.beginResetModel()
        self.listing = listing
        self.rows = list(listing.entries) if listing.groups is None else []
        for group in listing.groups or ():
            self.rows.append(group)
            if group.variant in self.expanded:
                self.rows += group.entries
        self.endResetModel()

    def set_expanded(self, row: int, expanded: bool) -> None:
        group = self.rows[row]
        if not isinstance(group, Group) or expanded == (group.variant in self.expanded):
            return
        self.expanded ^= {group.variant}
        first, last = row + 1, row + len(group.entries)
        if expanded:
            self.beginInsertRows(_ROOT, first, last)
            self.rows[first:first] = group.entries
            self.endInsertRows()
        else:
            self.beginRemoveRows(_ROOT, first, last)
            del self.rows[first : last + 1]
            self.endRemoveRows()
        self.dataChanged.emit(self.index(row, 0), self.index(row, 0))

    def execution_at(self, row: int) -> str:
        """A variant stands for its first execution."""
        item = self.rows[row]
        return item.id if isinstance(item, Entry) else item.entries[0].id

    def row_of(self, execution_id: str) -> int | None:
        """The execution's own row, or else that of its folded variant."""
        if (position := self.listing.positions.get(execution_id)) is None or self.listing.groups is None:
            return position
        row = 0
        for group in self.listing.groups:
            expanded = group.variant in self.expanded
            if position < len(group.entries):
                return row + 1 + position if expanded else row
            position -= len(group.entries)
            row += 1 + expanded * len(group.entries)
        return None

    def heading_hint(self, column: int) -> str:
        return _HEADERS[COLUMNS[column]][1]

    def color(self, item: Entry | Group, column: int) -> str | None:
        return theme.current().muted if COLUMNS[column] == "status" and None in self._results(item) else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        item, column = self.rows[index.row()], COLUMNS[index.column()]
        if role == _ICON and column == "status":
            standings = {self._standing(result) if result else None for result in self._results(item)}
            standing = standings.pop() if len(standings) == 1 else None
            return dot_icon(theme.current().standing(standing).name() if standing else theme.current().strong_border)
        if role == _FONT and column == "name" and isinstance(item, Group):
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        return super().data(index, role)

    def text(self, item: Entry | Group, section: int) -> str:
        column = COLUMNS[section]
        entry = item if isinstance(item, Entry) else item.entries[0]
        if column == "name":
            if isinstance(item, Group):
                return f"{'▾' if item.variant in self.expanded else '▸'} Variant {item.variant} ({len(item.entries):,})"
            return entry.lead if self.listing.groups is None else f"    {entry.lead}"
        if column == "start":
            return entry.first_day.isoformat() if item is entry else ""
        if column in ("events", "objects"):
            return f"{getattr(entry, column):,}"
        texts = {self._result_text(result, column) for result in self._results(item)}
        return texts.pop() if len(texts) == 1 else "Mixed" if column == "status" else "…"

    def _standing(self, result: Alignment) -> Standing:
        return standing_of(result, result.execution in (self._workspace.findings or ()))

    def _result_text(self, result: Alignment | None, column: Column) -> str:
        if column == "status" and result and self._standing(result) != result.standing:
            return "Violation"
        if column == "status":
            if result:
                return self._workspace.standing_label(result.standing)
            return "Waiting" if self._workspace.running else "Not aligned"
        if result is None:
            return ""
        if column == "fitness":
            return words.fitness(result)
        if result.cost is None:
            return "–"
        return f"{result.cost:,}" if result.status == "optimal" else f"≤ {result.cost:,}"

    def _results(self, item: Entry | Group) -> list[Alignment | None]:
        """The row's result or, for a variant, one of each distinct outcome."""
        return [self._workspace.alignments.get(item.id)] if isinstance(item, Entry) else item.outcomes

    def hint(self, item: Entry | Group, column: int) -> list[str]:
        if isinstance(item, Group):
            return [f"{counted(len(item.entries), 'execution')} with the same steps on the same kinds of documents"]
        lines = [listed(item.execution.object_types, 5), f"{item.first_day} to {item.last_day}"]
        if result := self._workspace.alignments.get(item.id):
            lines.append(_proof(result))
        return lines

    def _on_results(self) -> None:
        if self.rows:
            self.dataChanged.emit(
                self.index(0, COLUMNS.index("cost")), self.index(len(self.rows) - 1, len(COLUMNS) - 1)
            )


def _proof(result: Alignment) -> str:
    if result.status == "optimal":
        return "Optimal: no cheaper alignment exists."
    if result.status == "bounded":
        return f"Bounded: the time ran out. The cost lies between {result.lower_bound} and {result.cost}."
    headline = "Unsolved" if result.status == "unsolved" else "No alignment"
    return f"{headline}: {result.reason or 'the time ran out'}"
