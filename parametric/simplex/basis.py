"""A basic solution: m basic variables, and the others resting at a bound, or at 0 without one.

Nothing here depends on the objective.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import NamedTuple

from gmpy2 import mpq

from linquery.forms import Form, combine
from linquery.monitor import Monitor
from linquery.program import Bound
from linquery.rationals import Rational, divide
from parametric.simplex.elimination import eliminate
from parametric.simplex.factors import Entries, Factors
from parametric.simplex.matrix import Matrix
from parametric.simplex.vectors import SHORT, Sparse, Whole, combination, rough

_ELIMINATION_COST = 25
"""An elimination takes about as long as this many pivots spend on as many entries of updates."""

_LONG_UPDATES = 10
"""How much more those entries cost when the numbers are long."""


class Column(NamedTuple):
    """A resting variable's column in terms of the basis."""

    variable: int
    spike: Entries
    rates: Whole
    """By basic variable, how far it falls when this one rises by 1."""


class Basis:
    """Any variables may be given as `basic`: dependent ones are dropped, and activities added."""

    def __init__(self, matrix: Matrix, basic: Iterable[int], monitor: Monitor) -> None:
        self.matrix, self.monitor = matrix, monitor
        self.lower: Sequence[Bound] = ()
        self.upper: Sequence[Bound] = ()
        self.values: list[Rational] = []
        self._movable: list[Sparse] = []
        self._long = False  # whether the latest row or column of the tableau had long numbers
        self._factorise(basic)

    def settle(
        self, lower: Sequence[Bound], upper: Sequence[Bound], resting: Mapping[int, Rational]
    ) -> None:
        """Take these bounds and values of the resting variables, and solve for the basic ones."""
        self.lower, self.upper = lower, upper
        self.values = [0] * len(lower)
        self.move({j: value for j, value in resting.items() if value})
        self.allow(j for j in resting if not self.is_fixed(j))

    def allow(self, variables: Iterable[int]) -> None:
        """Let `row` speak of these resting variables only."""
        self._movable = [{} for _ in range(self.matrix.m)]
        for j in variables:
            self._release(j)

    def forbid(self, variable: int) -> None:
        """Leave a variable out of `row`."""
        for i in self.matrix.columns[variable]:
            del self._movable[i][variable]

    def resting(self) -> list[int]:
        """The variables that are not basic."""
        return [j for j in range(len(self.matrix.columns)) if j not in self.places]

    def is_fixed(self, variable: int) -> bool:
        """Whether the variable's bounds meet."""
        low = self.lower[variable]
        return low is not None and low == self.upper[variable]

    def multipliers(self, weights: Mapping[int, Rational]) -> Whole:
        """The combination of the rows in which the basic variables have these coefficients."""
        factor = self._factor()
        row = {self.places[j]: a * factor for j, a in weights.items()}
        return self._whole(self.factors.solve_transposed(row), factor)

    def row(self, multipliers: Whole) -> Whole:
        """The coefficients of the resting variables that may move, in a combination of the rows."""
        return Whole(combination(multipliers.entries, self._movable), multipliers.denominator)

    def column(self, variable: int) -> Column:
        """What moving a resting variable does."""
        spike, heading = self.factors.spike(self.matrix.columns[variable]), self.heading
        factor = self._factor()
        rates = {heading[place]: a for place, a in self.factors.finish(spike, factor).items()}
        return Column(variable, spike, self._whole(rates, factor))

    def duals(self, objective: Sequence[Form]) -> list[Form]:
        """The y for which the objective less y·(A, −I) is zero on the basic variables."""
        if self._updates:
            self._factorise(self.heading)
        return self.factors.solve_for_forms([objective[j] for j in self.heading])

    def reduced_cost(self, variable: int, objective: Sequence[Form], y: Sequence[Form]) -> Form:
        """The variable's cost less y times its column, written in the terms of those."""
        column = self.matrix.columns[variable]
        return combine(
            [-a for a in column.values()], map(y.__getitem__, column), objective[variable]
        )

    def move(self, changes: Mapping[int, Rational]) -> list[int]:
        """Change some resting variables. Returns the basic ones that follow."""
        values, heading = self.values, self.heading
        for j, change in changes.items():
            values[j] += change
        total, denominator = Whole.of(combination(changes, self.matrix.columns))
        factor = self._factor()
        falls = self.factors.finish(self.factors.spike(total), factor)
        unit = divide(1, factor * denominator)
        for place, fall in falls.items():
            values[heading[place]] -= fall * unit
        return [heading[place] for place in falls]

    def step(self, column: Column, change: Rational) -> None:
        """Change the variable of a column."""
        if change:
            values = self.values
            values[column.variable] += change
            unit = divide(change, column.rates.denominator)
            for j, rate in column.rates.entries.items():
                values[j] -= rate * unit

    def exchange(self, column: Column, leaving: int) -> None:
        """Make the column's variable basic in place of another, which must be at a bound."""
        self.monitor.check()
        entering, place = column.variable, self.places.pop(leaving)
        self.places[entering], self.heading[place] = place, entering
        self.forbid(entering)
        if not self.is_fixed(leaving):
            self._release(leaving)
        rates, denominator = column.rates
        self._determinant = self._determinant * abs(rates[leaving]) // denominator
        self._updates += 1
        growth = 1 + max(0, self.factors.size - self._fresh_size)
        self._excess += growth * (_LONG_UPDATES if self._long else 1)
        if self._excess > _ELIMINATION_COST * self._fresh_size:
            self._factorise(self.heading)
        else:
            replacement = self.factors.replacement(place, column.spike)
            self.factors.replace(replacement)
            self.rough_factors.replace(replacement.converted(rough))

    def _factor(self) -> Rational:
        """What to multiply a solve by. The determinant makes its result whole, by Cramer's rule."""
        return self._determinant if self._long else 1

    def _whole(self, vector: Sparse, factor: Rational) -> Whole:
        whole = Whole.of(vector, factor)
        self._long = whole.denominator.bit_length() > SHORT
        return whole

    def _release(self, variable: int) -> None:
        for i, a in self.matrix.columns[variable].items():
            self._movable[i][variable] = a

    def _factorise(self, basic: Iterable[int]) -> None:
        matrix = self.matrix
        pivots = list(eliminate({j: matrix.columns[j] for j in basic}, matrix.m))
        if len(pivots) < matrix.m:
            uncovered = set(range(matrix.m)).difference(pivot.row for pivot in pivots)
            activities = [matrix.n + i for i in sorted(uncovered)]
            return self._factorise([pivot.variable for pivot in pivots] + activities)
        self.places = {pivot.variable: pivot.row for pivot in pivots}
        self.heading = sorted(self.places, key=self.places.__getitem__)
        """The variable of each place."""
        self.factors, self.rough_factors = Factors(pivots), Factors(pivots, rough)
        self._determinant = abs(
            prod([pivot.reciprocal for pivot in pivots], start=mpq(1))
        ).denominator
        self._fresh_size = self.factors.size
        self._updates = self._excess = 0  # the excess is what updates have added to all solves
