"""The list of groups and samples, each with a bar for how far its review has come."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ocalign_core.review.entries import Verdict
from ocalign_core.review.worklists import ALL, Worklist
from ocalign_gui.review.widgets import paint_shares, tally_words, verdict_color
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.tables import Index, RowsModel

_DECIDED: tuple[Verdict, ...] = ("accepted", "exception")


class _Model(RowsModel[Worklist]):
    def text(self, worklist: Worklist, column: int) -> str:
        return f"{worklist.title}\n{worklist.size}\n{tally_words(worklist.tally)}"


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: "WorklistsView") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 3 * option.fontMetrics.height() + 15)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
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
        fits = option.fontMetrics.horizontalAdvance(worklist.size) <= area.width()  # a sum cut short reads as another
        _write(painter, area.adjusted(0, line + 2, 0, 0), worklist.size if fits else worklist.size.partition(" · ")[0])
        bold = QFont(option.font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        painter.setPen(QColor(colors.text))
        _write(painter, area, worklist.title)
        shares = [(worklist.tally[verdict] / (total or 1), verdict_color(verdict)) for verdict in _DECIDED]
        width = area.width() - max(map(option.fontMetrics.horizontalAdvance, (state, "0,000 open"))) - 8
        paint_shares(painter, QRectF(area.left(), area.bottom() - line / 2 - 1, width, 4), shares)
        painter.restore()


def _write(painter: QPainter, area: QRectF, text: str) -> None:
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.drawText(area, Qt.TextFlag.TextSingleLine, shown)


class WorklistsView(QListView):
    def __init__(self) -> None:
        super().__init__(uniformItemSizes=True)
        self._model = _Model(self, ["Group"])
        self.setModel(self._model)
        self.setItemDelegate(_Delegate(self))
        self.setAccessibleName("Groups of findings")
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def worklists(self) -> Sequence[Worklist]:
        return self._model.rows

    @property
    def current(self) -> Worklist | None:
        return self.worklists[index.row()] if (index := self.currentIndex()).isValid() else None

    def set_worklists(self, worklists: Sequence[Worklist]) -> None:
        """If only their figures have changed, the current one and the scroll position stay."""
        if [w.id for w in worklists] == [w.id for w in self.worklists]:
            self._model.rows = worklists
            self.viewport().update()
        else:
            self._model.set_rows(worklists)

    def choose(self, id: str) -> bool:
        row = next((n for n, worklist in enumerate(self.worklists) if worklist.id == id), None)
        if row is not None:
            self.setCurrentIndex(self._model.index(row, 0))
        return row is not None

    def keyboardSearch(self, search: str) -> None:
        """Letters are verdicts here."""
