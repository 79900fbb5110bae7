"""Checking the files that a command will write before its work, not after it."""

import os
from collections.abc import Iterable

from ocalign_core.errors import InputError


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """None stands for an option that was not given."""
    taken = list(filter(None, inputs))
    for path in filter(None, outputs):
        if any(_same_file(path, other) for other in taken):
            raise InputError("this run already reads or writes that file, and would overwrite it. Name another", path)
        if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
            raise InputError("it cannot be written: its folder does not exist", path)
        taken.append(path)


def _same_file(one: str, other: str) -> bool:
    """Windows and macOS take LOG.CSV for log.csv, so the file system is asked where it can answer."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
