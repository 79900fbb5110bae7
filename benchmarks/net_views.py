"""How quickly the net views answer on the largest execution of a case, and the editor on a large net.

python -m benchmarks.net_views [CASE_FOLDER]
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication

from benchmarks.views import CASES, largest_of, start_application, timed
from ocalign_core.net import composing, editing
from ocalign_core.net.petri_net import Net
from ocalign_gui.pages.net.editor import NetEditor
from ocalign_gui.toolkit.tasks import stop_all_tasks
from ocalign_gui.views.nets.arranging import arranged
from ocalign_gui.views.nets.figure import Figure
from ocalign_gui.views.nets.net_canvas import NetCanvas
from ocalign_gui.views.nets.pane import NetPane

STEPS = 60


def row(what: str, canvas: NetCanvas, act: Callable[[], object]) -> None:
    seconds, held = timed(canvas, act)
    print(f"| {what} | {seconds:.2f} | {held * 1000:.0f} |")


def measure_pane(case: Path) -> None:
    workspace, largest = largest_of(case)
    pane = NetPane(workspace)
    pane.resize(800, 320)
    pane.show()
    QApplication.processEvents()
    row(
        f"Open {len(largest.object_types):,} objects of {case.name}",
        pane.canvas,
        partial(workspace.set_current, largest.id),
    )
    row("Replay: to the end", pane.canvas, pane.replay.last.trigger)
    row("Replay: a step back", pane.canvas, pane.replay.back.trigger)
    for tab in range(1, pane.tabs.count()):
        row(pane.tabs.tabText(tab), pane.canvas, partial(pane.tabs.setCurrentIndex, tab))


def large_net() -> Net:
    """Steps of one or two types, most of them optional or repeating, as in a discovered net."""
    net = editing.EMPTY
    for n in range(STEPS):
        net, step = composing.add_step(net, f"Step {n}", {f"type {n % 4}": 1} | ({} if n % 5 else {"shared": None}))
        net = composing.make_optional(net, step) if n % 2 else net
        net = net if n % 3 else composing.allow_repeating(net, step)
    return arranged(Figure(net))


def measure_editor() -> None:
    net, editor = large_net(), NetEditor()
    editor.resize(1366, 660)
    editor.show()
    QApplication.processEvents()
    row(f"Editor: open {len(editing.nodes_of(net))} nodes", editor.canvas, partial(editor.draft.load, net))
    step = next(transition.id for transition in net.transitions if transition.label == f"Step {STEPS // 2}")
    row("Editor: select a step", editor.canvas, partial(editor.canvas.choose, [step]))
    for command in ("Forbid", "Undo"):
        row(f"Editor: {command.lower()}", editor.canvas, editor.named[command].trigger)


def main() -> None:
    start_application()
    print("| action | until painted, s | event loop held, ms |\n|---|--:|--:|")
    measure_pane(Path(sys.argv[1]) if len(sys.argv) > 1 else CASES[0])
    measure_editor()
    stop_all_tasks()


if __name__ == "__main__":
    main()
