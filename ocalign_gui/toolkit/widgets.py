"""Small widgets that every page uses. The user's text stays text in all of them."""

from collections.abc import Callable
from html import escape

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDateEdit, QLabel, QPushButton, QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.theme import W

_FRAME = QSize(8, 40)


def label(text: str = "", role: theme.Role | None = None) -> QLabel:
    """Wrapped text, shown as typed."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    return theme.styled(made, role) if role else made


def tip(text: str) -> str:
    """A tooltip that shows the text as typed, and does not wrap."""
    return f"<p style='white-space:pre'>{escape(text)}</p>" if text else ""


def tooltip(*lines: str) -> str:
    """A tooltip that shows these lines as typed, and wraps the long ones."""
    text = "<br>".join(escape(line) for line in lines if line)
    return f"<p style='white-space:pre-wrap'>{text}</p>" if text else ""


def named(widget: W, name: str, hint: str = "") -> W:
    """The widget, with the name that a screen reader gives it."""
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(hint))
    return widget


def button(text: str, clicked: Callable[[], object], hint: str = "", *, flat: bool = False) -> QPushButton:
    made = QPushButton(text, flat=flat)
    made.setToolTip(tooltip(hint))
    made.clicked.connect(lambda: clicked())
    return made


def resize_within_screen(window: QWidget, width: int, height: int) -> None:
    """On a small screen, or at a large scale, the buttons at the bottom must stay in view."""
    window.resize(QSize(width, height).boundedTo(window.screen().availableSize() - _FRAME))


def day_field(name: str) -> QDateEdit:
    field = QDateEdit()
    field.setAccessibleName(name)
    field.setCalendarPopup(True)
    field.setDisplayFormat("yyyy-MM-dd")
    field.setKeyboardTracking(False)
    return field


class ElidedLabel(QLabel):
    """One line that gives way when there is no room."""

    def __init__(self, text: str = "", cut: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self._cut = cut

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), self._cut, area.width() + 1)
            painter.drawText(area, self.alignment(), text)
