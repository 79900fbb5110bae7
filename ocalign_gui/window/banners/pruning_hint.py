"""The banner that leads from a discovered net on to a policy."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import label

_WORDS = (
    "This net was learned from the log, so it also allows what should not have happened. "
    "Remove what your policy forbids, and those cases become findings."
)


class PruningHint(QFrame):
    """Shown after a discovery, until the net changes. Without it, "100% conforming" would look like a clean result."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        theme.styled(self, "notice")
        self.setStyleSheet("PruningHint { border-radius: 0; }")
        self.edit, self.dismiss = QPushButton("Edit the net"), QPushButton("Keep it as it is", flat=True)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 5, 6, 5)
        row.addWidget(label(_WORDS), 1)
        row.addWidget(self.edit)
        row.addWidget(self.dismiss)
        for done in (self.edit.clicked, self.dismiss.clicked, workspace.net_changed):
            done.connect(self.hide)
        self.hide()
