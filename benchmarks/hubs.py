"""Public logs whose staff join everything into one execution, at a limit of 15 s, whole and with ten events removed.

python -m benchmarks.hubs [--seeds NUMBER] [--shared FOLDER] [CASE ...]
"""

import gzip
import json
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.timing import OCALIGN, byte_compile, print_header, print_row, timed

CASES = ("recruiting-threshold", "orders-with-staff", "recruiting-quarter")
REMOVED = 10


class Outcome(NamedTuple):
    bound: int
    cost: int
    seconds: float

    @property
    def gap(self) -> float:
        return self.cost / self.bound - 1

    def __str__(self) -> str:
        return f"between {self.bound:,} and {self.cost:,}" if self.gap else f"{self.cost:,}"


def write_thinned(case: Path, seed: int | None, path: Path) -> None:
    """Without a seed, the log stays whole."""
    document = json.loads(gzip.decompress((case / "log.json.gz").read_bytes()))
    for _ in range(0 if seed is None else REMOVED):
        document["events"].pop(Random(f"{seed} {len(document['events'])}").randrange(len(document["events"])))
    path.write_text(json.dumps(document), encoding="utf-8")


def measure(case: Path, reference: Path, seed: int | None) -> Outcome:
    """The result is checked."""
    with TemporaryDirectory() as scratch:
        log, net, out = Path(scratch, "log.json"), case / "net.json", Path(scratch, "results.json")
        write_thinned(case, seed, log)
        usage = timed(*OCALIGN, "align", log, "--net", net, "--json", out, "--time-limit", 15)
        subprocess.run([sys.executable, reference / "check.py", log, net, out], check=True, stdout=subprocess.DEVNULL)
        results = json.loads(out.read_bytes())["executions"]
    if any(result["cost"] is None for result in results):
        sys.exit(f"{case.name}, seed {seed}: unsolved")
    bound, cost = (sum(result[field] for result in results) for field in ("lower_bound", "cost"))
    return Outcome(bound, cost, usage.seconds)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--seeds", metavar="NUMBER", type=int, default=20)
    parser.add_argument("--shared", type=Path, default=Path(__file__).parents[2] / "shared", help="holds hard/")
    args = parser.parse_args()
    byte_compile()
    print_header("case", "cost of the whole log", "seeds proven", "median gap", "worst gap", "median, s")
    for name in args.cases:
        case, reference = args.shared / "hard" / name, args.shared / "reference"
        whole, *thinned = (measure(case, reference, seed) for seed in (None, *range(args.seeds)))
        gaps, seconds = [own.gap for own in thinned], median(own.seconds for own in thinned)
        proven = f"{gaps.count(0)} of {len(gaps)}"
        print_row([name, str(whole), proven, f"{median(gaps):.2%}", f"{max(gaps):.2%}", f"{seconds:.0f}"])


if __name__ == "__main__":
    main()
