"""From an optimal basis to one for nearby costs, which are known numbers.

Pricing all variables finds those that gain. They and the next best go into a small tableau, where
all pivots are made. Then everything is priced again, and only a pricing that finds nothing ends it.
What it returns depends on its arguments alone, and not on the factors that it happens to have.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Sequence
from heapq import nlargest
from itertools import compress, count
from operator import mul, not_
from typing import NamedTuple

from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rationals import Rational, simplify
from linquery.replaying.resolver import Ties
from parametric.simplex.elimination import basis_pivots
from parametric.simplex.factors import Factors
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.tableau import Tableau
from parametric.simplex.vectors import Sparse, Whole

_SPARE = 8  # columns in the tableau beyond twice those that gain; the duals move, and so others do
_WORK_AN_ENTRY, _LEAST_WORK = 12, 3000
"""The budget, for each entry of the matrix and besides. A fresh solve takes a few times as long."""


class BasicPoint(NamedTuple):
    """A feasible point and a basis. The activity of row i is the variable n + i."""

    values: Vector
    basic: tuple[int, ...]
    ways: array[int]
    """1 for a variable that rests where it can only rise, −1 where it can only fall, and else 0."""
    loose: frozenset[int]
    """The resting variables that can do both."""


class Sifting:
    """For one LP without hulls. Costs are whole numbers, and are maximised."""

    def __init__(self, program: Program) -> None:
        matrix = self.matrix = ConstraintMatrix(program.rows, len(program.names))
        self._sense = 1 if program.maximize else -1
        self._lower, self._upper = [*program.lower, *matrix.low], [*program.upper, *matrix.high]
        self._rows: list[list[tuple[int, Rational]]] = [[] for _ in program.rows]
        for j, column in enumerate(matrix.columns):
            for i, a in column.items():
                self._rows[i].append((j, a))
        self._dense = {  # such rows are quicker to go through in full
            i: [column.get(i, 0) for column in matrix.columns]
            for i, row in enumerate(self._rows)
            if 3 * len(row) > 2 * len(matrix.columns)
        }
        self._budget = _LEAST_WORK + _WORK_AN_ENTRY * sum(map(len, self._rows))
        self._idle: list[_Inverse] = []  # one in use is not here, so an interrupt only loses it

    def point(self, x: Vector, basic: Iterable[int] | None, tied: Iterable[int] = ()) -> BasicPoint:
        """x with a basis: `basic`, or one of the variables that are off their bounds or `tied`."""
        padded = [*x, *[0] * self.matrix.m]
        values = (*x, *(simplify(sum([a * padded[j] for j, a in row])) for row in self._rows))
        if basic is None:
            inside = [j for j, a in enumerate(values) if self._lower[j] != a != self._upper[j]]
            inverse = _Inverse(self.matrix, tuple(sorted({*inside, *tied})))
            basic, self._idle = list(inverse.places), [inverse]
        ways, loose, basic = array("b", bytes(len(values))), set[int](), set(basic)
        self._note(range(len(values)), values, basic, ways, loose)
        return BasicPoint(values, tuple(sorted(basic)), ways, frozenset(loose))

    def reduced_costs(self, costs: Sequence[int], y: Whole) -> list[Rational]:
        """Those of all variables, times the denominator of the multipliers y."""
        scale = int(y.denominator)
        reduced: list[Rational] = [*(costs if scale == 1 else [scale * a for a in costs])]
        reduced += [0] * self.matrix.m
        for i, factor in y.entries.items():
            factor = int(factor)
            if i in self._dense:
                reduced = [d - factor * a for d, a in zip(reduced, self._dense[i])]
            else:
                for j, a in self._rows[i]:
                    reduced[j] -= factor * a
        return reduced

    def maximize(
        self, costs: Sequence[int], start: BasicPoint, ties: Ties, monitor: Monitor
    ) -> tuple[BasicPoint, Whole] | None:
        """An optimal basis and its multipliers; None if it is far away, or there is none."""
        try:
            inverse = self._idle.pop()
        except IndexError:
            inverse = _Inverse(self.matrix, start.basic)
        found = self._maximize(costs, start, ties, inverse, monitor)
        self._idle.append(inverse)
        return found

    def _maximize(
        self, costs: Sequence[int], at: BasicPoint, ties: Ties, inverse: _Inverse, monitor: Monitor
    ) -> tuple[BasicPoint, Whole] | None:
        budget, held = self._budget, set[int]()
        while True:
            monitor.check()
            monitor.evaluations += 1
            inverse.move_to(at.basic)
            y = inverse.multipliers(costs)
            reduced = self.reduced_costs(costs, y)
            gains = list(map(mul, at.ways, reduced))
            for j in at.loose:
                gains[j] = abs(reduced[j])
            values = list(at.values)
            tableau = Tableau(values, self._lower, self._upper, self.matrix.n, ties)
            better = [j for j, a in enumerate(gains) if a > 0] if max(gains, default=0) > 0 else []
            if ties == "always" and not better:
                tied = [
                    j for j in compress(count(), map(not_, reduced)) if at.ways[j] or j in at.loose
                ]
                better = [j for j in tied if tableau.tie(j, inverse.column(j), self._sense)]
            if not better:
                return at, y
            if len(better) ** 2 > budget:
                return None
            movable = compress(count(), at.ways)
            held.update(better, nlargest(2 * len(better) + _SPARE, movable, key=gains.__getitem__))
            for j in held.difference(inverse.places):
                tableau.columns[j], tableau.gains[j] = inverse.column(j), reduced[j]
                tableau.work += 4 * len(tableau.columns[j])
                if tableau.work > budget:
                    return None
            if not tableau.maximize(self._sense, budget):
                return None
            budget, ties = budget - tableau.work, tableau.ties
            basic = held.union(at.basic).difference(tableau.columns)
            held, ways, loose = set(tableau.columns), at.ways[:], set(at.loose)
            self._note(tableau.touched, values, basic, ways, loose)
            at = BasicPoint(tuple(values), tuple(sorted(basic)), ways, frozenset(loose))

    def _note(
        self,
        variables: Iterable[int],
        values: Sequence[Rational],
        basic: Collection[int],
        ways: array[int],
        loose: set[int],
    ) -> None:
        """Bring the `ways` of some variables up to date, and whether they are `loose`."""
        for j in variables:
            rises = j not in basic and values[j] != self._upper[j]
            falls = j not in basic and values[j] != self._lower[j]
            ways[j] = rises - falls
            (loose.add if rises and falls else loose.discard)(j)


class _Inverse:
    """The factors of a basis, which can become those of any other."""

    places: dict[int, int]
    _heading: list[int]
    _basic: tuple[int, ...]
    _factors: Factors
    _most_entries: int

    def __init__(self, matrix: ConstraintMatrix, basic: tuple[int, ...]) -> None:
        self._matrix = matrix
        self._factorise(basic)

    def column(self, variable: int) -> Sparse:
        """By basic variable, how far it falls when a resting one rises by 1."""
        solved = self._factors.solve(self._matrix.columns[variable])
        return {self._heading[place]: a for place, a in solved.items()}

    def multipliers(self, costs: Sequence[int]) -> Whole:
        """The y that leaves no basic variable a reduced cost."""
        n = len(costs)
        row = {place: costs[j] for j, place in self.places.items() if j < n and costs[j]}
        return Whole.of(self._factors.solve_transposed(row))

    def move_to(self, basic: tuple[int, ...]) -> None:
        """Exchange variables one at a time, unless that takes longer than starting again."""
        if basic == self._basic:
            return
        factors, leaving = self._factors, set(self.places).difference(basic)
        if 4 * len(leaving) > len(basic) or factors.size > self._most_entries:
            return self._factorise(basic)
        for j in set(basic).difference(self.places):
            spike = factors.spike(self._matrix.columns[j])
            place = next(p for p in factors.finish(spike) if self._heading[p] in leaving)
            factors.replace(factors.replacement(place, spike))
            del self.places[self._heading[place]]
            self.places[j], self._heading[place] = place, j
        self._basic = basic

    def _factorise(self, basic: tuple[int, ...]) -> None:
        pivots = basis_pivots(self._matrix, basic)
        self.places = {pivot.variable: pivot.row for pivot in pivots}
        self._basic, self._factors = tuple(sorted(self.places)), Factors(pivots)
        self._heading = sorted(self.places, key=self.places.__getitem__)
        self._most_entries = self._factors.size * 9 // 8  # updates slow every solve
