"""All that a user's function can return, where that is cheap to find out.

A search meets few of the function's cells, and trusts it on the others. Here the function is run
once in each cell of its own comparison tree. The costs are numbers by then: like the cross-check,
this stands on the oracle's side, after the run. It can refute a result, but never changes one.

The work is counted, and never timed, so the outcome is the same on every machine.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import islice
from math import comb
from types import FrameType
from typing import Any, TypeVar, cast

from linquery.algebra.feasibility import FeasibleSet
from linquery.algebra.inequalities import Inequality
from linquery.driver import run
from linquery.oracles import ExactOracle
from linquery.running.algorithms import Algorithm
from linquery.running.path import Path, Round
from linquery.running.places import is_ours

T = TypeVar("T")

_COMPARISONS = 3_000  # in all runs together, which then take about a fifth of a second
_STEPS = 1_000_000  # calls and lines; on inputs that are our idea, a loop may never ask or end
_MOST_DIMENSIONS = 30


class _Spent(BaseException):
    """The budget is used up. This passes through the function's own `except Exception`."""


def in_every_cell(
    start: Callable[[], Algorithm[T]], dimension: int, check: Callable[[FeasibleSet, T], None]
) -> bool:
    """Call `check` with cells of an algorithm and its results there. Say if that was all of them.

    It is not if the work is too much, or if the algorithm fails in some cell.
    """
    if dimension > _MOST_DIMENSIONS:
        return False
    waiting, budget, is_all = [(FeasibleSet.whole(range(dimension)), 0)], _Budget(), True
    while waiting:
        (cell, settled), path, results = waiting.pop(), Path(), []
        try:
            results.append(budget.run(start(), list(cell.witness().values()), path))
        except _Spent:
            return False
        except Exception:
            is_all = False
        for k, query in islice(enumerate(path), settled, None):
            stated = Inequality.answered(query.form, query.answer)
            if isinstance(other := cell.meet({k: stated.negated()}), FeasibleSet):
                waiting.append((other, k + 1))
                cell = cast(FeasibleSet, cell.meet({k: stated}))  # the witness is in it
                # So many cells would its sides make, if they were in general position.
                cells = sum(comb(len(cell.rows) - 1, d) for d in range(dimension + 1))
                if cells * len(path) > 2 * _COMPARISONS:
                    return False
        for result in results:
            check(cell, result)
    return is_all


class _Budget:
    """The work that is left for the runs."""

    def __init__(self) -> None:
        self._comparisons, self._steps = _COMPARISONS, _STEPS

    def run(self, algorithm: Algorithm[T], point: list[Any], path: Path) -> T:
        def record(asked: Round) -> None:
            path.append(asked)
            self._comparisons -= len(asked.answers)
            if self._comparisons < 0:
                raise _Spent

        former = sys.gettrace()
        sys.settrace(self._step)
        try:
            return run(algorithm, ExactOracle(point), None, record)
        finally:
            sys.settrace(former)

    def _step(self, frame: FrameType, event: str, _: object) -> Any:
        self._steps -= 1
        if event == "line" and self._steps < 0:
            raise _Spent
        return None if is_ours(frame) else self._step
