"""Layouts, written as they are seen: parts side by side, or under each other."""

from typing import TypeAlias, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QLayout, QScrollArea, QSplitter, QVBoxLayout, QWidget

from ocalign_gui.toolkit import theme

L = TypeVar("L", bound=QBoxLayout)
Part: TypeAlias = QWidget | QLayout | int | tuple[QWidget | QLayout | None, int]
"""A number is a gap in pixels. In a pair, the number is that part's share of the spare room."""
Margins: TypeAlias = int | tuple[int, int, int, int] | None

REST: Part = None, 0
"""Takes the room that no other part wants."""
PUSH: Part = None, 1


def hbox(*parts: Part, on: QWidget | None = None, margins: Margins = None, spacing: int = -1) -> QHBoxLayout:
    return _filled(QHBoxLayout(on) if on else QHBoxLayout(), parts, margins, spacing)


def vbox(*parts: Part, on: QWidget | None = None, margins: Margins = None, spacing: int = -1) -> QVBoxLayout:
    return _filled(QVBoxLayout(on) if on else QVBoxLayout(), parts, margins, spacing)


def _filled(box: L, parts: tuple[Part, ...], margins: Margins, spacing: int) -> L:
    box.setSpacing(spacing)
    if margins is not None:
        box.setContentsMargins(*(margins if isinstance(margins, tuple) else (margins,) * 4))
    for part in parts:
        own, stretch = part if isinstance(part, tuple) else (part, 0)
        if own is None:
            box.addStretch(stretch)
        elif isinstance(own, int):
            box.addSpacing(own)
        elif isinstance(own, QLayout):
            box.addLayout(own, stretch)
        else:
            box.addWidget(own, stretch)
    return box


def boxed(layout: QLayout, role: theme.Role | None = None) -> QWidget:
    """A layout as one widget, which can be hidden or given a look."""
    made = theme.styled(QFrame(), role) if role else QWidget()
    made.setLayout(layout)
    return made


def scrolling(page: QWidget | None = None) -> QScrollArea:
    """Tab passes it by, and goes to what is in it."""
    made = QScrollArea(widgetResizable=True)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    if page:
        made.setWidget(page)
    return made


def split(*parts: tuple[QWidget, int], across: bool = False, gap: int = 0) -> QSplitter:
    """Parts with their shares, which the user can change. With a `gap`, no line stands between them."""
    made = QSplitter(Qt.Orientation.Horizontal if across else Qt.Orientation.Vertical, childrenCollapsible=False)
    if gap:
        made.setHandleWidth(gap)
        made.setStyleSheet("QSplitter::handle { background: transparent; }")
    for widget, _ in parts:
        made.addWidget(widget)
    made.setSizes([share for _, share in parts])
    return made
