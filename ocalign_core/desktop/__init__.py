"""Puts OCAlign on the desktop and in the applications menu, for the current user only, and ties projects to it."""

import sys
from collections.abc import Callable
from pathlib import Path

from ocalign_core.desktop.application import window_command
from ocalign_core.support.errors import InputError

if sys.platform == "win32":
    from ocalign_core.desktop import windows as platform
elif sys.platform == "darwin":
    from ocalign_core.desktop import macos as platform
else:
    from ocalign_core.desktop import linux as platform


def install_launcher() -> list[Path]:
    """Add the launchers and return where they are. Doing it again points them to this copy of OCAlign."""
    return _explained(lambda: platform.install(window_command()), "added")


def remove_launcher() -> list[Path]:
    """Undo `install_launcher`, and return where the launchers were."""
    return _explained(platform.remove, "removed")


def _explained(change: Callable[[], list[Path]], verb: str) -> list[Path]:
    try:
        return change()
    except OSError as error:
        cause = f"the launcher could not be {verb}: {error.strerror or error}. Check that you may write there"
        raise InputError(cause, error.filename and str(error.filename)) from error
