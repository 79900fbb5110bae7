"""The parts of a screen that offers a few big choices."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ocalign_gui.toolkit import theme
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
        heading = ElidedLabel(title)
        heading.setStyleSheet("font-weight: 600;")
        self._words = QVBoxLayout(self)
        self._words.setContentsMargins(52, 10, 14, 10)
        self._words.setSpacing(1)
        self._words.addStretch()
        for line in (heading, theme.styled(detail, "muted")):
            line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            self._words.addWidget(line)
        self._words.addStretch()

    def sizeHint(self) -> QSize:
        return QSize(200, self._words.minimumSize().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            self._icon.paint(painter, 16, (self.height() - 22) // 2, 22, 22)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class CentredPage(QScrollArea):
    """A column of limited width in the middle of the window. It scrolls on a small screen."""

    def __init__(self, width: int) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content, page = QWidget(), QWidget()
        content.setMaximumWidth(width)
        around = QVBoxLayout(content)
        self.column = QVBoxLayout()
        self.column.setSpacing(8)
        around.addStretch(2)
        around.addLayout(self.column)
        around.addStretch(3)
        row = QHBoxLayout(page)
        row.addStretch(1)
        row.addWidget(content, 1000)
        row.addStretch(1)
        self.setWidget(page)
