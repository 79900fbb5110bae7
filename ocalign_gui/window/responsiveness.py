"""What keeps the event loop turning while other work goes on."""

import gc
import sys
from collections import deque
from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, QTimer

# Painting calls into Python hundreds of times, and each call waits this long for a busy thread. The default is 5 ms.
_SWITCH_SECONDS = 0.0002
_COLLECT_MS, _WORTH_COLLECTING = 80, 2000
_PAUSE_MS = 15


def keep_responsive(parent: QObject) -> None:
    """Collect garbage on the GUI thread only, and only among young objects.

    A collection in another thread would destroy Qt objects there, and a full one walks the whole log.
    """
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.disable()
    timer = QTimer(parent, interval=_COLLECT_MS)
    timer.timeout.connect(_collect_young)
    timer.start()


def in_idle_moments(steps: Iterable[Callable[[], object]], parent: QObject) -> QTimer:
    """Take one step at a time, and let the window answer in between. The timer is active until the last is done."""
    waiting, timer = deque(steps), QTimer(parent, interval=_PAUSE_MS)
    timer.timeout.connect(lambda: waiting.popleft()() if waiting else timer.stop())
    timer.start()
    return timer


def _collect_young() -> None:
    if gc.get_count()[0] > _WORTH_COLLECTING:
        gc.collect(1)
