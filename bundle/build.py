"""Builds the self-contained bundle in dist/, for the platform that this runs on."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from bundle import BUNDLE, ROOT
from bundle.contents import licence_files


def build() -> None:
    options = "--noconfirm", "--clean", "--log-level=WARN"
    print("Building the bundle. This takes a few minutes.", flush=True)
    command = sys.executable, "-m", "PyInstaller", *options, "bundle/ocalign.spec"
    subprocess.run(command, cwd=ROOT, env=_environment(), check=True)
    # On macOS they lie beside the application, whose signature they would break.
    licences = (BUNDLE.parent if sys.platform == "darwin" else BUNDLE) / "licences"
    for place, source in licence_files().items():
        (licences / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, licences / place)
    print(f"Built {BUNDLE.with_suffix('.app') if sys.platform == 'darwin' else BUNDLE}")


def _environment() -> dict[str, str]:
    """Conda's Python for Windows keeps the DLLs of sqlite3, ctypes and others apart. PyInstaller seeks them on PATH."""
    environment = dict(os.environ)
    if (libraries := Path(sys.base_prefix, "Library", "bin")).is_dir():
        environment["PATH"] = os.pathsep.join([str(libraries), *os.get_exec_path()])
    return environment
