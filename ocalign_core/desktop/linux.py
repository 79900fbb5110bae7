"""Launchers by the freedesktop.org specifications, which all Linux desktops follow."""

import os
import re
from pathlib import Path

from ocalign_core.desktop.application import NAME, PROJECT_EXTENSION, PROJECT_KIND, SUMMARY, delete, notify
from ocalign_core.support.files import replacing
from ocalign_core.support.resources import resource_path

ENTRY = "ocalign.desktop"
MEDIA_TYPE = "application/x-ocalign"
_DEFAULTS = b"[Default Applications]"
_ASSOCIATION = f"{MEDIA_TYPE}={ENTRY}".encode()
_MEDIA_TYPE_FILE = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{MEDIA_TYPE}">
    <comment>{PROJECT_KIND}</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="ocalign"/>
    <glob pattern="*.{PROJECT_EXTENSION}"/>
  </mime-type>
</mime-info>
"""


def install(command: list[str]) -> list[Path]:
    _write(_icon(), resource_path("icons", "ocalign.svg").read_bytes())
    _write(_media_type(), _MEDIA_TYPE_FILE.encode())
    launchers = _launchers()
    for launcher in launchers:
        _write(launcher, _entry(command).encode(errors="surrogateescape"))
        launcher.chmod(0o755)
    for on_desktop in launchers[1:]:
        notify("gio", "set", on_desktop, "metadata::trusted", "true")  # GNOME starts no other icon.
    _associate(True)
    _refresh()
    return launchers


def remove() -> list[Path]:
    launchers = delete(_launchers())
    _associate(False)
    if delete([_icon(), _media_type()]):
        _refresh()
    return launchers


def _entry(command: list[str]) -> str:
    if re.search("[%=]", command[0]):  # Desktops allow neither in a program's path, but both in an argument.
        command = ["/bin/sh", "-c", 'exec "$0" "$@"', *command]
    fields = {
        "Type": "Application",
        "Name": NAME,
        "GenericName": "Process audit",
        "Comment": SUMMARY,
        "Exec": " ".join(map(_quoted, command)) + " %f",
        "Icon": str(_icon()),
        "Terminal": "false",
        "Categories": "Office;Finance;",
        "Keywords": "audit;conformance;process mining;OCEL;",
        "MimeType": f"{MEDIA_TYPE};",
        "StartupWMClass": NAME,
    }
    escapes = str.maketrans({"\\": r"\\", "\n": r"\n", "\r": r"\r", "\t": r"\t"})
    return "[Desktop Entry]\n" + "".join(f"{key}={value.translate(escapes)}\n" for key, value in fields.items())


def _quoted(argument: str) -> str:
    return '"' + re.sub(r'(["`$\\])', r"\\\1", argument).replace("%", "%%") + '"'


def _associate(wanted: bool) -> None:
    """Add or take out our one line among the user's default applications. The other lines stay as they are."""
    path = _base("XDG_CONFIG_HOME", ".config") / "mimeapps.list"
    before = path.read_bytes().splitlines() if path.exists() else []
    lines = [line for line in before if line.rstrip(b";") != _ASSOCIATION]
    if wanted:
        if _DEFAULTS not in lines:
            lines.append(_DEFAULTS)
        lines.insert(lines.index(_DEFAULTS) + 1, _ASSOCIATION)
    if lines != before:
        _write(path, b"".join(line + b"\n" for line in lines))


def _refresh() -> None:
    notify("update-mime-database", _data() / "mime")
    notify("update-desktop-database", _data() / "applications")


def _launchers() -> list[Path]:
    """The one in the menu, then the one on the desktop if the user has a desktop folder."""
    desktop = _desktop()
    # By convention, a desktop that is the home folder itself is switched off.
    has_desktop = desktop.is_dir() and desktop != Path.home()
    return [_data() / "applications" / ENTRY] + [desktop / ENTRY] * has_desktop


def _desktop() -> Path:
    """Its name depends on the user's language."""
    names = _base("XDG_CONFIG_HOME", ".config") / "user-dirs.dirs"
    text = os.fsdecode(names.read_bytes()) if names.exists() else ""
    named = re.search(r'^XDG_DESKTOP_DIR="(?:\$HOME/?)?(.*)"', text, re.MULTILINE)
    return Path.home() / (re.sub(r"\\(.)", r"\1", named[1]) if named else "Desktop")


def _icon() -> Path:
    return _data() / "icons/hicolor/scalable/apps/ocalign.svg"


def _media_type() -> Path:
    return _data() / "mime/packages/ocalign.xml"


def _data() -> Path:
    return _base("XDG_DATA_HOME", ".local/share")


def _base(variable: str, default: str) -> Path:
    chosen = Path(os.environ.get(variable, ""))
    return chosen if chosen.is_absolute() else Path.home() / default


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_bytes(content)
