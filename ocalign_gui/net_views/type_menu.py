"""The button that hides and shows object types."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QMenu, QToolButton

from ocalign_gui import theme


def type_icon(object_type: str) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.type_color(object_type))
        painter.drawEllipse(6, 6, 20, 20)
    return QIcon(pixmap)


def menu_text(text: str) -> str:
    """A user's text for a menu or a button, where & and tab have meanings of their own."""
    return text.replace("&", "&&").replace("\t", " ")


class TypeMenu(QToolButton):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setAccessibleName("Object types shown")
        self.setToolTip("Hide or show object types")
        self.hidden: set[str] = set()
        self._types: Sequence[str] = ()
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self._fill)
        self.set_types(())

    def set_types(self, types: Sequence[str]) -> None:
        self._types = types
        self.hidden &= set(types)
        self.setEnabled(bool(types))
        self.setText(f"{len(types) - len(self.hidden)} of {len(types)} types ▾" if self.hidden else "All types ▾")

    def _fill(self) -> None:
        self.menu().clear()
        for kind in self._types:
            action = self.menu().addAction(menu_text(kind))
            action.setCheckable(True)
            action.setChecked(kind not in self.hidden)
            action.triggered.connect(partial(self._toggle, kind))

    def _toggle(self, kind: str, *_: bool) -> None:
        self.hidden ^= {kind}
        self.set_types(self._types)
        self.changed.emit()
