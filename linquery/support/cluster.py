"""A Dask cluster as an executor that notices when its scheduler or its workers are gone."""

from __future__ import annotations

import logging
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from linquery.errors import InputError, UnreachableError, WorkersLostError
from linquery.support.extras import require

T = TypeVar("T")

_CONNECT_SECONDS = 10  # a wrong address should fail while the user is still looking
_CLOSE_SECONDS = 2  # a scheduler that is there takes far less to say goodbye
POLL = 0.5  # seconds without a result, after which we look whether the workers are still there
_PATIENCE = "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT"  # the setting that `_patience` reads
DYING = "the worker processes keep dying, perhaps for lack of memory"


@contextmanager
def connection(address: str) -> Iterator[Any]:
    """A Dask client."""
    dask = require("distributed", "dask")
    try:
        client = dask.Client(
            address, timeout=min(_CONNECT_SECONDS, _patience()), set_as_default=False
        )
    except OSError as error:
        cause = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
        raise UnreachableError(f'cannot reach a Dask scheduler at "{address}": {cause}') from None
    except ValueError as error:
        raise InputError(f'"{address}" is not the address of a Dask scheduler: {error}') from None
    try:
        yield client
    finally:
        log = logging.getLogger("distributed.client")
        log.addFilter(quiet := lambda _: False)  # it logs a traceback if it was reconnecting
        with suppress(OSError, dask.TimeoutError):
            client.close(_CLOSE_SECONDS)
        log.removeFilter(quiet)


def _patience() -> float:
    """The seconds for which a cluster may be silent or have no workers. Dask's default is 30."""
    dask = require("dask", "dask")
    return float(dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))


class Cluster(Executor):
    """Stands in for a Dask executor, whose futures can hang or garble when a worker is lost."""

    def __init__(self, executor: Any) -> None:
        self._client, self._options = executor._client, executor._kwargs
        self._address = getattr(self._client.scheduler, "address", "")
        self._census: Future[Any] | None = None
        self.silence = 0.0
        """The seconds that were waited since the last sign of a worker."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        """Schedule a call. Dask drops it when its future is cancelled.

        A client fetches all results that are ready in one request. Cancelling the wait for one
        would cancel that request, and the client would attach every later one to it.
        """
        import asyncio

        remote = self._client.submit(fn, *args, **self._options, **kwargs)

        async def result() -> Any:
            try:
                await remote.exception()  # waits for its end, and fetches nothing
                return await asyncio.shield(remote.result())
            except OSError:  # the task's own, or one on the way that the client has yet to notice
                if remote.status == "error":
                    raise
                raise self._lost("was lost") from None

        return self._start(result())

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop watching. The client is its owner's to close."""
        if self._census is not None:
            self._census.cancel()

    def check(self, waited: float) -> None:
        """Raise WorkersLostError if no result can come. It never waits for the scheduler."""
        self._check_connection()
        self.silence += waited
        census, trouble = self._census, "has not answered"
        if census is not None and delivered(census):
            trouble = "has had no workers"
            if census.result():
                self.silence = 0
        if self.silence > max(patience := _patience(), 2 * POLL):
            raise self._lost(f"{trouble} for {patience:g} s ({_PATIENCE} sets how long to wait)")
        if census is None or census.done():
            self._census = self._start(self._workers())

    def explain(self, error: Exception) -> None:
        """Raise WorkersLostError if the error is the cluster's, and not a task's own."""
        if isinstance(error, require("distributed", "dask").KilledWorker):
            raise WorkersLostError(DYING) from None
        self._check_connection()
        if isinstance(error, CancelledError):
            raise self._lost("has dropped the tasks, as when it stops or restarts") from None

    async def _workers(self) -> Any:
        return await self._client.scheduler.ncores()

    def _start(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        """Run it in the client's own thread."""
        import asyncio

        return asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost("was lost") from None

    def _lost(self, what: str) -> WorkersLostError:
        return WorkersLostError(f'the Dask scheduler at "{self._address}" {what}')


def delivered(future: Future[Any]) -> bool:
    """Whether the future has a result."""
    return future.done() and not future.cancelled() and future.exception() is None
