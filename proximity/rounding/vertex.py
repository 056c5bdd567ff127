"""Theorem 11 on its own: from an optimal vertex x* of the relaxation to an integer optimum.

By Theorem 4 some optimum is near x*. So each set of blocks has a linking sum near the one that it
has at x*, and `dynamic_program` keeps the best way to each such sum on a binary tree of the blocks.
How near is found out by `deepening`, which needs the multipliers of x* to tell what a point loses.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from linquery.algebra.forms import ZERO, Form, combine
from linquery.driver import compute
from linquery.errors import InputError
from linquery.program import Row, Vector
from linquery.rationals import Rational, divide, magnitude
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from proximity.auto.rescue import ROUNDS
from proximity.problem import IntegerProgram
from proximity.rounding.given_leaves import BlockAlgorithm, BlockAnswers, GivenLeaves
from proximity.rounding.method import Rounding
from proximity.search.incumbent import Incumbent, Proof
from proximity.search.scheduler import Resumable
from proximity.tables.losses import Losses
from proximity.tables.relaxation import HullOptimum, relax
from proximity.tables.trial import Trial
from proximity.task import Task


class OtherVertex:
    """An event: x is not optimal. The run goes on from one that is, so that replay can use it."""


class FromVertex(Rounding):
    """The rounding of a given point x, perhaps with a user's algorithm for the blocks."""

    def __init__(
        self,
        problem: IntegerProgram,
        layout: Layout,
        x: Vector,
        algorithm: BlockAlgorithm | None,
        task: Task,
    ) -> None:
        super().__init__(task)
        variables = layout.variables()
        self._x, self._answers = tuple(x[j] for j in variables), None
        if algorithm is not None:  # the solver's rows are the user's in lowest terms
            given = [problem.program.rows[i] for i in layout.links]
            scales = list(map(divide, map(_largest, given), map(_largest, task.program.rows)))
            self._answers = BlockAnswers(algorithm, variables, scales)

    def run(self, before_widening: Callable[[Trial], Algorithm[None]]) -> Algorithm[None]:
        x, incumbent = self._x, self.task.incumbent
        if is_integer := all(a.denominator == 1 for a in x):
            yield from incumbent.offer_point(x, self.task.objective)
        yield from super().run(before_widening)
        if is_integer and incumbent.point() != x:
            self.task.context.monitor.emit(OtherVertex())
        if self._answers is not None and incumbent.proof is not None:
            incumbent.proof = Proof(incumbent.proof.name)  # a user's algorithm gives no steps

    def relax(
        self, lp: BlockLP, objective: Sequence[Form], context: Context
    ) -> Algorithm[HullOptimum]:
        """Column generation mostly finds the multipliers in few rounds. Theorem 1 always does."""
        quickly = Resumable(relax(lp, objective, replace(context, method=auto)))
        yield from quickly.advance(ROUNDS * lp.size.bit_length())
        found = quickly.result or (yield from relax(lp, objective, context))
        lead = combine([a - b for a, b in zip(found.x, self._x)], objective)
        is_tied = not any((yield from are_positive([lead, -lead], Step("vertex"))))
        if is_tied and (self._x == found.x or _is_in_hulls(lp, self._x, context)):
            return HullOptimum(self._x, found.lam, self._x == found.x)
        if any(a.denominator != 1 for a in self._x):
            context.monitor.emit(OtherVertex())
        return found

    def trial(self, losses: Losses, budget: Form | None, window: int, best: Incumbent) -> Trial:
        """Until it is checked, a user's algorithm adds nothing to the bound at a limit."""
        if self._answers is None:
            return super().trial(losses, budget, window, best)
        if (so_far := (monitor := losses.context.monitor).interim) is not None:
            bound = so_far()[1]
            monitor.interim = lambda: (so_far()[0], bound)
        return GivenLeaves(self._answers, losses, budget, window, best)

    def beaten(self) -> None:
        if self._answers is not None:
            raise InputError(
                "the block algorithm missed a better point: it must maximise the costs that it is "
                "given, also in a program that minimises, and return None only if there is no point"
            )


def _is_in_hulls(lp: BlockLP, x: Vector, context: Context) -> bool:
    """Whether each block's part of a point that meets all rows is a mixture of integer points."""
    for block, start, end in lp.spans():
        if block.hulls and any(a.denominator != 1 for a in x[start:end]):
            pinned = [Row("", {j: 1}, a, a) for j, a in enumerate(x[start:end])]
            mixing = auto(
                BlockLP.from_rows([block], pinned),
                [ZERO] * block.size,
                replace(context, method=auto),
            )
            try:
                compute(mixing, context.monitor)
            except Infeasible:
                return False
    return True


def _largest(row: Row) -> Rational:
    return max(map(magnitude, row.terms.values()), default=1)
