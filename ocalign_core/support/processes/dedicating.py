"""Settings for a process that does nothing but our work. A library call leaves its host's alone."""

import atexit
import gc
import os


def dedicate_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is multiplied, and idle threads slow the start
    # A log is millions of small objects without cycles, which the collector would walk again and again.
    gc.set_threshold(500_000, 20, 100)
    atexit.register(gc.freeze)
