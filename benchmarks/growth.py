"""Ten times the events: in many executions, and in one that hub objects hold together.

python -m benchmarks.growth [EVENTS]    the smaller size, by default 100,000; the yard is a tenth of it

The yard depends much on its seed, so it gets a second table.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import OCALIGN, Usage, print_header, print_row, timed

YARD_SEEDS = 6

# In a process of its own: a child's peak memory starts from its parent's.
WRITE = """
import sys, random, pathlib, ocalign_core
from benchmarks import simulation
name, events, seed, log, net = sys.argv[1:]
simulation.write_log(getattr(simulation, name)(random.Random(int(seed))), int(events), pathlib.Path(log))
ocalign_core.write_net(getattr(simulation, name.upper()), net)
"""


# Also apart, for the same reason.
COUNT = """
import collections, json, sys
results = json.load(open(sys.argv[1], "rb"))["executions"]
print(", ".join(f"{n:,} {status}" for status, n in collections.Counter(r["status"] for r in results).items()))
print(f"{max(sum(move['kind'] != 'model' for move in r['moves']) for r in results):,}")
print(f"{sum(r['cost'] or 0 for r in results):,}")
print(f"{sum(r['lower_bound'] or 0 for r in results):,}")
"""


def measure(name: str, events: int, seed: int = 0) -> tuple[list[str], Usage]:
    with TemporaryDirectory() as scratch:
        log, net, out = (Path(scratch, f"{file}.json") for file in ("log", "net", "results"))
        subprocess.run([sys.executable, "-c", WRITE, name, str(events), str(seed), log, net], check=True)
        usage = timed(*OCALIGN, "align", log, "--net", net, "--json", out)
        return subprocess.check_output([sys.executable, "-c", COUNT, out], text=True).splitlines(), usage


def main(events: str = "100000") -> None:
    print_header("log", "events", "executions", "events in the largest", "cost", "seconds", "MB", "growth")
    for name in ("orders", "staffed"):
        before = None
        for size in (int(events), 10 * int(events)):
            facts, usage = measure(name, size)
            growth = f"{usage.seconds / before:.1f}" if before else ""
            print_row([name, f"{size:,}", *facts[:3], f"{usage[0]:.1f}", f"{usage[1]:.0f}", growth])
            before = usage.seconds
    print()
    sizes = int(events) // 10, 3 * int(events) // 10, int(events)
    print_header("yard, seed", *(f"{size:,} events" for size in sizes))
    for seed in range(YARD_SEEDS):
        runs = (measure("yard", size, seed) for size in sizes)
        print_row([str(seed), *(outcome(*facts, usage) for facts, usage in runs)])


def outcome(statuses: str, _: str, cost: str, bound: str, usage: Usage) -> str:
    if "unsolved" in statuses:
        return "unsolved"
    return f"{cost} in {usage.seconds:.1f} s" if cost == bound else f"between {bound} and {cost}"


if __name__ == "__main__":
    main(*sys.argv[1:])
