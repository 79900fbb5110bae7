"""What the dialogs for one table and for several have in common."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QWidget

from ocalign_core.formats.logs.options import DATE_ORDERS
from ocalign_core.log.event_log import Event, EventLog
from ocalign_core.support.wording import listed
from ocalign_gui.toolkit.dialog import Dialog
from ocalign_gui.toolkit.tasks import Latest, timer
from ocalign_gui.toolkit.widgets import Options, label
from ocalign_gui.views.words import when

AUTOMATIC = None, "Automatic"


class PreviewingDialog(Dialog):
    """Shows what the present choices give, a moment after each change."""

    previewed = Signal()

    def __init__(self, parent: QWidget | None, title: str, size: tuple[int, int], pause_ms: int) -> None:
        super().__init__(parent, title, "Open", size)
        self._work, self._pause = Latest(self), timer(self, pause_ms, self._start_preview)
        self.intro, self.notice = label(role="muted"), label(role="warning")
        self.dates = Options("Dates", [AUTOMATIC, *((key, text.capitalize()) for key, text in DATE_ORDERS.items())])
        self.numbers = Options("Numbers", [AUTOMATIC, (".", "1,234.56"), (",", "1.234,56")])
        for box in self.dates, self.numbers:
            box.activated.connect(self._on_changed)
        self.finished.connect(self._stop)

    def _on_changed(self) -> None:
        raise NotImplementedError

    def _start_preview(self) -> None:
        raise NotImplementedError

    def _stop(self) -> None:
        self._pause.stop()
        self._work.cancel()


def captioned(caption: str, box: Options, widest: int = 160) -> tuple[QLabel, Options]:
    words = QLabel(caption)
    words.setBuddy(box)
    box.setMaximumWidth(widest)
    return words, box


def when_and_whose(event: Event, log: EventLog, types: Iterable[str]) -> list[str]:
    """Its time, and its documents of each type."""
    return [when(event), *(listed([o for o in event.objects if log.object_types[o] == kind]) for kind in types)]
