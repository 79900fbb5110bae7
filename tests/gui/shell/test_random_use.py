"""Thousands of seeded clicks and keys, through runs and cancels. Set OCALIGN_RANDOM_SEED to try another sequence."""

import os
import random

import pytest
from PySide6.QtCore import QEventLoop, QPoint, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QDesktopServices, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMainWindow, QTabBar, QWidget

from ocalign_core import desktop
from tests.gui.shell.cases import ORDERS, POLICY
from tests.gui.shell.conftest import LEFT, NO_KEYS
from tests.support import PACKAGING, make_log

SEED, STEPS = int(os.environ.get("OCALIGN_RANDOM_SEED", "1")), 3000
KEYS = """
    Tab Shift+Tab Up Down Left Right Home End PgDown Return Space Esc Esc Del Backspace F2 F5 F8 Shift+F8
    A E O N P T U F M R C I 1 0 + - / < Shift+A Ctrl+Z Ctrl+Y Ctrl+A Ctrl+F Ctrl+. Ctrl+Down Ctrl+Return
"""


class RandomUser:
    """Acts from a timer, so that it also works inside a dialog's own event loop."""

    def __init__(self, user, inputs):
        self.user, self.window, self.inputs = user, user.window, inputs
        self.random = random.Random(SEED)
        self.steps = self.steps_in_runs = self.steps_on_results = self.steps_in_dialog = 0
        self.loop = QEventLoop()

    def run(self):
        QTimer.singleShot(0, self.step)
        self.loop.exec()

    def step(self):
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
        if self.steps >= STEPS and top is self.window:
            self.loop.quit()
            return
        # In turns it waits for the results, and gives them no time.
        patient = self.steps // 100 % 2 and self.window.busy and top is self.window
        QTimer.singleShot(10 if patient else 0, self.step)
        if patient:
            return
        self.steps += 1
        self.steps_in_runs += self.user.workspace.running
        self.steps_on_results += self.user.workspace.complete
        self.steps_in_dialog = 0 if top is self.window else self.steps_in_dialog + 1
        if self.steps_in_dialog > 25 or self.steps > STEPS:
            top.close()
        elif top is self.window and self.steps % 200 == 100 and not self.window.audit.can_save:
            self.user.drop(*self.random.choice(self.inputs))
        else:
            self.random.choices([self.click, self.drag, self.press, self.command], [48, 4, 40, 8])[0](top)

    def spot(self, top):
        """Mostly on a control, as people aim."""
        shown = [widget for widget in top.findChildren(QWidget) if widget.isVisible() and widget.window() is top]
        controls = [widget for widget in shown if isinstance(widget, QAbstractButton | QTabBar)]
        target = self.random.choice(controls) if controls and self.random.random() < 0.45 else top
        within = QPoint(self.random.randint(1, max(1, target.width())), self.random.randint(1, max(1, target.height())))
        at = target.mapTo(top, within)
        return at if top.rect().contains(at) else top.rect().center()

    def click(self, top):
        send, button = self.random.choices(
            [(QTest.mouseClick, LEFT), (QTest.mouseDClick, LEFT), (QTest.mouseClick, Qt.MouseButton.RightButton)],
            [20, 2, 1],
        )[0]
        send(top.windowHandle(), button, NO_KEYS, self.spot(top))

    def drag(self, top):
        start, end, handle = self.spot(top), self.spot(top), top.windowHandle()
        QTest.mousePress(handle, LEFT, NO_KEYS, start)
        QTest.mouseMove(handle, end)
        QTest.mouseRelease(handle, LEFT, NO_KEYS, end)

    def press(self, top):
        keys = QKeySequence(self.random.choice(KEYS.split()))[0]
        QTest.keyClick(top.windowHandle(), keys.key(), keys.keyboardModifiers())

    def command(self, top):
        if top is self.window:
            for other in self.window.findChildren(QMainWindow):
                other.close()
            self.window.activateWindow()
            self.random.choice(list(self.window.menus.named.values())).trigger()


@pytest.fixture
def fenced(tmp_path, monkeypatch):
    """Whatever is clicked, nothing is written outside the test's folder and no other program is started."""
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: str(tmp_path))
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: False)
    for name in ("install_launcher", "remove_launcher"):
        monkeypatch.setattr(desktop, name, list)


def test_random_use_finds_no_error_hang_or_stray_process(user, files, tmp_path, monkeypatch, fenced):
    odd = make_log('<b>"x"</b> \\ & 検査: o1 i1', "pay: o1")
    inputs = [files(ORDERS, POLICY), files(odd, POLICY, "odd"), (PACKAGING / "log.json", PACKAGING / "net.json")]
    (tmp_path / "table.csv").write_text("order,activity,time\no1,place,01/02/2024\n", encoding="utf-8")
    (tmp_path / "bad.json").write_text("{", encoding="utf-8")
    monkey = RandomUser(user, inputs)

    def to_save(parent, title, name, filters):
        return str(tmp_path / f"saved-{os.path.basename(name)}"), filters.partition(";;")[0]

    monkeypatch.setattr(QFileDialog, "getSaveFileName", to_save)
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *_: (str(monkey.random.choice(sorted(tmp_path.iterdir()))), "")
    )
    user.window.menus.named["Quit"].setEnabled(False)
    user.open(*inputs[0])
    monkey.run()

    user.workspace.cancel()
    user.wait()
    assert monkey.steps_in_runs > 10 and monkey.steps_on_results > 300
    user.workspace.clear()
    user.open(*inputs[2])
    assert user.workspace.alignments["i1"].status != "unsolved"
