"""Solving a block LP: where the solver, which has no costs, meets the user's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from linquery.monitor import Monitor
from parametric.prepare.inputs import read_names
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver


def solve(
    lp: BlockLP,
    c: Any,
    method: str = "auto",
    *,
    names: Sequence[str] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve a block LP exactly for the costs c, by "auto", "megiddo" or "npt".

    `listener` is called with each event of the run. Reaching `time_limit` seconds, or
    `memory_limit` bytes in the whole process, raises `Stopped`. A long run keeps no questions
    unless `keep_path` is set, and is made again if its `path` or `tree` is looked at.

    >>> from parametric import BlockLP, Interval
    >>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    >>> solution = solve(knapsack, [5, 6, 4], "npt")
    >>> solution.objective, solution.objective_form, solution.dual_forms
    (mpq(9,1), c0 + 2/3*c1, (1/3*c1,))
    """
    labels = None if names is None else read_names(names, lp.size)
    solver = BlockSolver.of(lp, method, labels)
    monitor = Monitor(listener, time_limit, memory_limit)
    return run_solver(solver, solver.program, c, monitor, {"method": method}, keep_path)
