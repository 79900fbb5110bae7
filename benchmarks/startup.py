"""How soon the window is usable, beside a bare PySide6 window. The aim is 1.5 times that, plus half a second.

Each start is a fresh process, timed from outside until its window is painted and the event loop has come round again.
It uses the display if there is one. The two take turns, so that noise reaches both alike.
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

import ocalign_core
import ocalign_gui

WATCH = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def usable():
    os.write(1, b"usable")
    os._exit(0)

def look():
    shown = [w for w in QApplication.topLevelWidgets() if w.isVisible() and w.windowHandle().isExposed()]
    if shown:
        shown[0].repaint()
    QTimer.singleShot(0, usable if shown else look)

loop = QApplication.exec
QApplication.exec = staticmethod(lambda: QTimer.singleShot(0, look) or loop())
"""
BARE = """
from PySide6.QtWidgets import QLabel, QMainWindow
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(QLabel("Hello"))
window.show()
application.exec()
"""
OURS = "from ocalign_gui.app import main; main([])"


def seconds_to_window(script: str, environment: dict[str, str]) -> float:
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", WATCH + script], env=environment, stdout=subprocess.PIPE) as process:
        if process.stdout.read(6) != b"usable":
            sys.exit("No window opened.")
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=11)
    starts = parser.parse_args().starts
    for package in (ocalign_core, ocalign_gui):
        compileall.compile_dir(package.__path__[0], quiet=1)
    with TemporaryDirectory() as preferences:
        environment = os.environ | {"XDG_CONFIG_HOME": preferences}
        if sys.platform == "linux" and not (environment.get("DISPLAY") or environment.get("WAYLAND_DISPLAY")):
            environment["QT_QPA_PLATFORM"] = "offscreen"
        rounds = [[seconds_to_window(script, environment) for script in (BARE, OURS)] for _ in range(starts)]
    bare, ours = map(statistics.median, zip(*rounds, strict=True))
    aim = 1.5 * bare + 0.5
    print(f"| Median of {starts} starts | Seconds |\n|---|--:|")
    print(f"| A bare PySide6 window | {bare:.2f} |\n| OCAlign | {ours:.2f} |")
    print(f"| Aim ({'met' if ours <= aim else 'missed'}) | {aim:.2f} |")


if __name__ == "__main__":
    main()
