"""One call in a spawned process. The child imports this module, so it stays free of Qt."""

import io
import pickle
import traceback
from collections.abc import Callable
from typing import Any

from ocalign_core.support.errors import OCAlignError
from ocalign_core.support.processes.spawning import has_spoken, start_worker

_POLL_SECONDS = 0.03


def call_in_process(
    work: Callable[..., Any], progress: Callable[[object], None] | None, check: Callable[[], None]
) -> Any:
    """Return what `work` returns, or raise what it raises. The process is killed as soon as `check` raises."""
    request = _pickled((work, progress is not None))
    check()
    process, ours = start_worker(_serve)

    def receive() -> bytes:
        while not has_spoken(process, ours, _POLL_SECONDS):
            check()
        return bytes(ours.recv_bytes())

    try:
        receive()
        ours.send_bytes(request)
        while True:
            kind, value = pickle.load(_InPieces(receive()))
            if kind == "result":
                return value
            if kind == "error":
                raise value
            if progress:
                progress(value)
    except (EOFError, ConnectionError):
        raise OCAlignError("The worker process ended early. It may have run out of memory: try less data.") from None
    finally:
        process.kill()
        process.join()
        ours.close()


def _serve(connection: Any) -> None:
    def send(kind: str, value: object) -> None:
        connection.send_bytes(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))

    try:
        work, reports = pickle.loads(connection.recv_bytes())
        send("result", work(progress=lambda value: send("progress", value)) if reports else work())
    except OCAlignError as error:
        send("error", error)
    except Exception:
        send("error", RuntimeError(f"in a worker process:\n{traceback.format_exc()}"))


def _pickled(value: object) -> bytes:
    stream = _InPieces()
    pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)
    return stream.getvalue()


class _InPieces(io.BytesIO):
    """Makes pickle pass through Python code at every frame, where the GUI thread can take the interpreter lock."""

    def write(self, data: Any, /) -> int:
        return super().write(data)

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(size)
