"""What the Help menu opens: the manual and the About box. Neither ever opens a connection."""

from PySide6.QtWidgets import QWidget

from ocalign_gui.dialogs.help.about import AboutBox
from ocalign_gui.dialogs.help.manual import ManualWindow


def show_manual(parent: QWidget, page: str | None = None) -> ManualWindow:
    """Open the manual beside the window, at a page such as `window.md#keys`, or else where the user left it."""
    manual = parent.findChild(ManualWindow) or ManualWindow(parent)
    if page:
        manual.view.go_to(page)
    manual.showNormal()
    manual.raise_()
    manual.activateWindow()
    return manual


def show_about(parent: QWidget) -> AboutBox:
    box = AboutBox(parent)
    box.open()
    return box
