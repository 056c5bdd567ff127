"""Local worker processes that stop when they are no longer wanted.

Each worker has a pipe of its own, and can therefore be killed at any moment. The process pools of
Python and of loky share one pipe and its locks: they wait for ever for a worker that dies while it
sends a result, and loky's prints warnings when its owner is killed.

Workers are forked where that is Python's default. Elsewhere loky starts them, which unlike Python's
own "spawn" does not run the caller's script again.
"""

from __future__ import annotations

import functools
import io
import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

import cloudpickle
import loky
import psutil

from linquery.errors import InputError
from linquery.support.watchdog import partners, resident_bytes_of

T = TypeVar("T")


class Pool(Executor):
    """A process pool whose running tasks can be abandoned, and that ends with its owner."""

    def __init__(self, jobs: int | None) -> None:
        self._max_workers = jobs or loky.cpu_count()
        self._threads = ThreadPoolExecutor(self._max_workers)  # each waits for one worker
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._lifeline = multiprocessing.Pipe(duplex=False)
        self._workers = [self._start() for _ in range(self._max_workers)]

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        """Schedule a call. Once a worker has died, every call ends in BrokenExecutor."""
        return self._threads.submit(self._call, functools.partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Wait for the tasks or abandon them, and end the workers."""
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        self._kill()
        for process, _ in self._workers:
            process.join()

    def _start(self) -> tuple[Any, psutil.Process]:
        own, other = multiprocessing.Pipe()
        arguments = other, *self._lifeline, sys.getrecursionlimit()
        process: Any
        if _forks():
            process = multiprocessing.get_context("fork").Process(target=_serve, args=arguments)
        else:  # with one seed, a set of strings has the same order in all workers
            env = {"PYTHONHASHSEED": os.environ.get("PYTHONHASHSEED", "0")}
            process = loky.backend.get_context().Process(target=_serve, args=arguments, env=env)
        process.daemon = True
        with other:
            process.start()
        partners[process.pid] = resident_bytes_of(process.pid)
        self._idle.put(own)
        return process, psutil.Process(process.pid)

    def _kill(self) -> None:
        for _, process in self._workers:
            partners.pop(process.pid, None)
            with suppress(psutil.Error):
                process.kill()

    def _call(self, task: Callable[[], T], missing: tuple[object, ...] = ()) -> T:
        message, pipe = _pickled(task), self._idle.get()
        try:
            pipe.send((message, {os.getpid(): 0} | partners))
            reply, trouble = pipe.recv()
        except (OSError, EOFError):
            self._kill()
            raise BrokenExecutor("a worker process has died") from None
        finally:
            self._idle.put(pipe)
        outcome = pickle.loads(reply)
        if isinstance(outcome, ModuleNotFoundError) and outcome.name not in missing:
            for name, module in list(sys.modules.items()):  # one that was loaded from a path
                if f"{name}.".startswith(f"{outcome.name}."):
                    cloudpickle.register_pickle_by_value(module)
            return self._call(task, (*missing, outcome.name))
        if trouble:
            raise outcome from RuntimeError(f"in a worker process:\n{trouble}")
        return outcome  # type: ignore[no-any-return]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """A script's cached function would go by its name, which means nothing to a worker."""
        if isinstance(value, functools._lru_cache_wrapper) and value.__module__ == "__main__":
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _forks() -> bool:
    method = multiprocessing.get_start_method(allow_none=True)
    return (method or multiprocessing.get_all_start_methods()[0]) == "fork"


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def _pickled(value: object) -> bytes:
    try:
        _Pickler(data := io.BytesIO()).dump(value)
    except (pickle.PicklingError, TypeError) as error:
        if _forks():  # such a worker has the script's functions, and what they refer to
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                return pickle.dumps(value)
        raise InputError(
            f"the algorithm or its result cannot be sent between processes ({error}): "
            "make that object inside the function, or leave out the workers"
        ) from None
    return data.getvalue()


def _reply(work: Callable[[], object]) -> tuple[bytes, str]:
    """The pickled result, or the pickled error and its traceback."""
    try:
        return _pickled(work()), ""
    except BaseException:
        return _reply(lambda: sys.exc_info()[1])[0], traceback.format_exc()


def _serve(pipe: Connection, lifeline: Connection, owners_end: Connection, depth: int) -> None:
    """The life of a worker. Ctrl-C is for its owner, which saves its work and then kills it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    sys.setrecursionlimit(depth)
    owners_end.close()
    Thread(target=lambda: wait([lifeline]) and os._exit(1), daemon=True).start()
    with suppress(OSError, EOFError):
        while True:
            message, others = pipe.recv()
            partners.update(others)
            reply = _reply(lambda: pickle.loads(message)())  # noqa: B023
            print(end="", flush=True)  # what the task has printed
            pipe.send(reply)
