"""The lines above an alignment: whose it is, how it stands, and what to keep in mind."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ocalign_core.alignment.alignment import Alignment, Standing
from ocalign_core.log.execution import Execution
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.drawing.ink import BODY, CENTRE, LEFT, Ink, fitted
from ocalign_gui.toolkit.widgets import tooltip
from ocalign_gui.views import words

_TITLE, _PILL = (15, True), (11, True)


class Headline(QWidget):
    """One line that gives way from the right where room is short."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Execution")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.describe(None, None)

    def describe(
        self, execution: Execution | None, alignment: Alignment | None, standing: tuple[Standing, str] | None = None
    ) -> None:
        """`standing` comes with its word."""
        self._name = execution.lead if execution else "Alignment"
        self._standing: Standing | None = standing[0] if standing else None
        self._word = standing[1] if standing else ""
        self._facts = words.facts(execution, alignment) if execution else ""
        lines = self._name, self._word, self._facts
        self.setAccessibleDescription(". ".join(filter(None, lines)))
        self.setToolTip(tooltip(*lines))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(160, 26)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            ink, height = Ink(painter), self.height()
            name, x = fitted(self._name, _TITLE, max(80, self.width() - 130))
            ink.text(QRectF(0, 0, x, height), name, _TITLE, ink.theme.text, LEFT)
            x += 10
            if self._standing:
                color, (text, width) = ink.theme.standing(self._standing), fitted(self._word, _PILL)
                pill = QRectF(x, height / 2 - 10, width + 18, 20)
                ink.box(
                    pill,
                    10,
                    ink.theme.warning_soft
                    if self._standing == "deviating"
                    else theme.blend(color, ink.theme.surface, 0.13),
                )
                ink.text(pill, text, _PILL, color, CENTRE)
                x = pill.right() + 10
            facts = self._facts
            while facts and x + fitted(facts, BODY)[1] + 12 > self.width():  # a gap before what follows
                facts = facts.rpartition(words.SEPARATOR)[0]
            ink.text(QRectF(x, 0, self.width() - x, height), facts, BODY, ink.theme.muted, LEFT)
