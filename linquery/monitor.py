"""What a running algorithm shares with its caller: counters, limits and events."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import TypeVar

from linquery.algebra.forms import Form
from linquery.errors import InputError, LimitError, MemoryLimitError
from linquery.program import Vector
from linquery.running.referee import BlockAnswer, Referee
from linquery.support.watchdog import resident_bytes, watched

T = TypeVar("T")

_MEMORY_CHECK_INTERVAL = 0.25  # seconds; each check reads a file

_INTERIM_INTERVAL = 2  # seconds

_OUT_OF_TIME = "the time limit was reached"

_GRACE = 0.25  # seconds in which a run may notice the time limit itself, before it is interrupted

_GROWTH_A_SECOND = 2 << 30  # bytes, at the very most; it sets how often the watchdog looks

_FREED_A_SECOND = 3 << 29
"""Bytes. A run stops early by the time that it takes to free what it has built."""


@dataclass(frozen=True)
class Stats:
    """The cost of a run."""

    queries: int = 0
    """Questions put to the oracle."""
    rounds: int = 0
    """Batches of independent questions: the parallel depth."""
    evaluations: int = 0
    """Runs of the Lagrangian, or of the user's function in a parametric search."""
    tests: int = 0
    """Hyperplane tests of a parametric search, at all levels of its recursion."""


@dataclass(frozen=True)
class Interim:
    """The event by which a long integer search shows how far it is. Either part may be missing."""

    x: Vector | None
    """The best point so far."""
    bound: Form | None
    """No point beats both this and x."""


def check_limits(time_limit: object, memory_limit: object) -> None:
    """Raise InputError unless each is a number or None."""
    for name, limit in (("time_limit", time_limit), ("memory_limit", memory_limit)):
        if limit is not None and not (isinstance(limit, Real) and limit == limit):
            raise InputError(f"{name} must be a number or None, not {limit!r}")


def default_memory_limit() -> int | None:
    """Three quarters of the memory of the machine, or of the container if that has less."""
    try:
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        import psutil

        total = psutil.virtual_memory().total
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # the two versions of cgroups
        with suppress(OSError, ValueError), open(f"/sys/fs/cgroup/{name}", "rb") as container:
            total = min(total, int(container.read()))
    return total * 3 // 4 if total > 0 else None


class Monitor:
    """Counts the work of one run, stops it at a limit, and passes its events to a listener.

    `time_limit` is in seconds from now and `memory_limit` in bytes of the whole process. A limit
    can only end a run with LimitError; it never changes what the run asks or answers.
    """

    def __init__(
        self,
        listener: Callable[[object], None] | None = None,
        time_limit: float | None = None,
        memory_limit: int | None = None,
    ) -> None:
        check_limits(time_limit, memory_limit)
        if not (listener is None or callable(listener)):
            raise InputError("listener must be a function that takes an event, such as list.append")
        self.listener = listener
        self.queries = self.rounds = self.evaluations = self.tests = 0
        self.work = 0
        """Entries of tables and matrices that searches have handled. They take turns by it."""
        self.notes: dict[str, None] = {}
        """What ran in place of the method that was asked for, and why."""
        self.interim: Callable[[], tuple[Vector | None, Form | None]] | None = None
        """Set by a search that can tell its best point so far, and a bound on any better one."""
        self.submit: Callable[[BlockAnswer], None] = Referee().judge
        """Takes an answer of a user's block. During a run it only adds to the driver's list."""
        self.tried_out: set[Hashable] = set()
        """The users' blocks that this run has tried on constant objectives."""
        self._time_limit, self.memory_limit = time_limit, memory_limit
        self._started = self._memory_checked = time.monotonic()
        self._next_interim = self._started + _INTERIM_INTERVAL
        self._first_memory = 0
        self.reserved = 0.0
        """Seconds by which `enforce` stops early, to leave time for what follows."""
        self.out_of_time = False
        """Whether `enforce` has stopped work for lack of time, which may be before the limit."""

    @property
    def stats(self) -> Stats:
        """The counters so far."""
        return Stats(self.queries, self.rounds, self.evaluations, self.tests)

    def sibling(self) -> Monitor:
        """A monitor with the same limits, for work that is not to be counted or shown."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other.listener = other.interim = None
        other.queries = other.rounds = other.evaluations = other.tests = 0
        return other

    def note(self, sentence: str) -> None:
        """Add to the `notes`, unless it is there already."""
        self.notes[sentence] = None

    def emit(self, event: object) -> None:
        """Tell the listener, if there is one."""
        if self.listener is not None:
            self.listener(event)

    def check(self) -> None:
        """Raise LimitError if a limit has been reached. Long loops without queries call this."""
        now = time.monotonic()
        if self._time_limit is not None and now - self._started > self._time_limit:
            raise LimitError(_OUT_OF_TIME)
        if self.listener is not None and self.interim is not None and now > self._next_interim:
            self._next_interim = now + _INTERIM_INTERVAL
            self.listener(Interim(*self.interim()))
        if self.memory_limit is not None and now - self._memory_checked > _MEMORY_CHECK_INTERVAL:
            self._memory_checked = now
            if resident_bytes() > self.memory_limit:
                raise self._out_of_memory()

    def elapsed(self) -> float:
        """The seconds since the monitor was made."""
        return time.monotonic() - self._started

    def remaining(self) -> float | None:
        """The seconds that are left, if there is a time limit."""
        limit = self._time_limit
        return None if limit is None else max(0, limit - self.elapsed())

    def enforce(self, work: Callable[[], T]) -> T:
        """Do the work, but raise LimitError soon after a limit, even if it never calls `check`."""
        if self._time_limit is None and self.memory_limit is None:
            return work()
        self._first_memory = self._first_memory or resident_bytes()
        if self.memory_limit is not None and self._first_memory > self.memory_limit:
            raise self._out_of_memory()
        poll = (self.memory_limit or inf) / _GROWTH_A_SECOND / 20  # it may grow by 5% meanwhile
        return watched(work, self._overrun, min(max(poll, 0.003), 0.1))

    def _overrun(self, wanted: int) -> LimitError | None:
        memory, seconds = resident_bytes(), time.monotonic() - self._started
        if self.memory_limit is not None and memory + wanted > self.memory_limit:
            return self._out_of_memory()
        seconds += self.reserved + (memory - self._first_memory) / _FREED_A_SECOND
        if self._time_limit is not None and seconds > self._time_limit + _GRACE:
            self.out_of_time = True
            return LimitError(_OUT_OF_TIME)
        return None

    def _out_of_memory(self) -> LimitError:
        limit = int(self.memory_limit or 0)
        size = f"{limit >> 20:,} MB" if limit >> 20 else f"{limit:,} bytes"
        return MemoryLimitError(f"the memory limit of {size} was reached")
