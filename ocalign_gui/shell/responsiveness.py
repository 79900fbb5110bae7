"""Interpreter settings that keep the event loop turning while threads work."""

import gc
import sys

from PySide6.QtCore import QObject, QTimer

# Painting calls into Python hundreds of times, and each call waits this long for a busy thread. The default is 5 ms.
_SWITCH_SECONDS = 0.0002
_COLLECT_MS = 1000


def keep_responsive(parent: QObject) -> None:
    """Collect garbage on the GUI thread only, and only among young objects.

    A collection in another thread would destroy Qt objects there, and a full one walks the whole log.
    """
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.disable()
    timer = QTimer(parent, interval=_COLLECT_MS)
    timer.timeout.connect(_collect_young)
    timer.start()


def _collect_young() -> None:
    gc.collect(1)
