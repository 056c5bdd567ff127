"""A basic solution: m basic variables, and the others nonbasic at a bound, or at 0 without one.

Nothing here depends on the objective.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form, combine
from linquery.monitor import Monitor
from linquery.program import Bound
from linquery.rationals import Rational, divide
from parametric.simplex.elimination import basis_pivots
from parametric.simplex.factors import Entries, Factors
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.vectors import SHORT, ScaledVector, Sparse, combination, rough

_ELIMINATION_COST = 25
"""For each entry, an elimination takes as long as so many pivots spend on an entry of an update."""

_REACH = 50
"""A pivot meets this many times the share of the updates that its spike has of the rows."""

_LONG_UPDATES = 10
"""How much more the entries of updates cost when the numbers are long."""

_LONG_PIVOT = 500  # bits
_MOST_PIVOTS = 50  # a determinant that is longer than so many of the longest is of separate blocks

_MOST_GROWTH = 1.5  # times the size of fresh factors


class Basis:
    """Any variables may be given as `basic`: dependent ones are dropped, and activities added."""

    places: dict[int, int]
    """The place of each basic variable."""
    heading: list[int]
    """The variable of each place."""
    fresh: bool
    """Whether the factors have had no update."""
    _determinant: Rational | None
    _has_long_pivots: bool | None
    _rough_factors: Factors | None
    _fresh_size: int
    _excess: int  # the work that updates have added to all solves

    def __init__(self, matrix: ConstraintMatrix, basic: Iterable[int], monitor: Monitor) -> None:
        self.matrix, self.monitor = matrix, monitor
        self.lower: Sequence[Bound] = ()
        self.upper: Sequence[Bound] = ()
        self.values: list[Rational] = []
        """The value of each variable. For the basic ones it is right after `solve`."""
        self._movable: list[Sparse] = []
        self.is_long = False
        """Whether the latest row or column of the tableau had long numbers."""
        self._factorise(basic)

    def settle(
        self, lower: Sequence[Bound], upper: Sequence[Bound], nonbasic: Mapping[int, Rational]
    ) -> None:
        """Take these bounds, and these values of the nonbasic variables."""
        self.lower, self.upper = lower, upper
        self.values = [nonbasic.get(j, 0) for j in range(len(lower))]
        self.allow(j for j in nonbasic if not self.is_fixed(j))

    def solve(self) -> Sparse:
        """Find the values of the basic variables. Returns what the others add up to in each row."""
        values = self.values
        nonbasic = {j: a for j, a in enumerate(values) if a and j not in self.places}
        load = combination(nonbasic, self.matrix.columns)
        falls = self.falls(load)
        for j in self.heading:
            values[j] = -falls.get(j, 0)
        return load

    def falls(self, load: Sparse) -> Sparse:
        """How far the basic variables must fall to make up for a load on the rows."""
        (total, denominator), factor, heading = ScaledVector.of(load), self._factor(), self.heading
        falls = self.factors.finish(self.factors.spike(total), factor)
        unit = divide(1, factor * denominator)
        return {heading[place]: a * unit for place, a in falls.items()}

    @property
    def rough_factors(self) -> Factors:
        """The factors in floats."""
        self._rough_factors = self._rough_factors or self.factors.converted(rough)
        return self._rough_factors

    def allow(self, variables: Iterable[int]) -> None:
        """Let `row` speak of these nonbasic variables only."""
        self._movable = [{} for _ in range(self.matrix.m)]
        for j in variables:
            self.release(j)

    def release(self, variable: int) -> None:
        """Let `row` speak of one more variable."""
        for i, a in self.matrix.columns[variable].items():
            self._movable[i][variable] = a

    def forbid(self, variable: int) -> None:
        """Leave a variable out of `row`."""
        for i in self.matrix.columns[variable]:
            self._movable[i].pop(variable, None)

    def nonbasic(self) -> list[int]:
        """The variables that are not basic."""
        return [j for j in range(len(self.matrix.columns)) if j not in self.places]

    def at_upper(self) -> frozenset[int]:
        """The nonbasic variables that are at their upper bounds."""
        return frozenset(j for j in self.nonbasic() if self.values[j] == self.upper[j])

    def is_fixed(self, variable: int) -> bool:
        """Whether the variable's bounds meet."""
        low = self.lower[variable]
        return low is not None and low == self.upper[variable]

    def multipliers(self, weights: Mapping[int, Rational]) -> ScaledVector:
        """The combination of the rows in which the basic variables have these coefficients."""
        factor = self._factor()
        row = {self.places[j]: a * factor for j, a in weights.items()}
        return self._scaled(self.factors.solve_transposed(row), factor)

    def row(self, multipliers: ScaledVector) -> ScaledVector:
        """The coefficients of the movable nonbasic variables in a combination of the rows."""
        return ScaledVector(
            combination(multipliers.entries, self._movable), multipliers.denominator
        )

    def spike(self, variable: int) -> Entries:
        """What `rates` and `exchange` need to know of a nonbasic variable."""
        return self.factors.spike(self.matrix.columns[variable])

    def rates(self, spike: Entries) -> ScaledVector:
        """By basic variable, how far it falls when the variable of the spike rises by 1."""
        factor, heading = self._factor(), self.heading
        rates = {heading[place]: a for place, a in self.factors.finish(spike, factor).items()}
        return self._scaled(rates, factor)

    def duals(self, objective: Sequence[Form], hurried: bool = False) -> list[Form]:
        """The y for which the objective less y·(A, −I) is zero on the basic variables.

        Their definitions are as long as the factors, so those are renewed first. If `hurried`,
        that is done only when updates have made them much longer.
        """
        has_grown = self.factors.size > _MOST_GROWTH * self._fresh_size
        if not self.fresh and (has_grown or not hurried):
            self._factorise(self.heading)
        return self.factors.solve_for_forms([objective[j] for j in self.heading])

    def reduced_cost(self, variable: int, objective: Sequence[Form], y: Sequence[Form]) -> Form:
        """The variable's cost less y times its column, written in the terms of those."""
        column = self.matrix.columns[variable]
        factors = [-a for a in column.values()]
        return combine(factors, map(y.__getitem__, column), objective[variable])

    def exchange(self, entering: int, spike: Entries, leaving: int) -> None:
        """Make a variable basic in place of another, which must be at a bound."""
        self.forbid(entering)
        if not self.is_fixed(leaving):
            self.release(leaving)
        self.replace(entering, spike, leaving)

    def replace(self, entering: int, spike: Entries, leaving: int) -> None:
        """The part of `exchange` that needs no values or bounds."""
        self.monitor.check()
        place = self.places.pop(leaving)
        self.places[entering], self.heading[place] = place, entering
        growth = 1 + max(0, self.factors.size - self._fresh_size)
        met = min(growth, 1 + growth * _REACH * len(spike) // self.matrix.m)
        self._excess += met * (_LONG_UPDATES if self.is_long else 1)
        if self._excess > _ELIMINATION_COST * self._fresh_size:
            return self._factorise(self.heading)
        replacement = self.factors.replacement(place, spike)
        if self._determinant is not None:
            ratio = divide(self.factors.reciprocals[place], replacement.reciprocal)
            self._determinant = abs((self._determinant * ratio).numerator)
        self.fresh = False
        self.factors.replace(replacement)
        if self._rough_factors is not None:
            self._rough_factors.replace(replacement.converted(rough))

    def expect_length(self) -> bool:
        """Judge by the pivots whether the next solve `is_long`, as a dense one may be."""
        if self._has_long_pivots is None:
            longest = max([a.denominator.bit_length() for a in self.factors.reciprocals], default=0)
            self._has_long_pivots = longest > _LONG_PIVOT and (
                self.determinant.bit_length() < _MOST_PIVOTS * longest
            )
        self.is_long = self._has_long_pivots
        return self.is_long

    def _factor(self) -> Rational:
        """What to multiply a solve by. The determinant clears its fractions, by Cramer's rule."""
        return self.determinant if self.is_long else 1

    @property
    def determinant(self) -> Any:
        """The absolute value of the determinant."""
        if self._determinant is None:
            self._determinant = prod(self.factors.reciprocals, start=mpq(1)).denominator
        return self._determinant

    def _scaled(self, vector: Sparse, factor: Rational) -> ScaledVector:
        scaled = ScaledVector.of(vector, factor)
        self.is_long = scaled.denominator.bit_length() > SHORT
        return scaled

    def _factorise(self, basic: Iterable[int]) -> None:
        pivots = basis_pivots(self.matrix, basic)
        self.places = {pivot.variable: pivot.row for pivot in pivots}
        self.heading = sorted(self.places, key=self.places.__getitem__)
        self.factors, self._rough_factors, self._determinant = Factors(pivots), None, None
        self._has_long_pivots = None
        self.fresh, self._fresh_size, self._excess = True, self.factors.size, 0
