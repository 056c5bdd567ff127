"""Cost-free facts about the directions in which a polyhedron is unbounded."""

from __future__ import annotations

from collections.abc import Sequence

from linquery.program import Bound, Row
from linquery.rationals import Rational, divide


def inward_direction(
    rows: Sequence[Row], lower: Sequence[Bound], upper: Sequence[Bound]
) -> list[Rational]:
    """An objective that falls along every ray of the polyhedron that is not part of a line.

    It is minus the sum of the slacks of all one-sided rows and bounds.
    """
    direction: list[Rational] = [(low is None) - (high is None) for low, high in zip(lower, upper)]
    for _, terms, low, high in rows:
        if side := (low is None) - (high is None):
            for j, a in terms.items():
                direction[j] += side * a
    return direction


def dependent_columns(rows: Sequence[Row], free: Sequence[int]) -> set[int]:
    """The free variables whose columns depend on earlier free ones: one for each line."""
    columns: dict[int, dict[int, Rational]] = {j: {} for j in free}
    for i, (_, terms, low, high) in enumerate(rows):
        if low is not None or high is not None:
            for j in terms.keys() & columns.keys():
                columns[j][i] = terms[j]
    pivots: dict[int, dict[int, Rational]] = {}
    dependent = set()
    for j, column in columns.items():
        # Rows of blocks come last. Pivoting on them first keeps the fill within a block.
        while column and (last := max(column)) in pivots:
            factor = divide(column[last], pivots[last][last])
            for i, a in pivots[last].items():
                column[i] = column.get(i, 0) - factor * a
            column = {i: a for i, a in column.items() if a}
        if column:
            pivots[max(column)] = column
        else:
            dependent.add(j)
    return dependent
