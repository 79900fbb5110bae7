import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QSplitter, QToolTip

from ocalign_core.alignment.alignment import Alignment, Move
from ocalign_gui.views.alignments.boxes import Cell
from ocalign_gui.views.alignments.details import MoveDetails
from ocalign_gui.views.alignments.pane import AlignmentPane
from tests.support import make_log, make_net

TABS = ["Graph", "Lanes", "Per object"]


class User:
    """Works the pane with the mouse and the keyboard, and waits for each picture."""

    def __init__(self, qtbot, workspace):
        self.qtbot, self.workspace = qtbot, workspace
        self.pane, self.details, self.window = AlignmentPane(workspace), MoveDetails(workspace), QSplitter()
        self.canvas, self.controls = self.pane.canvas, self.pane.controls
        self.window.addWidget(self.pane)
        self.window.addWidget(self.details)
        self.window.resize(1200, 560)
        self.window.setSizes([920, 280])
        qtbot.addWidget(self.window)
        with qtbot.waitActive(self.window):
            self.window.show()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.pane.busy, timeout=30_000)

    def marks(self, kind=Cell):
        self.wait()
        return [mark for mark in self.canvas.picture.marks if isinstance(mark, kind)]

    def cell(self, activity, kind):
        return next(
            c for c in self.marks() if c.index is not None and (c.move.activity, c.move.kind) == (activity, kind)
        )

    def push(self, widget, at=None):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())
        self.wait()

    def click(self, point):
        if not self.canvas.visible_area().adjusted(0, 0, 0, -60).contains(point):
            self.canvas.look_at(point)
        self.push(self.canvas.viewport(), self.canvas.mapFromScene(point))

    def tip(self, point):
        at = self.canvas.mapFromScene(point)
        QApplication.sendEvent(self.canvas.viewport(), QHelpEvent(QEvent.Type.ToolTip, at, self.canvas.mapToGlobal(at)))
        text = QToolTip.text()
        QToolTip.hideText()
        return text

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier, on=None):
        self.wait()
        (on or self.canvas).setFocus()
        self.qtbot.keyClick(on or self.canvas, key, modifier)
        self.wait()

    def open_tab(self, name):
        self.push(self.controls.tabs, self.controls.tabs.tabRect(TABS.index(name)).center())

    def selected(self):
        return [self.workspace.alignment.moves[index] for index in self.workspace.selection.moves]

    def sees(self, index):
        return any(
            self.canvas.visible_area().intersects(cell.area) for cell in self.canvas.picture.cells.get(index, ())
        )


@pytest.fixture
def user(qtbot, workspace):
    return User(qtbot, workspace)


@pytest.fixture(params=TABS)
def any_view(request, user):
    user.open_tab(request.param)
    return user


@pytest.fixture
def big(load):
    """One package passes by 150 items in turn. Items 40 and 110 are never checked."""
    net = make_net("open: p0>p1", "pick: i0>i1", "check: i1>i2", "pack: p1>p1 i2>iZ", "close: p1>pZ")
    steps = [("open", "t1", ("p1",))]
    for item in (f"i{n}" for n in range(150)):
        steps += [("pick", "t2", (item,)), ("check", "t3", (item,)), ("pack", "t4", ("p1", item))]
    events, moves = [], []
    for activity, transition, objects in [*steps, ("close", "t5", ("p1",))]:
        if activity == "check" and objects[0] in ("i40", "i110"):
            moves.append(Move("model", None, transition, activity, objects))
        else:
            events.append(f"{activity}: {' '.join(objects)}")
            moves.append(Move("sync", f"e{len(events)}", transition, activity, objects))
    return load(make_log(*events), net, alignments=[Alignment("i0", "optimal", 2, 2, 0.99, tuple(moves))])
