"""The tokens of one place, by name."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QStringListModel, Signal
from PySide6.QtWidgets import QFrame, QListView

from ocalign_core.support.wording import counted
from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import vbox
from ocalign_gui.toolkit.widgets import label, named


class TokenList(QFrame):
    chosen = Signal(str)  # an object

    def __init__(self) -> None:
        super().__init__()
        theme.styled(self, "bar")
        self.setFixedWidth(170)
        self.title, self.names = label(), QStringListModel(self)
        self.view = named(QListView(uniformItemSizes=True), "Documents in this place")
        self.view.setToolTip("Click a document to trace it")
        self.view.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.view.setModel(self.names)
        self.view.clicked.connect(self._choose)
        self.view.activated.connect(self._choose)
        vbox(self.title, (self.view, 1), on=self, margins=(8, 6, 8, 6))
        self.hide()

    def list_tokens(self, object_type: str, objects: Sequence[str]) -> None:
        here = f"{counted(len(objects), 'token')} here" if objects else "none here at this point of the replay"
        self.title.setText(f"{object_type}: {here}")
        if objects != self.names.stringList():
            self.names.setStringList(objects)
        self.show()

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(index.data())
