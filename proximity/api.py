"""Solving the programs of Corollaries 13 to 15, and their strengthened relaxations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.program import Hull, Program
from parametric.blocks.base import MOST_RECURSIVE_LEVELS, check_levels
from parametric.blocks.vertices import Vertices
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver, method_named
from proximity.hulls import over_hulls
from proximity.methods import integer_optimum
from proximity.preparation import is_open, with_implied_bounds
from proximity.problem import IntegerProgram
from proximity.solver import IntegerSolver


def solve(
    problem: IntegerProgram,
    c: Any,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve an integer program exactly, along its own block structure.

    Parameters:
        problem: from `few_rows`, `nfold`, `tree_fold` or `bounded_treedepth`.
        c: a cost for each variable.
        method: "auto", which is the quickest, or the paper's "megiddo" or "npt".
        time_limit, memory_limit: in seconds, and in bytes of the whole process.
        keep_path: keep every query. Otherwise a long run keeps none, and is made again if its
            `path` or `tree` is looked at.
        listener: is called with each event of the run.
    Returns: a `parametric.Solution`, with a certificate. Its `proof` names the argument.
    Raises: InputError for an argument that does not fit. At a limit, `parametric.Stopped`, with the
        best point and bound so far.
    Cost: one relaxation, and a search that is exponential in r, and in the depth, at worst.

    >>> from proximity import few_rows
    >>> solution = solve(few_rows([[2, 3, 4]], [5], upper=1), [5, 6, 9], "megiddo")
    >>> solution.objective_form, solution.proof
    (c0 + c1, 'loss bound')
    """
    method_named(method)
    monitor = Monitor(listener, time_limit, memory_limit)
    layout = layout_of(problem)
    solver = IntegerSolver(problem.program, layout, method)
    c = Axis("variable", problem.program.names).vector(c, "c")
    return run_solver(solver, problem.program, c, monitor, {"method": method}, keep_path)


def solve_relaxation(
    problem: IntegerProgram,
    c: Any,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve the LP in which each block is replaced by its integer hull (section 4).

    Parameters:
        problem: an integer program in which bounds or rows give each variable a finite range.
        c: a cost for each variable.
        method: "auto", which is the quickest, or the paper's "megiddo" or "npt".
        time_limit, memory_limit, keep_path, listener: as for `solve`.
    Returns: a `parametric.Solution`, whose x is a vertex.
    Raises: InputError if a variable has no finite range.
    Cost: that of a block LP. A block with over 256 points is solved as an integer program at each
        evaluation.

    >>> from proximity import nfold
    >>> solve_relaxation(nfold([[1, 0]], [[2, 3]], [1], [[6]], upper=3), [1, 1]).x
    (mpq(1,1), mpq(4,3))
    """
    monitor = Monitor(listener, time_limit, memory_limit)
    layout, program = layout_of(problem), bounded_program(problem)
    check_levels(layout.depth, MOST_RECURSIVE_LEVELS)
    lp, variables = over_hulls(program, layout, integer_optimum, monitor), layout.variables()
    # The tree's checker expects a comparison with every listed point.
    listed = {
        id(b): Vertices.from_points(b.points, b.size) for b in lp.blocks if isinstance(b, Vertices)
    }
    lp = BlockLP.from_rows([listed.get(id(block), block) for block in lp.blocks], lp.links)
    hulls = tuple(Hull(tuple(variables[j] for j in own), points) for own, points in lp.hulls)
    relaxed = _with_hulls(program, layout, hulls)
    solver = BlockSolver(lp, method, relaxed, variables, range(len(layout.links)))
    c = Axis("variable", program.names).vector(c, "c")
    return run_solver(solver, relaxed, c, monitor, {"method": method}, keep_path)


def bounded_program(problem: IntegerProgram) -> Program:
    """Its program, with the bounds that the relaxation over hulls needs."""
    program = with_implied_bounds(problem.program, Monitor())[0]
    if is_open(program):
        raise InputError(
            "the relaxation over integer hulls needs a finite range for every variable"
        )
    return program


def _with_hulls(program: Program, layout: Layout, hulls: tuple[Hull, ...]) -> Program:
    held = {j for hull in hulls for j in hull.variables}
    lower, upper = (
        tuple(None if j in held else bound for j, bound in enumerate(side))
        for side in (program.lower, program.upper)
    )
    rows = tuple(program.rows[i] for i in layout.links)
    return replace(program, lower=lower, upper=upper, rows=rows, integer=frozenset(), hulls=hulls)


def layout_of(problem: IntegerProgram) -> Layout:
    """The rows from a root down to a branching are linking rows, and each subtree is a block."""
    if not isinstance(problem, IntegerProgram):
        raise InputError("expected an integer program, such as nfold(...) or few_rows(...)")
    rows = problem.program.rows
    children: dict[int | None, list[int]] = {}
    for i, parent in enumerate(problem.parents):
        children.setdefault(parent, []).append(i)
    placed: set[int] = set()

    def below(roots: list[int], level: int, variables: range | None = None) -> Layout:
        check_levels(level)
        links = []
        while len(roots) == 1:
            links += roots
            roots = children.get(roots[0], [])
        parts = [below([root], level + 1) for root in roots]
        loose = sorted(set(variables or (j for i in links for j in rows[i].terms)) - placed)
        placed.update(loose)
        return Layout(links, parts, loose)

    return below(children.get(None, []), 1, range(len(problem.program.names)))
