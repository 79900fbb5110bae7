"""Time and memory of making a log of simulated SAP purchasing tables, and their growth for ten times the rows.

    python -m benchmarks.extracts [--rows 1000000] [--seeds 3] [--more-columns 0]

Each read runs in a fresh process, imports included. Its time is CPU time, and its memory the peak, which needs Linux.
The pause is the longest CPU time between two reports of progress, and so the longest wait for Cancel in a program.
"""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.timing import print_header, print_row

HEADERS = {
    "EKKO": "EBELN,BUKRS,BSTYP,BSART,AEDAT,ERNAM,LIFNR,EKGRP,WAERS",
    "EKPO": "EBELN,EBELP,LOEKZ,MATNR,WERKS,MENGE,MEINS,NETPR,NETWR,PSTYP,WEPOS,RETPO",
    "MKPF": "MBLNR,MJAHR,CPUDT,CPUTM,USNAM",
    "MSEG": "MBLNR,MJAHR,ZEILE,BWART,SHKZG,MENGE,MEINS,EBELN,EBELP",
    "BKPF": "BUKRS,BELNR,GJAHR,BLART,CPUDT,CPUTM,USNAM,TCODE,XBLNR,WAERS",
    "BSEG": "BUKRS,BELNR,GJAHR,BUZEI,BUZID,AUGDT,AUGBL,KOART,SHKZG,DMBTR,WRBTR,LIFNR,MENGE,MEINS,EBELN,EBELP",
}
MEASURE = """
import re, sys, time
from ocalign_core import read_log

reports = [time.process_time()]
log = read_log(sys.argv[1], progress=lambda _: reports.append(time.process_time()))
reports.append(time.process_time())
with open("/proc/self/status", encoding="ascii") as status:
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", status.read())[1]) / 1024
print(log.account.rows, len(log.events), reports[-1], peak, max(b - a for a, b in zip(reports, reports[1:])))
"""


def purchase(n: int, chance: Random) -> Iterator[tuple[str, str]]:
    """The rows of one order that is received, invoiced and paid, each with its table. All of them are used."""
    order, receipt, invoice, payment = (first + n for first in (4500000000, 5000000000, 5100000000, 1500000000))
    vendor, time = f"{chance.randrange(5000):010}", datetime(2024, 1, 1) + timedelta(days=chance.randrange(300))
    times = [time := time + timedelta(seconds=chance.randrange(10**6)) for _ in range(4)]
    entries = [f"{time:%Y%m%d,%H%M%S},U{chance.randrange(200)}" for time in times]
    lines = [(10 * k, chance.randint(1, 99), chance.randrange(1, 10**5) / 100) for k in range(1, chance.randint(2, 5))]
    total, cleared = sum(count * price for _, count, price in lines), f"{times[3]:%Y%m%d},{payment}"
    yield "EKKO", f"{order},1000,F,NB,{times[0]:%Y%m%d},U{chance.randrange(200)},{vendor},001,EUR"
    yield "MKPF", f"{receipt},2024,{entries[1]}"
    yield "BKPF", f"1000,{invoice},2024,RE,{entries[2]},MIRO,R-{n},EUR"
    yield "BKPF", f"1000,{payment},2024,KZ,{entries[3]},F110,,EUR"
    for document, side in (invoice, "H"), (payment, "S"):
        yield "BSEG", f"1000,{document},2024,001,,{cleared},K,{side},{total:.2f},{total:.2f},{vendor},0.000,,,00000"
    for line, count, price in lines:
        value, named = f"{count * price:.2f}", f"{count}.000,PC,{order},{line:05}"
        yield "EKPO", f"{order},{line:05},,{chance.randrange(10**4):018},1000,{count}.000,PC,{price:.2f},{value},0,X,"
        yield "MSEG", f"{receipt},2024,{line:04},101,S,{named}"
        yield "BSEG", f"1000,{invoice},2024,{line:03},W,00000000,,S,S,{value},{value},,{named}"


def write_extract(folder: Path, rows: int, seed: int, more_columns: int = 0) -> None:
    chance, written, n = Random(seed), 0, 0
    further = "".join((",", ",0.00", ",X")[k % 3] for k in range(more_columns))
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / f"{name}.csv").open("w", encoding="ascii")) for name in HEADERS}
        for name, file in files.items():
            print(f"MANDT,{HEADERS[name]}", *(f"ZZ{k}" for k in range(more_columns)), sep=",", file=file)
        while written < rows:
            for name, row in purchase(n := n + 1, chance):
                files[name].write(f"100,{row}{further}\n")
                written += 1


def measure(rows: int, seed: int, more_columns: int) -> list[float]:
    with TemporaryDirectory() as folder:
        write_extract(Path(folder), rows, seed, more_columns)
        done = subprocess.run([sys.executable, "-c", MEASURE, folder], capture_output=True, text=True, check=True)
    return list(map(float, done.stdout.split()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--more-columns", type=int, default=0, help="in each table, which the recipe does not read")
    args = parser.parse_args()
    print_header("rows", "events", "CPU, s", "MB", "longest pause, s", "µs per row")
    for size in args.rows // 10, args.rows:
        runs = [measure(size, seed, args.more_columns) for seed in range(args.seeds)]
        rows, events, seconds, megabytes, pause = map(fmean, zip(*runs, strict=True))
        counts = f"{rows:,.0f}", f"{events:,.0f}"
        print_row((*counts, f"{seconds:.1f}", f"{megabytes:,.0f}", f"{pause:.1f}", f"{1e6 * seconds / rows:.0f}"))


if __name__ == "__main__":
    main()
