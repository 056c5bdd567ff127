"""The dual simplex method with long steps, which maximises.

Invariant: no nonbasic variable gains by leaving its bound. Its reduced cost is at most zero at a
lower bound, at least zero at an upper one, and zero without any. Each pivot takes a basic variable
that is out of its bounds to the nearest one, and lowers the objective or leaves it as it is.

Only the ratio test asks about c, and it asks at c itself. A reduced cost is a definition from two
earlier ones, so a pivot costs the oracle what it would cost a numeric code.

Pivots that leave the objective as it is could go round in a circle. Equal breakpoints are ordered
as a random change of the costs would order them, which makes that rare. If a basis does come back,
Bland's rule takes over until the objective moves, so the method ends.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random

from linquery.algebra.forms import ZERO, Form, add_multiple, defined, scale, written_terms
from linquery.program import Bound
from linquery.rationals import divide
from linquery.running.algorithms import Algorithm, Step, are_positive, is_positive
from parametric.simplex.basis import Basis
from parametric.simplex.ratio_test import Candidate, long_step
from parametric.simplex.vectors import HUGE, ScaledVector, Sparse, rough
from parametric.simplex.violations import Violations

_HISTORY = 6
"""Reduced costs are defined afresh from the basis after this many updates for each variable. That
lets go of the definitions behind them, and is a small part of the work."""


class DualSimplex:
    """The method on one basis, for objectives and bounds that may change between calls."""

    def __init__(self, basis: Basis, step: Step) -> None:
        self._basis, self._step = basis, step
        self._violations = Violations(basis)
        self._objective: Sequence[Form] = ()
        self._costs: dict[int, Form] = {}
        self._updates = 0
        self._margins: list[float] = []

    def price(
        self, objective: Sequence[Form], variables: Sequence[int]
    ) -> Algorithm[dict[int, int]]:
        """Take an objective, and find the sign of the reduced cost of some nonbasic variables."""
        self._objective, self._costs = objective, dict.fromkeys(variables, Form())
        self._define_costs()
        costs = self._costs
        rising = yield from are_positive(list(costs.values()), self._step)
        others = [j for j, gains in zip(costs, rising) if not gains]
        falling = yield from are_positive([-costs[j] for j in others], self._step)
        signs = dict.fromkeys(costs, 1) | {j: -gains for j, gains in zip(others, falling)}
        costs.update({j: ZERO for j, sign in signs.items() if not sign})
        return signs

    def run(
        self, lower: Sequence[Bound], upper: Sequence[Bound], nonbasic: Sparse
    ) -> Algorithm[Sparse | None]:
        """Pivot from these nonbasic values, for which the invariant must hold, to an optimal basis.

        If there is none, return a combination of the rows whose least value is positive.
        """
        basis, violations = self._basis, self._violations
        basis.settle(lower, upper, nonbasic)
        violations.restart()
        draw = Random(0).random
        self._margins = [(1 + draw()) / rough(basis.matrix.unit(j)) for j in range(len(lower))]
        fingerprint, visited, circling = 0, {0}, False
        while violation := violations.find(least_index=circling):
            variable, way, size, multipliers = violation
            row = basis.row(multipliers)
            sizes = row.rough()
            candidates = self._candidates(row.entries, sizes, circling)
            entering, flipped = yield from long_step(candidates, size * row.denominator, self._step)
            if entering is None:
                return multipliers.entries
            fingerprint ^= hash((variable, 0)) ^ hash((entering.variable, 0))
            if (yield from self._move_duals(entering, row, variable, way)):
                visited, circling = {fingerprint}, False
            else:
                self._move_margins(entering, candidates, sizes, variable)
                circling = circling or fingerprint in visited
                visited.add(fingerprint)
            ends = {c.variable: (upper if c.rate > 0 else lower)[c.variable] or 0 for c in flipped}
            violations.pivot(violation, entering.variable, ends)
            if self._updates > _HISTORY * len(lower):
                self._define_costs()
        return None

    def tied(self) -> Algorithm[list[int]]:
        """After a run, the nonbasic variables that can move and lose nothing by it."""
        basis, costs = self._basis, self._costs
        movable = [j for j in costs if not basis.is_fixed(j)]
        unknown = [j for j in movable if costs[j] is not ZERO]
        losses = [costs[j] if basis.values[j] == basis.upper[j] else -costs[j] for j in unknown]
        losing = yield from are_positive(losses, self._step)
        costs.update({j: ZERO for j, loses in zip(unknown, losing) if not loses})
        return [j for j in movable if costs[j] is ZERO]

    def _define_costs(self) -> None:
        basis, objective = self._basis, self._objective
        y = basis.duals(objective)
        for j in [j for j, cost in self._costs.items() if cost is not ZERO]:
            self._costs[j] = _stored(basis.reduced_cost(j, objective, y))
        self._updates = 0

    def _candidates(
        self, row: Sparse, sizes: Mapping[int, float], circling: bool
    ) -> list[Candidate]:
        basis, costs, margins = self._basis, self._costs, self._margins
        lower, upper, values = basis.lower, basis.upper, basis.values
        candidates = []
        for j, rate in row.items():
            bound = upper[j] if rate > 0 else lower[j]
            if circling and bound != values[j]:
                candidates.append(Candidate(0.0, j, costs[j], rate, None))
            elif bound is None or bound != values[j]:
                relief = None if bound is None else rate * (bound - values[j])
                priority = margins[j] / (abs(sizes[j]) + 1 / HUGE)
                candidates.append(Candidate(priority, j, costs[j], rate, relief))
        return candidates

    def _move_duals(
        self, entering: Candidate, row: ScaledVector, leaving: int, way: int
    ) -> Algorithm[bool]:
        """Update the reduced costs, and return whether they have moved."""
        costs = self._costs
        del costs[entering.variable]
        costs[leaving] = ZERO
        if entering.cost is ZERO:
            return False
        length = defined(scale(entering.cost, divide(-1, entering.rate)))
        if not (yield from is_positive(length, self._step)):
            return False
        for j, rate in row.entries.items():
            if j != entering.variable:
                costs[j] = _stored(add_multiple(costs[j], rate, length))
        costs[leaving] = scale(length, way * row.denominator)
        self._updates += len(row.entries)
        return True

    def _move_margins(
        self,
        entering: Candidate,
        candidates: Sequence[Candidate],
        sizes: Mapping[int, float],
        leaving: int,
    ) -> None:
        """Where the reduced costs stand still, move their random changes by the same pivot."""
        margins, length = self._margins, entering.priority
        nearing = {candidate.variable for candidate in candidates}
        for j, size in sizes.items():
            change = length * abs(size)
            margins[j] = min(
                abs(margins[j] - change) if j in nearing else margins[j] + change, HUGE
            )
        margins[leaving] = min(length, HUGE)


def _stored(cost: Form) -> Form:
    return defined(cost) if written_terms(cost) else ZERO
