"""A Dask cluster as an executor. The only code that opens a connection."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ocalign_core.errors import InputError

CONNECT_SECONDS = 10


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
        yield client.get_executor(pure=False)
