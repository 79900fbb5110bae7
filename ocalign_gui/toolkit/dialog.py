"""What all dialogs have in common."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import Margins, Part, vbox
from ocalign_gui.toolkit.widgets import resize_within_screen

_Role = QDialogButtonBox.ButtonRole


class Dialog(QDialog):
    """Deleted once closed. With an `action`, `confirm` accepts it and `cancel` rejects it. Otherwise it just closes."""

    def __init__(
        self, parent: QWidget | None, title: str, action: str = "", size: tuple[int, int] | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if size:
            resize_within_screen(self, *size)
        self.buttons = QDialogButtonBox()
        self.cancel = self.buttons.addButton("Cancel" if action else "Close", _Role.RejectRole)
        self.confirm = self.buttons.addButton(action, _Role.AcceptRole) if action else self.cancel
        if action:
            theme.styled(self.confirm, "primary")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: Part, margins: Margins = (20, 16, 20, 16), spacing: int = -1) -> None:
        """Under each other. The `buttons` are one of them, or lie in one."""
        vbox(*parts, on=self, margins=margins, spacing=spacing)
        self.confirm.setDefault(True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.tab_last_to()
        if self.focusWidget() in (None, self.cancel):
            next(self._stops(), self.cancel).setFocus()

    def tab_last_to(self, *footer: QWidget) -> None:
        """Tab leads from the last field to `confirm`. Left to Qt it led to Cancel, and Enter lost what was typed."""
        last = dict.fromkeys([*footer, self.confirm, self.cancel])
        for before, after in pairwise([*[stop for stop in self._stops() if stop not in last][-1:], *last]):
            self.setTabOrder(before, after)

    def _stops(self) -> Iterator[QWidget]:
        stop = self.nextInFocusChain()
        while stop and stop is not self:
            usable = stop.isVisibleTo(self) and stop.isEnabled() and stop is not self.cancel
            if usable and stop.window() is self and stop.focusPolicy() & Qt.FocusPolicy.TabFocus:
                yield stop.focusProxy() or stop
            stop = stop.nextInFocusChain()
