"""Sparse Gaussian elimination, which gives the LU factors of a basis.

Exact arithmetic has no unstable pivots, so they are chosen for sparsity alone, by Markowitz's rule:
of the shortest column and the shortest row, take the entry that can cause the least fill.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from linquery.rationals import Rational, divide
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.vectors import Sparse


class Pivot(NamedTuple):
    """One step of the elimination."""

    row: int
    variable: int
    reciprocal: Rational
    """One over the pivot."""
    rest: Sparse
    """The other entries of the pivot's row, by variable: a row of U."""
    multiples: Sparse
    """How many times that row was subtracted from each later one: a column of L."""


def basis_pivots(matrix: ConstraintMatrix, variables: Iterable[int]) -> list[Pivot]:
    """The pivots of a basis of these variables. Dependent ones go, and activities are added."""
    columns = {j: matrix.columns[j] for j in variables}
    pivots = list(eliminate(columns, matrix.m))
    if len(pivots) == matrix.m == len(columns):
        return pivots
    uncovered = set(range(matrix.m)).difference(pivot.row for pivot in pivots)
    activities = [matrix.n + i for i in sorted(uncovered)]
    return basis_pivots(matrix, [pivot.variable for pivot in pivots] + activities)


def eliminate(columns: Mapping[int, Sparse], m: int) -> Iterator[Pivot]:
    """The pivots of a matrix with m rows, whose columns are given by variable.

    If the columns are dependent, some of them and some rows get no pivot.
    """
    rows: dict[int, Sparse] = {i: {} for i in range(m)}
    holders: dict[int, dict[int, None]] = {}  # the rows that are left in each column, in order
    for j, column in columns.items():
        holders[j] = dict.fromkeys(column)
        for i, a in column.items():
            rows[i][j] = a
    short_columns, short_rows = _Shortest(holders), _Shortest(rows)
    while (j := short_columns.first()) is not None:  # type: ignore[assignment]
        i = min(holders[j], key=lambda i: len(rows[i]))
        if fill := (len(holders[j]) - 1) * (len(rows[i]) - 1):
            other_row = short_rows.first()
            assert other_row is not None
            other = min(rows[other_row], key=lambda j: len(holders[j]))
            if (len(holders[other]) - 1) * (len(rows[other_row]) - 1) < fill:
                i, j = other_row, other
        rest = rows.pop(i)
        reciprocal = divide(1, rest.pop(j))
        multiples = {k: rows[k].pop(j) * reciprocal for k in holders.pop(j) if k != i}
        for k, times in multiples.items():
            row = rows[k]
            for variable, a in rest.items():
                if variable not in row:
                    row[variable], holders[variable][k] = -times * a, None
                elif entry := row[variable] - times * a:
                    row[variable] = entry
                else:
                    del row[variable], holders[variable][k]
            short_rows.note(k)
        for variable in rest:
            del holders[variable][i]
            short_columns.note(variable)
        yield Pivot(i, j, reciprocal, rest, multiples)


class _Shortest:
    """Finds the shortest of some lines that is not empty, while they change and go."""

    def __init__(self, lines: Mapping[int, Any]) -> None:
        self._lines = lines
        self._heap = [(len(line), k) for k, line in lines.items()]
        heapify(self._heap)

    def note(self, k: int) -> None:
        heappush(self._heap, (len(self._lines[k]), k))

    def first(self) -> int | None:
        heap, lines = self._heap, self._lines
        while heap:
            length, k = heap[0]
            if length and k in lines and len(lines[k]) == length:
                return k
            heappop(heap)
        return None
