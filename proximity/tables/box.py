"""A box for a program that lacks bounds, since the relaxation over hulls needs finite bounds.

The box keeps an optimal point, but a checker knows nothing of it. So tables are a proof only if
their multipliers bound the program without it, and whatever else it cuts off loses too much.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from operator import sub

from linquery.algebra.forms import Form, combine, without_epsilons
from linquery.program import Program, Vector
from linquery.rationals import ceil, floor
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.blocks.base import Context
from parametric.prepare.layout import Layout
from parametric.prepare.recession import line_variables
from parametric.problem import BlockLP
from proximity.branching.protocols import Unbounded
from proximity.hulls import IntegerHull
from proximity.theory.bounds import linked_norm_bound


def without_lines(program: Program, x: Vector) -> Program:
    """Cut each line of the feasible set near x, by a lower bound on one of its free variables.

    Integer steps along the lines bring any point within these bounds. If the LP has an optimum,
    they leave the objective as it is.
    """
    cut = line_variables(program.rows, program.lower, program.upper)
    lower = [floor(x[j]) if j in cut else low for j, low in enumerate(program.lower)]
    return replace(program, lower=tuple(lower))


def safe_radius(program: Program, layout: Layout) -> int:
    """How far from an optimal point x of the LP a box must reach for an optimum to stay inside.

    Take the rows as equations with slacks, N variables in all. The step from x to an optimal
    integer point is a sign-compatible sum of multiples of at most N Graver elements. Taking back
    the integer part of each multiple keeps the point feasible and optimal, and within N·G of x.
    """
    return (len(program.names) + len(program.rows)) * _norm_bound(program, layout)


def boxed(program: Program, x: Vector, radius: int) -> Program:
    """The program with each missing bound put at this distance from x."""
    lower = [floor(a) - radius if low is None else low for a, low in zip(x, program.lower)]
    upper = [ceil(a) + radius if high is None else high for a, high in zip(x, program.upper)]
    return replace(program, lower=tuple(lower), upper=tuple(upper))


def _norm_bound(program: Program, layout: Layout) -> int:
    """Proposition 12, level by level."""
    G = max((_norm_bound(program, part) for part in layout.parts), default=1)
    entries = [abs(int(a)) for i in layout.links for a in program.rows[i].terms.values()]
    return linked_norm_bound(len(layout.links), max([1, *entries]), G)


def leans_on_box(
    unboxed: Program | None,
    lp: BlockLP,
    objective: Sequence[Form],
    lam: Sequence[Form],
    x: Vector,
    context: Context,
) -> Algorithm[bool]:
    """Whether a block that is at its best in x would gain, at these multipliers, outside the box.

    `unboxed` has the true bounds of the LP's variables, or is None if there is no box.
    """
    if unboxed is None:
        return False
    gains, reduced = [], lp.linking.reduced(objective, lam)
    for block, start, end in lp.spans():
        costs = [without_epsilons(form, 0) for form in reduced[start:end]]
        if not isinstance(block, IntegerHull):
            gains += [-c for c, low in zip(costs, unboxed.lower[start:end]) if low is None]
            gains += [c for c, high in zip(costs, unboxed.upper[start:end]) if high is None]
        elif block.unboxed is not None and any(costs):
            try:
                best = (yield from block.proved(costs, context)).point()
            except Unbounded:
                return True
            gains.append(combine(map(sub, best or (), x[start:end]), costs))
    return any((yield from are_positive(gains, Step("box"))))
