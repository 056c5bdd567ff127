"""How far the costs of an LP can move in one direction while x stays optimal.

Only the bounds that x is at matter, so x is the apex of a cone. The parametric simplex method
follows the costs: when a reduced cost reaches zero, its variable enters in place of one that is at
a bound and would cross it, which leaves x where it is. The first variable that nothing blocks
leads to a better point, and ends the range.
"""

from __future__ import annotations

from collections.abc import Mapping

from gmpy2 import mpq

from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Vector
from linquery.rationals import Rational, divide, homogeneous
from parametric.guided.optimizer import BASIC, Optimizer, PricedPoint
from parametric.simplex.basis import Basis
from parametric.simplex.vectors import Sparse


class CostRanger:
    """Ranges for an optimal x. Any optimal basis will do: its duals prove every optimal point."""

    def __init__(self, optimizer: Optimizer, costs: Vector, x: Vector, monitor: Monitor) -> None:
        *scaled, self._unit = homogeneous(costs)
        start = optimizer.with_basis(x, (), monitor)
        found = optimizer.maximize(optimizer.costs(scaled), start, monitor)
        values, lower, upper = start.values, optimizer.lower, optimizer.upper
        self._rises = [value != bound for value, bound in zip(values, upper)]
        self._falls = [value != bound for value, bound in zip(values, lower)]
        if not isinstance(found, PricedPoint) or any(
            (self._rises if a > 0 else self._falls)[j] for j, a in enumerate(found.reduced) if a
        ):
            raise InputError("the tree is damaged: its point is not optimal")
        self._reduced = [divide(a, found.y.denominator) for a in found.reduced.tolist()]
        self._sense = 1 if optimizer.program.maximize else -1
        basic = [j for j, side in enumerate(found.point.sides.tolist()) if side == BASIC]
        basis = self._basis = Basis(optimizer.matrix, basic, monitor)
        basis.settle(lower, upper, {j: values[j] for j in basis.nonbasic()})

    def longest_step(self, direction: Mapping[int, Rational]) -> Rational | None:
        """The most of a direction that can be added to the costs; None if there is no end."""
        basis, done = self._basis, list[tuple[int, int]]()
        basis.monitor.check()
        step = self._follow({j: self._sense * a for j, a in direction.items()}, done)
        for entering, leaving in reversed(done):
            basis.exchange(leaving, basis.spike(leaving), entering)
        return None if step is None else divide(step, self._unit)

    def _follow(self, direction: Sparse, done: list[tuple[int, int]]) -> Rational | None:
        """A reduced cost is its intercept plus the step times its slope. Bland's rule ends it."""
        basis, rises, falls = self._basis, self._rises, self._falls
        slopes = self._tableau_row({j: -a for j, a in direction.items() if j in basis.places})
        for j, a in direction.items():
            if j not in basis.places:
                slopes[j] = slopes.get(j, 0) + a
        intercepts, own = dict[int, Rational](), self._reduced
        while True:
            steps = [
                (-intercepts.get(j, own[j]) / mpq(a), j)
                for j, a in slopes.items()
                if a and (rises if a > 0 else falls)[j]
            ]
            if not steps:
                return None
            step, entering = min(steps)
            spike, way = basis.spike(entering), slopes[entering] > 0
            rates = ((basis.heading[place], a) for place, a in basis.factors.finish(spike).items())
            blocking = [j for j, a in rates if not (falls if (a > 0) == way else rises)[j]]
            if not blocking:
                return step
            leaving = min(blocking)
            row = self._tableau_row({leaving: 1}) | {leaving: 1}
            pivot = mpq(row.pop(entering))
            slope, level = (
                slopes.pop(entering) / pivot,
                intercepts.get(entering, own[entering]) / pivot,
            )
            for j, a in row.items():
                slopes[j] = slopes.get(j, 0) - slope * a
                intercepts[j] = intercepts.get(j, own[j]) - level * a
            intercepts[entering] = 0
            basis.exchange(entering, spike, leaving)
            done.append((entering, leaving))

    def _tableau_row(self, weights: Sparse) -> Sparse:
        """The sum of the tableau's rows in which the basic variables have these weights."""
        entries, denominator = self._basis.row(self._basis.multipliers(weights))
        return entries if denominator == 1 else {j: mpq(a, denominator) for j, a in entries.items()}
