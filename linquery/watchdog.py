"""Interrupting work that has reached a limit, wherever it is, as Ctrl-C would.

Readers, set-up and users' own blocks cannot all be trusted to look at the clock. So another thread
does, and has Python raise an exception in the working one. That takes effect between two steps of
the interpreter, so no single step should be long: large texts are split piece by piece.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import TypeVar

from linquery.errors import LimitError

T = TypeVar("T")

_POLL = 0.005  # seconds; in this time a run grows by a few megabytes at most
_UNWINDING = 1.0  # seconds, after which the exception is taken to have been swallowed


class _Interrupted(BaseException):
    """Like KeyboardInterrupt, it passes through `except Exception`."""


def watched(work: Callable[[], T], reached: Callable[[], str | None]) -> T:
    """Do the work, or raise LimitError once `reached`, which another thread calls, gives a reason."""
    import ctypes
    import threading

    worker, lock, wake = threading.get_ident(), threading.Lock(), threading.Event()
    working, reasons = True, []

    def watch() -> None:
        while working and not wake.wait(_UNWINDING if reasons else _POLL):
            if reason := reached():
                reasons.append(reason)
                with lock:
                    if working:
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            ctypes.c_ulong(worker), ctypes.py_object(_Interrupted)
                        )

    thread = threading.Thread(target=watch, name="linquery limits", daemon=True)
    try:
        try:
            thread.start()
            return work()
        finally:
            working = False
            with lock:  # an exception that is on its way arrives by the next line
                wake.set()
            thread.join()
    except _Interrupted:
        if not reasons:  # it is from a limit further out
            raise
        raise LimitError(reasons[0]) from None


def resident_bytes() -> int:
    """The memory in use, or the peak where only that is known, or 0 where neither is."""
    try:
        statm = os.open("/proc/self/statm", os.O_RDONLY)
    except OSError:
        if sys.platform == "win32":
            return 0
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10
    try:
        return int(os.read(statm, 100).split()[1]) * os.sysconf("SC_PAGE_SIZE")
    finally:
        os.close(statm)
