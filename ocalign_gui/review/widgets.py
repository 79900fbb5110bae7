"""How verdicts are shown."""

from collections import Counter

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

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
