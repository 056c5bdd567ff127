"""Local worker processes that stop when they are no longer wanted.

Ctrl-C is for the coordinator, which saves its work and then abandons the pool. A worker is
interrupted only inside a task: one that died while sending a result could block the pool for good.
"""

from __future__ import annotations

import _thread
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

T = TypeVar("T")

_abandoned = _busy = False  # the state of a worker process


class Pool(ProcessPoolExecutor):
    """A process pool whose running tasks can be abandoned, and that ends with its coordinator."""

    def __init__(self, jobs: int | None) -> None:
        self._alarm, self._trigger = multiprocessing.Pipe(duplex=False)
        super().__init__(jobs, initializer=_start_worker, initargs=(self._alarm,))

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        """Schedule a call that `abandon` can interrupt."""
        return super().submit(_run, partial(fn, *args, **kwargs))

    def abandon(self, wait: bool) -> None:
        """Interrupt the running tasks, drop the others, and shut down."""
        self._trigger.send_bytes(b"!")  # nobody reads it, so every worker sees it
        self.shutdown(wait, cancel_futures=True)


def _start_worker(alarm: Connection) -> None:
    signal.signal(signal.SIGINT, _stop_if_abandoned)
    threading.Thread(target=_watch, args=(alarm,), daemon=True).start()


def _watch(alarm: Connection) -> None:
    global _abandoned
    coordinator = multiprocessing.parent_process()
    assert coordinator is not None
    wait([alarm, coordinator.sentinel])
    _abandoned = True
    _thread.interrupt_main()
    coordinator.join()
    os._exit(1)


def _run(task: Callable[[], T]) -> T:
    global _busy
    try:
        _busy = True
        _stop_if_abandoned()
        return task()
    finally:
        _busy = False


def _stop_if_abandoned(*_: object) -> None:
    global _busy
    if _abandoned and _busy:
        _busy = False
        raise KeyboardInterrupt
