"""The list of groups and samples, each with a bar for how far its review has come."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ocalign_core.review.entries import Verdict
from ocalign_core.review.worklists import ALL, Worklist
from ocalign_gui.review.widgets import paint_shares, tally_words, verdict_color
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_DECIDED: tuple[Verdict, ...] = ("accepted", "exception")


class _Model(QAbstractListModel):
    worklists: Sequence[Worklist] = ()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.worklists)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        worklist = self.worklists[index.row()]
        text = f"{worklist.title}\n{worklist.size}\n{tally_words(worklist.tally)}"
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text)


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: "WorklistsView") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(100, 3 * option.fontMetrics.height() + 15)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        colors, worklist = theme.current(), self._view.worklists[index.row()]
        whole, line = QRectF(option.rect), option.fontMetrics.height()
        area = whole.adjusted(12, 8, -12, -5)
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(whole, QColor(colors.accent_soft))
            if self._view.hasFocus():
                painter.fillRect(QRectF(whole.left(), whole.top(), 3, whole.height()), QColor(colors.accent))
        if worklist.id == ALL and index.row():
            painter.fillRect(QRectF(whole.left(), whole.top(), whole.width(), 1), QColor(colors.strong_border))
        waiting, total = worklist.tally["open"], worklist.tally.total()
        state = f"{waiting:,} open" if waiting else "✓ done" * bool(total)
        painter.setPen(QColor(colors.muted if waiting else colors.success))
        painter.drawText(area, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, state)
        painter.setPen(QColor(colors.muted))
        _write(painter, area.adjusted(0, line + 2, 0, 0), worklist.size, Qt.TextElideMode.ElideRight)
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        painter.setPen(QColor(colors.text))
        _write(painter, area, worklist.title, Qt.TextElideMode.ElideRight)
        shares = [(worklist.tally[verdict] / (total or 1), verdict_color(verdict)) for verdict in _DECIDED]
        width = area.width() - max(map(option.fontMetrics.horizontalAdvance, (state, "0,000 open"))) - 8
        paint_shares(painter, QRectF(area.left(), area.bottom() - line / 2 - 1, width, 4), shares)
        painter.restore()


def _write(painter: QPainter, area: QRectF, text: str, cut: Qt.TextElideMode) -> None:
    shown = painter.fontMetrics().elidedText(text, cut, int(area.width()))
    painter.drawText(area, Qt.TextFlag.TextSingleLine, shown)


class WorklistsView(QListView):
    def __init__(self) -> None:
        super().__init__(uniformItemSizes=True)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(self))
        self.setAccessibleName("Groups of findings")
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def worklists(self) -> Sequence[Worklist]:
        return self._model.worklists

    @property
    def current(self) -> Worklist | None:
        return self.worklists[index.row()] if (index := self.currentIndex()).isValid() else None

    def set_worklists(self, worklists: Sequence[Worklist]) -> None:
        """If only their figures have changed, the current one and the scroll position stay."""
        if [w.id for w in worklists] == [w.id for w in self.worklists]:
            self._model.worklists = worklists
            self.viewport().update()
        else:
            self._model.beginResetModel()
            self._model.worklists = worklists
            self._model.endResetModel()

    def choose(self, id: str) -> bool:
        row = next((n for n, worklist in enumerate(self.worklists) if worklist.id == id), None)
        if row is not None:
            self.setCurrentIndex(self._model.index(row))
        return row is not None

    def keyboardSearch(self, search: str) -> None:
        """Letters are verdicts here."""
