"""From the relaxation to an integer optimum, by the run's method.

`npt` and `megiddo` use the paper's dynamic program, in `rounding`. `auto` uses its own searches.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import Form
from linquery.program import Vector
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.problem import BlockLP
from proximity.auto.portfolio import search_in_turns
from proximity.rounding.deepening import deepen
from proximity.rounding.dynamic_program import TreeTrial
from proximity.rounding.incumbent import Incumbent
from proximity.rounding.losses import Relaxation, find_losses, relax
from proximity.rounding.radius import Radius


def integer_optimum(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Vector]:
    """An optimal integer point of a block. Raises Infeasible."""
    incumbent = Incumbent()
    relaxation = yield from relax(lp, objective, context)
    yield from round_relaxation(
        lp, objective, objective, relaxation, incumbent, context, is_vertex=False
    )
    if incumbent.point is None:
        raise Infeasible
    return tuple(incumbent.point())


def round_relaxation(
    lp: BlockLP,
    objective: Sequence[Form],
    tilted: Sequence[Form],
    relaxation: Relaxation,
    incumbent: Incumbent,
    context: Context,
    *,
    is_vertex: bool,
) -> Algorithm[None]:
    """Search until the incumbent has a proof. `is_vertex` promises that the relaxation is one.

    `tilted` is the objective for which the relaxation was solved.
    """
    if all(a.denominator == 1 for a in relaxation.x):
        return (yield from incumbent.offer(Form(), lambda: relaxation.x))
    monitor = context.monitor
    losses = yield from find_losses(lp, objective, relaxation, context)
    radius = Radius(lp, relaxation.x, losses.base, is_vertex, monitor)
    if context.method is not auto:
        return (yield from deepen(TreeTrial, losses, incumbent, monitor, radius.within))
    yield from search_in_turns(
        lp, objective, tilted, relaxation, losses, radius, incumbent, monitor
    )
