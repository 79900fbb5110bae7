"""Time and memory of reading a log in each format: their growth for ten times the events, and pm4py beside them.

ocpa pins an old pm4py, so the current one needs an environment of its own:

    python -m venv pm4py-env && pm4py-env/bin/pip install pm4py
    python -m benchmarks.readers --pm4py pm4py-env/bin/python

Each read runs in a fresh process. Its time is CPU time after the imports, and its memory is the growth of the peak
over that after the imports, which needs Linux.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.log_writers import WRITERS, generated_log

# For each format: the suffix that pm4py goes by, and its reader.
PM4PY = {
    "OCEL 2.0 JSON": (".jsonocel", "read_ocel2_json"),
    "OCEL 2.0 XML": (".xmlocel", "read_ocel2_xml"),
    "OCEL 2.0 SQLite": (".sqlite", "read_ocel2_sqlite"),
    "OCEL 2.0 CSV": (".ocel.csv", "read_ocel2_csv"),
    "OCEL 1.0 JSON": (".jsonocel", "read_ocel_json"),
    "OCEL 1.0 XML": (".xmlocel", "read_ocel_xml"),
    "OCEL 1.0 SQLite": (".sqlite", "read_ocel_sqlite"),
    "OCEL 1.0 CSV": (".csv", "read_ocel_csv"),
    "XES": (".xes", "read_xes"),
}

# A first read of a tiny file brings in whatever the reader imports late.
MEASURE = """
import importlib, re, sys, time

def peak():
    with open("/proc/self/status", encoding="ascii") as status:
        return int(re.search(r"VmHWM:\\s*(\\d+)", status.read())[1]) / 1024

module, function, tiny, path = sys.argv[1:]
read = getattr(importlib.import_module(module), function)
read(tiny)
memory, start = peak(), time.process_time()
log = read(path)
print(time.process_time() - start, peak() - memory, len(getattr(log, "events", log)))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(python: str, reader: tuple[str, str], tiny: Path, path: Path, events: int) -> Cost:
    done = subprocess.run([python, "-c", MEASURE, *reader, tiny, path], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{'.'.join(reader)} failed on {path.name}:\n{done.stderr}")
    seconds, megabytes, found = done.stdout.split()[-3:]
    if int(found) != events:
        sys.exit(f"{'.'.join(reader)} read {found} of {events} events from {path.name}")
    return Cost(float(seconds), float(megabytes))


def in_turns(reads: list[Callable[[], Cost]], runs: int) -> list[Cost]:
    """The mean of each. A machine's speed drifts, and the best of some runs would favour the shortest read."""
    rounds = [[read() for read in reads] for _ in range(runs)]
    return [Cost(*map(fmean, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--events", type=int, default=50_000, help="the larger size; the smaller is a tenth")
    parser.add_argument("--pm4py", metavar="PYTHON", help="an interpreter that has the current pm4py")
    parser.add_argument("--formats", nargs="+", choices=WRITERS, default=list(WRITERS), metavar="FORMAT")
    parser.add_argument("--runs", type=int, default=3, help="how many runs to average")
    args = parser.parse_args()
    sizes = 10, args.events // 10, args.events
    logs = [generated_log(size) for size in sizes]
    header = ["format", "file", f"{sizes[1]:,} events", f"{sizes[2]:,} events", "time growth", "memory growth"]
    header += ["pm4py", "pm4py's time ÷ ours"] if args.pm4py else []
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for name in args.formats:
        suffix, rival = PM4PY.get(name, ("", None))
        with TemporaryDirectory() as folder:
            tiny, small, large = paths = [Path(folder, f"{n}{suffix}") for n in range(3)]
            for log, path in zip(logs, paths, strict=True):
                WRITERS[name](log, path)
            ours = sys.executable, ("ocalign_core.formats.logs", "read_log"), tiny
            reads = [partial(measure, *ours, small, sizes[1]), partial(measure, *ours, large, sizes[2])]
            if args.pm4py and rival:
                reads.append(partial(measure, args.pm4py, ("pm4py", rival), tiny, large, sizes[2]))
            few, many, *rivals = in_turns(reads, args.runs)
            row = [name, f"{large.stat().st_size / 2**20:.0f} MB", _shown(few), _shown(many)]
            row += [f"{many.seconds / few.seconds:.1f}×", f"{many.megabytes / max(few.megabytes, 0.1):.1f}×"]
            if rivals:
                row += [_shown(rivals[0]), f"{rivals[0].seconds / many.seconds:.1f}×"]
            elif args.pm4py:
                row += ["no reader", ""]
        print(f"| {' | '.join(row)} |", flush=True)


def _shown(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB"


if __name__ == "__main__":
    main()
