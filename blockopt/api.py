"""Solving a model: where the solver, which has no costs, meets the model's."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from blockopt.model import Model, with_numbers
from blockopt.sensitivity.affine_costs import affine_costs
from blockopt.solver import ModelSolver
from linquery.errors import InputError
from linquery.inputs.labels import as_series, is_series
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rounded.widening import precision_note
from linquery.support.floats import noting_precision
from linquery.trees.parameters import Parameters
from linquery.trees.structure import RELAXED
from parametric.api import read_gap, read_start, solver_of, variables_of
from parametric.prepare.rounded_blocks import precision_of
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver, method_settings

if TYPE_CHECKING:
    from parametric.guided.start import PrintedPoint


def solve(
    model: Model | BlockLP,
    method: str = "auto",
    *,
    relax: bool = False,
    full_recursion: bool = False,
    costs: Any = None,
    parameters: Any = None,
    at: Any = None,
    numbers: str | None = None,
    start: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve a linear, integer or mixed model exactly.

    Parameters:
        model: from `read` or `build_model`. Its blocks are detected unless it has them.
            Or a `parametric.BlockLP`, whose costs are 0 unless they are given.
        method: "auto", the quickest linear algorithm; the paper's "megiddo" or "npt"; or "guided",
            which reads the costs, searches in floats and proves what it finds.
        relax: drop integrality.
        full_recursion: use the paper's method on an LP of any number of linking rows, and within
            its blocks too (Corollaries 17 and 18), in place of the simplex method. It is slow.
        costs: in place of the model's: a whole vector, or a mapping from some variables' names.
            They may be affine sympy expressions, whose symbols are then parameters. Within a
            traced function they may be its forms, and the solve's queries then join that run.
        parameters: what a unit of each adds to the costs, as {"t": {"x": 2}} or the path of a file.
        at: the values of the parameters, by name or in order; by default 0.
        numbers: how to take numbers that may have been rounded, where the answer hinges on them:
            "exact" as their digits stand, or "float" as known only to their last digits. By
            default that is an error.
        start: a point to judge: the path of another solver's solution file or of a table, a
            mapping by name, or a whole vector. The solution's `start` has the verdict.
        gap: a fraction of the objective, such as 0.01. An integer search may stop once its proved
            `bound` is so near. The status is then "limit".
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        keep_path: keep every query. Otherwise a long run keeps none, and is made again if its
            `path` or `tree` is looked at.
        listener: is called with each event of the run.
    Returns: a `parametric.Solution`. Infeasible and unbounded are statuses, not errors.
    Raises: InputError for an argument that does not fit, and `parametric.Stopped` at a limit.
    Cost: near linear in the number of blocks if they are small and the linking rows few. An integer
        program can take exponential time. See docs/performance.md.

    >>> from blockopt import build_model
    >>> model = build_model([5, 6, 4], [[2, 3, 4]], [4], "<=", upper=1, maximize=True)
    >>> solve(model).objective
    mpq(9,1)
    """
    monitor = Monitor(listener, time_limit, memory_limit)
    solver, settings, found, c = prepared(
        model, method, relax, full_recursion, numbers, parameters, costs, at
    )
    point = given_point(start, solver.program)
    options = keep_path, None, found, point, read_gap(gap)
    return run_solver(solver, solver.program, c, monitor, settings, *options)


def given_point(start: Any, program: Program, encoding: str | None = None) -> PrintedPoint | None:
    """The numbers of a `start`."""
    if not isinstance(start, (str, os.PathLike)):
        return read_start(start, program.names)
    from blockopt.files.solutions import read_point

    return read_point(start, program, encoding)


def prepared(
    model: Model | BlockLP,
    method: str,
    relax: bool,
    full_recursion: bool,
    numbers: str | None,
    parameters: Any,
    costs: Any,
    at: Any,
) -> tuple[Any, dict[str, Any], Parameters | None, Vector]:
    """A model's solver, what a tree stores about that, and its `affine_costs`.

    A block LP keeps its own blocks.
    """
    solver: ModelSolver | BlockSolver
    if isinstance(model, BlockLP):
        labelled = costs if is_series(as_series(costs)) and costs.size == model.size else None
        solver = solver_of(model, variables_of(model, None, labelled), method, full_recursion)
        settings = method_settings(method, full_recursion)
        model = Model(solver.program, (0,) * model.size, precision=precision_of(model))
    else:
        model = with_numbers(model, numbers) if isinstance(model, Model) else model
        solver = solver_for(model, method, relax, full_recursion)
        settings = solver.settings | ({RELAXED: True} if relax and model.program.integer else {})
    with noting_precision() as given:
        found, c = affine_costs(model, parameters, costs, at)
    return solver, settings | precision_note(model.precision, given, numbers), found, c


def solver_for(model: Model, method: str, relax: bool, full_recursion: bool = False) -> ModelSolver:
    """The solver of the model, or of its relaxation."""
    if not isinstance(model, Model):
        raise InputError(
            "expected a model, such as read(path), build_model(...) or from_pulp(problem)"
        )
    program = replace(model.program, integer=frozenset()) if relax else model.program
    return ModelSolver(program, model.blocks, method, full_recursion)
