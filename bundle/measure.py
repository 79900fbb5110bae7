"""The bundle's size, and its time to the first window. `python -m bundle.measure FOLDER...` compares several."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from bundle import BUNDLE

_STARTS = 11


def measure(*others: Path) -> None:
    if not os.environ.get("DISPLAY") or not shutil.which("xdotool"):
        sys.exit("This needs xdotool and an X display, such as that of xvfb-run.")
    bundles = others or (BUNDLE,)
    rounds = [[_seconds_to_window(bundle) for bundle in bundles] for _ in range(_STARTS)]  # in turns, for equal noise
    print(f"| Bundle | MB | Seconds to the window, median of {_STARTS} |\n|---|--:|--:|")
    for bundle, seconds in zip(bundles, zip(*rounds, strict=True), strict=True):
        size = sum(path.lstat().st_size for path in bundle.rglob("*") if not path.is_dir())
        print(f"| {bundle} | {size / 1e6:.0f} | {statistics.median(seconds):.2f} |")


def _seconds_to_window(bundle: Path) -> float:
    with TemporaryDirectory() as preferences:
        started = time.perf_counter()
        with subprocess.Popen([bundle / "ocalign-gui"], env=os.environ | {"XDG_CONFIG_HOME": preferences}) as process:
            search = "xdotool", "search", "--onlyvisible", "--pid", str(process.pid)
            while subprocess.run(search, capture_output=True).returncode:
                if process.poll() is not None:
                    sys.exit(f"{bundle} opened no window.")
                time.sleep(0.01)
            process.kill()
            return time.perf_counter() - started


if __name__ == "__main__":
    measure(*map(Path, sys.argv[1:]))
