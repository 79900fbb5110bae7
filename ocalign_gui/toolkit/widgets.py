"""Small widgets that every page uses. The user's text stays text in all of them."""

from collections.abc import Callable, Iterable
from html import escape
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QPainter, QPaintEvent, QShortcut, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QCompleter,
    QDateEdit,
    QFrame,
    QLabel,
    QLineEdit,
    QListWidget,
    QPushButton,
    QWidget,
)

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import Margins, Part, vbox
from ocalign_gui.toolkit.theme import W

C = TypeVar("C", bound=QComboBox)

ENTER_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter
_FRAME, _WIDEST_LIST = QSize(8, 40), 600


def label(text: str = "", role: theme.Role | None = None) -> QLabel:
    """Wrapped text, shown as typed."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    return theme.styled(made, role) if role else made


def one_line(text: str = "", role: theme.Role | None = None) -> QLabel:
    made = label(text, role)
    made.setWordWrap(False)
    return made


def selectable(words: QLabel) -> QLabel:
    """So that an id can be copied, and looked up in the source system."""
    words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return words


def say(where: QLabel | QAbstractButton, text: str) -> None:
    """It takes no room while there is nothing to say."""
    where.setText(text if isinstance(where, QLabel) else plain(text))
    where.setVisible(bool(text))


def plain(text: str) -> str:
    """For a button or a menu, where `&` and tabs are markup."""
    return text.replace("&", "&&").replace("\t", " ")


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
    """Enter in a dialog belongs to its default button, not to this one."""
    made = QPushButton(text, flat=flat, autoDefault=False)
    made.setToolTip(tooltip(hint))
    made.clicked.connect(lambda: clicked())
    return made


def shortcut(widget: QWidget, keys: Iterable[str], slot: Callable[[], object], *, inside: bool = False) -> None:
    """The keys work while the widget has the focus or, with `inside`, any part of it."""
    context = Qt.ShortcutContext.WidgetWithChildrenShortcut if inside else Qt.ShortcutContext.WidgetShortcut
    made = QShortcut(widget)
    made.setKeys([QKeySequence(key) for key in keys])
    made.setContext(context)
    made.activated.connect(slot)


def discard(widget: QWidget) -> None:
    """It goes at once from the screen, and later from memory: one of its buttons may be what called us."""
    widget.hide()
    widget.deleteLater()


def narrow(box: C, letters: int = 0) -> C:
    """Its longest entry must not widen the window."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    return box


def wrapping_list(name: str) -> QListWidget:
    made = named(QListWidget(), name)
    made.setWordWrap(True)
    made.setTextElideMode(Qt.TextElideMode.ElideNone)
    made.setResizeMode(QListWidget.ResizeMode.Adjust)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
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

    def __init__(
        self, text: str = "", role: theme.Role | None = None, cut: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle
    ) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self._cut = cut
        if role:
            theme.styled(self, role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), self._cut, area.width() + 1)
            painter.drawText(area, self.alignment(), text)


class Card(QFrame):
    def __init__(self, *parts: Part, margins: Margins = (14, 10, 14, 10), spacing: int = 4) -> None:
        super().__init__()
        self.column = vbox(*parts, on=theme.styled(self, "card"), margins=margins, spacing=spacing)


class Options(QComboBox):
    """A drop-down list of values that the mouse wheel scrolls past, rather than changes."""

    def __init__(self, name: str, choices: Iterable[tuple[object, str]] = ()) -> None:
        super().__init__(maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.set_choices(choices)

    def set_choices(self, choices: Iterable[tuple[object, str]]) -> None:
        self.clear()
        for value, text in choices:
            self.addItem(text, value)

    def choose(self, value: object) -> None:
        values = [self.itemData(n) for n in range(self.count())]
        if value not in values:
            self.addItem(str(value), value)
        self.setCurrentIndex([*values, value].index(value))

    def search_while_typing(self) -> QLineEdit:
        """Makes it editable. The list then narrows to the entries that contain what is typed."""
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        completer, line = self.completer(), self.lineEdit()
        assert completer and line
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        return line

    def showPopup(self) -> None:
        """Names that differ at their ends must be seen whole."""
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, _WIDEST_LIST))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
