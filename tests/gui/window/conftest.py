import json
import multiprocessing
from collections import deque

import pytest
import shiboken6
from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from ocalign_core.alignment.settings import Settings
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net, write_net
from ocalign_core.run import align_log
from ocalign_gui.toolkit import theme
from ocalign_gui.window.main_window import MainWindow
from tests.gui.support import restore
from tests.support import PACKAGING

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    """Works the real window with the mouse and the keyboard."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.workspace, self.pages = self.window.workspace, self.window.pages
        self.window.resize(1366, 700)
        with qtbot.waitActive(self.window):
            self.window.show()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()))

    def wait(self):
        """One piece of work often starts the next from a timer, so wait for a few quiet moments in a row."""
        busy = deque([True], maxlen=3)
        self.until(lambda: busy.append(self.window.busy) or not any(busy))

    def click(self, widget, at=None):
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, LEFT, pos=at or widget.rect().center())

    def press(self, keys):
        """Keys such as "Ctrl+S", to whatever has the focus."""
        if QApplication.activeWindow() is not self.window:
            with self.qtbot.waitActive(self.window):
                self.window.activateWindow()
        self.qtbot.keySequence(self.window.focusWidget() or self.window, keys)

    def choose(self, command):
        action = self.window.menus.named[command]
        assert action.isEnabled()
        action.trigger()

    def drop(self, *files, on=None):
        """As the desktop does it, with Shift held to propose a move. Returns what the file manager is told to do."""
        data, on = QMimeData(), on or self.window
        data.setUrls([QUrl.fromLocalFile(file) for file in files])
        at = QPointF(on.mapTo(self.window, on.rect().center()))
        actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
        for kind in (QDragEnterEvent, QDragMoveEvent, QDropEvent):
            event = kind(at, actions, data, LEFT, Qt.KeyboardModifier.ShiftModifier)
            QApplication.sendEvent(self.window.windowHandle(), event)
        return event.dropAction() if event.isAccepted() else Qt.DropAction.IgnoreAction

    def open(self, *files):
        self.drop(*files)
        self.wait()

    def dialog(self, kind):
        self.until(lambda: isinstance(QApplication.activeModalWidget(), kind))
        return QApplication.activeModalWidget()

    def answer(self, button="Ok"):
        """Answer the message box, and return its words."""
        box = self.dialog(QMessageBox)
        text = box.text()
        self.click(box.button(QMessageBox.StandardButton[button]))
        return text

    def leave(self):
        self.window.shut_down()
        shiboken6.delete(self.window)


@pytest.fixture
def new_user(qtbot, tmp_path):
    """Each call starts another window, with the same stored preferences."""
    theme.apply("light")
    QSettings().setValue("folder", str(tmp_path))
    users = []
    yield lambda: users.append(User(qtbot)) or users[-1]
    for user in users:
        user.leave()
    assert not multiprocessing.active_children()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def auditor(user):
    """A user who looks at the packaging sample. It is aligned in this process, which is quicker."""
    files = {"log_file": PACKAGING / "log.json", "net_file": PACKAGING / "net.json"}
    log, net = read_log(files["log_file"]), read_net(files["net_file"])
    restore(user.workspace, log, net, Settings(), align_log(log, net, jobs=1), **files)
    user.wait()
    return user


@pytest.fixture
def files(tmp_path):
    """`files(log, net)` writes both, and returns their paths."""

    def write(log, net, name="orders"):
        paths = tmp_path / f"{name}.json", tmp_path / f"{name}-policy.json"
        events = {
            event.id: {"ocel:activity": event.activity, "ocel:timestamp": str(event.time), "ocel:omap": event.objects}
            for event in log.events
        }
        objects = {o: {"ocel:type": kind} for o, kind in log.object_types.items()}
        paths[0].write_text(json.dumps({"ocel:events": events, "ocel:objects": objects}), encoding="utf-8")
        write_net(net, paths[1])
        return paths

    return write
