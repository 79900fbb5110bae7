"""Small parts that the audit pages share."""

from collections import Counter

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from ocalign_core.review.entries import Verdict
from ocalign_gui.toolkit import theme

# The signs keep verdicts apart without colour.
VERDICT_WORDS: dict[Verdict, str] = {"open": "○ Open", "accepted": "✓ Accepted", "exception": "▲ Exception"}
VERDICT_KEYS: dict[int, Verdict] = {Qt.Key.Key_A: "accepted", Qt.Key.Key_E: "exception", Qt.Key.Key_O: "open"}


def verdict_color(verdict: Verdict) -> QColor:
    colors = theme.current()
    return QColor({"open": colors.muted, "accepted": colors.success, "exception": colors.danger}[verdict])


def tally_words(tally: Counter[Verdict]) -> str:
    return ", ".join(f"{tally[verdict]:,} {verdict}" for verdict in VERDICT_WORDS if tally[verdict])


def paint_shares(painter: QPainter, area: QRectF, shares: list[tuple[float, QColor]]) -> None:
    """A rounded track, filled from the left."""
    track = QPainterPath()
    track.addRoundedRect(area, area.height() / 2, area.height() / 2)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillPath(track, QColor(theme.current().border))
    painter.setClipPath(track, Qt.ClipOperation.IntersectClip)
    left = area.left()
    for share, color in shares:
        if share:
            width = max(share * area.width(), 3)
            painter.fillRect(QRectF(left, area.top(), width, area.height()), color)
            left += width
    painter.restore()


def row_of(*parts: QWidget | None) -> QHBoxLayout:
    """Widgets side by side. None is the gap that takes the spare room."""
    row = QHBoxLayout()
    for part in parts:
        row.addStretch(1) if part is None else row.addWidget(part)
    return row


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        theme.styled(self, "card")
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(14, 10, 14, 10)
        self.column.setSpacing(4)


class RowsView(QTableView):
    """Rows of a fixed number of lines, which stays fast at any length. `message` is shown while there are none."""

    def __init__(self, name: str, lines: int) -> None:
        super().__init__()
        self.message = ""
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.set_lines(lines)
        self.setStyleSheet("QTableView::item { padding: 0 4px; }")
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def set_lines(self, lines: int) -> None:
        self.setWordWrap(lines > 1)
        self.verticalHeader().setDefaultSectionSize(lines * self.fontMetrics().lineSpacing() + 6)

    def setModel(self, model: QAbstractItemModel | None) -> None:
        super().setModel(model)
        # A header that shares the selection asks about every selected row each time it is painted.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self.model(), self))

    def keyboardSearch(self, search: str) -> None:
        """Qt's own would ask for the text of every row, and letters are verdicts here."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.current().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(32, 0, -32, 0), flags, self.message)
