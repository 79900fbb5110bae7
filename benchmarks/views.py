"""How quickly the alignment views open, unfold and pan on the largest execution of a case.

python -m benchmarks.views [CASE_FOLDER ...]
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPoint, QTimer
from PySide6.QtWidgets import QApplication, QSplitter

from ocalign_core.alignment.scope import Population, split_log
from ocalign_core.alignment.settings import Settings
from ocalign_core.audit.audit import Audit
from ocalign_core.formats.logs import read_log
from ocalign_core.formats.nets import read_net
from ocalign_core.log.execution import Execution
from ocalign_core.run import align
from ocalign_gui.state.workspace import Workspace
from ocalign_gui.toolkit import theme
from ocalign_gui.views.alignments.details import MoveDetails
from ocalign_gui.views.alignments.pane import AlignmentPane
from ocalign_gui.views.nets.net_canvas import NetCanvas
from ocalign_gui.window.responsiveness import keep_responsive

CASES = [Path(__file__).parents[2] / "shared" / "cases" / name for name in ("containers", "prepaid")]
ZOOMS, FRAMES = (1, 0.6, 0.31, 0.15, 0.06), 20


def timed(pane: AlignmentPane | NetCanvas, act: Callable[[], object]) -> tuple[float, float]:
    """Seconds until the picture is painted, and the longest that the event loop was held meanwhile."""
    loop, timer, beats = QEventLoop(), QTimer(interval=1), [time.perf_counter()]

    def beat() -> None:
        if done := not pane.busy:
            pane.repaint()
        beats.append(time.perf_counter())
        if done:
            loop.quit()

    timer.timeout.connect(beat)
    act()
    timer.start()
    loop.exec()
    timer.stop()
    return beats[-1] - beats[0], max(b - a for a, b in pairwise(beats))


def frames(pane: AlignmentPane) -> list[float]:
    """Seconds for each repaint while dragging, at every zoom."""
    canvas, seconds = pane.canvas, []
    start = canvas.visible_area().center()
    for zoom in ZOOMS:
        canvas.look_within(start, zoom)
        for _ in range(FRAMES):
            began = time.perf_counter()
            canvas.pan_by(QPoint(-5, -15))
            canvas.viewport().repaint()
            seconds.append(time.perf_counter() - began)
    return seconds


def largest_of(case: Path) -> tuple[Workspace, Execution]:
    """A workspace that holds only the case's largest execution, aligned but not yet picked."""
    if not case.is_dir():
        sys.exit("Name a folder that holds a log.json.gz and a net.json.")
    log, net = read_log(case / "log.json.gz"), read_net(case / "net.json")
    largest, workspace = max(split_log(log, net).executions, key=lambda each: len(each.events)), Workspace()
    workspace.restore(Audit(log, net, Settings(), Population((largest,)), [align(largest, net)]))
    return workspace, largest


def start_application() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    keep_responsive(QApplication([]))
    theme.apply("light")


def measure(case: Path) -> None:
    workspace, largest = largest_of(case)
    alignment, window = workspace.alignments[largest.id], QSplitter()
    window.addWidget(pane := AlignmentPane(workspace))
    window.addWidget(MoveDetails(workspace))
    window.resize(1366, 700)
    window.setSizes([1086, 280])
    window.show()
    deviations = sum(move.deviates for move in alignment.moves)
    for tab in range(pane.controls.tabs.count()):
        workspace.set_current(None)
        pane.controls.tabs.setCurrentIndex(tab)
        QApplication.processEvents()
        opening = timed(pane, partial(workspace.set_current, largest.id))
        stepping = [timed(pane, pane.next_deviation.trigger) for _ in range(5)]
        unfolding, panning = timed(pane, pane.overlay.fold.click), frames(pane)
        held = max(opening[1], unfolding[1], *(step[1] for step in stepping), *panning)
        print(
            f"| {case.name} | {len(alignment.moves):,} | {deviations:,} | {pane.controls.tabs.tabText(tab)} "
            f"| {opening[0]:.2f} | {unfolding[0]:.2f} | {statistics.median(panning) * 1000:.0f} | {held * 1000:.0f} |"
        )


def main() -> None:
    start_application()
    print("| case | moves | deviations | view | open, s | unfold all, s | pan, ms a frame | longest hold, ms |")
    print("|---|--:|--:|---|--:|--:|--:|--:|")
    for case in [Path(folder) for folder in sys.argv[1:]] or CASES:
        measure(case)


if __name__ == "__main__":
    main()
