"""Try the last commit with a Windows Python under Wine: `python3 -m tools.wine FOLDER [STEP [ARGUMENTS]]`.

FOLDER keeps the made-up Windows, the pictures and the PDF. The steps are those of `tools.windows`; all run by default.
Needs the network, micromamba, and Debian's git, wine, wine64, xvfb and binutils-mingw-w64-x86-64.
"""

import os
import re
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).resolve().parents[1]

_MINGW = "x86_64-w64-mingw32-"
_PROGRAMS = "git", "micromamba", "wine", "wineserver", "Xvfb", f"{_MINGW}ld", f"{_MINGW}objdump"
_PYTHON = "python=3.11"  # 3.12 fails on Wine 8
_CLONE = "Prüfung 監査 (копия)/OC Align"
_COLOUR_PROFILES = "OpenColorProfileW", "WcsCreateIccProfile", "GetColorProfileFromHandle", "CloseColorProfile"
_FONTS = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion\Fonts"
_METRICS = r"HKCU\Control Panel\Desktop\WindowMetrics"
_SCREEN = "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"


class Windows:
    """A Wine prefix that has Python, and what Qt and Rust's libraries expect of Windows 10."""

    def __init__(self, folder: Path) -> None:
        self.drive = folder / "drive_c"
        self._python = self.drive / "Python"
        self._environment = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "QT_"))}
        self._environment |= {
            "LC_ALL": "C.UTF-8",  # for the names of files; programs see code page 1252
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase,mscms=n,b;mscoree,mshtml,winemenubuilder.exe=",
            "WINEPREFIX": str(folder),
        }

    @contextmanager
    def running(self) -> Iterator[None]:
        """On a screen of its own, the size of a small laptop's."""
        with subprocess.Popen(["Xvfb", "-displayfd", "1", *_SCREEN], stdout=subprocess.PIPE, text=True) as screen:
            try:
                assert screen.stdout
                self._environment["DISPLAY"] = f":{screen.stdout.readline().strip()}"
                if not (self._python / "python.exe").exists():
                    self._set_up()
                yield
            finally:
                subprocess.run(["wineserver", "--kill"], env=self._environment)
                screen.terminate()

    def python(self, folder: Path, *arguments: str) -> int:
        # Of our streams, a Windows Python can only be sure to use pipes.
        command = ["wine", str(self._python / "python.exe"), *arguments]
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, cwd=folder, env=self._environment, **streams) as process:
            for line in process.stdout or ():
                print(line.decode("cp1252", "replace").rstrip(), flush=True)
        return process.returncode

    def _set_up(self) -> None:
        self._wine("wineboot", "--init")
        self._wine("winecfg", "-v", "win10")
        self._add_libraries()
        self._add_font()
        _install(_PYTHON, self._python)
        shutil.copy(self._python / "ucrtbase.dll", self.drive / "windows" / "system32")  # a bundle brings none

    def _add_libraries(self) -> None:
        system = self.drive / "windows" / "system32"
        with TemporaryDirectory() as scratch:
            _install("icu", icu := Path(scratch, "icu"))
            for library in icu.glob("Library/bin/icu[du][tc][0-9]*.dll"):
                shutil.copy(library, system)
        # Windows has ICU under plain names. In any other build, they end in its version.
        icu = next(system.glob("icuuc[0-9]*.dll"))
        exports = subprocess.check_output([f"{_MINGW}objdump", "-p", icu], text=True)
        names = re.findall(rf"\] ((u\w+)_{icu.stem.removeprefix('icuuc')})$", exports, re.MULTILINE)
        _forward(system / "icuuc.dll", {plain: f"{icu.stem}.{name}" for name, plain in names})
        _forward(system / "bcryptprimitives.dll", {"ProcessPrng": "advapi32.SystemFunction036"})
        # Qt asks for the screen's colour profile in a way that Wine lacks. Each of these now answers "none".
        _forward(system / "mscms.dll", dict.fromkeys(_COLOUR_PROFILES, "kernel32.IsDebuggerPresent"))

    def _add_font(self) -> None:
        """Open Sans at 9 points stands in for Segoe UI, whose lines are as tall."""
        with TemporaryDirectory() as scratch:
            subprocess.run(
                "apt-get -qq download fonts-open-sans && dpkg -x *.deb .", shell=True, cwd=scratch, check=True
            )
            for font in Path(scratch).rglob("OpenSans-*.ttf"):
                shutil.copy(font, self.drive / "windows" / "Fonts")
                self._wine("reg", "add", _FONTS, "/f", "/v", font.stem, "/d", font.name)
        described = struct.pack("<5i8x64s", -12, 0, 0, 0, 400, "Open Sans".encode("utf-16-le"))  # a LOGFONTW
        for use in ("IconFont", "MenuFont", "MessageFont", "StatusFont"):
            self._wine("reg", "add", _METRICS, "/f", "/v", use, "/t", "REG_BINARY", "/d", described.hex())

    def _wine(self, *command: str) -> None:
        subprocess.run(["wine", *command], env=self._environment, stdout=subprocess.DEVNULL, check=True)


def _install(package: str, folder: Path) -> None:
    options = "--quiet", "--yes", "--platform", "win-64", "--channel", "conda-forge"
    subprocess.run(["micromamba", "create", *options, "--prefix", folder, package], check=True)
    shutil.rmtree(folder / "lib", ignore_errors=True)  # laid out for Linux, and Windows would take it for Lib


def _forward(library: Path, targets: dict[str, str]) -> None:
    """Build a DLL that has no code, and passes each of its names on."""
    with TemporaryDirectory() as scratch:
        lines = ["EXPORTS", *(f"{name} = {target}" for name, target in targets.items())]
        (definition := Path(scratch, "exports.def")).write_text("\n".join(lines) + "\n", encoding="ascii")
        subprocess.run([f"{_MINGW}ld", "--shared", "--entry=0", "-o", library, definition], check=True)


def _check_out(clone: Path) -> None:
    """What an earlier run installed there stays."""
    clone.mkdir(parents=True, exist_ok=True)
    for command in (["init"], ["fetch", str(ROOT), "HEAD"], ["checkout", "--force", "--detach", "FETCH_HEAD"]):
        subprocess.run(["git", command[0], "--quiet", *command[1:]], cwd=clone, check=True)


def main(folder: Path, *step: str) -> int:
    if missing := [program for program in _PROGRAMS if not shutil.which(program)]:
        sys.exit(f"This machine lacks {', '.join(missing)}.\n\n{__doc__}")
    folder.mkdir(parents=True, exist_ok=True)
    windows = Windows(folder)
    with windows.running():
        _check_out(clone := windows.drive / _CLONE)
        return windows.python(clone, "-m", "tools.windows", *step)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), *sys.argv[2:]) if sys.argv[1:] else __doc__)
