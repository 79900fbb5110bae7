"""Use this clone as a user of Windows would: `py -m tools.windows [STEP [ARGUMENTS]]`. All steps run by default.

window      `run.py` sets up and opens the window
tests       `run.py test`; ARGUMENTS go to pytest
walk        the window goes from the sample to the PDF, with pictures in build/walk
launcher    the shortcuts and the file type are added, used and removed. Any that you had are then gone
bundle      the bundle is built and checked
"""

import ctypes
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

assert sys.platform == "win32"

import winreg  # noqa: E402

from run import PYTHON, ROOT  # noqa: E402

T = TypeVar("T")

_OUTPUT = ROOT / "build" / "walk"
_PATIENCE_SECONDS = 180
_CLOSE = 0x0010  # WM_CLOSE
_ON_WINE = hasattr(ctypes.windll.ntdll, "wine_get_version")
_user32 = ctypes.windll.user32


def window() -> None:
    _run("--version")  # the set-up takes as long as the network needs
    with subprocess.Popen([sys.executable, "run.py"], cwd=ROOT) as process:
        _see_and_close("OCAlign")
    _expect(process.returncode == 0, "run.py opens the window, and ends with it")


def tests(*arguments: str) -> None:
    _run("test", *arguments)


def walk() -> None:
    _run("test", "--version")  # sets up what the pictures need
    shutil.rmtree(_OUTPUT, ignore_errors=True)
    subprocess.run([PYTHON, "-m", "tools.screenshots", _OUTPUT], cwd=ROOT, check=True)
    _expect((_OUTPUT / "paper.pdf").read_bytes().startswith(b"%PDF"), "the walk ends in a working paper")


def launcher() -> None:
    shortcuts = [_shell_folder(name) / "OCAlign.lnk" for name in ("Desktop", "Programs")]
    _OUTPUT.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "tests" / "project" / "version-1.ocalign", project := _OUTPUT / "Отчёт & 監査.ocalign")
    _run("launcher", "install")
    try:
        names = [name.encode("utf-16-le") for name in PYTHON.with_name("pythonw.exe").parts[1:]]
        _expect(all(name in link.read_bytes() for link in shortcuts for name in names), "the shortcuts name this clone")
        _expect(_class(".ocalign") == "OCAlign.Project", "the file type is in the registry")
        _double_click(project)
        _see_and_close(project.stem)
        if _ON_WINE:
            _install_by_short_name()
        for shortcut in shortcuts:
            os.startfile(shortcut)
            _see_and_close("OCAlign")
    finally:
        _run("launcher", "remove")
    left = [*filter(Path.exists, shortcuts), *filter(_class, (".ocalign", "OCAlign.Project"))]
    _expect(not left, "a project and both shortcuts open the window, and the removal leaves nothing")


def bundle() -> None:
    _run("bundle")
    _run("bundle", "check")


def _double_click(project: Path) -> None:
    if _ON_WINE:  # which does not look at the user's own file types
        command = _class(r"OCAlign.Project\shell\open\command") or ""
        subprocess.Popen(command.replace("%1", str(project)).replace("%%", "%"))
    else:
        os.startfile(project)


def _install_by_short_name() -> None:
    """Wine follows a shortcut only along a path that its code page can spell."""
    ctypes.windll.kernel32.GetShortPathNameW(str(PYTHON), short := ctypes.create_unicode_buffer(300), len(short))
    script = "import sys, ocalign_core.desktop as d; sys.executable = sys.argv[1]; d.install_launcher()"
    subprocess.run([PYTHON, "-c", script, short.value], check=True)


def _run(*arguments: str) -> None:
    status = subprocess.call([sys.executable, "run.py", *arguments], cwd=ROOT)
    _expect(status == 0, f"run.py {' '.join(arguments)}")


def _expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"FAILED  {what}")
    print(f"ok      {what}", flush=True)


def _see_and_close(words: str) -> None:
    handle = _soon(lambda: _main_window(words), f"a window that is named {words}")
    _user32.PostMessageW(handle, _CLOSE, 0, 0)
    _soon(lambda: not _user32.IsWindow(handle), "the window to close")


def _main_window(words: str) -> int | None:
    """One of Qt's that has a button to maximise it, which a message about an error has not."""
    title, kind, handle = ctypes.create_unicode_buffer(300), ctypes.create_unicode_buffer(300), 0
    style, can_maximise = -16, 0x10000
    while handle := _user32.FindWindowExW(None, handle, None, None):
        _user32.GetWindowTextW(handle, title, len(title))
        _user32.GetClassNameW(handle, kind, len(kind))
        ours = kind.value.startswith("Qt") and "OCAlign" in title.value and words in title.value
        if ours and _user32.IsWindowVisible(handle) and _user32.GetWindowLongW(handle, style) & can_maximise:
            return int(handle)
    return None


def _soon(look: Callable[[], T | None], what: str) -> T:
    end = time.monotonic() + _PATIENCE_SECONDS
    while not (found := look()):
        if time.monotonic() > end:
            sys.exit(f"FAILED  waited in vain for {what}")
        time.sleep(0.5)
    return found


def _shell_folder(name: str) -> Path:
    place = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, place) as key:
        return Path(os.path.expandvars(winreg.QueryValueEx(key, name)[0]))


def _class(name: str) -> str | None:
    with suppress(FileNotFoundError):
        return winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{name}")
    return None


_STEPS: dict[str, Callable[..., None]] = {step.__name__: step for step in (window, tests, walk, launcher, bundle)}

if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] not in _STEPS:
        sys.exit(__doc__)
    for name in sys.argv[1:2] or _STEPS:
        _STEPS[name](*sys.argv[2:])
