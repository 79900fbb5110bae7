"""Tells projects, nets, controls and logs apart by content, so that one Open command and one drop take them all."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypeAlias

from ocalign_core.controls.file import FORMAT
from ocalign_core.formats.nets import NotANetError, read_net
from ocalign_core.formats.source import open_source
from ocalign_core.project.database import is_project
from ocalign_core.project.schema import SUFFIX
from ocalign_core.support.errors import InputError

Kind: TypeAlias = Literal["project", "net", "controls file", "log"]

_LARGEST_NET = 4 << 20  # a larger file is not parsed on the off chance; Open Net takes it


def sorted_by_kind(files: Sequence[Path]) -> dict[Kind, list[Path]]:
    """Refuses a choice of files that does not make one audit. There may be several nets, as diagrams are joined."""
    kinds: dict[Kind, list[Path]] = {}
    for file in files:
        kind = kind_of(file)
        if kind in kinds and kind != "net":
            advice = f"Open one {kind} at a time" + ", or the folder of tables that belong together" * (kind == "log")
            raise InputError(f"{kinds[kind][0].name} is a {kind} too. {advice}", str(file))
        kinds.setdefault(kind, []).append(file)
    return kinds


def kind_of(file: Path) -> Kind:
    """What cannot be told is a log, whose reader then says what is wrong with it."""
    if file.suffix.lower() == SUFFIX or (file.is_file() and is_project(file)):
        return "project"
    if file.suffix.lower() == ".bpmn":
        return "net"
    try:
        text = open_source(file, _LARGEST_NET).data.replace(b"\0", b"") if file.is_file() else b""
    except InputError:
        return "log"
    if f'"{FORMAT}"'.encode() in text and b'"controls"' in text:
        return "controls file"
    if not any(sign in text for sign in (b'"places"', b"<pnml", b"definitions")):
        return "log"
    try:
        read_net(file, check=False)
    except NotANetError:
        return "log"
    except InputError:
        pass  # a faulty net, which is reported when it is read in earnest
    return "net"
