"""Runs tasks in other processes or on other machines, and hands back their results in order.

Tasks are pure, so one that was lost with its worker is simply run again. If the workers are
gone for good, waiting for a result ends in WorkersLostError.
"""

from __future__ import annotations

import decimal
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent import futures
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import partial
from math import inf
from typing import Any, Generic, TypeVar

from linquery.errors import InputError, LimitError, WorkersLostError
from linquery.support.cluster import DYING, POLL, Cluster, connection, delivered

T = TypeVar("T")

_MOST_JOBS = 1024  # more processes than this are a typing mistake
_WINDOW = 512  # tasks that the executor has at one time: enough to keep a cluster busy
_RESTARTS = 3  # with no result in between; by then it is the task that kills its worker
_PYTHONS_POOL = "concurrent.futures.process"


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Executor | None]:
    """An executor for `Tree.explore` and `Tree.replay_many`, for a `with` block.

    Local tasks that are still running when the block ends are abandoned.

    Parameters:
        jobs: the number of local processes; by default one for each core.
        scheduler: the address of a Dask cluster, in place of `jobs`.
    Returns: the executor. With `jobs=1` it is None, which keeps the work in this process.
    Raises: InputError if both are given or the scheduler cannot be reached, which is a LimitError
        too; and MissingExtraError without Dask.
    Cost: the processes start once, so one executor is quicker than `jobs` in many calls.

    >>> import linquery
    >>> with workers(1) as executor:
    ...     len(linquery.explore(sorted, 3, executor=executor).solutions())
    6
    """
    if scheduler is not None:
        if jobs is not None:
            raise InputError("give a number of jobs or a scheduler, not both")
        with connection(scheduler) as client:
            yield client.get_executor(pure=False)
    elif jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        raise InputError(
            f"the number of jobs must be at least 1 and at most {_MOST_JOBS:,}, not {jobs}"
        )
    elif jobs == 1:
        yield None
    else:
        from linquery.support.pool import Pool

        pool = Pool(jobs)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


class Pipeline(Generic[T]):
    """A queue of tasks. Results come out in the order in which the tasks went in."""

    def __init__(self, executor: Any, resources: ExitStack) -> None:
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)
        if type(executor).__module__ == "distributed.cfexecutor":
            executor = resources.enter_context(Cluster(executor))
        elif not (executor is None or hasattr(executor, "submit")):
            raise InputError("executor must be a concurrent.futures executor or a Dask Client")
        self._executor, self._resources = executor, resources
        self._waiting: deque[Callable[[], T]] = deque()
        self._running: deque[tuple[Callable[[], T], Future[T]]] = deque()
        self._checked, self._kind = False, type(executor).__module__

    def __len__(self) -> int:
        return len(self._waiting) + len(self._running)

    @property
    def is_parallel(self) -> bool:
        """Whether tasks may run before their results are asked for."""
        return self._executor is not None

    def put(self, task: Callable[[], T]) -> None:
        """Add a task."""
        if not self._checked and self._kind == _PYTHONS_POOL:
            _check_picklable(task)
        self._checked = True
        if isinstance(self._executor, futures.ThreadPoolExecutor):
            task = partial(copy_context().run, task)
        elif self._executor is not None:  # of the context variables, only this one can be sent
            task = partial(_with_decimals, decimal.getcontext().copy(), task)
        self._waiting.append(task)

    def get(self, timeout: float | None = None) -> T:
        """The oldest task's result. Waiting more than `timeout` seconds raises LimitError."""
        if self._executor is None:
            return self._waiting.popleft()()
        end = inf if timeout is None else time.monotonic() + timeout
        for _ in range(_RESTARTS + 1):
            try:
                self._submit(self._executor)
                result = self._awaited(self._running[0][1], end)
            except BrokenExecutor as error:
                if self._kind not in (_PYTHONS_POOL, "linquery.support.pool"):
                    raise WorkersLostError(f"the executor is broken: {error}") from None
                self._restart()
            except Exception as error:
                if isinstance(self._executor, Cluster):
                    self._executor.explain(error)
                raise
            else:
                self._running.popleft()
                return result
        raise WorkersLostError(DYING)

    def cancel(self) -> None:
        """Drop the tasks that have not started."""
        for _, future in self._running:
            future.cancel()

    def _awaited(self, future: Future[T], end: float) -> T:
        """The result, by the time `end` and only for as long as somebody may be working on it."""
        executor = self._executor
        while not future.done():
            if futures.wait([future], min(POLL, end - time.monotonic())).done:
                break
            if time.monotonic() >= end:
                raise LimitError("the time limit was reached")
            if isinstance(executor, Cluster):
                executor.check(POLL)
        if isinstance(executor, Cluster):
            executor.silence = 0
        return future.result()

    def _submit(self, executor: Executor) -> None:
        """Start as many waiting tasks as the window allows."""
        while self._waiting and len(self._running) < _WINDOW:
            self._running.append((self._waiting[0], executor.submit(self._waiting[0])))
            self._waiting.popleft()

    def _restart(self) -> None:
        """Go on in a new pool of the same size, with the results that the broken one delivered."""
        jobs = getattr(self._executor, "_max_workers", 2)
        executor = self._executor = self._resources.enter_context(workers(max(jobs, 2)))
        assert executor is not None
        self._running = deque(
            (task, future if delivered(future) else executor.submit(task))
            for task, future in self._running
        )


@contextmanager
def pipeline(
    executor: Executor | None, jobs: int | None, found: object = None
) -> Iterator[Pipeline[Any]]:
    """A pipeline on the executor, on `jobs` new processes, or with neither in this process.

    `found` is what the caller puts the results into. A WorkersLostError carries it out.
    """
    if executor is not None and jobs is not None:
        raise InputError("give an executor or a number of jobs, not both")
    with ExitStack() as resources:
        if jobs is not None:
            executor = resources.enter_context(workers(jobs))
        tasks: Pipeline[Any] = Pipeline(executor, resources)
        try:
            yield tasks
        except WorkersLostError as error:
            error.found = found
            raise
        finally:
            tasks.cancel()


def _with_decimals(context: decimal.Context, task: Callable[[], T]) -> T:
    with decimal.localcontext(context):
        return task()


def _check_picklable(task: object) -> None:
    try:
        pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the algorithm cannot be sent to other processes ({error}): "
            "define it with def at the top level of a module, or use jobs or linquery.workers"
        ) from None
