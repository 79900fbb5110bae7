"""Settings for a process that does nothing but our work. A library call leaves its host's alone."""

import atexit
import gc
import os
import sys
from contextlib import suppress

_kept: list[object] = []


def dedicate_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is multiplied, and idle threads slow the start
    # A log is millions of small objects without cycles, which the collector would walk again and again.
    gc.set_threshold(2_000_000, 5, 100)
    atexit.register(gc.freeze)
    _kept.append(_kept)  # a cycle, which nothing frees once the collector is frozen
    _load_msgspec()


def keep_until_exit(*things: object) -> None:
    """In a dedicated process that is about to end, these are not freed piece by piece."""
    if _kept:
        _kept.extend(things)


def _load_msgspec() -> None:
    """It loads typing_extensions wherever that is installed, which takes a tenth of a small run, and needs none."""
    if "typing_extensions" not in sys.modules:
        sys.modules["typing_extensions"] = None  # type: ignore[assignment]
        with suppress(ImportError):
            import msgspec  # noqa: F401
        del sys.modules["typing_extensions"]
