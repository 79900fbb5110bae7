"""Real mouse events on the items of a canvas."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from ocalign_core.alignment.scope import split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.engines.paper import solve

LEFT = Qt.MouseButton.LeftButton
AWKWARD = 'a "b" <i>&amp; \\N 支払 دفع'


def solved(log, net):
    return [solve(execution, net, Settings()) for execution in split_log(log, net).executions]


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(1200, 700)
    with qtbot.waitActive(widget):
        widget.show()
        widget.activateWindow()
    return widget


def at(canvas, target):
    """The viewport's point for a node's id or a scene position."""
    return canvas.mapFromScene(target if isinstance(target, QPointF) else canvas.nodes[target].pos())


def click(canvas, target):
    QTest.mouseClick(canvas.viewport(), LEFT, pos=at(canvas, target))


def drag(canvas, start, end, keys=Qt.KeyboardModifier.NoModifier):
    start, end = at(canvas, start), at(canvas, end)
    QTest.mousePress(canvas.viewport(), LEFT, keys, start)
    for point in ((start + end) / 2, end):
        QTest.mouseMove(canvas.viewport(), point)
    QTest.mouseRelease(canvas.viewport(), LEFT, keys, end)


def press(widget, *keys):
    widget.setFocus()
    for key in keys:
        QTest.keySequence(widget, key)
