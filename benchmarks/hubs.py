"""Public logs whose staff join everything into one execution, at a limit of 15 s, whole and with ten events removed.

python -m benchmarks.hubs [FOLDER]    FOLDER holds hard/ and reference/; by default ../shared
"""

import gzip
import json
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.timing import OCALIGN, print_header, print_row, timed

CASES = ("recruiting-threshold", "orders-with-staff", "recruiting-quarter")
SEEDS, REMOVED = 3, 10


def measure(case: Path, reference: Path, seed: int | None) -> str:
    """The result is checked."""
    document = json.loads(gzip.decompress((case / "log.json.gz").read_bytes()))
    for _ in range(0 if seed is None else REMOVED):
        document["events"].pop(Random(f"{seed} {len(document['events'])}").randrange(len(document["events"])))
    with TemporaryDirectory() as scratch:
        log, net, out = Path(scratch, "log.json"), case / "net.json", Path(scratch, "results.json")
        log.write_text(json.dumps(document), encoding="utf-8")
        usage = timed(*OCALIGN, "align", log, "--net", net, "--json", out, "--time-limit", 15)
        subprocess.run([sys.executable, reference / "check.py", log, net, out], check=True, stdout=subprocess.DEVNULL)
        results = json.loads(out.read_bytes())["executions"]
    if any(result["cost"] is None for result in results):
        return "unsolved"
    bound, cost = (sum(result[field] for result in results) for field in ("lower_bound", "cost"))
    return f"{cost:,} in {usage.seconds:.0f} s" if cost == bound else f"between {bound:,} and {cost:,}"


def main(shared: str = str(Path(__file__).parents[2] / "shared")) -> None:
    print_header("case", "whole", *(f"seed {seed}" for seed in range(SEEDS)))
    for name in CASES:
        runs = (measure(Path(shared, "hard", name), Path(shared, "reference"), seed) for seed in (None, *range(SEEDS)))
        print_row([name, *runs])


if __name__ == "__main__":
    main(*sys.argv[1:])
