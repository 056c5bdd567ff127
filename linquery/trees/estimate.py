"""A guess at the number of leaves of a complete tree, by Knuth's random descents.

A descent picks evenly among the possible outcomes of each node. The product of their numbers is on
average the number of leaves. The guess is only shown, and has no bearing on the tree.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.running.limits import SharedLimits
from linquery.trees.branches import Opening, Task, forks
from linquery.trees.domain import Restriction

_HEAD_START = 1  # second, until which the descents get as much time as the exploration
_SHARE = 20  # after that they get one part in so many
_GRACE = 0.1  # seconds that any run may take
_FEWEST, _MOST = 10, 1000  # descents
_LEAVES = 100  # that a tree must seem to have for each further descent


class Estimate:
    """The mean of the descents so far, which take turns with an exploration."""

    def __init__(self, limits: SharedLimits) -> None:
        self._limits, self._random, self._sum, self._count = limits, Random(0), 0, 0
        self._started, self._spent = time.monotonic(), 0.0
        self._descent: Generator[None, Monitor, None] | None = None

    def guess(self, leaves: int, open_branches: int) -> int | None:
        """The estimate for a tree that has grown so far, if there is one."""
        if not (open_branches and self._count):
            return None if open_branches else leaves
        return max(self._sum // self._count, leaves + open_branches)

    def improve(self, leaves: int, waiting: Iterable[Task]) -> bool:
        """Go on for the time that is due, beside the `leaves` and below the `waiting` tasks.

        Returns whether that was interrupted.
        """
        start, tasks = time.monotonic(), list[Task]()
        explored = start - self._started - self._spent
        end = start + min(explored, _HEAD_START) + explored / _SHARE - self._spent

        def work(monitor: Monitor) -> None:
            while time.monotonic() < end and self._wants_more(leaves):
                tasks.extend(waiting)
                if self._descent is None:
                    self._descent = self._descend(leaves, tasks)
                    next(self._descent)
                descent, self._descent = self._descent, None
                with suppress(StopIteration):
                    descent.send(monitor)
                    self._descent = descent

        if end <= start or not self._wants_more(leaves):
            return False
        # A run may be endless at costs that the exploration never comes to.
        cut_off = time.time() + (end - start) + explored + _GRACE
        try:
            with suppress(Exception):  # it is for the exploration to raise, if that comes so far
                replace(self._limits, at=min(self._limits.at or cut_off, cut_off)).attempt(work)
        except KeyboardInterrupt:
            return True
        self._spent += time.monotonic() - start
        return False

    def _wants_more(self, leaves: int) -> bool:
        return self._count < min(_MOST, _FEWEST + (self.guess(leaves, 1) or 0) // _LEAVES)

    def _descend(self, leaves: int, tasks: list[Task]) -> Generator[None, Monitor, None]:
        """One descent into the unexplored part, which pauses before each run."""
        least = min(task.opening.odds for task in tasks)
        chances = [least / task.opening.odds for task in tasks]
        (task,) = self._random.choices(tasks, chances)
        turn: Opening | None = task.opening
        while (opening := turn) is not None:
            monitor, cell, turn = (yield), opening.cell, None
            _, path = drive(task.solver(monitor), ExactOracle(cell.witness()), monitor)
            last = opening
            for fork in forks(opening, path.decisions, Restriction(cell.domain.fixed)):
                ways = [way for way in fork.others.values() if isinstance(way, Opening)]
                last = fork.onward
                if (turn := self._random.choice([None, *ways])) is not None:
                    break
        self._sum += leaves + round(last.odds * Fraction(sum(chances)) / least)
        self._count += 1
