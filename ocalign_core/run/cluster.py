"""A Dask cluster as an executor. The only code that opens a connection."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from ocalign_core.support.errors import InputError

CONNECT_SECONDS = 10


class ClusterExecutor(Executor):
    """Dask's own executor never answers a call whose result is lost with its worker and then fails when repeated."""

    def __init__(self, client: Any, **options: Any) -> None:
        self._client, self._options = client, options | {"pure": False}  # a retry must not get the cached failure

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if self._client.status != "running":
            raise BrokenExecutor("the connection to the scheduler is lost")
        task = self._client.submit(function, *args, **self._options, **kwargs)
        future: Future[Any] = Future()

        def relay(task: Any) -> None:
            with suppress(InvalidStateError):  # the caller has cancelled
                try:
                    future.set_result(task.result())
                except (Exception, CancelledError) as error:
                    future.set_exception(error)

        future.add_done_callback(lambda _: task.release())  # which also cancels it
        task.add_done_callback(relay)
        return future


def answering(executor: Executor) -> Executor:
    """The executor, or one in its place that answers every call."""
    if type(executor).__module__ == "distributed.cfexecutor":
        from distributed import Client

        # Dask offers no public way from its executor to the client. If its parts change, it serves as it is.
        parts = getattr(executor, "__dict__", {}).values()
        clients, options = ([part for part in parts if isinstance(part, kind)] for kind in (Client, dict))
        if len(clients) == len(options) == 1:
            return ClusterExecutor(clients[0], **options[0])
    return executor


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """The workers need the same version of OCAlign."""
    where = f"--scheduler {address}"
    try:
        from distributed import Client
    except ImportError:
        raise InputError("this needs Dask: install OCAlign with its extra, ocalign[cluster]", place=where) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers there ({error})", place=where) from None
    with client:
        yield ClusterExecutor(client)
