"""The controls of a replay."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QWidget

from ocalign_gui.toolkit.boxes import hbox
from ocalign_gui.toolkit.drawing import icons
from ocalign_gui.toolkit.drawing.canvas import Canvas
from ocalign_gui.toolkit.tasks import timer
from ocalign_gui.toolkit.widgets import ElidedLabel, named, tooltip

_FIRST, _LAST = "M4 3.5v9M11.5 3.5 7 8l4.5 4.5", "M12 3.5v9M4.5 3.5 9 8l-4.5 4.5"
_PLAY, _PAUSE = "M5 3l7.5 5L5 13z", "M5.5 3.5v9M10.5 3.5v9"
_BEAT_MS = 900


class ReplayBar(QWidget):
    """Asks for positions, from 0 (before the first move) to the number of moves. Its keys work in the canvas."""

    requested = Signal(int)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Replay position")
        self.slider.setFixedWidth(130)
        self.slider.valueChanged.connect(self.requested)
        self.caption = ElidedLabel(role="muted")
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._beat = timer(self, _BEAT_MS, self._advance, repeats=True)

        def command(text: str, key: str, slot: Callable[[], object], icon: str) -> QAction:
            return canvas.add_command(text, [key], slot, icon)

        self.first = command("Back to the start", "Home", lambda: self._go(0), _FIRST)
        self.back = command("Step back", ",", lambda: self._go(self.slider.value() - 1), icons.PREVIOUS)
        self.play = command("Play or pause", "Space", self._toggle, _PLAY)
        self.forward = command("Step forward", ".", lambda: self._go(self.slider.value() + 1), icons.NEXT)
        self.last = command("On to the end", "End", lambda: self._go(self.slider.maximum()), _LAST)
        buttons = map(icons.tool_button, (self.first, self.back, self.play, self.forward, self.last))
        hbox(*buttons, 8, self.slider, 10, (self.caption, 1), on=self, margins=(6, 2, 8, 2), spacing=0)

    @property
    def playing(self) -> bool:
        return self._beat.isActive()

    def show_position(self, position: int, length: int, caption: str) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, length)
            self.slider.setValue(position)
        self.caption.setText(caption)
        self.caption.setToolTip(tooltip(caption))
        for control in (self.first, self.back, self.play, self.forward, self.last, self.slider):
            control.setEnabled(length > 0)
        if position == length:
            self.pause()

    def pause(self) -> None:
        self._beat.stop()
        self.play.setIcon(icons.line_icon(_PLAY))

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        if self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self._beat.start()
        self.play.setIcon(icons.line_icon(_PAUSE))
        self._advance()

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + 1)

    def _go(self, position: int) -> None:
        self.pause()
        self.slider.setValue(position)
