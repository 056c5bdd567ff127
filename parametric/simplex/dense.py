"""The dual simplex method on a whole tableau of ints, for the many LPs of a branching search.

The rows are A·x − s = 0 as in `matrix`, so variable n + i is the activity of row i. A tableau says
how the basic variables follow from the nonbasic ones. Its entries are minors of (A, −I), so they
are short integers (Edmonds, Bareiss). It holds nothing about c: a reduced cost is a column of it
times the basic costs, and is written only when a ratio test needs it.

Invariant: no nonbasic variable gains by leaving its bound. A tableau never changes, so the children
of a node share their parent's, and going on from it needs no set-up.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, compress, count
from operator import mul
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, defined, written_terms
from linquery.program import Bound
from linquery.rationals import Rational, divide
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.simplex.ratio_test import Candidate, long_step

_STEP = Step("simplex")

_MANY = 40  # candidates; each is then compared often enough to be worth a definition
_PATIENCE = 3  # pivots for each variable, after which Bland's rule takes over so that a solve ends


class DenseTableau(NamedTuple):
    """`denominator` times basic variable i is Σ_k rows[i][k] times nonbasic variable k.

    The last entry of each row is added as it is. It stands for the variables in `dropped`.
    """

    basic: Sequence[int]
    nonbasic: Sequence[int]
    rows: Sequence[Sequence[int]]
    denominator: int
    dropped: Mapping[int, int]
    """The values of fixed variables that have no column any more."""
    at_upper: Sequence[bool]
    """For each nonbasic variable, whether it prefers its upper bound."""

    @staticmethod
    def of(n: int) -> DenseTableau:
        """The tableau of n variables and no rows."""
        return DenseTableau((), range(n), (), 1, {}, [False] * n)

    @property
    def size(self) -> int:
        """The number of variables and rows."""
        return len(self.basic) + len(self.nonbasic) + len(self.dropped)

    def with_row(self, terms: Mapping[int, Any]) -> DenseTableau:
        """The tableau with one more row of integers, whose activity is basic."""
        settled = sum([terms[j] * self.dropped[j] for j in terms.keys() & self.dropped.keys()])
        entries = [*[terms.get(j, 0) for j in self.nonbasic], settled]
        row = [self.denominator * int(a) for a in entries]
        for j, own in zip(self.basic, self.rows):
            if a := int(terms.get(j, 0)):
                row = [u + a * v for u, v in zip(row, own)]
        basic = [*self.basic, self.size]
        return DenseTableau(basic, self.nonbasic, [*self.rows, row], *self[3:])

    def without(self, fixed: Mapping[int, int]) -> DenseTableau:
        """The tableau without the columns of some nonbasic variables, which keep these values."""
        kept = [j not in fixed for j in self.nonbasic]
        values = [*[fixed.get(j, 0) for j in self.nonbasic], 1]
        rows = [[*compress(row, kept), sum(map(mul, row, values))] for row in self.rows]
        nonbasic, at_upper = (
            list(compress(self.nonbasic, kept)),
            list(compress(self.at_upper, kept)),
        )
        dropped = {**self.dropped, **fixed}
        return DenseTableau(self.basic, nonbasic, rows, self.denominator, dropped, at_upper)

    def reduced_costs(self, objective: Sequence[Form], places: Sequence[int]) -> list[Form]:
        """`denominator` times the reduced costs of the nonbasic variables in these places."""
        n, factor = len(objective), self.denominator
        rows = [row for j, row in zip(self.basic, self.rows) if j < n]
        basic_costs = [objective[j] for j in self.basic if j < n]
        costs = []
        for k in places:
            own = objective[j] if (j := self.nonbasic[k]) < n else ZERO
            cost = combine([factor, *[row[k] for row in rows]], [own, *basic_costs])
            costs.append(cost if written_terms(cost) else ZERO)
        return costs

    def exchanged(self, i: int, k: int, at_upper: Sequence[bool]) -> DenseTableau:
        """The tableau after basic variable i and nonbasic variable k have traded places."""
        old, pivot_row = self.denominator, self.rows[i]
        way = 1 if pivot_row[k] > 0 else -1
        new, entering = way * pivot_row[k], [-way * a for a in pivot_row]
        rows = []
        for row in self.rows:
            if row is pivot_row:
                rows.append([*entering[:k], way * old, *entering[k + 1 :]])
            else:
                factor = row[k]
                rows.append([(new * a + factor * b) // old for a, b in zip(row, entering)])
                rows[-1][k] = way * factor
        basic, nonbasic = list(self.basic), list(self.nonbasic)
        basic[i], nonbasic[k] = nonbasic[k], basic[i]
        return DenseTableau(basic, nonbasic, rows, new, self.dropped, at_upper)


class Vertex(NamedTuple):
    """Where a solve has ended, after so many `pivots`."""

    tableau: DenseTableau
    values: list[Rational]
    """Of all variables. If there is no feasible point, they are where the proof of that looks."""
    pivots: int
    farkas: dict[int, int] | None = None
    """Multipliers y by variable n + i. Within the bounds, y·(s − A·x) is greatest at `values`."""
    deficit: Rational = 0
    """How far below zero it is even there."""


def first_tableau(
    tableau: DenseTableau, objective: Sequence[Form], lower: Sequence[Bound], upper: Sequence[Bound]
) -> Algorithm[tuple[DenseTableau, list[Rational] | None]]:
    """A tableau for which the invariant holds, or else a ray along which the objective grows.

    If a variable gains where it has no bound, that takes a solve on the recession cone. No variable
    may have been dropped.
    """
    tableau, escapes = yield from _priced(tableau, objective, lower, upper)
    if not escapes:
        return tableau, None
    cone = [-(a is None) for a in lower], [int(a is None) for a in upper]
    end = yield from optimize(tableau, objective, *cone)
    tableau, escapes = yield from _priced(end.tableau, objective, lower, upper)
    return tableau, end.values[: len(objective)] if escapes else None


def optimize(
    tableau: DenseTableau, objective: Sequence[Form], lower: Sequence[Any], upper: Sequence[Any]
) -> Algorithm[Vertex]:
    """Maximise within bounds that do not cross, and for which the invariant holds."""
    wishes = zip(tableau.nonbasic, tableau.at_upper)
    at_upper = [upper[j] is not None and (rises or lower[j] is None) for j, rises in wishes]
    tableau = DenseTableau(*tableau[:5], at_upper)
    for pivots in count():
        nonbasic = tableau.nonbasic
        ends = [*[upper[j] if rises else lower[j] or 0 for j, rises in zip(nonbasic, at_upper)], 1]
        totals = [sum(map(mul, row, ends)) for row in tableau.rows]
        circling = pivots > _PATIENCE * len(lower)
        if not (leaving := _leaving(tableau, totals, lower, upper, circling)):
            basic = [divide(total, tableau.denominator) for total in totals]
            return Vertex(tableau, _values(tableau, ends, basic), pivots)
        i, excess = leaving
        way = -1 if excess > 0 else 1
        rates = [way * a for a in tableau.rows[i][:-1]]
        sides = zip(nonbasic, rates, ends)
        goals = [(upper if a > 0 else lower)[j] if a else end for j, a, end in sides]
        places = [k for k, goal in enumerate(goals) if goal != ends[k]]
        reliefs = [None if goals[k] is None else rates[k] * (goals[k] - ends[k]) for k in places]
        if None not in reliefs and (deficit := -way * excess - sum(filter(None, reliefs))) > 0:
            j, n = tableau.basic[i], len(objective)
            values = _values(tableau, goals, ())
            values[j] = (lower if way > 0 else upper)[j]
            factors = [*zip(nonbasic, rates), (j, -way * tableau.denominator)]
            return Vertex(tableau, values, pivots, {k: a for k, a in factors if k >= n}, deficit)
        costs = tableau.reduced_costs(objective, places)
        if len(places) > _MANY and len(totals) > 1:
            costs = list(map(defined, costs))
        candidates = [  # they go by their places, and so Bland's order has to be a priority
            Candidate(nonbasic[k], k, cost, rates[k], None)
            if circling
            else Candidate(-abs(rates[k]), k, cost, rates[k], relief)
            for k, cost, relief in zip(places, costs, reliefs)
        ]
        entering, flipped = yield from long_step(candidates, -way * excess, _STEP)
        assert entering is not None
        at_upper = at_upper.copy()
        for candidate in flipped:
            at_upper[candidate.variable] = candidate.rate > 0
        at_upper[entering.variable] = excess > 0
        tableau = tableau.exchanged(i, entering.variable, at_upper)
    raise AssertionError


def _priced(
    tableau: DenseTableau, objective: Sequence[Form], lower: Sequence[Bound], upper: Sequence[Bound]
) -> Algorithm[tuple[DenseTableau, bool]]:
    """Each nonbasic variable at the side that it prefers, and whether one lacks that bound."""
    nonbasic = tableau.nonbasic
    places = [k for k, j in enumerate(nonbasic) if lower[j] is None or lower[j] != upper[j]]
    costs = dict(zip(places, tableau.reduced_costs(objective, places)))
    gains = dict(zip(places, (yield from are_positive(list(costs.values()), _STEP))))
    unsure = [-costs[k] for k in places if not gains[k] and lower[nonbasic[k]] is None]
    escapes = any(gains[k] and upper[nonbasic[k]] is None for k in places)
    escapes = escapes or any((yield from are_positive(unsure, _STEP)))
    return tableau._replace(at_upper=[gains.get(k, False) for k in range(len(nonbasic))]), escapes


def _leaving(
    tableau: DenseTableau,
    totals: Sequence[Rational],
    lower: Sequence[Bound],
    upper: Sequence[Bound],
    least_index: bool,
) -> tuple[int, Rational] | None:
    """The place of the basic variable that is out of its bounds by the steepest edge, or else of
    the first such, and its excess times the denominator."""
    factor, found = tableau.denominator, list[tuple[int, Rational]]()
    for i, (j, total) in enumerate(zip(tableau.basic, totals)):
        low, high = lower[j], upper[j]
        if low is not None and total < factor * low:
            found.append((i, total - factor * low))
        elif high is not None and total > factor * high:
            found.append((i, total - factor * high))
    if len(found) < 2 or least_index:
        return min(found, key=lambda pair: tableau.basic[pair[0]], default=None)

    def steepness(pair: tuple[int, Rational]) -> Rational:
        row = tableau.rows[pair[0]][:-1]
        return divide(pair[1] * pair[1], 1 + sum(map(mul, row, row)))

    return max(found, key=steepness)


def _values(
    tableau: DenseTableau, nonbasic: Sequence[Rational], basic: Sequence[Rational]
) -> list[Rational]:
    values: list[Rational] = [0] * tableau.size
    known = tableau.dropped.items(), zip(tableau.nonbasic, nonbasic), zip(tableau.basic, basic)
    for j, value in chain(*known):
        values[j] = value
    return values
