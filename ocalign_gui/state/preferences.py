"""What is remembered between starts. A value that cannot be read counts as never stored."""

from contextlib import suppress
from typing import Any, TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import QByteArray, QSettings, QTimer
from PySide6.QtWidgets import QHeaderView, QSplitter

from ocalign_core.alignment.settings import Settings
from ocalign_core.support.errors import InputError
from ocalign_gui.toolkit.theme import Mode

T = TypeVar("T")

DEFAULT_SETTINGS = Settings(equal_times="any-order")

_VERSION = "v1"
_MOST_RECENT = 8


class Recent(Struct, frozen=True):
    """A project, or a log together with the files of its policy and the settings that it was last checked with."""

    file: str
    net: str | None = None
    settings: Settings | None = None
    controls: str | None = None


def recent_files() -> list[Recent]:
    return _load("recent", list[Recent], [])


def remember(recent: Recent) -> None:
    with suppress(UnicodeEncodeError):  # on Linux, a file's name need not be text
        _store("recent", [recent, *(other for other in recent_files() if other.file != recent.file)][:_MOST_RECENT])


def forget_recent_files() -> None:
    _store("recent", [])


def usual_settings() -> Settings:
    """The settings that a new audit starts with. Taking the file's order for equal times would invent findings."""
    usual = _load("settings", Settings, DEFAULT_SETTINGS)
    return usual if usual.engine == "paper" else replace(usual, equal_times="any-order")


def remember_settings(settings: Settings) -> None:
    """Dates, costs and what is left out belong to one audit, and must not slip into the next."""
    usual = Settings(engine=settings.engine, time_limit=settings.time_limit, missing_objects=settings.missing_objects)
    _store("settings", usual)


def theme_mode() -> Mode:
    mode: Mode = _load("theme", Mode, "system")
    return mode


def remember_theme(mode: Mode) -> None:
    _store("theme", mode)


def layout_state(name: str) -> QByteArray:
    return QByteArray(_load(f"layout/{name}", bytes, b""))


def remember_layout(name: str, state: QByteArray) -> None:
    _store(f"layout/{name}", bytes(state.data()))


def keep_layout(name: str, widget: QSplitter | QHeaderView) -> None:
    """Restore the user's arrangement of a splitter or of columns, and store it whenever it changes."""
    widget.restoreState(layout_state(name))
    pause = QTimer(widget, singleShot=True, interval=0)
    pause.timeout.connect(lambda: remember_layout(name, widget.saveState()))
    changes = (
        [widget.splitterMoved]
        if isinstance(widget, QSplitter)
        else [widget.sortIndicatorChanged, widget.sectionResized]
    )
    for changed in changes:
        changed.connect(lambda: pause.start())


def _load(key: str, kind: Any, default: T) -> T:
    try:
        value: T = msgspec.json.decode(str(QSettings().value(f"{_VERSION}/{key}", "")), type=kind)
    except (msgspec.MsgspecError, InputError):
        return default
    return value


def _store(key: str, value: object) -> None:
    stored, text = QSettings(), msgspec.json.encode(value).decode()
    if stored.value(f"{_VERSION}/{key}") != text:  # each change waits for the disk
        stored.setValue(f"{_VERSION}/{key}", text)
