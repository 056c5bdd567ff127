"""Linking rows in the one shape that the methods handle: A·x = s with low ≤ s ≤ high.

A has integer entries and both sides are finite. A missing side is set strictly beyond anything
that the blocks can reach, so it is never tight and its multiplier is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

from linquery.algebra.forms import Form, combine, scale
from linquery.program import Row, Vector
from linquery.rationals import Rational, common_denominator
from parametric.blocks.base import Infeasible
from parametric.prepare.ranges import times


@dataclass(frozen=True)
class Linking:
    """Row k here is the user's row k times `scales[k]`."""

    matrix: Sequence[Sequence[int]]
    size: int
    low: Vector
    high: Vector
    scales: tuple[int, ...]

    @staticmethod
    def of(
        rows: Sequence[Row], size: int, reach: Callable[[Sequence[Rational]], Rational]
    ) -> Linking:
        """Normalise rows over `size` variables. `reach(a)` bounds |a·x| over the blocks."""
        matrix, lows, highs, scales = [], [], [], []
        for row in rows:
            k = common_denominator(row.terms.values())
            dense = [0] * size
            for j, a in row.terms.items():
                dense[j] = a if k == 1 and type(a) is int else int(a * k)
            low, high = times(row.lower, k), times(row.upper, k)
            if low is None or high is None:
                unbounded = [[-a for a in dense]] * (low is None) + [dense] * (high is None)
                far = max(map(reach, unbounded))
                low = min(-far, high or 0) - 1 if low is None else low
                high = max(far, low) + 1 if high is None else high
            if low > high:
                raise Infeasible
            matrix.append(dense)
            lows.append(low)
            highs.append(high)
            scales.append(k)
        return Linking(matrix, size, tuple(lows), tuple(highs), tuple(scales))

    @cached_property
    def columns(self) -> Sequence[tuple[int, ...]]:
        """The columns of the matrix."""
        if not self.matrix:
            return [()] * self.size
        return [column for column in zip(*self.matrix)]  # noqa: C416 (a limit can stop a loop)

    def image(self, x: Sequence[Rational], start: int = 0) -> Vector:
        """A_i·x, for the variables of a block that begins at `start`."""
        end = start + len(x)
        return tuple([sum(map(mul, row[start:end], x)) for row in self.matrix])

    def reduced(self, objective: Sequence[Form], lam: Sequence[Form], start: int = 0) -> list[Form]:
        """The objective c_i − λ·A_i of a block that begins at `start`."""
        minus = [-form for form in lam]
        columns = self.columns[start : start + len(objective)]
        return [combine(column, minus, form) for column, form in zip(columns, objective)]

    def duals(self, lam: Sequence[Form]) -> list[Form]:
        """The multipliers of the user's rows."""
        return [scale(form, k) for form, k in zip(lam, self.scales)]
