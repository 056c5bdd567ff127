"""Theorem 11 on its own: from an optimal vertex x* of the relaxation to an integer optimum.

By Theorem 4 some optimum is near x*. So each set of blocks has a linking sum near the one that it
has at x*, and `dynamic_program` keeps the best way to each such sum on a binary tree of the blocks.
How near is found out by `deepening`, which needs the multipliers of x* to tell what a point loses.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from linquery.algebra.forms import Form, combine, defined
from linquery.checker.answers import check_numbers
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.outputs.named import ASSUMPTIONS, BEST_POINTS
from linquery.program import Answer, Row, Vector
from linquery.rationals import Rational, divide, magnitude
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.auto.method import auto
from parametric.blocks.base import Context
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.solution import Solution, run_solver
from proximity.api import bounded_program, layout_of
from proximity.auto.turns import Resumable
from proximity.methods import IntegerTask
from proximity.problem import IntegerProgram, NFold
from proximity.rounding.given_leaves import BlockAlgorithm, BlockAnswers, GivenLeaves
from proximity.rounding.incumbent import Incumbent, ready
from proximity.rounding.losses import Losses, Relaxation, relax
from proximity.rounding.method import PaperMethod
from proximity.rounding.radius import Radius
from proximity.rounding.trial import Trial
from proximity.solver import IntegerSolver, with_links

_ROUNDS = 60  # for each bit of n, in which column generation may find the multipliers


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
    program, layout = bounded_program(problem), layout_of(problem)
    if block_algorithm is not None and isinstance(problem, NFold):
        layout = _as_written(problem)
    variables = Axis("variable", program.names)
    point, c = variables.vector(x, "x"), variables.vector(c, "c")
    try:
        check_numbers(replace(program, integer=frozenset()), Answer("optimal", point))
    except Rejected as error:
        raise InputError(f"x is no point of the relaxation: {error}") from None

    def listen(event: object) -> None:
        if isinstance(event, _OtherVertex):
            raise InputError("x is not optimal for the relaxation over the blocks' integer hulls")
        if listener is not None:
            listener(event)

    rounder = partial(_FromVertex, problem, with_links(layout), point, block_algorithm)
    solver = IntegerSolver(problem.program, layout, "megiddo", rounder=rounder)
    monitor = Monitor(listen, time_limit, memory_limit)
    found = run_solver(solver, problem.program, c, monitor, {"method": "megiddo"}, keep_path)
    if block_algorithm is None or not found.answer.lacks_certificate:
        return found
    return replace(found, settings={**found.settings, ASSUMPTIONS: [BEST_POINTS]})


def _as_written(problem: NFold) -> Layout:
    """Each block that has rows keeps all its variables, even those that are in none of them."""
    row, parts, loose = len(problem.b0), [], list[int]()
    for block in problem.blocks:
        variables = range(block.offset, block.columns.stop)
        if block.b:
            parts.append(Layout(range(row, row := row + len(block.b)), (), variables))
        else:
            loose += variables
    return Layout(range(len(problem.b0)), parts, loose)


class _OtherVertex:
    """An event: x is not optimal. The run goes on from one that is, so that replay can use it."""


class _FromVertex(PaperMethod):
    def __init__(
        self,
        problem: IntegerProgram,
        layout: Layout,
        x: Vector,
        algorithm: BlockAlgorithm | None,
        task: IntegerTask,
        incumbent: Incumbent,
        context: Context,
    ) -> None:
        super().__init__(task, incumbent, context)
        variables = layout.variables()
        self._x, self._answers = tuple(x[j] for j in variables), None
        if algorithm is not None:  # the solver's rows are the user's in lowest terms
            given = [problem.program.rows[i] for i in layout.links]
            scales = list(map(divide, map(_largest, given), map(_largest, task.program.rows)))
            self._answers = BlockAnswers(algorithm, variables, scales)

    def run(self) -> Algorithm[None]:
        x, incumbent = self._x, self.incumbent
        if is_whole := all(a.denominator == 1 for a in x):
            yield from incumbent.offer(defined(combine(x, self.task.objective)), lambda: x)
        yield from super().run()
        if is_whole and incumbent.point is not None and incumbent.point() != x:
            self.context.monitor.emit(_OtherVertex())
        if self._answers is not None:
            incumbent.evidence = ready(None)  # a user's algorithm gives no steps

    def relax(self, lp: BlockLP) -> Algorithm[tuple[Relaxation, bool]]:
        """Column generation mostly finds the multipliers in few rounds. Theorem 1 always does."""
        objective, found = self.task.objective, list[Relaxation]()

        def quickly() -> Algorithm[None]:
            found.append((yield from relax(lp, objective, replace(self.context, method=auto))))

        if not (yield from Resumable(quickly()).advance(_ROUNDS * lp.size.bit_length())):
            found.append((yield from relax(lp, objective, self.context)))
        vertex, lam = found[0]
        lead = combine([a - b for a, b in zip(vertex, self._x)], objective)
        if not any((yield from are_positive([lead, -lead], Step("vertex")))):
            return Relaxation(self._x, lam), self._x == vertex
        if any(a.denominator != 1 for a in self._x):
            self.context.monitor.emit(_OtherVertex())
        return found[0], True

    def round(self, losses: Losses, radius: Radius) -> Algorithm[None]:
        """Until it is checked, a user's algorithm adds nothing to the bound at a limit."""
        monitor = self.context.monitor
        if self._answers is not None and (so_far := monitor.interim) is not None:
            bound = so_far()[1]
            monitor.interim = lambda: (so_far()[0], bound)
        return super().round(losses, radius)

    def trial(self, losses: Losses, budget: Form | None, window: int, best: Incumbent) -> Trial:
        if self._answers is None:
            return super().trial(losses, budget, window, best)
        return GivenLeaves(self._answers, losses, budget, window, best)

    def refuted(self) -> None:
        if self._answers is not None:
            raise InputError(
                "the block algorithm missed a better point: it must maximise the costs that it is "
                "given, also in a program that minimises, and return None only if there is no point"
            )


def _largest(row: Row) -> Rational:
    return max(map(magnitude, row.terms.values()), default=1)
