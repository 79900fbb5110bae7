"""The card that floats over the window while a file is read."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QProgressBar, QPushButton, QWidget

from ocalign_gui.toolkit import theme
from ocalign_gui.toolkit.widgets import ElidedLabel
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
        self.cancel = QPushButton("Cancel")
        grid = QGridLayout(self)
        grid.setContentsMargins(16, 12, 14, 14)
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self._name, 0, 0)
        grid.addWidget(self._progress, 1, 0)
        grid.addWidget(self.cancel, 0, 1, 2, 1)
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._appear)
        self.cancel.clicked.connect(opener.cancel)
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
