"""Installs OCAlign outside the checkout, from a built wheel and from a git URL, and tries each offline."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from bundle import ROOT
from bundle.trial import try_in_place


def check_installs() -> None:
    with tempfile.TemporaryDirectory(prefix="ocalign ") as scratch:
        folder = Path(scratch)
        venv = folder / "venv"
        paths = sysconfig.get_paths("venv", vars={"base": venv, "platbase": venv})
        scripts, package = Path(paths["scripts"]), Path(paths["purelib"], "ocalign_core")

        def pip(*arguments: str | Path) -> None:
            subprocess.run([scripts / "python", "-m", "pip", "--quiet", *arguments], cwd=folder, check=True)

        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        pip("wheel", "--no-deps", ROOT)
        for name, source in (("wheel", next(folder.glob("*.whl"))), ("git URL", f"git+{ROOT.as_uri()}")):
            print(f"Installing from a {name}", flush=True)
            # The dependencies come from the package's own metadata; the lock only picks their versions.
            pip("install", "--constraint", ROOT / "requirements" / "app.txt", source)
            try_in_place(scripts, folder / name, package)
            pip("uninstall", "--yes", "ocalign")
