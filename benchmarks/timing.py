"""Whole processes, timed from outside."""

import compileall
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

OCALIGN = (sys.executable, "-c", "import sys; from ocalign_core.cli import main; sys.exit(main())")
PARSE = (
    sys.executable,
    "-c",
    "import gzip, json, sys; json.load((gzip.open if sys.argv[1].endswith('.gz') else open)(sys.argv[1], 'rb'))",
)


class Usage(NamedTuple):
    """`megabytes` is the peak of the largest process, workers included."""

    seconds: float
    megabytes: float


def byte_compile() -> None:
    """As set-up does. Python may be told to keep no byte code, and would then compile the project in every run."""
    compileall.compile_dir(Path(__file__).parents[1] / "ocalign_core", quiet=1)


def timed(*command: object, repeats: int = 1) -> Usage:
    """The quickest of the runs. Needs a Unix."""
    usages = []
    for _ in range(repeats):
        began = perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        usages.append(Usage(perf_counter() - began, used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1024)))
    return min(usages)


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    print_row(titles)
    print("|---|" + "--:|" * (len(titles) - 1))
