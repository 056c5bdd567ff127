"""Solving the programs of Corollaries 13 to 15, and their strengthened relaxations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from linquery.algebra.forms import Form
from linquery.checker.answers import check_numbers
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.outputs.named import ASSUMPTIONS, BEST_POINTS
from linquery.program import Answer, Hull, Program
from parametric.api import read_gap, read_start
from parametric.blocks.base import MOST_RECURSIVE_LEVELS, check_levels
from parametric.blocks.vertices import Vertices
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from parametric.solver import BlockSolver, method_named
from proximity.auto.plugins import DEFAULT
from proximity.hulls import over_hulls
from proximity.methods import optimize_block
from proximity.preparation import lacks_bound, with_implied_bounds
from proximity.problem import IntegerProgram, NFold
from proximity.rounding.given_leaves import BlockAlgorithm
from proximity.rounding.vertex import FromVertex, OtherVertex
from proximity.search.pipeline import with_links
from proximity.solver import IntegerSolver


def solve(
    problem: IntegerProgram,
    c: Any,
    method: str = "auto",
    *,
    start: Any = None,
    gap: Any = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Solve an integer program exactly, along its own block structure.

    Parameters:
        problem: from `few_rows`, `nfold`, `tree_fold` or `bounded_treedepth`.
        c: a cost for each variable. Within a traced function they may be its forms.
        method: "auto", the quickest linear algorithm; the paper's "megiddo" or "npt"; or "guided",
            which reads the costs.
        start: a point to beat, as a vector or a mapping. The solution's `start` has its verdict.
        gap: a fraction of the objective. Once the `bound` is so near, the status may be "limit".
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
    c = Axis("variable", problem.program.names).vector(c, "c", kept=Form)
    options = keep_path, None, None, read_start(start, problem.program.names), read_gap(gap)
    return run_solver(solver, problem.program, c, monitor, {"method": method}, *options)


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
    layout, program = _hull_layout(problem), _bounded_program(problem)
    check_levels(layout.depth, MOST_RECURSIVE_LEVELS)
    lp, variables = (
        over_hulls(program, layout, partial(optimize_block, DEFAULT), monitor),
        layout.variables(),
    )
    # The tree's checker expects a comparison with every listed point.
    listed = {
        id(b): Vertices.from_points(b.points, b.size) for b in lp.blocks if isinstance(b, Vertices)
    }
    lp = BlockLP.from_rows([listed.get(id(block), block) for block in lp.blocks], lp.links)
    hulls = tuple(Hull(tuple(variables[j] for j in own), points) for own, points in lp.hulls)
    relaxed = _with_hulls(program, layout, hulls)
    solver = BlockSolver(lp, method, relaxed, variables, range(len(layout.links)))
    c = Axis("variable", program.names).vector(c, "c", kept=Form)
    return run_solver(solver, relaxed, c, monitor, {"method": method}, keep_path)


def round_vertex(
    problem: IntegerProgram,
    x: Any,
    c: Any,
    block_algorithm: BlockAlgorithm | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    keep_path: bool = False,
    listener: Callable[[object], None] | None = None,
) -> Solution:
    """Round an optimal vertex of the relaxation over integer hulls, by Theorem 11.

    Parameters:
        problem: an integer program in which bounds or rows give each variable a finite range.
        x: such a vertex for c, as from `solve_relaxation(problem, c).x`.
        c: a cost for each variable.
        block_algorithm: your own for problem (19), in plain Python.
            `block_algorithm(variables, costs, d)` gets the indices of a block's variables, a form
            for each, and a sum for each linking row. It returns the integer point of the block with
            these sums that maximises the costs, or None if there is none. Blocks without rows are
            left to the solver.
        time_limit, memory_limit, keep_path, listener: as for `solve`.
    Returns: a `parametric.Solution` with a certificate, as from `solve`.
    Raises: InputError if x is not optimal for the relaxation, or the block algorithm errs.
    Cost: rounds polylogarithmic in the number of blocks for every c, times those of one block.

    >>> from proximity import few_rows
    >>> round_vertex(few_rows([[2, 3, 4]], [6], upper=1), [1, 0, 1], [5, 6, 9]).objective
    mpq(14,1)
    >>> round_vertex(few_rows([[2, 3, 4]], [5], upper=1), [1, 0, "3/4"], [5, 6, 9]).x
    (mpq(1,1), mpq(1,1), mpq(0,1))
    """
    if not (block_algorithm is None or callable(block_algorithm)):
        raise InputError("`block_algorithm` must be a function of (variables, costs, d)")
    layout, program = _hull_layout(problem), _bounded_program(problem)
    variables = Axis("variable", program.names)
    point, c = variables.vector(x, "x"), variables.vector(c, "c", kept=Form)
    try:
        check_numbers(replace(program, integer=frozenset()), Answer("optimal", point))
    except Rejected as error:
        raise InputError(f"x is no point of the relaxation: {error}") from None

    def listen(event: object) -> None:
        if isinstance(event, OtherVertex):
            raise InputError("x is not optimal for the relaxation over the blocks' integer hulls")
        if listener is not None:
            listener(event)

    rounding = partial(FromVertex, problem, with_links(layout), point, block_algorithm)
    solver = IntegerSolver(problem.program, layout, "megiddo", rounding=rounding)
    monitor = Monitor(listen, time_limit, memory_limit)
    found = run_solver(solver, problem.program, c, monitor, {"method": "megiddo"}, keep_path)
    if block_algorithm is None or not found.answer.lacks_certificate:
        return found
    return replace(found, settings={**found.settings, ASSUMPTIONS: [BEST_POINTS]})


def _hull_layout(problem: IntegerProgram) -> Layout:
    """The blocks whose hulls make the relaxation. Those of an n-fold program are as written."""
    if not isinstance(problem, NFold):
        return layout_of(problem)
    row, parts, loose = len(problem.b0), [], list[int]()
    for block in problem.blocks:
        variables = range(block.offset, block.columns.stop)
        if block.b:
            parts.append(Layout(range(row, row := row + len(block.b)), (), variables))
        else:
            loose += variables
    return Layout(range(len(problem.b0)), parts, loose)


def _bounded_program(problem: IntegerProgram) -> Program:
    """The program with the bounds that the relaxation over hulls needs."""
    program = with_implied_bounds(problem.program, Monitor())[0]
    if lacks_bound(program):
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
