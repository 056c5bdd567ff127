"""Dense integer matrices and points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import mul
from typing import TypeAlias

Point: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Matrix:
    """A dense integer matrix. It has a width even when it has no rows."""

    rows: tuple[Point, ...]
    width: int

    @staticmethod
    def of(rows: Iterable[Iterable[int]]) -> Matrix:
        """The matrix with these rows. Without any, it has no columns either."""
        listed = tuple(map(tuple, rows))
        return Matrix(listed, len(listed[0]) if listed else 0)

    @property
    def columns(self) -> list[Point]:
        """The columns, from left to right."""
        return list(zip(*self.rows)) if self.rows else [()] * self.width

    @property
    def delta(self) -> int:
        """The paper's Δ: the largest absolute value of an entry."""
        return max((abs(a) for row in self.rows for a in row), default=0)

    def sparse_rows(self, offset: int = 0) -> list[dict[int, int]]:
        """The non-zero entries of each row, with the columns counted from `offset`."""
        return [{j: a for j, a in enumerate(row, offset) if a} for row in self.rows]

    def times(self, x: Sequence[int]) -> Point:
        """The product with the column vector x."""
        return tuple([sum(map(mul, row, x)) for row in self.rows])
