"""The paper's quantitative evaluation on `loan`: time against events, objects and cost, for both engines.

python -m benchmarks.evaluation [FOLDER]    FOLDER holds cases/; by default ../shared

Each variant is aligned once by a new engine, so nothing is carried over. Draws docs/images/evaluation.png.
"""

import gc
import sys
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmarks.timing import print_header, print_row
from ocalign_core import Alignment, Execution, Net, Settings, read_log, read_net, split_log, variants
from ocalign_core.run.aligner import Aligner

ROOT = Path(__file__).parents[1]
TIME_LIMIT = 20
COLOURS = {"paper": "#7c3aed", "fast": "#059669"}


class Run(NamedTuple):
    seconds: float
    alignment: Alignment


def run(execution: Execution, net: Net, engine: str) -> Run:
    gc.collect()  # of what the run before left behind
    began = perf_counter()
    alignment = Aligner(net, Settings(engine=engine, time_limit=TIME_LIMIT, missing_objects="never")).align(execution)
    return Run(perf_counter() - began, alignment)


def draw(sizes: dict[str, list[int]], runs: dict[str, list[Run]], path: Path) -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    plots = figure.subplots(1, len(sizes), sharey=True)
    for plot, (name, values) in zip(plots, sizes.items(), strict=True):
        for engine, own in runs.items():
            for proven, marker, label in ((True, "o", engine), (False, "x", f"{engine}, gave up")):
                pairs = zip(values, own, strict=True)
                points = [(x, r.seconds) for x, r in pairs if (r.alignment.status == "optimal") == proven]
                if points:
                    plot.scatter(*zip(*points, strict=True), 14, COLOURS[engine], marker=marker, alpha=0.5, label=label)
        plot.set(xlabel=name, yscale="log")
        plot.xaxis.set_major_locator(MaxNLocator(integer=True))
        plot.grid(axis="y", alpha=0.3)
    plots[0].set_ylabel("seconds")
    plots[1].legend(loc="upper left")
    figure.savefig(path, dpi=110)


def main(shared: str = str(ROOT.parent / "shared")) -> None:
    case = Path(shared, "cases", "loan")
    net = read_net(case / "net.json")
    executions = [v.executions[0] for v in variants(split_log(read_log(case / "log.json.gz"), net).executions)]
    for execution in executions:
        run(execution, net, "fast")  # loads the solver
    runs = {engine: [run(execution, net, engine) for execution in executions] for engine in COLOURS}
    for paper, fast in zip(*runs.values(), strict=True):
        if paper.alignment.status == "optimal" and paper.alignment.cost != fast.alignment.cost:
            sys.exit(f"The engines disagree on {fast.alignment.execution}.")
    sizes = {
        "events": [len(execution.events) for execution in executions],
        "objects": [len(execution.object_types) for execution in executions],
        "cost": [fast.alignment.cost or 0 for fast in runs["fast"]],
    }
    draw(sizes, runs, ROOT / "docs" / "images" / "evaluation.png")
    print_header("engine", "variants proven", "median, ms", "slowest, ms", "sum, s")
    for engine, own in runs.items():
        seconds, proven = [r.seconds for r in own], sum(r.alignment.status == "optimal" for r in own)
        times = f"{median(seconds) * 1000:,.1f}", f"{max(seconds) * 1000:,.1f}", f"{sum(seconds):.1f}"
        print_row([engine, f"{proven} of {len(own)}", *times])


if __name__ == "__main__":
    main(*sys.argv[1:])
