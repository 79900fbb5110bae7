"""The About box: the version, the paper, and the licences of what OCAlign is built on."""

import platform

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLabel, QWidget

from ocalign_core.support.resources import resource_path
from ocalign_core.version import __version__
from ocalign_gui.dialogs.help.page_view import PageView
from ocalign_gui.dialogs.help.pages import MANUAL
from ocalign_gui.toolkit.theme import styled
from ocalign_gui.toolkit.widgets import resize_within_screen

_PURPOSE = (
    "Shows where a business process departed from its rules. It implements “Object-Centric Alignments” "
    "by Liss, Adams and van der Aalst (ER 2023). Your data stays on this computer."
)


class AboutBox(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("About OCAlign")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        resize_within_screen(self, 760, 620)

        icon = QLabel()
        icon.setPixmap(QIcon(str(resource_path("icons", "ocalign.svg"))).pixmap(88))
        versions = QLabel(f"Python {platform.python_version()} · Qt {qVersion()} · {platform.system()}")
        versions.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.licences = PageView(MANUAL)
        self.licences.setAccessibleName("Licences")
        self.licences.go_to("licences.md")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)

        layout = QGridLayout(self)
        layout.setContentsMargins(18, 18, 18, 14)
        layout.setHorizontalSpacing(16)
        layout.setColumnStretch(1, 1)
        layout.addWidget(icon, 0, 0, 3, 1)
        layout.addWidget(styled(QLabel(f"OCAlign {__version__}"), "title"), 0, 1)
        layout.addWidget(QLabel(_PURPOSE, wordWrap=True), 1, 1)
        layout.addWidget(styled(versions, "muted"), 2, 1)
        layout.setRowMinimumHeight(3, 6)
        layout.addWidget(self.licences, 4, 0, 1, 2)
        layout.addWidget(buttons, 5, 0, 1, 2)
