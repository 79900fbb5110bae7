"""`--equal-times any-order` on public logs with dates alone and shuffled rows, beside the run with full times.

python -m benchmarks.equal_times [FOLDER]    FOLDER holds cases/ and reference/; by default ../shared
"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import OCALIGN, print_header, print_row, timed

CASES = ("orders", "shop", "loan-policy", "delivery")
SEEDS = 3


def cpu_seconds(log: Path, net: Path, out: Path, *options: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    timed(*OCALIGN, "align", log, "--net", net, "--json", out, "--jobs", 1, "--time-limit", 10, *options)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


def measure(case: Path, reference: Path, scratch: Path, seed: int) -> tuple[float, float, int]:
    """The CPU seconds of both runs, and the cost. Every result is checked, proven, and no dearer than the true one."""
    log, net, dates, out = case / "log.json.gz", case / "net.json", scratch / "log.json", scratch / "results.json"
    subprocess.run([sys.executable, reference / "dates_only.py", log, dates, str(seed)], check=True)
    seconds = cpu_seconds(log, net, out), cpu_seconds(dates, net, out, "--equal-times", "any-order")
    check = [sys.executable, reference / "check.py", "--any-order", dates, net, out]
    subprocess.run(check, check=True, stdout=subprocess.DEVNULL)
    true_costs = json.loads((case / "expected.json").read_bytes())
    results = json.loads(out.read_bytes())["executions"]
    assert all(own["status"] == "optimal" and own["cost"] <= true_costs[own["id"]] for own in results)
    return *seconds, sum(own["cost"] for own in results)


def main(shared: str = str(Path(__file__).parents[2] / "shared")) -> None:
    print_header("case", "full times, s", "dates alone, s", "ratio", "worst seed", "cost")
    for name in CASES:
        with TemporaryDirectory() as scratch:
            runs = [
                measure(Path(shared, "cases", name), Path(shared, "reference"), Path(scratch), n) for n in range(SEEDS)
            ]
        full, dates = (sum(run[n] for run in runs) / SEEDS for n in (0, 1))
        ratios = dates / full, max(run[1] / run[0] for run in runs)
        costs = ", ".join(f"{cost:,}" for cost in sorted({run[2] for run in runs}))
        print_row([name, f"{full:.2f}", f"{dates:.2f}", *(f"{ratio:.1f}" for ratio in ratios), costs])


if __name__ == "__main__":
    main(*sys.argv[1:])
