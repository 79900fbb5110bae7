"""Runs the built bundle where there is no Python, no Graphviz, no font and no network."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from bundle import BUNDLE, ROOT
from bundle.trial import Trial, try_in_place, without_network

# All that the root holds beside the bundle: the C library's parts, and zlib.
_BASE_LIBRARIES = "libc.so.6", "libdl.so.2", "libm.so.6", "libpthread.so.0", "librt.so.1", "libutil.so.1", "libz.so.1"

# Runs in namespaces of its own, so its mounts end with it. Arguments: root, bundle, program and its arguments.
_ENTER = """
root=$1 bundle=$2; shift 2
mount --bind -o ro "$bundle" "$root/opt/OC Align"
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/dev/shm"
for device in null urandom; do mount --bind "/dev/$device" "$root/dev/$device"; done
exec env -i HOME=/home "$(command -v unshare)" --root="$root" --wd=/home "$@"
"""


def check_bundle() -> None:
    if not BUNDLE.is_dir():
        sys.exit("There is no bundle yet. Build it with: python3 run.py bundle")
    root, package = ROOT / "build" / "bare-root", BUNDLE / "_internal" / "ocalign_core"
    shutil.rmtree(root, ignore_errors=True)
    if sys.platform != "linux":  # only Linux can make a bare system
        try_in_place(BUNDLE, root / "home", package)
        return
    _lay_out(root)
    apart = without_network("--mount", "--pid", "--fork", "--kill-child")

    def command(program: str) -> list[str | Path]:
        return [*apart, "sh", "-ec", _ENTER, "sh", root, BUNDLE, f"/opt/OC Align/{program}"]

    Trial(command, root / "home", package).run_all()
    print(f"The bundle works on a bare system. Its screenshot and PDF are in {root / 'home'}")


def _lay_out(root: Path) -> None:
    for folder in ("dev/shm", "home", "opt/OC Align", "proc", "tmp"):
        (root / folder).mkdir(parents=True)
    for device in ("null", "urandom"):
        (root / "dev" / device).touch()
    linked = subprocess.check_output(["ldd", BUNDLE / "ocalign"], text=True)
    loader, libc = (Path(re.findall(rf"/\S*/{name}\S*", linked)[-1]) for name in ("ld-linux", "libc.so"))
    for library in (loader, *map(libc.with_name, _BASE_LIBRARIES)):
        copy = root / library.relative_to("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, copy)
