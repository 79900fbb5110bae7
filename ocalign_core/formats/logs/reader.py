"""The one way to read a log."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from ocalign_core.formats.logs.builder import LogBuilder
from ocalign_core.formats.logs.ocel_json import read_json
from ocalign_core.formats.logs.times import DateOrder, TimeReader
from ocalign_core.formats.source import Progress, open_source
from ocalign_core.formats.text import as_utf8
from ocalign_core.log.event_log import EventLog


def read_log(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    progress: Progress | None = None,
) -> EventLog:
    """Read an event log."""
    with _collector_paused():
        source, _ = as_utf8(open_source(path), encoding)
        builder = LogBuilder(source.name, TimeReader(source.name, date_order))
        return read_json(source, builder, progress or (lambda _: None))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A log has no cycles, and looking for them in millions of new objects would take longer than reading."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
