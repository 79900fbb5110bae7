"""Launchers for Windows: shortcuts in the Start menu and on the desktop, and a file type in the user's registry."""

import sys
from pathlib import Path
from subprocess import list2cmdline

from ocalign_core.desktop import windows_shell as shell
from ocalign_core.desktop.application import NAME, PROJECT_EXTENSION, PROJECT_KIND, SUMMARY, delete
from ocalign_core.support.resources import resource_path

assert sys.platform == "win32"

_FILE_TYPE = f"{NAME}.Project"
_EXTENSION = f".{PROJECT_EXTENSION}"


def install(command: list[str]) -> list[Path]:
    program, arguments = command[0], command[1:]
    icon = resource_path("icons", "ocalign.ico")
    shortcuts = _shortcuts()
    for shortcut in shortcuts:
        shell.save_shortcut(shortcut, program, list2cmdline(arguments), icon, SUMMARY)
    # Windows puts the file's path for %1, and reads %% as a percent sign.
    opening = f'"{program}" {list2cmdline(arguments)}'.rstrip().replace("%", "%%") + ' "%1"'
    for key, value in _classes(f'"{icon}",0', opening).items():
        shell.write_class(key, value)
    shell.announce_classes()
    return shortcuts


def remove() -> list[Path]:
    for key in reversed(_classes()):
        # The user may have given the extension to another program since.
        if key != _EXTENSION or shell.read_class(key) == _FILE_TYPE:
            shell.delete_class(key)
    shell.announce_classes()
    return delete(_shortcuts())


def _classes(icon: str = "", opening: str = "") -> dict[str, str]:
    """Each key with its value, parents first."""
    return {
        _FILE_TYPE: PROJECT_KIND,
        rf"{_FILE_TYPE}\DefaultIcon": icon,
        rf"{_FILE_TYPE}\shell": "open",
        rf"{_FILE_TYPE}\shell\open": "",
        rf"{_FILE_TYPE}\shell\open\command": opening,
        _EXTENSION: _FILE_TYPE,
    }


def _shortcuts() -> list[Path]:
    return [shell.folder(place) / f"{NAME}.lnk" for place in (shell.START_MENU, shell.DESKTOP)]
