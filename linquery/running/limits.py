"""The limits that many runs share, in this process or in others."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from linquery.errors import LimitError, MemoryLimitError
from linquery.monitor import Monitor, check_limits

_CLOCK_SLACK = 0.05  # seconds by which the wall clock and a monitor's may disagree


@dataclass(frozen=True)
class SharedLimits:
    """What a task may use. Time goes by the wall clock, which is shared between machines."""

    at: float | None
    memory: int | None = None
    """The bytes for each process."""
    listener: Callable[[object], None] | None = None
    """A task that is sent to another process has none."""

    @staticmethod
    def after(
        seconds: float | None,
        memory: int | None = None,
        listener: Callable[[object], None] | None = None,
    ) -> SharedLimits:
        """The limits that end that far from now, or never."""
        check_limits(seconds, memory)
        return SharedLimits(None if seconds is None else time.time() + seconds, memory, listener)

    def monitor(self) -> Monitor:
        """A monitor for one run within these limits."""
        return Monitor(self.listener, self.remaining(), self.memory)

    def attempt(self, work: Callable[[Monitor], object]) -> bool:
        """Do the work until it ends or these limits interrupt it. Returns whether it has ended."""
        monitor = self.monitor()
        try:
            monitor.enforce(lambda: work(monitor))
        except LimitError as error:
            if not (monitor.out_of_time or self.caused(error)):
                raise
            return False
        return True

    def remaining(self, grace: float = 0) -> float | None:
        """The seconds that are left, if the end is put off by `grace`."""
        return None if self.at is None else max(0, self.at + grace - time.time())

    def caused(self, error: LimitError) -> bool:
        """Whether an error that is raised now is due to these limits, and not to any other."""
        if isinstance(error, MemoryLimitError):
            return self.memory is not None
        return self.at is not None and time.time() > self.at - _CLOCK_SLACK
