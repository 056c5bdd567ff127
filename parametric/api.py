"""Solving a block LP: where the solver, which has no costs, meets the user's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.rounded.widening import precision_note
from linquery.support.floats import noting_precision
from linquery.support.labels import as_series, index_of, is_series, lined_up
from parametric.prepare.inputs import read_named, read_names, read_start
from parametric.prepare.layout import fully_nested
from parametric.prepare.rounded_blocks import precision_of
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver, method_settings


def solve(
    lp: BlockLP,
    c: Any,
    method: str = "auto",
    *,
    names: Sequence[str] | None = None,
    full_recursion: bool = False,
    numbers: str | None = None,
    start: Any = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve a block LP exactly.

    Parameters:
        lp: the program.
        c: a cost for each variable.
        method: "auto", the paper's "megiddo" or "npt", or "guided"; see `blockopt.solve`.
        names: of the variables; by default the labels of `lp` or of c, or else x0, x1, ….
        full_recursion: solve each `Polyhedron` by the paper's method too, with its rows as linking
            rows (Corollary 17), and not by the simplex method. It is far slower.
        numbers: "exact" or "float", for floats that may have been rounded; see `blockopt.solve`.
        start: a point to judge, as a vector or a mapping by name.
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        keep_path: keep every query. Otherwise a long run keeps none, and is made again if its
            `path` or `tree` is looked at.
        listener: is called with each event of the run.
    Returns: a `Solution`, with its certificate. Infeasible and unbounded are statuses, not errors.
    Raises: InputError for an argument that does not fit, and `Stopped` at a limit.
    Cost: for n small blocks and a fixed r, near linear in n, except by "npt". See `paper.megiddo`
        and `paper.npt`.

    >>> from parametric import BlockLP, Interval
    >>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    >>> solution = solve(knapsack, [5, 6, 4], "npt")
    >>> solution.objective, solution.objective_form, solution.dual_forms
    (mpq(9,1), c0 + 2/3*c1, (1/3*c1,))
    """
    settings = method_settings(method, full_recursion)
    solver, c = solver_and_costs(lp, c, method, names, full_recursion)
    with noting_precision() as given:
        c = read_named(c, "c", solver.program.names)
    settings |= precision_note(precision_of(lp), given, numbers)
    monitor = Monitor(listener, time_limit, memory_limit)
    point = read_start(start, solver.program.names)
    return run_solver(solver, solver.program, c, monitor, settings, keep_path, start=point)


def solver_and_costs(
    lp: BlockLP, c: Any, method: str, names: Sequence[str] | None, full_recursion: bool
) -> tuple[BlockSolver, Any]:
    """The solver, with its variables named, and the costs in their order."""
    if not isinstance(lp, BlockLP):
        raise InputError("expected a BlockLP; a model from a file goes to blockopt.solve")
    index = index_of(as_series(c))
    if names is None and index is not None and set(index) == {f"x{j}" for j in range(lp.size)}:
        names = lp.labels or [f"x{j}" for j in range(lp.size)]
    names, (c,) = lined_up("variable", lp.labels if names is None else names, c=c)
    c = c.to_numpy() if is_series(c) else c
    labels = None if names is None else read_names(names, lp.size)
    if labels is not None:
        lp.check_order(labels)
    return BlockSolver.of(fully_nested(lp) if full_recursion else lp, method, labels), c
