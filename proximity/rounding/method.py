"""`npt` and `megiddo` on an integer program: the relaxation over hulls, and then Theorem 11."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from linquery.algebra.forms import Form
from linquery.running.algorithms import Algorithm
from parametric.blocks.base import Context
from parametric.problem import BlockLP
from proximity.rounding.dynamic_program import TreeTrial
from proximity.rounding.radius import Radius
from proximity.search.incumbent import Incumbent
from proximity.tables.deepening import deepen
from proximity.tables.losses import Losses
from proximity.tables.relaxation import HullOptimum, find_losses, relax
from proximity.tables.trial import Trial
from proximity.task import Task


class Rounding:
    """One run of the method. A subclass may take its vertex and its leaves from elsewhere."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def run(self, before_widening: Callable[[Trial], Algorithm[None]]) -> Algorithm[None]:
        """Run the dynamic program in growing windows, at most until one covers the radius."""
        if found := (yield from find_losses(self.task, self.relax)):
            losses, (x, _, is_vertex) = found
            radius = Radius(losses.lp, x, losses.base, is_vertex, self.task.context.monitor)
            yield from deepen(
                self.trial, losses, self.task.incumbent, radius.within, before_widening
            )

    def relax(
        self, lp: BlockLP, objective: Sequence[Form], context: Context
    ) -> Algorithm[HullOptimum]:
        """The point to round, by Theorem 1."""
        return relax(lp, objective, context)

    def trial(self, losses: Losses, budget: Form | None, window: int, best: Incumbent) -> Trial:
        """One run of the dynamic program."""
        return TreeTrial(losses, budget, window, best)

    def beaten(self) -> None:
        """Take note that another search has found a better point, for which a proof will fail."""
