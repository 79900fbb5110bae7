"""The whole window at scale: its start, a list of 100,000 executions, and how long the event loop is ever held.

A timer asks to be called every 2 ms, and the longest gap between two calls is the stall. The aims are a second for
sorting, filtering and opening an execution, and 100 ms for a stall.
"""

import argparse
import os
import random
import sys
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ocalign_core.formats.nets import write_net
from ocalign_core.net.petri_net import Arc, Net, Place, Transition

CONTAINERS = Path(__file__).parents[2] / "shared" / "cases" / "containers"
STEPS = "Create", "Approve", "Receive", "Pay"


def write_orders(count: int, folder: Path) -> list[Path]:
    """A log of orders that miss a step now and then, and its net."""
    chance, start = random.Random(1), datetime(2025, 1, 1)
    rows = [("ocel:eid", "ocel:activity", "ocel:timestamp", "ocel:type:order")]
    for number in chance.sample(range(count), count):
        for step in STEPS:
            if step == STEPS[0] or chance.random() > 0.05:
                rows.append((f"e{len(rows)}", step, str(start + timedelta(minutes=len(rows))), f"['PO-{number}']"))
    (folder / "orders.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    places = tuple(Place(f"p{n}", "order") for n in range(len(STEPS) + 1))
    arcs = tuple(arc for n, step in enumerate(STEPS) for arc in (Arc(f"p{n}", step), Arc(step, f"p{n + 1}")))
    write_net(Net(places, tuple(Transition(step, step) for step in STEPS), arcs), folder / "net.json")
    return [folder / "orders.csv", folder / "net.json"]


class Stopwatch:
    def __init__(self, window) -> None:
        self.window = window

    def report(self, name: str, action: Callable[[], object], busy: Callable[[], bool] = bool) -> None:
        from PySide6.QtCore import QEventLoop, Qt, QTimer

        loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        began = last = time.perf_counter()
        stall, quiet, acted = 0.0, 0, False

        def tick() -> None:
            nonlocal last, stall, quiet, acted
            now = time.perf_counter()
            last, stall = now, max(stall, now - last)
            if not acted:
                acted = True
                action()
            quiet = 0 if self.window.busy or busy() else quiet + 1
            if quiet == 3:  # by now the result is painted
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        timer.stop()
        print(f"| {name} | {last - began:.2f} | {1000 * stall:.0f} |", flush=True)


def measure_case(watch: Stopwatch, folder: Path) -> None:
    window = watch.window
    files = [folder / "log.json.gz", folder / "net.json"]
    watch.report(f"Read and align `{folder.name}`", partial(window.opener.open_files, files))
    workspace, page = window.workspace, window.pages.executions
    by_size = sorted(workspace.executions.values(), key=lambda execution: len(execution.events))
    watch.report("Open its smallest execution", partial(workspace.set_current, by_size[0].id))
    largest = by_size[-1]
    name = f"Open its largest execution ({len(largest.object_types):,} objects)"
    watch.report(name, partial(workspace.set_current, largest.id))
    watch.report("Go to the next deviation", page.alignment.next_deviation.trigger)
    watch.report("Trace its last object", partial(workspace.reveal, largest.id, traced=list(largest.object_types)[-1]))
    measure_pages(watch)


def measure_pages(watch: Stopwatch) -> None:
    for page in ("overview", "findings", "net", "executions"):
        watch.report(f"Show {page.capitalize()}", partial(watch.window.pages.show_page, page))


def measure_list(watch: Stopwatch, count: int, folder: Path) -> None:
    files = write_orders(count, folder)
    watch.report(f"Read and align {count:,} executions", partial(watch.window.opener.open_files, files))
    assert len(watch.window.workspace.alignments) == count
    browser = watch.window.pages.executions.browser
    filters = browser.filters
    for name, action in (
        *((f"Sort by {c}", partial(browser.table.sort_by, c, descending=True)) for c in ("name", "events", "status")),
        ("Find an object", partial(filters.search.setText, f"PO-{count // 2}")),
        ("Clear the search", filters.clear),
        ("Filter by status", partial(filters.status.setCurrentText, "Deviating")),
        ("Filter by activity too", partial(filters.activity.setCurrentText, STEPS[1])),
        ("Clear the filters", filters.clear),
        ("Go to the last row", partial(browser.step, count)),
        ("Group by variant, the first time", filters.grouped.click),
        ("Open the largest variant", partial(browser.model.set_expanded, 0, True)),
    ):
        watch.report(name, action)
    measure_pages(watch)
    filters.grouped.click()
    project = folder / "orders.ocalign"
    watch.report("Save them as a project", partial(watch.window.audit.save_as, project))
    watch.report("Reopen the project", partial(watch.window.opener.open_files, [project]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", type=Path, default=CONTAINERS, help="a folder with log.json.gz and net.json")
    parser.add_argument("--executions", type=int, default=100_000)
    args = parser.parse_args()
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"

    from PySide6.QtCore import QSettings

    from benchmarks.startup import BARE, OURS, seconds_to_window
    from ocalign_gui.toolkit import theme
    from ocalign_gui.window.application import Application
    from ocalign_gui.window.main_window import MainWindow

    print("| Action | Seconds | Longest stall, ms |\n|---|--:|--:|")
    with TemporaryDirectory() as scratch:
        for name, script in (("Start a bare PySide6 window", BARE), ("Start OCAlign", OURS)):
            starts = [seconds_to_window(script, os.environ | {"XDG_CONFIG_HOME": scratch}) for _ in range(5)]
            print(f"| {name} (median of 5) | {sorted(starts)[2]:.2f} | |", flush=True)
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        application = Application()
        theme.apply("light")
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        application.processEvents()
        watch = Stopwatch(window)
        warming = window.pages.warm_up()
        watch.report("Build the pages, in idle moments after the start", lambda: None, warming.isActive)
        if args.case.is_dir():
            measure_case(watch, args.case)
        else:
            print(f"{args.case} is not there, so only the list is measured.", file=sys.stderr)
        measure_list(watch, args.executions, Path(scratch))
        window.shut_down()


if __name__ == "__main__":
    main()
