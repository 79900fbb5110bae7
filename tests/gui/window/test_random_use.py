"""Thousands of seeded clicks and keys, through runs and cancels. Set OCALIGN_RANDOM_SEED to try another sequence."""

import os
import random
import re

import pytest
from PySide6.QtCore import QPoint, QStandardPaths, Qt, QThread, QTimer
from PySide6.QtGui import QDesktopServices, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMainWindow, QTabBar, QWidget

from ocalign_core import desktop
from ocalign_core.alignment.settings import Settings
from ocalign_gui.state import preferences
from tests.gui.window.cases import ORDERS, POLICY
from tests.gui.window.conftest import LEFT, NO_KEYS
from tests.support import PACKAGING, make_log

SEED, STEPS = int(os.environ.get("OCALIGN_RANDOM_SEED", "1")), 3000
KEYS = """
    Tab Shift+Tab Up Down Left Right Home End PgDown Return Space Esc Esc Del Backspace F2 F5 F8 Shift+F8
    A E O N P T U F M R C I 1 0 + - / < Shift+A Ctrl+Z Ctrl+Y Ctrl+A Ctrl+F Ctrl+. Ctrl+Down Ctrl+Return
"""


class RandomUser:
    def __init__(self, user, inputs):
        self.user, self.window, self.inputs = user, user.window, inputs
        self.random = random.Random(SEED)
        self.stepping = False
        self.steps_in_runs = self.steps_on_results = self.steps_in_dialog = 0

    @property
    def top(self):
        return QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window

    def run(self):
        unblock = QTimer(interval=100)
        unblock.timeout.connect(self.leave_inner_loop)
        unblock.start()
        for number in range(STEPS):
            if number % 250 == 0:
                self.begin_again()
            if number % 250 == 50:  # now and then it waits for results, so that there is something to click
                slow = self.user.workspace.settings.engine == "paper"
                self.user.until(lambda slow=slow: slow or not self.window.busy or self.top is not self.window)
            self.stepping = True
            self.step(self.top)
            self.stepping = False
            self.user.qtbot.wait(1)  # a real turn of the event loop, which also deletes what was closed
        unblock.stop()

    def leave_inner_loop(self):
        """Some menus and questions run an event loop of their own, so the click that opened them cannot return."""
        if self.stepping and QThread.currentThread().loopLevel() > 0 and self.top is not self.window:
            self.top.close()

    def close_everything(self):
        """What is still under way may yet open a dialog."""

        def at_rest():
            self.window.opener.cancel()
            self.user.workspace.cancel()
            if self.top is not self.window:
                self.top.close()
            return self.top is self.window and not self.window.busy

        self.user.until(at_rest)
        preferences.remember_settings(Settings())
        self.user.workspace.clear()

    def begin_again(self):
        self.close_everything()
        self.user.drop(*self.random.choice(self.inputs))
        self.user.until(lambda: not self.window.opener.busy or self.top is not self.window)

    def step(self, top):
        self.steps_in_runs += self.user.workspace.running
        self.steps_on_results += self.user.workspace.complete
        self.steps_in_dialog = 0 if top is self.window else self.steps_in_dialog + 1
        if self.steps_in_dialog > 20:
            top.close()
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
        suffix = monkey.random.choice(re.findall(r"\*(\.\w+)", filters))
        return str(tmp_path / f"saved{suffix}"), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", to_save)
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *_: (str(monkey.random.choice(sorted(tmp_path.iterdir()))), "")
    )
    user.window.menus.named["Quit"].setEnabled(False)
    monkey.run()

    assert monkey.steps_in_runs > 10 and monkey.steps_on_results > 300
    monkey.close_everything()
    user.open(*inputs[2])
    assert user.workspace.alignment.cost == 6
