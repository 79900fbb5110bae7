"""Ten times the events: in many executions, and in one that hub objects hold together.

python -m benchmarks.growth [EVENTS]    the smaller size, by default 100,000; the yard is a tenth of it
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import OCALIGN, print_header, print_row, timed

# In a process of its own: a child's peak memory starts from its parent's.
WRITE = """
import sys, random, pathlib, ocalign_core
from benchmarks import simulation
name, events, log, net = sys.argv[1:]
simulation.write_log(getattr(simulation, name)(random.Random(0)), int(events), pathlib.Path(log))
ocalign_core.write_net(getattr(simulation, name.upper()), net)
"""


# Also apart, for the same reason.
COUNT = """
import collections, json, sys
results = json.load(open(sys.argv[1], "rb"))["executions"]
print(", ".join(f"{n:,} {status}" for status, n in collections.Counter(r["status"] for r in results).items()))
print(f"{max(sum(move['kind'] != 'model' for move in r['moves']) for r in results):,}")
print(f"{sum(r['cost'] or 0 for r in results):,}")
"""


def main(events: str = "100000") -> None:
    print_header("log", "events", "executions", "events in the largest", "cost", "seconds", "MB", "growth")
    with TemporaryDirectory() as scratch:
        log, net, out = (Path(scratch, f"{name}.json") for name in ("log", "net", "results"))
        for name, smaller in (("yard", int(events) // 10), ("orders", int(events)), ("staffed", int(events))):
            before = None
            for size in (smaller, 10 * smaller):
                subprocess.run([sys.executable, "-c", WRITE, name, str(size), log, net], check=True)
                usage = timed(*OCALIGN, "align", log, "--net", net, "--json", out)
                facts = subprocess.check_output([sys.executable, "-c", COUNT, out], text=True).splitlines()
                growth = f"{usage.seconds / before:.1f}" if before else ""
                print_row([name, f"{size:,}", *facts, f"{usage[0]:.1f}", f"{usage[1]:.0f}", growth])
                before = usage.seconds


if __name__ == "__main__":
    main(*sys.argv[1:])
