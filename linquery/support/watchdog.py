"""Interrupting work that has reached a limit, wherever it is, as Ctrl-C would.

Readers, set-up and users' own blocks cannot all be trusted to look at the clock. So another thread
does, and has Python raise an exception in the working one. That takes effect between two steps of
the interpreter, so no single step should be long: large texts are split piece by piece.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from linquery.errors import LimitError

T = TypeVar("T")

_UNWINDING = 1.0  # seconds for which the handlers of an interruption may clean up in peace

_Reached: TypeAlias = Callable[[int], LimitError | None]

_reached: ContextVar[_Reached | None] = ContextVar("reached", default=None)

partners: dict[int, int] = {}
"""Local workers and their owner share a memory limit. This has their process ids, each with the
bytes that it inherited at its start, which are not counted again."""


def watched(work: Callable[[], T], reached: _Reached, poll: float) -> T:
    """Do the work, or raise the error that `reached`, called by another thread, comes to give.

    It is called every `poll` seconds, and told how many more bytes are about to be taken.
    """
    import ctypes
    import threading

    worker, lock, wake = threading.get_ident(), threading.Lock(), threading.Event()
    working, reason = True, None

    class Interrupted(BaseException):
        """Like KeyboardInterrupt, it passes through `except Exception`."""

    def watch() -> None:
        nonlocal reason
        patience = 0.0
        while working and not wake.wait(poll):
            # A finaliser or a bare `except` may have swallowed the last one: then it comes again.
            patience = (patience if _is_unwinding(worker) else 0) - poll
            if patience < 0 and (reason := reason or reached(0)):
                with lock:
                    if working:
                        patience = _UNWINDING
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            ctypes.c_ulong(worker), ctypes.py_object(Interrupted)
                        )

    thread = threading.Thread(target=watch, name="linquery limits", daemon=True)
    try:
        try:
            thread.start()
            return _within(reached, work)
        finally:
            working = False
            with lock:  # an exception that is on its way arrives by the next line
                wake.set()
            if thread.is_alive():  # an outer watchdog may have interrupted its start
                thread.join()
    except Interrupted:
        raise reason or LimitError() from None


def make_room(size: int) -> None:
    """Raise LimitError if so many more bytes would pass the limit of the work in progress."""
    if (reached := _reached.get()) is not None and (reason := reached(size)):
        raise reason


def _is_unwinding(thread: int) -> bool:
    """Whether a thread is in a handler of an interruption, or is closing a generator."""
    handled: Any = sys._current_exceptions().get(thread)
    error = handled[1] if isinstance(handled, tuple) else handled  # a triple before Python 3.12
    while isinstance(error, Exception):
        error = error.__context__
    return error is not None


def _within(reached: _Reached, work: Callable[[], T]) -> T:
    token = _reached.set(reached)
    try:
        return work()
    finally:
        _reached.reset(token)


def resident_bytes() -> int:
    """The memory that this process and its `partners` use."""
    shares = ({os.getpid(): 0} | partners).items()
    return sum(max(0, resident_bytes_of(pid) - inherited) for pid, inherited in shares)


def resident_bytes_of(pid: int) -> int:
    """The memory that one process uses, or 0 if it has ended."""
    # On Linux this saves every command the import of psutil, a twentieth of its start-up.
    with suppress(OSError), open(f"/proc/{pid}/statm", "rb", buffering=0) as statm:
        return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    import psutil

    with suppress(psutil.Error):
        return int(psutil.Process(pid).memory_info().rss)
    return 0
