"""`ocalign align` beside r4pm, on the usual benchmarks with one object type.

python -m benchmarks.classic [--r4pm PYTHON] [--noise SEED] [--shared FOLDER] [CASE ...]
"""

import gzip
import json
import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from copy import deepcopy
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

from benchmarks.timing import OCALIGN, byte_compile, print_header, print_row

SECONDS, BYTES = 40, 4 << 30  # the limits of a run
QUICK, REPEATS = 2, 5  # a run of fewer seconds is repeated
NOISE = 0.03  # of the events

Trace = tuple[str, ...]


def cpu_seconds(*command: object) -> float | None:
    """None where a limit ends the process. Needs a Unix."""
    import resource

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_DATA, (BYTES, BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    quiet, one_thread = subprocess.DEVNULL, {**os.environ, "RAYON_NUM_THREADS": "1"}
    process = subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet, env=one_thread, preexec_fn=limit)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return None if process.returncode else used.ru_utime + used.ru_stime


def least_seconds(commands: list[list[object]]) -> list[float | None]:
    """The commands take turns, so that a drift in the machine's speed hits them alike."""
    best = [cpu_seconds(*command) for command in commands]
    for _ in range(REPEATS - 1):
        for n, (command, seconds) in enumerate(zip(commands, best, strict=True)):
            if seconds and seconds < QUICK:
                best[n] = min(seconds, cpu_seconds(*command) or seconds)
    return best


def add_noise(log: ElementTree.Element, random: Random) -> None:
    """Drops, repeats or moves events. No trace becomes empty."""
    for trace in log.iter("trace"):
        for event in trace.findall("event"):
            if len(trace) > 2 and random.random() < NOISE:
                fault = random.choice(("drop", "repeat", "move"))
                if fault != "repeat":
                    trace.remove(event)
                if fault != "drop":
                    trace.insert(random.randint(1, len(trace)), deepcopy(event))


def traces_of(log: ElementTree.Element) -> dict[str, Trace]:
    def name(element: ElementTree.Element) -> str:
        return next(field.get("value", "") for field in element if field.get("key") == "concept:name")

    return {name(trace): tuple(map(name, trace.iter("event"))) for trace in log.iter("trace")}


def measure(case: Path, args: Namespace, scratch: Path) -> list[object]:
    """Our costs must all be proven, and equal the known ones. The peer's are compared, and differences counted."""
    log, net, ours, theirs = case / "log.xes.gz", case / "net.pnml", scratch / "ours.json", scratch / "theirs.json"
    root, known = ElementTree.fromstring(gzip.decompress(log.read_bytes())), {}
    if args.noise is not None:
        add_noise(root, Random(args.noise))
        log = scratch / log.name
        log.write_bytes(gzip.compress(ElementTree.tostring(root)))
    elif (case / "expected.json.gz").exists():
        known = json.loads(gzip.decompress((case / "expected.json.gz").read_bytes()))
    align = [*OCALIGN, "align", log, "--net", net, "--jobs", 1]
    peer = [[args.r4pm, args.shared / "reference" / "r4pm_align.py", log, net, theirs]] if args.r4pm else []
    seconds, with_findings, peer_seconds, *_ = [*least_seconds([[*align, "--json", ours], align, *peer]), None]
    traces, differing = traces_of(root), None
    if seconds:
        results = json.loads(ours.read_bytes())["executions"]
        costs = {result["id"]: result["cost"] for result in results if result["status"] == "optimal"}
        if costs.keys() != traces.keys() or not known.items() <= costs.items():
            sys.exit(f"{case.name}: a cost is wrong, or not proven")
        if peer_seconds:
            peer_costs = {tuple(trace): cost for trace, cost in json.loads(theirs.read_bytes())}
            differing = sum(peer_costs.get(trace) != costs[name] for name, trace in traces.items())
    ratio = seconds and peer_seconds and seconds / peer_seconds
    figures = ("–" if value is None else f"{value:.2f}" for value in (seconds, peer_seconds, ratio, with_findings))
    return [f"{sum(map(len, traces.values())):,}", *figures, "–" if differing is None else differing]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--r4pm", metavar="PYTHON", help="an interpreter that has r4pm")
    parser.add_argument("--noise", metavar="SEED", type=int, help="drop, repeat or move 3%% of the events")
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared", help="holds hard/")
    args = parser.parse_args()
    byte_compile()
    names = args.cases or sorted(path.parent.name for path in args.shared.glob("hard/*/net.pnml"))
    print_header("case", "events", "OCAlign, s", "r4pm, s", "OCAlign ÷ r4pm", "with findings, s", "costs that differ")
    with TemporaryDirectory() as scratch:
        for name in names:
            print_row([name, *measure(args.shared / "hard" / name, args, Path(scratch))])


if __name__ == "__main__":
    main()
