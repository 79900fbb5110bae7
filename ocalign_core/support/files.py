"""Writing a file so that a failure never leaves half of one, and never over an input."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ocalign_core.support.errors import InputError


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether both name one existing file. Windows and macOS take LOG.CSV for log.csv, so the file system is asked."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


def printable(name: str) -> str:
    """A file's name without the bytes that are no text, which could not be stored."""
    return os.fsencode(name).decode(errors="replace")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file, with the suffix of `path`, that replaces `path` once the block succeeds.

    If the block fails, `path` stays as it was. A device or a pipe cannot be replaced, so it is yielded itself.
    An OSError becomes an InputError.
    """
    try:
        if os.path.isdir(path):
            raise InputError("this is a folder; name a file to write", os.fspath(path))
        if os.path.exists(path) and not os.path.isfile(path):
            yield Path(path)
        else:
            yield from _replace(Path(os.path.realpath(path)))
    except OSError as error:
        raise InputError(f"it cannot be written: {_advice(error)}", os.fspath(path)) from error


def _replace(target: Path) -> Iterator[Path]:
    temporary = target.with_name(f".ocalign-{os.urandom(6).hex()}{target.suffix}")
    temporary.touch(exist_ok=False)
    try:
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError
            with suppress(OSError):  # Some network drives have no permissions to copy.
                temporary.chmod(target.stat().st_mode)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _advice(error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "its folder does not exist"
    if isinstance(error, PermissionError):
        return "permission was denied. Close it if it is open in another program, or choose another place"
    return error.strerror or str(error)
