"""The rows as A·x − s = 0, where s_i is the activity of row i and has the row's sides as bounds.

Variables 0, …, n − 1 are x, and variable n + i is s_i. Each row is scaled to integers.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import isqrt

from linquery.program import Row
from linquery.rationals import common_denominator
from parametric.prepare.ranges import times
from parametric.simplex.vectors import Sparse, rough


class ConstraintMatrix:
    """The matrix (A, −I) by columns. It never changes, so runs can share it."""

    def __init__(self, rows: Sequence[Row], n: int) -> None:
        self.rows, self.n, self.m = rows, n, len(rows)
        self.scales = [common_denominator(row.terms.values()) for row in rows]
        """Row i here is the given row times this."""
        self.columns: list[Sparse] = [{} for _ in range(n)] + [{i: -1} for i in range(self.m)]
        for i, (row, k) in enumerate(zip(rows, self.scales)):
            for j, a in row.terms.items():
                self.columns[j][i] = int(a * k)
        self.low = [times(row.lower, k) for row, k in zip(rows, self.scales)]
        self.high = [times(row.upper, k) for row, k in zip(rows, self.scales)]

    @cached_property
    def rough_columns(self) -> list[dict[int, float]]:
        """The columns in floats."""
        return [{i: rough(a) for i, a in column.items()} for column in self.columns]

    def unit(self, variable: int) -> int:
        """A typical size of the variable: for an activity, the length of its row."""
        return 1 if variable < self.n else self._norms[variable - self.n]

    @cached_property
    def _norms(self) -> list[int]:
        rows = ([self.columns[j][i] for j in row.terms] for i, row in enumerate(self.rows))
        return [isqrt(int(sum([a * a for a in entries]))) or 1 for entries in rows]
