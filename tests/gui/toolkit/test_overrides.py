"""In a process of their own, since a failure here is a crash."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QVBoxLayout, QWidget
from ocalign_gui.window.application import Application

application = Application()
from ocalign_gui.toolkit.drawing.canvas import Canvas

def fail(self, *arguments) -> {answer}:
    raise ValueError("planted")

Faulty = type(Canvas)("Faulty", (Canvas,), {{"{method}": fail, "__module__": "ocalign_gui.faulty"}})
errors = []
sys.excepthook = lambda kind, error, trace: errors.append(str(error))
window = QWidget()
QVBoxLayout(window).addWidget(Faulty("Drawing"))
window.show()
QTimer.singleShot(0, application.quit)
application.exec()
print(set(errors))
"""


@pytest.mark.parametrize(
    ("method", "answer"), [("resizeEvent", None), ("viewportEvent", "bool"), ("sizeHint", "QSize")]
)
def test_an_error_in_an_override_is_reported_and_the_program_goes_on(method, answer):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT.format(method=method, answer=answer)],
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen", "PYTHONMALLOC": "debug"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout.strip()) == (0, "{'planted'}"), done.stderr
