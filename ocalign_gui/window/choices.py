"""The parts of a screen that offers a few big choices."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
)

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import PUSH, REST, Part, boxed, hbox, vbox
from ocalign_gui.toolkit.drawing.icons import line_icon
from ocalign_gui.toolkit.widgets import ElidedLabel


class Choice(QPushButton):
    """A button as large as a card: an icon, a title and a line or two of explanation."""

    def __init__(self, icon: str, title: str, detail: QLabel, chosen: Callable[[], object]) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setAccessibleDescription(detail.text())
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: chosen())
        self._icon = line_icon(icon)
        lines = ElidedLabel(title, "strong"), theme.styled(detail, "muted")
        for line in lines:
            line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._words = vbox(REST, *lines, REST, on=self, margins=(52, 10, 14, 10), spacing=1)
        self.setAutoDefault(True)  # so that Enter presses it

    def sizeHint(self) -> QSize:
        return QSize(200, self._words.minimumSize().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            self._icon.paint(painter, 16, (self.height() - 22) // 2, 22, 22)


class CentredPage(QScrollArea):
    """A column of limited width in the middle of the window. It scrolls on a small screen."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def lay_out(self, *parts: Part, width: int) -> None:
        content = boxed(vbox((None, 2), vbox(*parts, spacing=8), (None, 3)))
        content.setMaximumWidth(width)
        self.setWidget(boxed(hbox(PUSH, (content, 1000), PUSH)))
