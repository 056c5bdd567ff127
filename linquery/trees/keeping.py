"""A run whose path can be looked at afterwards, though a long one is not held in memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from linquery.driver import Solver, drive, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.running.path import DeferredPath, Path, Round
from linquery.support.garbage import paused_gc

if TYPE_CHECKING:
    from linquery.running.archive import Archive

T = TypeVar("T")

_SHORT_PATH = 20_000
"""A path is kept up to so many queries, a few megabytes, so that no small run is made twice."""


def recorded_run(
    solver: Solver[T],
    c: Vector,
    monitor: Monitor,
    has_users_code: bool,
    keep_path: bool = False,
    on_round: Callable[[Round], None] | None = None,
    denominator: int = 1,
) -> tuple[T, Path]:
    """The result at c, within the monitor's limits, and the path.

    A long path is found by running again. But a user's code may have changed by then, so its path
    is compressed instead. `denominator` is for the `ExactOracle`.
    """
    kept = _PathKeeper(None if keep_path else _SHORT_PATH, has_users_code, on_round)
    with paused_gc():
        oracle = ExactOracle(c, denominator)
        result = monitor.enforce(lambda: run(solver(monitor), oracle, monitor, kept.add))
    if kept.path is not None:
        return result, kept.path
    if kept.archive is None:
        return result, DeferredPath(monitor.queries, partial(_repeat, solver, c))
    kept.archive.close()
    return result, DeferredPath(monitor.queries, partial(_restore, kept.archive, result))


class _PathKeeper:
    """Keeps the path of a run up to `most` queries. Beyond that it keeps an archive, or nothing."""

    def __init__(self, most: int | None, archived: bool, also: Callable[[Round], None] | None):
        self.path: Path | None = Path()
        self.archive: Archive | None = None
        self._most, self._archived, self._also = most, archived, also

    def add(self, asked: Round) -> None:
        if self._also is not None:
            self._also(asked)
        if self.archive is not None:
            self.archive.add(asked)
        elif self.path is not None:
            self.path.append(asked)
            if self._most is not None and len(self.path) > self._most:
                if self._archived:
                    from linquery.running.archive import Archive

                    self.archive = Archive(self.path)
                self.path = None


def _repeat(solver: Solver[T], costs: Vector) -> tuple[T, Path]:
    with paused_gc():
        return drive(solver(Monitor()), ExactOracle(costs))


def _restore(archive: Archive, result: T) -> tuple[T, Path]:
    with paused_gc():
        return result, archive.path()
