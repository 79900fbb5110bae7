#!/usr/bin/env python3
"""Sets up `.venv` on first use, then runs OCAlign from this checkout. Needs only the standard library.

python3 run.py                  opens the window
python3 run.py test [ARGS]      runs the tests; ARGS go to pytest
python3 run.py bundle [ARGS]    builds the self-contained bundle
python3 run.py ARGS             runs the `ocalign` command
"""

# An older Python should get as far as the message that says it is too old.
from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PACKAGES = ROOT / "ocalign_core", ROOT / "ocalign_gui"
SAMPLE = ROOT / "resources" / "samples" / "packaging"
OLDEST_PYTHON = 3, 11

# What Qt and Graphviz need from Linux, with the package on Debian and on Arch. Fedora and SUSE need no package name.
SYSTEM_LIBRARIES = {
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libexpat.so.1": ("libexpat1", "expat"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgobject-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb.so.1": ("libxcb1", "libxcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libXext.so.6": ("libxext6", "libxext"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libXrender.so.1": ("libxrender1", "libxrender"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
FONT_FOLDERS = "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"
# Each package manager's way to install, and its package with a font.
PACKAGE_MANAGERS = {
    "apt-get": ("{sudo}apt-get update && {sudo}apt-get install -y --no-install-recommends", "fonts-dejavu-core"),
    "dnf": ("{sudo}dnf install -y", "dejavu-sans-fonts"),
    "zypper": ("{sudo}zypper --non-interactive install", "dejavu-fonts"),
    "pacman": ("{sudo}pacman -S --needed --noconfirm", "ttf-dejavu"),
}


def say(message: str) -> None:
    # Standard output belongs to the command, whose JSON may be piped on.
    print(message, file=sys.stderr, flush=True)


# The system's packages


def missing_libraries() -> list[str]:
    def loads(library: str) -> bool:
        try:
            ctypes.CDLL(library)
        except OSError:
            return False
        return True

    return [library for library in SYSTEM_LIBRARIES if not loads(library)]


def has_font() -> bool:
    return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in FONT_FOLDERS)


def system_packages(manager: str, libraries: list[str], font: bool) -> list[str]:
    if manager in ("apt-get", "pacman"):
        names = {SYSTEM_LIBRARIES[library][manager == "pacman"] for library in libraries}
    else:
        names = {f"{library}()(64bit)" for library in libraries}
    return sorted(names) + ([PACKAGE_MANAGERS[manager][1]] if font else [])


def install_packages(manager: str, names: list[str]) -> bool:
    """Install them if that takes no password. Otherwise, print the command that does."""
    assert sys.platform == "linux"
    sudo = "" if os.geteuid() == 0 else "sudo "
    command = f"{PACKAGE_MANAGERS[manager][0].format(sudo=sudo)} {shlex.join(names)}"
    if not sudo or (
        shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0
    ):
        say(f"Installing system packages: {command}")
        unattended = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        if subprocess.call(command, shell=True, stdin=subprocess.DEVNULL, stdout=sys.stderr, env=unattended) == 0:
            return True
    say(f"Some system packages are missing. This command installs them:\n\n    {command}\n")
    return False


def provide_system_libraries() -> None:
    if sys.platform != "linux":
        return
    libraries, font = missing_libraries(), not has_font()
    if not libraries and not font:
        return
    manager = next(filter(shutil.which, PACKAGE_MANAGERS), None)
    if manager:
        install_packages(manager, system_packages(manager, libraries, font))
    else:
        say(f"The window needs these from your package manager: {', '.join(libraries + ['a font'] * font)}")


# The virtual environment


def once(name: str, state: bytes, step: Callable[[], None]) -> None:
    """Take a step unless it has been finished for this state. An interrupted step is taken again."""
    stamp = VENV / f"ocalign-{name}.done"
    digest = hashlib.sha256(state).hexdigest().encode()
    if not stamp.is_file() or stamp.read_bytes() != digest:
        stamp.unlink(missing_ok=True)
        step()
        stamp.write_bytes(digest)


def create_venv() -> None:
    if "$" in str(VENV):
        sys.exit(f"Python's build tools fail in a folder with a $ in its path. Move {ROOT} elsewhere and try again.")
    say(f"Creating {VENV}")
    subprocess.run([sys.executable, "-m", "venv", "--clear", "--without-pip", VENV], check=True)


def site_packages() -> Path:
    return next(VENV.glob("Lib/site-packages" if os.name == "nt" else "lib/python*/site-packages"))


def forget_half_installed() -> None:
    """Pip writes INSTALLER after a package's files, yet takes a package without it for installed."""
    for record in site_packages().glob("*.dist-info"):
        if not (record / "INSTALLER").exists():
            shutil.rmtree(record)


def link_to_clone() -> None:
    """Pip names the clone in UTF-8, and Python before 3.13 reads that in Windows' code page. Dots are safe in both."""
    for link in site_packages().glob("*ocalign*.pth"):
        link.write_bytes(os.fsencode(os.path.relpath(ROOT, link.parent.resolve())))


def pip_install(*arguments: str | Path) -> None:
    forget_half_installed()
    link_to_clone()  # after an interruption, Python itself might not start
    if not any(site_packages().glob("pip-*.dist-info")):
        # Debian and Ubuntu ship this part of the standard library apart.
        if not importlib.util.find_spec("ensurepip") and shutil.which("apt-get"):
            others = system_packages("apt-get", missing_libraries(), not has_font())  # one command for all
            if not install_packages("apt-get", [f"python3.{sys.version_info.minor}-venv", *others]):
                sys.exit(1)
        subprocess.run([PYTHON, "-m", "ensurepip", "--default-pip"], check=True, stdout=subprocess.DEVNULL)
    options = "--quiet", "--disable-pip-version-check", "--no-deps", "--no-compile"
    subprocess.run([PYTHON, "-m", "pip", "install", *options, *arguments], check=True, stdout=sys.stderr)
    link_to_clone()


def byte_compile(*folders: Path) -> None:
    # Unchecked: some libraries hold templates that are not valid Python.
    subprocess.run([PYTHON, "-W", "ignore", "-m", "compileall", "-qq", "-j0", *folders])


def install_lock(name: str) -> None:
    lock = ROOT / "requirements" / f"{name}.txt"

    def install() -> None:
        say(f"Installing the versions in requirements/{lock.name}. This needs the network, and a few minutes, once.")
        pip_install("--requirement", lock)
        byte_compile(site_packages())

    once(name, lock.read_bytes(), install)


def set_up(*locks: str) -> None:
    if not PYTHON.exists() or not (VENV / "pyvenv.cfg").exists():
        create_venv()
    for lock in locks:
        install_lock(lock)
    project = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    once("project", project, lambda: pip_install("--editable", ROOT))
    # Python may be told not to keep byte code, and would then compile the project at every start.
    changed = max(source.stat().st_mtime_ns for package in PACKAGES for source in package.rglob("*.py"))
    once("bytecode", str(changed).encode(), lambda: byte_compile(*PACKAGES))


# Running


def hand_over(*arguments: str | Path) -> NoReturn:
    """Become the environment's Python, so that signals and the exit status are its own."""
    command = [str(part) for part in (PYTHON, *arguments)]
    if sys.platform == "win32":
        # Ctrl+C reaches both. Were we to heed it, the command would be killed before it had cleared up.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)


def start(module: str, *arguments: str | Path) -> NoReturn:
    hand_over("-P", "-c", f"import sys; from {module} import main; sys.exit(main())", *arguments)


def why_no_window() -> str | None:
    if sys.platform != "linux":
        return None
    if not os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY"):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)"
    # Qt aborts the process when it cannot reach the display, so another one tries first.
    trial = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"
    tried = subprocess.run([PYTHON, "-c", trial], capture_output=True, text=True, errors="replace")
    if tried.returncode == 0:
        return None
    return f"Qt could not start on this display. It said:\n{tried.stderr.strip()}\n"


def main(arguments: list[str]) -> NoReturn:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"OCAlign needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["test"], ["bundle"]):
        set_up("app", "dev")
        provide_system_libraries()
        if subprocess.call([PYTHON, "-c", "import PySide6.QtWidgets, pygraphviz"]) != 0:
            sys.exit("Qt or Graphviz cannot be loaded. See above for what is missing.")
        os.chdir(ROOT)
        tool = ["pytest", "--numprocesses=auto", "--maxprocesses=4"] if arguments[0] == "test" else ["bundle"]
        hand_over("-m", *tool, *arguments[1:])
    set_up("app")
    if arguments:
        start("ocalign_core.cli", *arguments)
    provide_system_libraries()
    reason = why_no_window()
    if reason is None:
        start("ocalign_gui.app")
    print(f"No window opened: {reason}\nAligning the built-in packaging sample instead.\n", flush=True)
    start("ocalign_core.cli", "align", SAMPLE / "log.json", "--net", SAMPLE / "net.json")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except subprocess.CalledProcessError:
        sys.exit("Set-up stopped at the error above. Run the same command again, and it goes on from there.")
    except KeyboardInterrupt:
        sys.exit(130)
