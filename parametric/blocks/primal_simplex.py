"""The primal simplex method on a polytope, which is linear in the objective (section 2).

Variables 0, …, t − 1 are x, and variable t + i is the activity of row i, scaled to have integer
coefficients. A basis leaves t of them nonbasic, at bounds. For each it keeps the *move*:
how all variables change when that one leaves its bound and the other nonbasic ones stay put. Moves
are primitive integer vectors, and a pivot is one elimination step on them.

Only the choice of the entering variable depends on the objective. Both it and the leaving
variable follow Bland's smallest-index rule, so the method cannot cycle.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd
from typing import TypeAlias

from linquery.monitor import Monitor
from linquery.program import Bound, Row
from linquery.rationals import Rational, common_denominator, divide, sign, simplify
from parametric.blocks.base import Infeasible
from parametric.blocks.walk import Corner, Direction
from parametric.prepare.ranges import crosses, times

_Move: TypeAlias = dict[int, int]

_REMEMBERED_ENTRIES = 200_000  # bounds the memory spent on the bases of one polytope


class Polytope:
    """The data that all bases share. It remembers bases, so that a repeated pivot is a look-up."""

    def __init__(self, rows: Sequence[Row], lower: Sequence[Bound], upper: Sequence[Bound]):
        self.size = len(lower)
        self.rows = rows
        self.scales = [common_denominator(row.terms.values()) for row in rows]
        self.lower = [*lower, *(times(row.lower, k) for row, k in zip(rows, self.scales))]
        self.upper = [*upper, *(times(row.upper, k) for row, k in zip(rows, self.scales))]
        self.room = _REMEMBERED_ENTRIES // (1 + self.size * (len(rows) + 4))
        self.bases: dict[frozenset[tuple[int, Rational]], BasicSolution] = {}

    def feasible_basis(self, monitor: Monitor) -> BasicSolution:
        """Phase one: bring the violated rows into their ranges, one after another."""
        if crosses(self.lower, self.upper):
            raise Infeasible
        values: list[Rational] = [low or 0 for low in self.lower[: self.size]]
        moves: dict[int, _Move] = {j: {j: 1} for j in range(self.size)}
        for i, (row, k) in enumerate(zip(self.rows, self.scales), self.size):
            values.append(simplify(k * row.activity(values)))
            for j, a in row.terms.items():
                moves[j][i] = int(k * a)
        basis = BasicSolution(self, values, moves)
        for i in range(self.size, len(values)):
            while needed := -self.violation(i, basis.values[i]):
                monitor.check()
                helpful = [q for q in basis.movable if needed * basis.moves[q].get(i, 0) > 0]
                if not helpful:
                    raise Infeasible
                basis = basis.pivot(helpful[0])
        return basis

    def violation(self, variable: int, value: Rational) -> int:
        """−1 if the value is below the variable's range, +1 if above, else 0."""
        low, high = self.lower[variable], self.upper[variable]
        return (high is not None and value > high) - (low is not None and value < low)


class BasicSolution(Corner):
    """A basic solution, with a move for each nonbasic variable that points away from its bound."""

    def __init__(self, polytope: Polytope, values: list[Rational], moves: dict[int, _Move]):
        self.polytope = polytope
        self.values = values
        self.moves = moves
        self.x = tuple(values[: polytope.size])
        self.movable = [q for q in sorted(moves) if polytope.lower[q] != polytope.upper[q]]
        self._next: dict[int, BasicSolution] = {}

    @cached_property
    def directions(self) -> list[Direction]:  # type: ignore[override]
        return [self._direction(q) for q in self.movable]

    def advance(self, signs: Sequence[int]) -> BasicSolution:
        entering = self.movable[signs.index(1)]
        if entering in self._next:
            return self._next[entering]
        basis = self.pivot(entering)
        known = self.polytope.bases
        if len(known) < self.polytope.room:
            nonbasic = frozenset((q, basis.values[q]) for q in basis.moves)
            basis = self._next[entering] = known.setdefault(nonbasic, basis)
        return basis

    def pivot(self, entering: int) -> BasicSolution:
        """Move as far as the bounds allow, and exchange with the first variable that blocks."""
        move = self.moves[entering]
        length, leaving = min(
            (limit, i) for i, rate in move.items() if (limit := self._limit(i, rate)) is not None
        )
        values = self.values.copy()
        for i, rate in move.items():
            values[i] = simplify(values[i] + length * rate)
        moves = {q: _eliminate(m, move, leaving) for q, m in self.moves.items() if q != entering}
        inwards = 1 if values[leaving] == self.polytope.lower[leaving] else -1
        turn = inwards * sign(move[leaving])
        moves[leaving] = {i: turn * rate for i, rate in move.items()}
        return BasicSolution(self.polytope, values, moves)

    def _limit(self, variable: int, rate: int) -> Rational | None:
        """How far a move may go before this variable meets a bound.

        A row that is still violated stops the move on reaching its range, and not before.
        """
        polytope, value = self.polytope, self.values[variable]
        outside = polytope.violation(variable, value)
        if outside * rate > 0:
            return None
        bound = polytope.upper[variable] if (outside or rate) > 0 else polytope.lower[variable]
        return None if bound is None else divide(bound - value, rate)

    def _direction(self, nonbasic: int) -> Direction:
        part = sorted((j, a) for j, a in self.moves[nonbasic].items() if j < self.polytope.size)
        return tuple(j for j, _ in part), tuple(a for _, a in part)

    @cached_property
    def row_directions(self) -> list[Direction]:  # type: ignore[override]
        result: list[Direction] = []
        for i, k in enumerate(self.polytope.scales, self.polytope.size):
            indices, rates = self._direction(i) if i in self.moves else ((), ())
            result.append((indices, tuple(divide(k * a, self.moves[i][i]) for a in rates)))
        return result


def _eliminate(move: _Move, pivot: _Move, variable: int) -> _Move:
    """A positive multiple of `move` plus a multiple of `pivot`, that leaves the variable still."""
    if variable not in move:
        return move
    p, q = abs(pivot[variable]), -move[variable] * sign(pivot[variable])
    total = {i: p * rate for i, rate in move.items()}
    for i, rate in pivot.items():
        total[i] = total.get(i, 0) + q * rate
    divisor = gcd(*total.values())
    return {i: rate // divisor for i, rate in total.items() if rate}
