"""`ocalign align` beside the baseline aligner and a bare JSON parse, on every public case.

python -m benchmarks.cases [FOLDER]    FOLDER holds cases/ and reference/; by default ../shared
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import OCALIGN, PARSE, byte_compile, print_header, print_row, timed

HARD = ("loan-policy", "orders-noisy", "shop", "containers")
REPEATS = 3


def measure(case: Path, reference: Path, out: Path) -> list[float]:
    """Seconds for parsing, the baseline, the defaults and one job, then our peak memory. Results are checked."""
    log, net = case / "log.json.gz", case / "net.json"
    seconds = [timed(*PARSE, log, repeats=REPEATS)[0], timed(sys.executable, reference / "align.py", log, net, out)[0]]
    megabytes = 0.0
    for jobs in ((), ("--jobs", 1)):
        usage = timed(*OCALIGN, "align", log, "--net", net, "--json", out, *jobs, repeats=REPEATS)
        check = [sys.executable, reference / "check.py", log, net, out, case / "expected.json"]
        subprocess.run(check, check=True, stdout=subprocess.DEVNULL)
        seconds.append(usage.seconds)
        megabytes = max(megabytes, usage.megabytes)
    return [*seconds, megabytes]


def report(name: str, rows: list[list[float]]) -> None:
    parse, baseline, default, single = (sum(row[n] for row in rows) for n in range(4))
    ratios = (f"{ratio:.1f}" for ratio in (baseline / default, baseline / single, default / parse))
    seconds = (f"{value:.2f}" for value in (parse, baseline, default, single))
    print_row([name, *seconds, *ratios, f"{max(row[4] for row in rows):.0f}"])


def main(shared: str = str(Path(__file__).parents[2] / "shared")) -> None:
    times = "parse, s", "baseline, s", "OCAlign, s", "`--jobs 1`, s"
    print_header("case", *times, "baseline ÷ OCAlign", "baseline ÷ `--jobs 1`", "OCAlign ÷ parse", "MB")
    byte_compile()
    rows = {}
    with TemporaryDirectory() as scratch:
        for case in sorted(path for path in Path(shared, "cases").iterdir() if path.is_dir()):
            rows[case.name] = measure(case, Path(shared, "reference"), Path(scratch, "results.json"))
            report(case.name, [rows[case.name]])
    report("**all**", list(rows.values()))
    report(", ".join(HARD), [rows[name] for name in HARD])


if __name__ == "__main__":
    main(*sys.argv[1:])
