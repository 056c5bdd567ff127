"""The breakpoints of the optimal value along one parameter, by the parametric simplex method.

The reduced costs of a basis are intercepts plus t times slopes. The first that reaches zero marks
the next breakpoint, and its variable enters. That is one pivot for each piece, where solving at the
corners of the envelope takes two solves.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from gmpy2 import mpq

from linquery.monitor import Monitor
from linquery.rationals import Rational, simplify
from parametric.guided.arrays import IntegerVector, exact_type
from parametric.guided.optimizer import BASIC, LOWER, UPPER, BasicPoint, Optimizer, PricedPoint
from parametric.simplex.ties import longest_move
from parametric.simplex.vectors import ScaledVector

_MOST_PIVOTS = 30  # at one breakpoint; the guide is quicker across such a degenerate one


def breakpoints(
    optimizer: Optimizer, line: list[IntegerVector], point: BasicPoint, monitor: Monitor
) -> Iterator[tuple[Rational, list[int], BasicPoint]]:
    """From a basis that is optimal for some t on the line of costs line[0] + t·line[1], rightwards.

    With each t come its duals times its denominator, as numerators and then their own denominator,
    and the point that a solve gives just beyond it. It may end early, as at a ray.
    """
    base, slope = (optimizer.price(costs, point, monitor) for costs in line)
    # The intercepts and the slopes, each followed by the denominator that they share.
    table = np.full((2, len(point.sides) + 1), base.y.denominator * slope.y.denominator, object)
    table[0, :-1] = base.reduced.astype(object) * slope.y.denominator
    table[1, :-1] = slope.reduced.astype(object) * base.y.denominator
    last: tuple[Rational, list[int]] | None = None
    pivots = 0
    while (pivots := pivots + 1) <= _MOST_PIVOTS:
        gaining = optimizer.gaining(PricedPoint(point, ScaledVector({}, 1), table[1, :-1]))
        steps = map(mpq, (-table[0, gaining]).tolist(), table[1, gaining].tolist())
        t, entering = min(zip(steps, gaining), default=(None, -1))
        if last is not None and t != last[0]:
            moving = (table[:, :-1] != 0).any(axis=0)
            settled = optimizer.lexicographic(
                PricedPoint(point, ScaledVector({}, 1), moving), monitor
            )
            if settled is None:
                return
            yield *last, (point := settled.point)  # whose pivots have left the table as it is
            pivots = 0
        if t is None:
            return
        intercepts, slopes = table[:, optimizer.matrix.n :].tolist()
        p, q = int(t.numerator), int(t.denominator)
        last = t, [*(q * a + p * b for a, b in zip(intercepts[:-1], slopes)), intercepts[-1]]
        if (pivoted := _pivoted(optimizer, point, table, entering, monitor)) is None:
            return
        point, table = pivoted


def _pivoted(
    optimizer: Optimizer, point: BasicPoint, table: Any, entering: int, monitor: Monitor
) -> tuple[BasicPoint, Any] | None:
    """The point and the table after a variable has entered; None if nothing blocks it."""
    with optimizer.pivoting_from(point, monitor) as basis:
        values, sides = basis.values, point.sides.copy()
        spike, way = basis.spike(entering), 1 if table[1, entering] > 0 else -1
        speeds, length, leaving = longest_move(basis, entering, spike, way)
        if leaving is None:
            return None
        for j, speed in speeds.items():
            values[j] = simplify(values[j] + speed * length)
        sides[entering], sides[leaving] = BASIC, UPPER if speeds[leaving] > 0 else LOWER
        if leaving != entering:
            row = optimizer.reduced_costs(optimizer.costs(()), basis.multipliers({leaving: 1}))
            row = np.append(row if row[entering] > 0 else -row, 0)
            kind = exact_type(2 * int(abs(table).max()) * int(abs(row).max()))
            table, row = table.astype(kind), row.astype(kind)
            table = table * row[entering] - np.outer(table[:, entering], row)
            table //= np.gcd.reduce(table, axis=None)
            basis.replace(entering, spike, leaving)
    return BasicPoint(tuple(values), sides), table
