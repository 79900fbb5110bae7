"""What every desktop is told about OCAlign, and how it is told."""

import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

NAME = "OCAlign"
SUMMARY = "See where a business process departed from its rules"
PROJECT_EXTENSION = "ocalign"
PROJECT_KIND = "OCAlign project"


def is_bundle() -> bool:
    return getattr(sys, "frozen", False)


def window_command() -> list[str]:
    """The command that opens the window of this very installation, from any folder and without a terminal."""
    # Not resolved: a virtual environment's Python is a link to one that knows nothing of it.
    program = Path(sys.executable)
    if is_bundle():
        return [str(program.with_stem("ocalign-gui"))]
    windowed = program.with_name("pythonw.exe")
    # The `ocalign-gui` script would do, but its first line breaks on quotes or a `$` in the path.
    start = "import sys; from ocalign_gui.app import main; sys.exit(main())"
    return [str(windowed if windowed.exists() else program), "-P", "-c", start]


def delete(paths: Iterable[Path]) -> list[Path]:
    """Delete those of the files that exist, and return them."""
    found = [path for path in paths if os.path.lexists(path)]
    for path in found:
        path.unlink()
    return found


def system_environment() -> dict[str, str]:
    """For other programs, which would crash on a bundle's libraries and Qt plugins."""
    if not is_bundle():
        return dict(os.environ)
    own = vars(sys)["_MEIPASS"]
    kept = {name: [p for p in value.split(os.pathsep) if not p.startswith(own)] for name, value in os.environ.items()}
    return {name: os.pathsep.join(paths) for name, paths in kept.items() if paths}


def notify(*command: str | Path) -> None:
    """Run a tool that refreshes the desktop's caches. Where there is none, the next login has the same effect."""
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(command, env=system_environment(), capture_output=True, timeout=30)
