"""The button that hides and shows object types."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QToolButton

from ocalign_gui.toolkit.widgets import plain


class TypeMenu(QToolButton):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setAccessibleName("Document types shown")
        self.setToolTip("Hide or show document types")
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
            action = self.menu().addAction(plain(kind))
            action.setCheckable(True)
            action.setChecked(kind not in self.hidden)
            action.triggered.connect(partial(self._toggle, kind))

    def _toggle(self, kind: str, *_: bool) -> None:
        self.hidden ^= {kind}
        self.set_types(self._types)
        self.changed.emit()
