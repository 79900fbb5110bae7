"""Builds the self-contained bundle in dist/, for the platform that this runs on."""

import shutil
import subprocess
import sys

from bundle import BUNDLE, ROOT
from bundle.contents import licence_files


def build() -> None:
    options = "--noconfirm", "--clean", "--log-level=WARN"
    print("Building the bundle. This takes a few minutes.", flush=True)
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, "bundle/ocalign.spec"], cwd=ROOT, check=True)
    # On macOS they lie beside the application, whose signature they would break.
    licences = (BUNDLE.parent if sys.platform == "darwin" else BUNDLE) / "licences"
    for place, source in licence_files().items():
        (licences / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, licences / place)
    print(f"Built {BUNDLE.with_suffix('.app') if sys.platform == 'darwin' else BUNDLE}")
