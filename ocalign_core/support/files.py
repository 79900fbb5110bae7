"""Writing a file so that a failure never leaves half of one, and never over an input."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from ocalign_core.support.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

# Windows takes these for devices, whatever follows a point. After a colon, it would write a hidden stream.
_DEVICE = r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[1-9¹²³]) *(?:\.|$)"
_FORBIDDEN = r'[\x00-\x1f<>:"/\\|?*]|[. ]$'
_PAUSES = 0.02, 0.1, 0.3, 0.6


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether both name one existing file. Windows and macOS take LOG.CSV for log.csv, so the file system is asked."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


def printable(name: str) -> str:
    """A file's name without the bytes that are no text, which could not be stored."""
    return os.fsencode(name).decode(errors="replace")


def portable(name: str) -> str:
    """A file's name that every system allows."""
    return "_" * bool(re.match(_DEVICE, name)) + re.sub(_FORBIDDEN, "_", name)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise the InputError that writing would, as far as it can be told before."""
    name = os.path.basename(path)
    if os.path.isdir(path):
        raise InputError("this is a folder; name a file to write", os.fspath(path))
    if sys.platform == "win32" and portable(name) != name and name.lower() != "nul":
        raise InputError(f"Windows does not allow this name. Choose one such as {portable(name)}", os.fspath(path))
    try:
        if os.path.isfile(path):
            open(path, "rb+").close()  # fails if it is read-only, or if Excel has it open
    except OSError as error:
        raise InputError(f"it cannot be written: {_advice(error)}", os.fspath(path)) from error


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator["Path"]:
    """Yield an empty temporary file, with the suffix of `path`, that replaces `path` once the block succeeds.

    If the block fails, `path` stays as it was. A device or a pipe cannot be replaced, so it is yielded itself.
    An OSError becomes an InputError.
    """
    from pathlib import Path

    with replacing_by_name(path) as temporary:
        yield Path(temporary)


@contextmanager
def replacing_by_name(path: str | os.PathLike[str]) -> Iterator[str]:
    """The same without pathlib, which takes a twentieth of a small run to load."""
    check_writable(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            yield os.fspath(path)
        else:
            yield from _replace(os.path.realpath(path))
    except OSError as error:
        raise InputError(f"it cannot be written: {_advice(error)}", os.fspath(path)) from error


def _replace(target: str) -> Iterator[str]:
    temporary = os.path.join(os.path.dirname(target), f".ocalign-{os.urandom(6).hex()}{os.path.splitext(target)[1]}")
    open(temporary, "xb").close()
    try:
        with suppress(OSError):  # It may be new, and some network drives have no permissions to copy.
            os.chmod(temporary, os.stat(target).st_mode)
        yield temporary
        with open(temporary, "rb+") as written:
            os.fsync(written.fileno())
        _rename(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _rename(temporary: str, target: str) -> None:
    """On Windows, a virus scanner or the search index holds a new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            os.replace(temporary, target)
            return
        time.sleep(pause)
    os.replace(temporary, target)


def _advice(error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "its folder does not exist"
    if isinstance(error, PermissionError):
        return "permission was denied. Close it if it is open in another program, or choose another place"
    return error.strerror or str(error)
