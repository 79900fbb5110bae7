"""The About box: the version, the paper, and the licences of what OCAlign is built on."""

import platform

from PySide6.QtCore import qVersion
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QWidget

from ocalign_core.support.resources import resource_path
from ocalign_core.version import __version__
from ocalign_gui.dialogs.help.page_view import PageView
from ocalign_gui.dialogs.help.pages import MANUAL
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.widgets import label, named, selectable

_PURPOSE = (
    "Shows where a business process departed from its rules. It implements “Object-Centric Alignments” "
    "by Liss, Adams and van der Aalst (ER 2023). Your data stays on this computer."
)


class AboutBox(Dialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, "About OCAlign", size=(760, 620))
        icon = QLabel()
        icon.setPixmap(QIcon(str(resource_path("icons", "ocalign.svg"))).pixmap(88))
        versions = label(f"Python {platform.python_version()} · Qt {qVersion()} · {platform.system()}", "muted")
        words = vbox(label(f"OCAlign {__version__}", "title"), label(_PURPOSE), selectable(versions))
        self.licences = named(PageView(MANUAL), "Licences")
        self.licences.go_to("licences.md")
        self.lay_out(hbox(icon, 10, (words, 1)), 6, (self.licences, 1), self.buttons)
