"""Standard streams that can always be written to."""

import io
import os
import sys


def provide_streams() -> bool:
    """Returns whether anyone can see standard error. Under pythonw and in the bundle, a program has no streams."""
    seen = sys.stderr is not None
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, stream := open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy code page must not end a finished run
    return seen
