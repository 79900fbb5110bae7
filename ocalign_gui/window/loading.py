"""The card that floats over the window while a file is read."""

from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.boxes import hbox, vbox
from ocalign_gui.toolkit.tasks import timer
from ocalign_gui.toolkit.widgets import ElidedLabel, button
from ocalign_gui.window.opening import Opener

_DELAY_MS = 200  # most files are read before anyone could read the card
_STEPS = 1000


class LoadingCard(QFrame):
    def __init__(self, opener: Opener, window: QWidget) -> None:
        super().__init__(window)
        theme.styled(self, "card")
        self.setStyleSheet("LoadingCard { border-color: palette(highlight); }")
        self.setFixedWidth(420)
        self.hide()
        self._name = ElidedLabel()
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName("Progress of reading")
        self._progress.setFixedHeight(8)
        self.cancel = button("Cancel", opener.cancel)
        hbox((vbox(self._name, self._progress), 1), self.cancel, on=self, margins=(16, 12, 14, 14), spacing=12)
        self._delay = timer(self, _DELAY_MS, self._appear)
        opener.began.connect(self._on_began)
        opener.progressed.connect(self._on_progressed)
        opener.ended.connect(self._delay.stop)
        opener.ended.connect(self.hide)

    def place(self) -> None:
        window = self.window()
        self.adjustSize()
        self.move((window.width() - self.width()) // 2, window.height() - self.height() - 44)

    def _on_began(self, name: str) -> None:
        self._name.setText(f"Reading {name}…")
        self._progress.setRange(0, 0)
        if not self._delay.isActive():
            self._delay.start()

    def _on_progressed(self, share: float) -> None:
        self._progress.setRange(0, _STEPS)
        self._progress.setValue(int(share * _STEPS))

    def _appear(self) -> None:
        self.place()
        self.raise_()
        self.show()
