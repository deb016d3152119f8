"""A Dask cluster as an executor."""

import asyncio
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from gpkg import _checks


@contextmanager
def dask_executor(address: str, timeout: float) -> Iterator[Executor]:
    """Connect to a scheduler that must answer within `timeout` seconds."""
    timeout = _checks.positive_number("the scheduler's timeout", timeout)
    if not address.strip():
        raise ValueError("a scheduler needs an address, got none. Write it as in tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask, which is not installed. "
            "Install grasspack with its extra `dask`, or use --workers."
        ) from None
    try:
        asyncio.run(asyncio.wait_for(_greet(address), timeout))
        client = Client(address, timeout=timeout, set_as_default=False)
    except Exception as error:  # what is not a scheduler fails in many ways
        raise ConnectionError(
            f"a Dask scheduler must answer at {address!r}, but none did within {timeout:g} s "
            f"({str(error) or type(error).__name__}). Check the address, as in tcp://HOST:8786, "
            "and that the scheduler is running."
        ) from error
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; gpkg waits for one.", stacklevel=1)
        yield client.get_executor(pure=False)  # or Dask would merge calls that look alike


async def _greet(address: str) -> None:
    """Ask who listens there. `Client` alone waits for ever on a port that accepts and is silent."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as remote:
        kind = (await remote.identity())["type"]
    if kind != "Scheduler":
        raise ConnectionError(f"a {kind} answered")
