"""The rows as A·x − s = 0, where s_i is the activity of row i and has the row's sides as bounds.

Variables 0, …, n − 1 are x, and variable n + i is s_i. Each row is scaled to whole numbers.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.program import Bound, Row
from linquery.rationals import common_denominator, simplify
from parametric.simplex.vectors import Sparse


class Matrix:
    """The matrix (A, −I) by rows and by columns. It never changes, so runs can share it."""

    def __init__(self, rows: Sequence[Row], n: int) -> None:
        self.n, self.m = n, len(rows)
        self.scales = [common_denominator(row.terms.values()) for row in rows]
        """Row i here is the given row times this."""
        self.rows: list[Sparse] = [
            {j: int(a * k) for j, a in row.terms.items()} | {n + i: -1}
            for i, (row, k) in enumerate(zip(rows, self.scales))
        ]
        self.columns: list[Sparse] = [{} for _ in range(n + self.m)]
        for i, terms in enumerate(self.rows):
            for j, a in terms.items():
                self.columns[j][i] = a
        self.norms: list[int] = [max(map(abs, terms.values())) for terms in self.rows]  # type: ignore[arg-type]
        """The largest entry of each row, which is the unit in which its activity is measured."""
        self.low = [_times(row.lower, k) for row, k in zip(rows, self.scales)]
        self.high = [_times(row.upper, k) for row, k in zip(rows, self.scales)]

    def unit(self, variable: int) -> int:
        """A typical size of the variable."""
        return 1 if variable < self.n else self.norms[variable - self.n]


def _times(bound: Bound, factor: int) -> Bound:
    return None if bound is None else simplify(bound * factor)
